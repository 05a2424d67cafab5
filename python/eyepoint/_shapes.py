"""Tells points, pictures, splines and sets apart, by their shapes and attributes. It imports none of their packages."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from ._arguments import Array
from ._errors import InputError, LimitError

# A picture has at least this many pixels each way. A table of points has fewer columns, or else needs `columns`.
LEAST_PICTURE_SIDE = 16
# The library's limit on pixels, asked before a copy is made.
MOST_PIXELS = 128_000_000


def is_picture(array: NDArray[Any], may_have_colour: bool) -> bool:
    """Three channels could be the coordinates of a stack of curves in space, and two always are."""
    has_channels = may_have_colour and array.ndim == 3 and array.shape[2] in (1, 3, 4)
    return (array.ndim == 2 or has_channels) and min(array.shape[:2]) >= LEAST_PICTURE_SIDE


def is_stack(array: NDArray[Any]) -> bool:
    """Whether it is several curves of as many points each."""
    return array.ndim == 3 and min(array.shape[:2]) > 1


def is_spline(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return len(value) == 3 and isinstance(value[0], np.ndarray) and isinstance(value[2], numbers.Integral)
    return hasattr(value, "t") and hasattr(value, "c") and hasattr(value, "k")


def is_set(value: Any) -> bool:
    """Whether a list holds curves rather than points. Its first item decides."""
    if not (isinstance(value, (list, tuple)) and value):
        return False
    first = value[0]
    if isinstance(first, np.ndarray):
        return first.ndim > 2 or (first.ndim == 2 and len(first) > 1)
    if isinstance(first, (list, tuple)):
        return len(first) > 1 and isinstance(first[0], (list, tuple, np.ndarray))
    return not (first is None or isinstance(first, numbers.Number))


def column_names(value: Any) -> list[str]:
    """The names in a data frame or a structured array, if they are all words."""
    names = value.dtype.names if isinstance(value, np.ndarray) else getattr(value, "columns", None)
    names = [] if names is None else list(names)
    return names if all(isinstance(name, str) and not name.isdecimal() for name in names) else []


def rows(value: Any, key: str) -> Array:
    """A matrix of doubles, without the axis of length 1 that OpenCV adds."""
    array = check.doubles(value, key, "points with as many real coordinates each")
    if array.ndim == 3 and 1 in array.shape[:2]:
        array = array[:, 0] if array.shape[1] == 1 else array[0]
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{key}: the array has the shape {array.shape}; give points as (n, 2) or (n, 3)")
    return array


def pixels(array: NDArray[Any], key: str) -> NDArray[Any]:
    """A fresh copy, in the smallest of the native half's three types that holds every value."""
    if array.ndim not in (2, 3):
        raise InputError(f"{key}: the array has the shape {array.shape}; give (height, width), with up to 4 channels")
    if array.shape[0] * array.shape[1] > MOST_PIXELS or array.size > 4 * MOST_PIXELS:
        cause = f"a picture of the shape {array.shape} is past the limit of {MOST_PIXELS // 10**6} megapixels"
        raise LimitError(f"{key}: {cause}; crop it or scale it down")
    kind = next((kind for kind in (np.uint8, np.float32) if np.can_cast(array.dtype, kind)), np.float64)
    return array.astype(kind, order="C")


def spline_keys(value: Any, key: str) -> dict[str, Any]:
    """The keys of a `BSpline`, or of a `tck`, which has a row of coefficients for each coordinate."""
    is_tck = isinstance(value, (list, tuple))
    t, c, k = value if is_tck else (value.t, value.c, value.k)
    knots, points, degree = check.reals(t, key), check.doubles(c, key, "real coefficients"), check.whole(k, key)
    if points.ndim != 2:
        raise InputError(f"{key}: the spline's coefficients have the shape {points.shape}; give it 2D or 3D values")
    # SciPy allows spare coefficients at the end, and ignores them.
    points = (points.T if is_tck else points)[: max(len(knots) - degree - 1, 0)]
    return {"degree": degree, "knots": knots, "control_points": points}
