"""Checks the types of arguments. What their values mean is for the library to judge."""

from __future__ import annotations

import contextlib
import difflib
import json
import math
import numbers
import operator
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, LimitError

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
Match: TypeAlias = Literal["both", "image-in-projection", "projection-in-image", "overlap"]
Method: TypeAlias = Literal["consensus", "paper"]
Polarity: TypeAlias = Literal["dark", "light"]
Lines: TypeAlias = Literal["centre", "outline"]
# A string, a Fraction or a Decimal among these stays exact.
Numbers: TypeAlias = ArrayLike | Iterable[Any]
Check: TypeAlias = Callable[[Any, str], Any]

# The library's limit on the cells of a table. A broadcast view can claim any size, so it is asked before a copy.
MOST_NUMBERS = 50_000_000
# No matrix or vector among the arguments is longer.
MOST_EXACT_NUMBERS = 16


def refusal(value: object, key: str, wanted: str) -> InputError:
    if isinstance(value, np.ndarray):
        shown = f"an array of {value.dtype} with the shape {value.shape}"
    else:
        try:
            shown = reprlib.repr(value)
        except ValueError:  # Python prints no integer of thousands of digits.
            shown = f"this {type(value).__name__}"
    return InputError(f"{key}: cannot take {shown}; give {wanted}")


def unknown_key(key: object, known: Collection[str]) -> InputError:
    near = difflib.get_close_matches(str(key), known, 1)
    fix = f"did you mean `{near[0]}`?" if near else f"choose from {', '.join(known)}"
    return InputError(f"unknown key `{key}`; {fix}")


def checked(keys: Mapping[str, Any], checks: Mapping[str, Check]) -> dict[str, Any]:
    """The keys that are not None, each as its check returns it."""
    result = {}
    for key, value in keys.items():
        if key not in checks:
            raise unknown_key(key, checks)
        if value is not None:
            result[key] = checks[key](value, key)
    return result


def real(value: Any, key: str) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    return reals(value, key, "a finite number", 1)[0]


def reals(value: Any, key: str, wanted: str = "finite numbers", count: int | None = None) -> list[float]:
    array = doubles(value, key, wanted).ravel()
    if count not in (None, len(array)) or not np.isfinite(array).all():
        raise refusal(value, key, wanted)
    return array.tolist()


def pair(value: Any, key: str) -> list[float]:
    return reals(value, key, "two numbers", 2)


def whole(value: Any, key: str, least: int = 0, most: int = 2**32 - 1) -> int:
    try:
        if not isinstance(value, bool) and least <= (number := operator.index(value)) <= most:
            return number
    except TypeError:
        pass
    raise refusal(value, key, f"a whole number from {least} to {most}")


def seed(value: Any, key: str) -> int:
    return whole(value, key, most=2**64 - 1)


def flag(value: Any, key: str) -> bool:
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    raise refusal(value, key, "True or False")


def word(value: Any, key: str) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    raise refusal(value, key, "a string")


def label(value: Any, key: str) -> str:
    """A name, or a number from 1."""
    return word(value, key) if isinstance(value, str) else str(whole(value, key))


def each(check: Check) -> Check:
    """The check for one value or a list of them."""

    def listed(value: Any, key: str) -> list[Any]:
        is_list = isinstance(value, (list, tuple, range)) or (isinstance(value, np.ndarray) and value.ndim > 0)
        return [check(item, key) for item in (value if is_list else [value])]

    return listed


def path(value: Any, key: str) -> str:
    if isinstance(value, (str, os.PathLike)):
        with contextlib.suppress(UnicodeEncodeError):
            return os.fsdecode(os.fsencode(value))
    raise refusal(value, key, "a path")


def as_array(value: Any, key: str, wanted: str) -> NDArray[Any]:
    """An array of real numbers, of any type and layout. It may share the value's memory."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and array.size <= MOST_NUMBERS and not any(isinstance(x, str) for x in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise refusal(value, key, wanted) from error
    if array.dtype.kind not in "biuf":
        raise refusal(value, key, wanted)
    return array


def doubles(value: Any, key: str, wanted: str) -> Array:
    """A fresh array, so that it is aligned, in order and in this machine's byte order. A masked entry becomes NaN."""
    array = as_array(value, key, wanted)
    if array.dtype.kind == "b":
        raise refusal(value, key, wanted)
    if array.size > MOST_NUMBERS:
        raise LimitError(f"{key}: {array.size} numbers are past the limit of {MOST_NUMBERS}; give fewer")
    result = array.astype(np.float64, order="C")
    if type(value) is not np.ndarray and isinstance(value, np.ma.MaskedArray):
        result[np.ma.getmaskarray(value)] = np.nan
    return result


def exact(value: Any, key: str) -> list[str]:
    """Numbers as text, by rows. A float stands for its shortest decimal, as it would in a file."""
    try:
        if np.size(value) <= MOST_EXACT_NUMBERS:
            return [_exact_number(item, key) for item in np.asarray(value, dtype=object).flat]
    except (TypeError, ValueError, OverflowError):
        pass
    raise refusal(value, key, "a vector or a matrix of finite numbers")


def _exact_number(value: Any, key: str) -> str:
    if isinstance(value, str):
        return word(value, key)
    return str(value) if isinstance(value, (numbers.Rational, Decimal)) else repr(real(value, key))


def eye_or_direction(eye: Any, direction: Any) -> list[str] | None:
    """The homogeneous eye."""
    if direction is not None:
        if eye is not None:
            raise InputError("both `eye` and `direction` are given; keep one")
        if len(vector := exact(direction, "direction")) != 3:
            raise refusal(direction, "direction", "three numbers")
        return [*vector, "0"]
    if eye is None:
        return None
    if len(vector := exact(eye, "eye")) not in (3, 4):
        raise refusal(eye, "eye", "three numbers, or four homogeneous ones")
    return [*vector, "1"][:4]


def window(value: Any, key: str) -> tuple[list[float], float]:
    """The centre and the radius, from their keys, from a report's window, or as a pair."""
    if isinstance(value, Mapping) and value.keys() == {"center", "radius"}:
        value = value["center"], value["radius"]
    elif hasattr(value, "center") and hasattr(value, "radius"):
        value = value.center, value.radius
    if not (isinstance(value, (tuple, list)) and len(value) == 2):
        raise refusal(value, key, '{"center": [x, y], "radius": r}')
    return reals(value[0], key), real(value[1], key)


def json_text(value: Any, key: str, other: Callable[[Any], Any] | None = None) -> str:
    """JSON, with arrays as lists and fractions as strings. `other` converts what remains."""

    def plain(item: Any) -> Any:
        if isinstance(item, (np.ndarray, np.generic)):
            if item.dtype.kind == "f" or item.size > MOST_NUMBERS:
                return doubles(item, key, "numbers").tolist()
            return item.tolist()
        if isinstance(item, os.PathLike):
            return os.fsdecode(item)
        if isinstance(item, (numbers.Rational, Decimal)):
            return str(item)
        if isinstance(item, Mapping):
            return dict(item)
        if other is None:
            raise TypeError
        return other(item)

    try:
        return json.dumps(value, default=plain)
    except (InputError, LimitError):
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal(value, key, "what JSON can hold, or arrays") from error
