"""Bad input raises a `ValueError` that names its place, and nothing worse happens."""

import inspect
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import BSpline

import eyepoint
from eyepoint import Camera, Curve, FileError, GeometryError, InputError, LimitError, find
from scenes import WIRE, K, drawn, photo, shadow, wire

SPACE, IMAGE = wire(40), shadow(40)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: find(IMAGE, SPACE), InputError, "space: .*two coordinates"),
        (lambda: find(SPACE), InputError, "image is missing"),
        (lambda: find(SPACE, IMAGE + 1j), InputError, "image: .*real"),
        (lambda: find(SPACE, IMAGE > 0), InputError, "image: .*bool"),
        (lambda: find(SPACE, IMAGE, camera=K.T), InputError, "intrinsics"),
        (lambda: find(SPACE, IMAGE, camera={"intrinsic": K}), InputError, "`intrinsics`"),
        (lambda: find(SPACE, IMAGE[:, 0]), InputError, r"image: .*shape \(40,\)"),
        (lambda: find(SPACE, [[0, 1], [2]]), InputError, "image"),
        (lambda: find(np.eye(50), IMAGE), InputError, "space: .*picture"),
        (lambda: find(SPACE, "t, sin(t)"), InputError, "image: .*not rational"),
        (lambda: find(SPACE, "absent, really.csv"), FileError, "absent, really.csv"),
        (lambda: find("t, 2t, 3t", "s, s^2"), GeometryError, "line"),
        (lambda: find(SPACE, np.broadcast_to(1.0, (10**12, 2))), LimitError, "image"),
        (lambda: find(SPACE, np.broadcast_to(True, (10**6, 10**6))), LimitError, "megapixels"),
        (lambda: find(SPACE, IMAGE, match="overlaps"), InputError, "match: .*`overlap`"),
        (lambda: find(SPACE, IMAGE, tolerance=-1), InputError, "tolerance"),
        (lambda: find(SPACE, IMAGE, tolerance="1"), InputError, "tolerance"),
        (lambda: find(SPACE, IMAGE, verify="no"), InputError, "verify"),
        (lambda: find(SPACE, IMAGE, camera=K, frame=np.eye(3)), InputError, "both"),
        (lambda: find(SPACE, IMAGE, camera=Camera()), InputError, "camera"),
        (lambda: find({"space": SPACE, "image": IMAGE, "tolerence": 1}), InputError, "`tolerance`"),
        (lambda: Curve(IMAGE, close=True), InputError, "`closed`"),
        (lambda: Curve(BSpline(WIRE.t, WIRE.c[:, 0], 3)), InputError, "2D or 3D"),
        (lambda: Curve(WIRE)(7), InputError, "7"),
        (lambda: Camera(K, [0.1, 0.2]), InputError, "distortion"),
        (lambda: Camera(K, model="orthographic"), InputError, "orthographic"),
        (lambda: eyepoint.judge(SPACE, IMAGE, eye=(1, 2)), InputError, "eye"),
        (lambda: find(SPACE, IMAGE).plot().save("absent/plot.png"), FileError, "absent"),
    ],
)
def test_refusals(call, kind, message):
    with pytest.raises(ValueError, match=message) as caught:
        call()
    assert type(caught.value) is type(pickle.loads(pickle.dumps(caught.value))) is kind
    assert " --" not in str(caught.value)


def endless():
    loop = []
    loop += [loop, loop]
    return loop


# fmt: off
ODD = [
    None, True, -1, 0, 10**30, 10**5000, 2**31, 1e308, float("nan"), float("inf"), 1j, Fraction(1, 3), "", "\0", "\ud800,",
    "(" * 5000 + ",", b"bytes", object(), len, [], [[]], [None], ["a", "b"], [[1, 2], [3]], {}, {1: 2}, {"points": 1},
    {"curves": np.array(1)}, {1, 2}, range(3), [0, 0, 0], [1e308] * 3, [0] * 4, (np.ones(3), [], 3), {"curves": endless()},
    np.empty((0, 2)), np.zeros((5, 2)), np.zeros((3, 3)), np.zeros((20, 20)), np.zeros((20, 20, 0)), np.zeros((2,) * 5),
    np.full((30, 3), np.nan), np.full((20, 20), np.inf), 1e300 * IMAGE, 1e-300 * IMAGE, np.array(["a", "b"]),
    np.zeros(4, "M8[s]"), np.zeros(4, [("x", "f8", 2), ("y", "f8")]), np.broadcast_to(1, (10**9, 10**9)),
    pd.DataFrame(), pd.DataFrame([[1, 2]], columns=["x", "x"]),
]
# fmt: on
PROBLEM = {"space": SPACE, "image": IMAGE}
CALLS = {
    find: PROBLEM,
    eyepoint.judge: PROBLEM | {"eye": (4, -3, 60)},
    eyepoint.find_many: {"problems": [PROBLEM]},
    eyepoint.sweep: PROBLEM | {"noise": [0.01], "trials": 1},
    eyepoint.distance: {"a": IMAGE, "b": IMAGE},
    eyepoint.fit: {"points": IMAGE},
    eyepoint.project: {"curve": WIRE, "eye": (4, -3, 60), "plane": (0, 0, 1, 0), "points": 20},
    eyepoint.trace: {"picture": drawn(photo() / 8, (160, 120))},
    Camera: {"intrinsics": K},
    Curve: {"source": IMAGE},
    Curve(WIRE).__call__: {"t": 1},
    Curve(WIRE).sample: {"count": 5},
    find(WIRE, shadow()).plot: {"panels": "deviation"},
    eyepoint.Report.from_json: {"text": find(WIRE, shadow()).to_json()},
}


@pytest.mark.filterwarnings("ignore::eyepoint.EyepointWarning")
@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_any_value_in_any_argument_works_or_raises_our_error(function):
    function(**CALLS[function])
    escaped, refused = [], 0
    for name in inspect.signature(function).parameters.keys() - {"keys"}:
        for index, value in enumerate(ODD):
            if name == "progress" and callable(value):
                continue
            try:
                function(**CALLS[function] | {name: value})
            except eyepoint.Error:
                refused += 1
            except Exception as error:  # noqa: BLE001
                escaped.append(f"{name}=ODD[{index}]: {error!r}")
    assert not escaped, "\n".join(escaped)
    assert refused > len(ODD) / 2
