"""Work on curves: measuring, fitting, projecting and tracing."""

from __future__ import annotations

import os
from typing import Any

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native, _shapes
from ._arguments import Array, Lines, Numbers, Path, Polarity
from ._camera import CameraLike, native_camera
from ._curve import READ_CHECKS, Curve, CurveLike, HoldsCurve, native_curve, read_curve
from ._errors import warn
from ._record import Field, Result, array, integers, length, optional
from ._report import Window, bounds
from ._solve import WindowLike
from ._source import Source


def _plane(value: Any, key: str) -> list[str]:
    if len(numbers := check.exact(value, key)) != 4:
        raise check.refusal(value, key, "A, B, C and D of the plane Ax + By + Cz + D = 0")
    return numbers


PROJECT_CHECKS: dict[str, check.Check] = {
    "plane": _plane,
    "points": check.whole,
    "noise": check.real,
    "seed": check.seed,
}


def _witness(points: dict[str, Any]) -> Array:
    return array([points["a"], points["b"]])


class Distance(Result):
    """How far two curves are from each other. `float` gives its `distance`."""

    _kind = "distance"
    _shown = ("distance", "a_to_b", "b_to_a", "distance_bounds", "window")

    distance = Field(length, "The Hausdorff distance: the larger of the next two. It may be infinite.")
    a_to_b = Field(length, "The farthest that the first curve strays from the second.")
    b_to_a = Field(length, "The farthest that the second curve strays from the first.")
    a_to_b_witness = Field(optional(_witness), "Two rows: the points of `a` and of `b` that are `a_to_b` apart.")
    b_to_a_witness = Field(optional(_witness), "Two rows: the points of `a` and of `b` that are `b_to_a` apart.")
    window = Field(optional(Window), "Where distances were measured, if not everywhere.")
    distance_bounds = Field(optional(bounds), "With `bound`: guaranteed lower and upper bounds.")

    def __float__(self) -> float:
        return self.distance


class Fit(Result, HoldsCurve):
    """The smooth curve behind measured points, and how well it follows them. It may stand for its `curve`."""

    _kind = "fit"
    _shown = ("curve", "closed", "sigma", "rms", "outliers")

    points = Field(int, "How many points there are.")
    closed = Field(bool, "Whether they are a loop.")
    degree = Field(int, "The curve's degree.")
    spans = Field(optional(int), "A spline's number of spans.")
    sigma = Field(float, "The noise on one coordinate.")
    rms = Field(float, "The root-mean-square residual, outliers left out.")
    largest_residual = Field(float, "The largest of those residuals.")
    outliers = Field(int, "How many points the curve passes over.")
    outlier_indices = Field(integers, "Their rows.")


class Trace(Result, HoldsCurve):
    """The curves in a picture, and how it was read. It may stand for its `curve`, whose `parts` come longest first."""

    _kind = "trace"
    _shown = ("curve", "size", "stroke_width", "polarity", "threshold")

    size = Field(integers, "The picture's width and height.")
    curves = Field(int, "How many curves there are.")
    closed = Field(int, "How many of them are loops.")
    outlines = Field(int, "How many are the outlines of filled shapes, rather than centre lines.")
    points = Field(int, "How many points they have in all.")
    stroke_width = Field(optional(float), "In pixels, unless every curve is an outline.")
    polarity = Field(str, "Whether the ink is `dark` or `light`.")
    threshold = Field(float, "The grey level between ink and paper, from 0 to 255.")
    threshold_given = Field(bool, "If not, `threshold` is a typical value of one that follows the light.")


def distance(a: CurveLike, b: CurveLike, *, window: WindowLike | None = None, bound: bool = False) -> Distance:
    """Measures the Hausdorff distance between two curves, in the plane or in space.

    >>> round(distance("(1-t^2, 2t)/(1+t^2)", "(2-2t^2, 2t)/(1+t^2)").distance, 6)
    1.0

    Args:
        window: `{"center": ..., "radius": ...}`: distances are measured inside this ball. Unbounded curves get one.
        bound: Enclose the distance between guaranteed bounds.
    """
    ball = None if window is None else check.window(window, "window")
    curves = native_curve(a, "a"), native_curve(b, "b")
    outcome, first, second = _native.distance(*curves, ball, check.flag(bound, "bound"))
    warn(outcome.warnings())
    return Distance(outcome, Curve._of(first), Curve._of(second))


def fit(
    points: CurveLike, *, rational: int | None = None, closed: bool | None = None, sigma: float | None = None
) -> Fit:
    """Fits a smooth curve to points that are in order along it, passing over outliers.

    Args:
        rational: Fit one rational curve of this degree, instead of a spline.
        closed: Whether the points are a loop. It is detected when absent.
        sigma: The standard deviation of the noise on one coordinate. It is estimated when absent.
    """
    measured = read_curve(points, "points", check.checked({"closed": closed, "sigma": sigma}, READ_CHECKS))
    outcome, curve = _native.fit(measured._handle, None if rational is None else check.whole(rational, "rational"))
    warn(outcome.warnings())
    return Fit(outcome, measured, Curve._of(curve))


def project(
    curve: CurveLike,
    *,
    eye: Numbers | None = None,
    direction: Numbers | None = None,
    plane: Numbers | None = None,
    camera: CameraLike | None = None,
    points: int | None = None,
    noise: float = 0.0,
    seed: int = 1,
) -> Curve:
    """Projects a curve from an eye onto a plane, or photographs it.

    >>> project("t, t^2, t^3", direction=(0, 0, 1), plane=(0, 0, 1, 0))(3).round(9)
    array([3., 9., 0.])

    Args:
        eye: A point, or four homogeneous numbers such as a projection's `eye`.
        direction: The direction of a parallel projection, in place of `eye`.
        plane: A, B, C and D of the plane Ax + By + Cz + D = 0.
        camera: In place of a plane, for pixels. One that was found needs no `eye`. One with no rotation looks at the
            curve's centre, with z up. A lens needs `points`, unless the curve is a point list.
        points: Take this many points, evenly spaced by length. With no plane or camera they are the curve's own.
        noise: The standard deviation of Gaussian noise on those points, within the plane or in pixels.
        seed: The seed of that noise.

    Returns:
        A curve of the same kind, or a point list. `numpy.asarray` gives a point list's points.
    """
    keys = check.checked({"plane": plane, "points": points, "noise": noise, "seed": seed}, PROJECT_CHECKS)
    keys["eye"] = check.eye_or_direction(eye, direction)
    lens = None if camera is None else native_camera(camera, "camera")
    projected, warnings = _native.project(native_curve(curve, "curve"), keys, lens)
    warn(warnings)
    return Curve._of(projected)


def trace(
    picture: ArrayLike | Path,
    *,
    threshold: float | None = None,
    polarity: Polarity | None = None,
    lines: Lines | None = None,
) -> Trace:
    """Reads the strokes and filled shapes of a mask, an edge map or a drawing, as point lists in pixels.

    Args:
        picture: A PNG, JPEG or TIFF file, or an array of any real type with the shape (height, width) or (height,
            width, channels). Plots take its colours for RGB.
        threshold: The grey level between ink and paper, from 0 to 255. By default it follows the light.
        polarity: Whether the ink is `"dark"` or `"light"`.
        lines: `"centre"` or `"outline"`, for every region. By default its width decides.
    """
    options = check.checked({"threshold": threshold, "polarity": polarity, "lines": lines}, READ_CHECKS)
    if isinstance(picture, (str, os.PathLike)):
        source = Source("file", check.path(picture, "picture"), options)
    else:
        pixels = _shapes.pixels(check.as_array(picture, "picture", "an array of pixels, or a path"), "picture")
        source = Source("pixels", pixels, options)
    outcome, curve = _native.trace(source.native())
    return Trace(outcome, Curve._of(curve, source.kept()))
