"""What a call from Python adds to a solve of 400 points. Install a release wheel, then run this file.

Each round times `eyepoint.find` on two arrays, and then the library's own reading and solving of the same arrays, from
inside Rust. The median of the differences is what Python adds. The exit status is 1 if that is 50 µs or more
for arrays of the usual types.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import eyepoint
from eyepoint import _arguments, _native, _solve

POINTS = 400
ROUNDS = 3000
TARGET_SECONDS = 50e-6
WIRE = Path(__file__).parent.parent / "fixtures" / "wire.json"


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def measure(name: str, space: Any, image: Any, **keys: Any) -> float:
    """Prints a row of the table, and returns the most that Python added."""
    problem = _solve.native_problem(space, image, _arguments.checked(keys, _solve.CHECKS))
    solve = partial(eyepoint.find, space, image, **keys)
    library, call, read = [], [], []
    for _ in range(ROUNDS):
        call.append(seconds(solve))
        library.append(_native.time_find(problem))
        read.append(seconds(lambda: solve().projections[0].eye))
    added = [statistics.median(np.subtract(times, library)) for times in (call, read)]
    print(f"| {name} | {1e6 * statistics.median(library):.0f} | {1e6 * added[0]:.0f} | {1e6 * added[1]:.0f} |")
    return float(added[0])


def main() -> None:
    camera = eyepoint.Camera((1100, 1100, 640, 480))
    wire = np.asarray(eyepoint.project(WIRE, points=POINTS, noise=0.02))
    shadow = np.asarray(eyepoint.project(WIRE, eye=(4, -3, 60), plane=(0, 0, 1, 0), points=POINTS, noise=0.05, seed=2))
    photo = np.asarray(eyepoint.project(WIRE, eye=(21, -28, 23), camera=camera, points=POINTS, noise=0.5, seed=3))

    print("| median µs | the library | a call adds | with reading the best eye |\n|---|---|---|---|")
    added = [
        measure("an eye", wire, shadow),
        measure("an eye, from float32 in Fortran order", *(np.asfortranarray(a, np.float32) for a in (wire, shadow))),
        measure("a pose", wire, photo, camera=camera, match="both"),
    ]
    measure("an eye, from arrays that Python converts", wire.astype(">f8"), shadow.astype(">f8"))
    sys.exit(max(added) >= TARGET_SECONDS)


if __name__ == "__main__":
    main()
