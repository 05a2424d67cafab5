"""Each function answers as the command does, and the command itself is installed."""

import io
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import eyepoint
from scenes import ROOT, command, run, table

pytestmark = pytest.mark.filterwarnings("ignore::eyepoint.EyepointWarning")

PAIR = ("wire.csv", "shadow.csv")


@pytest.mark.parametrize(
    ("sources", "keys", "flags"),
    [
        (PAIR, {}, ""),
        (PAIR, {"tolerance": 0.5, "match": "image-in-projection"}, "--tolerance 0.5 --match image-in-projection"),
        (("t, t^2, t^3", "s, s^2"), {"frame": [[0, 0, 1], [2, 0, 0], [0, 4, 0]]}, "--frame 0,0,1,2,0,0,0,4,0"),
        (("wire.json", "photo.csv"), {"camera": "camera.yml"}, "--camera camera.yml"),
        (("example-3.json",), {"verify": True, "bound": True}, "--verify --bound"),
        (("example-4.json",), {"method": "paper", "roots": "companion"}, "--method paper --roots companion"),
        (("example-3.json",), {"at": (0.5, 2)}, "--method paper --at 0.5,2"),
        (("t, t^2, t^3", "s, s^2"), {"window": {"center": [0, 1], "radius": 3}}, "--window 0,1,3"),
    ],
)
def test_find(sources, keys, flags):
    report = eyepoint.find(*sources, **keys)
    assert report.projections
    assert report.to_dict() == json.loads(command("find", *sources, *flags.split(), "--json"))


def test_arrays_give_the_bits_and_the_text_of_their_files():
    report = eyepoint.find(eyepoint.Curve(table(PAIR[0]), closed=False), eyepoint.Curve(table(PAIR[1]), closed=False))
    assert report.to_json() == command("find", *PAIR, "--json").strip()
    assert str(report) == command("find", *PAIR).strip()


def test_a_dictionary_is_a_problem():
    problem = json.loads(Path("example-4.json").read_text()) | {"id": {"run": [1, "é"]}, "tolerance": 1e-3}
    expected = json.loads(run("find", "-", "--json", input=json.dumps(problem)).stdout)
    assert eyepoint.find(problem).to_dict() == eyepoint.find(**problem).to_dict() == expected
    assert eyepoint.find(problem).id == problem["id"]
    assert eyepoint.find(problem, tolerance=0.25).tolerance == 0.25


def test_find_many_is_batch():
    problems = [json.loads(Path(f"example-{number}.json").read_text()) | {"id": number} for number in range(1, 5)]
    problems.append({"space": {"file": "wire.json"}, "image": {"file": "photo.csv"}, "camera": {"file": "camera.yml"}})
    printed = run("batch", "-", input="\n".join(map(json.dumps, problems))).stdout
    expected = [json.loads(line) for line in printed.splitlines()]
    assert [report.to_dict() for report in eyepoint.find_many(problems)] == expected


@pytest.mark.parametrize("height", ["2/3", Fraction(2, 3)])
def test_judge_keeps_fractions_exact(height):
    circles = "(1-t^2)/(1+t^2), 2t/(1+t^2), 1", "2(1-s^2)/(1+s^2), 4s/(1+s^2)"
    report = eyepoint.judge(*circles, eye=(0, 0, height), verify=True)
    assert report.projections[0].exact.status == "verified"
    assert report.to_dict() == json.loads(command("verify", *circles, "--eye", "0,0,2/3", "--json"))
    assert eyepoint.judge(*circles, eye=(0, 0, 2 / 3), verify=True).projections[0].exact.status == "refuted"


def test_distance():
    expected = json.loads(command("distance", "wire.json", "wire.csv", "--bound", "--json"))
    result = eyepoint.distance("wire.json", "wire.csv", bound=True)
    assert result.to_dict() == expected
    assert result.b_to_a_witness.tolist() == [expected["b_to_a_witness"]["a"], expected["b_to_a_witness"]["b"]]


@pytest.mark.parametrize(
    ("keys", "flags"), [({}, []), ({"rational": 8, "sigma": 0.1}, ["--rational=8", "--sigma=0.1"])]
)
def test_fit(tmp_path, keys, flags):
    expected = json.loads(command("fit", "wire.csv", *flags, "--json", "-o", tmp_path / "fit.json"))
    result = eyepoint.fit("wire.csv", **keys)
    assert result.to_dict() == expected
    assert result.curve.to_dict() == json.loads((tmp_path / "fit.json").read_text())


def test_project(tmp_path):
    flags = ["--eye=4,-3,60.1", "--plane=0,0,1,0", "--points=50", "--noise=0.05", "--seed=2"]
    curve = eyepoint.project("wire.json", eye=(4, -3, 60.1), plane=(0, 0, 1, 0), points=50, noise=0.05, seed=2)
    curve.save(tmp_path / "ours.csv")
    assert (tmp_path / "ours.csv").read_text() == command("project", "wire.json", *flags)


def test_trace(tmp_path):
    expected = json.loads(command("trace", "drawing.png", "--lines=outline", "--json", "-o", tmp_path / "t.json"))
    result = eyepoint.trace("drawing.png", lines="outline")
    assert result.to_dict() == expected
    assert result.curve.to_dict() == json.loads((tmp_path / "t.json").read_text())


@pytest.mark.parametrize(
    ("sources", "keys", "flags"),
    [
        (["example-4-perturbed.json"], {"tolerances": np.array([1e-6, 0.1])}, "--tolerances 1e-6,0.1"),
        (
            ["example-4.json"],
            {"noise": [1e-4, 1e-2], "trials": 6, "seed": 5, "perturb": "both", "methods": ["paper", "consensus"]},
            "--noise 1e-4,1e-2 --trials 6 --seed 5 --perturb both --method paper,consensus",
        ),
        (
            ["wire.json", "photo.csv"],
            {"noise": 0.5, "trials": 3, "camera": "camera.yml"},
            "--noise 0.5 --trials 3 --camera camera.yml",
        ),
    ],
)
def test_sweep_and_its_data_frame(sources, keys, flags):
    result, words = eyepoint.sweep(*sources, **keys), ["sweep", *sources, *flags.split()]
    assert result.to_dict() == json.loads(command(*words, "--json"))
    expected = pd.read_csv(io.StringIO(command(*words, "--csv")))
    pd.testing.assert_frame_equal(pd.DataFrame(result.rows), expected, check_dtype=False, rtol=1e-14, atol=0)


def test_plot(tmp_path):
    flags = ["--plot-panels=scene,overlay", "--plot-size=700x400", "--plot-title=Wire", "--plot-candidates=1"]
    command("find", *PAIR, "--plot", tmp_path / "plot.svg", *flags)
    plot = eyepoint.find(*PAIR).plot(panels=["scene", "overlay"], size=(700, 400), title="Wire", candidates=1)
    assert plot.to_svg() == (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_the_script_has_the_version_of_the_crate():
    script = Path(sys.executable).with_name("eyepoint")
    assert subprocess.check_output([script, "--version"], text=True).split() == ["eyepoint", eyepoint.__version__]
    assert f'\nversion = "{eyepoint.__version__}"\n' in (ROOT / "Cargo.toml").read_text()


def test_exit_statuses():
    assert run("find", "wire.json", "(1-t^2, 2t)/(1+t^2)").returncode == 1
    for refused in run("find", "absent.json"), run("--no-such-flag"):
        assert (refused.returncode, refused.stdout) == (2, "")
        assert "error" in refused.stderr and "Traceback" not in refused.stderr
    assert "Usage: eyepoint" in command("--help")
