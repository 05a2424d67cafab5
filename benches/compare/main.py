"""Times eyepoint beside its peers, and as its input grows. Prints Markdown tables."""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.spatial.distance import directed_hausdorff

import catalogue
import families
import geometry as geo
import peers
import photos
import product
import wild

RACES: dict[str, Callable[[dict, dict], bool]] = {
    "exact-6": peers.flint_peer,
    "exact-11": peers.flint_peer,
    "exact-20": peers.flint_peer,
    "noisy-4-1e-3": peers.scipy_peer,
    "noisy-10-1e-3": peers.scipy_peer,
    "spline-8": peers.scipy_peer,
    "points-1e-3": peers.scipy_peer,
    "photo-open": peers.opencv_peer,
    "photo-closed": peers.opencv_peer,
    "photo-long": peers.opencv_peer,
}
SEEDS, PROBLEMS = 5, 40
# Usual families, each followed by some that are harder or have no eye.
TAILS = "noisy-4-1e-3 unrelated-4 points-1e-3 wild-misshapen impostor-wire photo-open photo-noisy photo-impostor"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def solved(reports: list[dict]) -> str:
    return f"{sum(bool(report['projections']) for report in reports)}/{len(reports)}"


def race(seed: int, _: Path) -> None:
    table("family", "peer", "solved", "ms", "eyepoint solved", "ms", "speed-up", "range")
    for name, peer in RACES.items():
        count, reports, times = 0, [], []
        for each in range(seed, seed + SEEDS):
            cases = catalogue.cases(name, each, PROBLEMS)
            start = time.perf_counter()
            count += sum(peer(*case) for case in cases)
            peer_seconds = (time.perf_counter() - start) / len(cases)
            # Ten rounds, so that starting the process does not show.
            answers, seconds = product.batch([case[0] for case in cases] * 10, repeats=1)
            reports += answers[: len(cases)]
            times.append((1e3 * peer_seconds, 1e3 * seconds))
        (theirs, ours), ratios = np.median(times, axis=0), np.divide(*np.transpose(times))
        peers_cells = peer.__name__.removesuffix("_peer"), f"{count}/{len(reports)}", f"{theirs:.1f}"
        speed_ups = f"{np.median(ratios):.0f}×", f"{ratios.min():.0f} to {ratios.max():.0f}"
        row(name, *peers_cells, solved(reports), f"{ours:.3f}", *speed_ups)


def measured(seed: int, _: Path) -> None:
    """Point lists, photographs and pictures with no tolerance given."""
    table("family", "right", "weak", "in the 95% ellipsoid", "ms")
    for name in wild.FAMILIES | photos.FAMILIES:
        cases = catalogue.cases(name, seed, 100)
        reports, seconds = product.batch([case[0] for case in cases], repeats=1)
        pairs = [(report, case[1]) for report, case in zip(reports, cases)]
        best = [(report["projections"][0], truth) for report, truth in pairs if report["projections"]]
        inside = [catalogue.is_inside(found, truth) for found, truth in best if truth["eye"]]
        known = [each for each in inside if each is not None]
        weak = sum(found["support"] == "weak" for found, _ in best)
        right = sum(catalogue.is_right(*pair) for pair in pairs)
        row(name, right, weak, f"{np.mean(known):.0%}" if known else "", f"{1e3 * seconds:.1f}")


def tails(seed: int, _: Path) -> None:
    table("family", "median, ms", "mean", "99th percentile")
    for name in TAILS.split():
        times = 1e3 * np.array(product.each([problem for problem, _ in catalogue.cases(name, seed, 100)]))
        row(name, *(f"{value:.2f}" for value in (np.median(times), times.mean(), np.percentile(times, 99))))


def growth(seed: int, folder: Path) -> None:
    rng = np.random.default_rng(seed)
    table("problem", "solved", "ms")
    makers = [(f"degree {n}", [families.exact(rng, n) for _ in range(10)]) for n in (4, 12, 40)]
    makers += [(f"{n} spans", [families.spline(rng, n, 8e-3 / n) for _ in range(5)]) for n in (8, 80, 800, 8000)]
    for label, cases in makers:
        reports, seconds = product.batch([case[0] for case in cases] * 5)
        row(label, solved(reports[: len(cases)]), f"{1e3 * seconds:.2f}")

    table("points a curve", "eye error", "ms", "MB")
    wire, space, image = product.ROOT / "fixtures" / "wire.json", folder / "space.csv", folder / "image.csv"
    for count in (10**power for power in range(3, 7)):
        sample = "project", wire, "--points", str(count), "--noise", "0.02"
        product.run(*sample, "-o", space, repeats=1)
        product.run(*sample, "--eye", "4,-3,60", "--plane", "0,0,1,0", "--seed", "2", "-o", image, repeats=1)
        done = product.run("find", space, image, "--json")
        error = np.linalg.norm(np.subtract(json.loads(done.output)["projections"][0]["eye"], [4, -3, 60, 1]))
        megabytes = product.peak_megabytes("find", space, image)
        row(f"{count:,}", f"{error:.1e}", f"{1e3 * done.seconds:.0f}", f"{megabytes:.0f}")


def processes(seed: int, folder: Path) -> None:
    lines = [json.dumps(problem) + "\n" for problem, _ in catalogue.cases("exact-3", seed, 100)]
    problems, example = folder / "problems.jsonl", product.ROOT / "fixtures" / "example-4.json"
    problems.write_text("".join(lines) * 300)
    table("command", "one thread, ms", "two threads, ms", "speed-up")
    commands = {
        "batch, 30,000 lines": ("batch", str(problems)),
        "sweep, 9 levels × 2,000 trials": ("sweep", str(example), "--noise", "1e-6:1e-2:9", "--trials", "2000"),
        "sweep, 9 levels × 200 trials": ("sweep", str(example), "--noise", "1e-6:1e-2:9", "--trials", "200"),
    }
    for label, command in commands.items():
        one, two = (product.run(*command, "--jobs", jobs).seconds for jobs in "12")
        row(label, f"{1e3 * one:.0f}", f"{1e3 * two:.0f}", f"{one / two:.2f}×")
    print(f"\nA whole `find` process on Example 4: {1e3 * product.run('find', example, repeats=50).seconds:.1f} ms.")
    table("batch lines", "MB")
    for count in (10**4, 10**6):
        problems.write_text("".join(lines) * (count // len(lines)))
        row(f"{count:,}", f"{product.peak_megabytes('batch', problems):.1f}")


def distance(seed: int, folder: Path) -> None:
    """SciPy's samples are doubled until it is within 1% of the dense reference."""
    table("distance", "eyepoint's error", "process, ms", "SciPy's samples a curve", "its error", "ms")
    rng = np.random.default_rng(seed)
    for shake in (1e-2, 1e-3, 1e-4):
        rows = families.closed_curve(rng, 10)
        other = rows + np.vstack([rng.normal(size=(3, 11)) * families.spread(10) * shake, np.zeros(11)])
        pair, files = (rows, families.reparametrize(other, families.mild_mobius(rng))), ("a.json", "b.json")
        for curve, name in zip(pair, files):
            (folder / name).write_text(json.dumps(families.coefficients(curve)))
        reference = geo.hausdorff(geo.rational(pair[0]), geo.rational(pair[1]))
        done = product.run("distance", folder / files[0], folder / files[1], "--json", repeats=20)
        for count in (2**power for power in range(8, 19)):
            start = time.perf_counter()
            a, b = (geo.affine(geo.rational(curve), np.linspace(0, 1, count)) for curve in pair)
            error = abs(max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0]) / reference - 1)
            seconds = time.perf_counter() - start
            if error <= 0.01 or seconds > 10:
                break
        ours = f"{abs(json.loads(done.output)['distance'] / reference - 1):.0e}", f"{1e3 * done.seconds:.1f}"
        row(f"{reference:.1e}", *ours, f"{count:,}", f"{error:.0e}", f"{1e3 * seconds:.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (race, measured, tails, growth, processes, distance)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all of them by default")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts or parts:
            if name not in parts:
                parser.error(f"there is no part {name}")
            parts[name](arguments.seed, Path(folder))


if __name__ == "__main__":
    main()
