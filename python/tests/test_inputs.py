"""All that may stand for a curve."""

from pathlib import Path

import cv2
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import BSpline, make_interp_spline, make_splprep, splev, splprep

import eyepoint
from eyepoint import Curve
from scenes import EYE, WIRE, drawn, shadow, table, wire

CORNER = np.array([-20, -20])
# Whole numbers below 2048, which every type here holds exactly.
POINTS = np.round(20 * (shadow(120) - CORNER))
SPACE = 20 * (wire() - [*CORNER, 0])
MATCH = eyepoint.find(SPACE.tolist(), POINTS.tolist(), tolerance=2)


def unaligned(points):
    return np.frombuffer(b"\0" + points.tobytes(), np.float64, offset=1).reshape(points.shape)


def packed(points):
    records = np.zeros(len(points), [("flag", "u1"), ("point", "f8", 2)])
    records["point"] = points
    return records["point"]


LAYOUTS = {
    **{kind: lambda p, kind=kind: p.astype(kind) for kind in ["f2", "f4", ">f4", ">f8", "g", "i2", ">i4", "u8", "O"]},
    "fortran": np.asfortranarray,
    "strided": lambda p: np.repeat(np.repeat(p, 2, 0), 3, 1)[::2, ::3],
    "backward strides": lambda p: p[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": unaligned,
    "packed": packed,
    "contour": lambda p: np.int32(p)[:, None],
    "one row of points": lambda p: p[None],
    "contour in a tuple": lambda p: (np.int32(p)[:, None],),
    "lists": np.ndarray.tolist,
    "contour as lists": lambda p: p[:, None].tolist(),
    "tuples": lambda p: tuple(map(tuple, p)),
    "list of rows": list,
    "memoryview": memoryview,
    "masked": np.ma.array,
    "data frame": pd.DataFrame,
    "named columns": lambda p: pd.DataFrame({"frame": range(len(p)), "y": p[:, 1], "x": p[:, 0]}),
    "records": lambda p: np.rec.fromarrays(p.T[::-1], names="y,x"),
    "keys": lambda p: {"points": np.float32(p)[:, None]},
    "Curve": Curve,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_holds_the_same_points(layout):
    assert_array_equal(Curve(layout(POINTS)).points, POINTS)
    frame = {"origin": [*CORNER, 0], "u": [0.05, 0, 0], "v": [0, 0.05, 0]}
    assert_allclose(eyepoint.find(WIRE, layout(POINTS), frame=frame).projections[0].eye[:3], EYE, atol=0.1)
    # Without `frame`, plain arrays take a shorter way.
    assert eyepoint.find(SPACE, layout(POINTS), tolerance=2.0) == MATCH
    assert MATCH


def test_coordinates_in_rows_are_turned_with_a_warning():
    with pytest.warns(eyepoint.EyepointWarning):
        assert_array_equal(Curve((POINTS[:, 0], POINTS[:, 1])).points, POINTS)


def test_columns_are_chosen_from_a_wide_table():
    wide = np.zeros((len(POINTS), 20))
    wide[:, [17, 4]] = POINTS
    assert_array_equal(Curve(wide, columns=[18, 5]).points, POINTS)


def test_a_curve_keeps_its_own_copy():
    points = POINTS.copy()
    curve = Curve(points)
    points[:] = curve.points[:] = 0
    assert_array_equal(curve, POINTS)


@pytest.mark.parametrize("hide", [lambda p, gone: np.where(gone, np.nan, p), np.ma.array], ids=["nan", "masked"])
def test_missed_frames_keep_the_numbers_of_rows(hide):
    image, gone = shadow(noise=0.01), np.zeros((220, 2), bool)
    image[100] += 3
    image[[10, 50]], gone[[10, 50]] = 99, True
    with pytest.warns(eyepoint.EyepointWarning):
        report = eyepoint.find(WIRE, np.ma.array(image, mask=gone) if hide is np.ma.array else hide(image, gone))
    assert report.projections[0].outlier_indices.tolist() == [100]


def test_paths(tmp_path):
    odd = tmp_path / "a, b=é"
    odd.write_bytes(Path("wire.csv").read_bytes())
    for source in Curve("wire.csv"), Curve(odd), Curve(str(odd)), Curve(file=odd), Curve({"file": odd}):
        assert_array_equal(source.points, table("wire.csv"))


def test_keys_reach_the_reader(tmp_path):
    text = "".join(f"{y};7;{x}\n".replace(".", ",") for x, y in POINTS)
    (tmp_path / "table.txt").write_text(text, encoding="utf-16-le")
    curve = Curve(tmp_path / "table.txt", columns="3,1", decimal="comma", encoding="utf-16le", closed=False)
    assert_array_equal(curve.points, POINTS)
    angles = np.linspace(0, 6.2, 100)
    ring = np.c_[np.cos(angles), np.sin(angles)]
    assert Curve(ring, closed=True).closed and not Curve(ring, closed=False).closed
    assert eyepoint.fit(Curve(ring, sigma=0.01)).sigma == 0.01


@pytest.mark.parametrize(
    "curve",
    [
        Curve("t, t^2, t^3", domain=(0, 1)),
        Curve(x="t", y="t^2", z="t^3", domain=np.array([0, 1])),
        Curve(coefficients={"x": [0, 1], "y": np.array([0, 0, 1]), "z": [0, 0, 0, 1]}, domain=[0, 1]),
        Curve(control_points=[[0, 0, 0], ["1/3", 0, 0], ["2/3", "1/3", 0], [1, 1, 1]]),
    ],
)
def test_forms_of_the_twisted_cubic(curve):
    t = np.linspace(0, 1, 6).reshape(2, 3)
    assert (curve.dimension, curve.domain, curve.points) == (3, (0, 1), None)
    assert_allclose(curve(t), np.stack([t, t**2, t**3], axis=-1), atol=1e-14)
    assert_allclose(curve(0.5, derivative=2), [0, 2, 3], atol=1e-12)


def splines():
    angles = np.linspace(0, 2 * np.pi, 12)
    loop = np.c_[np.cos(angles), np.sin(2 * angles), np.sin(angles)]
    loop[-1] = loop[0]
    spare = BSpline(WIRE.t, np.r_[WIRE.c, np.full((4, 3), 99)], 3)
    return [WIRE, spare, make_interp_spline(angles, loop, bc_type="periodic"), make_splprep(shadow(30).T, s=0.1)[0]]


@pytest.mark.parametrize("spline", splines())
def test_a_bspline_has_scipys_values(spline):
    t = np.linspace(spline.t[spline.k], spline.t[-spline.k - 1], 50)
    for derivative in 0, 1:
        assert_allclose(Curve(spline)(t, derivative), np.moveaxis(spline(t, derivative), spline.axis, 0), atol=1e-9)


def test_a_tck_has_scipys_values():
    tck, t = splprep(wire(40).T, s=0.01)
    assert_allclose(Curve(tck)(t), np.transpose(splev(t, tck)), atol=1e-9)


def test_samples_are_even_by_length():
    x, y = Curve("(1-t^2, 2t)/(1+t^2)", domain=(0, 1)).sample(7).T
    assert_allclose(np.arctan2(y, x), np.linspace(0, np.pi / 2, 7), atol=1e-4)


def test_sets():
    halves = wire(200).reshape(2, 100, 3)
    for source in halves, list(halves), halves.tolist(), [Curve(halves[0]), {"points": halves[1]}], {"curves": halves}:
        assert_array_equal([part.points for part in Curve(source).parts], halves)
    assert [part.points is None for part in Curve([WIRE, "wire.csv", "t, t^2, t^3"]).parts] == [True, False, True]


def test_the_contours_of_opencv():
    mask = np.zeros((300, 400), np.uint8)
    cv2.circle(mask, (100, 150), 60, 1, -1)
    cv2.ellipse(mask, (280, 150), (80, 40), 30, 0, 360, 1, -1)
    contours = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    assert [(len(part.points), part.closed) for part in Curve(contours).parts] == [(len(c), True) for c in contours]
    assert eyepoint.distance(contours, mask).distance < 1.5


def test_points_in_no_order():
    image = np.random.default_rng(0).permutation(shadow(1500))
    best = eyepoint.find(WIRE, Curve(image, ordered=False)).projections[0]
    assert_allclose(best.eye[:3], EYE, atol=0.5)


ARC = np.c_[100 + 70 * np.cos(np.linspace(0, 4, 200)), 90 + 70 * np.sin(np.linspace(0, 4, 200))]
GREY = drawn(ARC, (200, 180))
PICTURES = {
    "grey": GREY,
    "dark on light": 255 - GREY,
    "bool": GREY > 127,
    "labels": np.int64(GREY > 127) * 3,
    "16 bits": (GREY.astype(np.uint16) * 200 + 1000).astype(">u2"),
    "unit floats": GREY / 255,
    "signed": np.asfortranarray(GREY, np.float32) - 500,
    "one channel": GREY[..., None],
    "colour": np.dstack([255 - GREY, 255 - GREY, np.full_like(GREY, 255)])[..., ::-1],
    "alpha": np.dstack([0 * GREY] * 3 + [GREY]),
}


@pytest.mark.parametrize("picture", PICTURES.values(), ids=PICTURES)
def test_pictures_give_the_arc_that_was_drawn(picture):
    traced = eyepoint.trace(picture)
    assert (traced.size.tolist(), traced.curves) == ([200, 180], 1)
    assert np.abs(np.hypot(*(traced.curve.points - [100, 90]).T) - 70).max() < 0.8
    assert eyepoint.distance(picture, ARC).distance < 2


def test_an_array_is_traced_as_its_file():
    ours, files = eyepoint.trace(cv2.imread("drawing.png")[..., ::-1]), eyepoint.trace("drawing.png")
    assert_array_equal(ours.curve, files.curve)
