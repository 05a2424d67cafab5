"""The curve type, and all that may stand for one."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments as check
from . import _native, _shapes
from ._arguments import Array, Lines, Numbers, Path, Polarity
from ._errors import InputError, warn
from ._source import Source


class Spline(Protocol):
    """SciPy's `BSpline`, known by its knots, coefficients and degree."""

    @property
    def t(self) -> Any: ...
    @property
    def c(self) -> Any: ...
    @property
    def k(self) -> int: ...


class HoldsCurve:
    """A result that may be given where its curve is meant."""

    _curves: tuple[Curve, ...]

    @property
    def curve(self) -> Curve:
        """The curve that was made."""
        return self._curves[-1]


CurveLike: TypeAlias = "Curve | HoldsCurve | ArrayLike | Path | Spline | Mapping[str, Any] | Sequence[Any]"

WANTED = "an array of real numbers, a path, formulas or a Curve"
READ_CHECKS: dict[str, check.Check] = {
    "closed": check.flag,
    "sigma": check.real,
    "ordered": check.flag,
    "columns": lambda value, key: ",".join(check.each(check.label)(value, key)),
    "curve": check.label,
    "decimal": check.word,
    "encoding": check.word,
    "threshold": check.real,
    "polarity": check.word,
    "lines": check.word,
}
RATIONAL_KEYS = ("x", "y", "z", "w", "coefficients", "rounded")
SHAPE_KEYS = ("points", "file", "curves", "control_points", "degree", "knots", "weights", *RATIONAL_KEYS, "format")
# As for the command: what ends in three letters after a dot names a file, though it has a comma.
EXTENSION = re.compile(r"\.[A-Za-z]{3,}$")


class Curve:
    """A curve in space or in the plane. It is read once, and never changes.

    Every function takes these in place of a `Curve`, so one is needed only for its keys or its methods:

    - points, in order along the curve: an array of shape (n, 2) or (n, 3) and any real type, a list, an OpenCV
      contour of shape (n, 1, 2), or a data frame. A row of NaN in an image is a missed frame.
    - a picture: an array of shape (height, width), or (height, width, channels), whose strokes are traced
    - a path to any file that the command reads
    - formulas, such as `"t, t^2, t^3"`
    - SciPy's `BSpline`, or the `tck` of `splprep`
    - a dictionary with the keys of a curve file
    - a list of curves that move as one, such as the contours of `cv2.findContours`

    The keywords are the keys of a curve file. Without a `source`, they may give the curve itself: `points`, `file`,
    `curves`, `coefficients`, `x`, `y`, `z` and `w`, or `control_points` with `degree`, `knots` and `weights`.

    Args:
        closed: Whether the points are a loop. It is detected when absent.
        sigma: The standard deviation of the noise on one coordinate. It is estimated when absent.
        ordered: False for an image whose points are in no order.
        domain: The first and last parameter of formulas or coefficients.
        columns: Which columns are the coordinates, by name or by number from 1.
        curve: Which of a file's curves to read, by name or by number from 1, or `"all"`.
        decimal: A table's decimal mark.
        encoding: A text file's encoding.
        threshold: How a picture is traced, with `polarity` and `lines`: see `trace`.
    """

    _handle: _native.Curve
    _source: Source | None

    def __init__(
        self,
        source: CurveLike | None = None,
        *,
        closed: bool | None = None,
        sigma: float | None = None,
        ordered: bool | None = None,
        domain: Numbers | None = None,
        columns: str | Sequence[str | int] | None = None,
        curve: str | int | None = None,
        decimal: Literal["point", "comma"] | None = None,
        encoding: str | None = None,
        threshold: float | None = None,
        polarity: Polarity | None = None,
        lines: Lines | None = None,
        **keys: Any,
    ) -> None:
        if unknown := [key for key in keys if key not in SHAPE_KEYS]:
            raise check.unknown_key(unknown[0], [*READ_CHECKS, "domain", *SHAPE_KEYS])
        if source is None:
            source, keys = keys, {}
        if domain is not None:
            keys["domain"] = check.exact(domain, "domain")
        if keys:
            source = {**_keys_of(source, "curve"), **keys}
        given = [closed, sigma, ordered, columns, curve, decimal, encoding, threshold, polarity, lines]
        options = check.checked(dict(zip(READ_CHECKS, given, strict=True)), READ_CHECKS)
        read = read_curve(source, "curve", options)
        self._handle, self._source = read._handle, read._source
        warn(self._handle.warnings())

    @classmethod
    def _of(cls, native: _native.Curve, source: Source | None = None) -> Curve:
        curve = cls.__new__(cls)
        curve._handle, curve._source = native, source
        return curve

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self._handle.dimension()

    @property
    def closed(self) -> bool:
        """Whether it ends where it starts."""
        return self._handle.is_closed()

    @property
    def domain(self) -> tuple[float, float] | None:
        """The first and last parameter, or None for a set. The parameter of a point list is its index."""
        return self._handle.domain()

    @property
    def points(self) -> Array | None:
        """A copy of the measured points, a set's one list after another. None for formulas and splines."""
        lists = self._handle.point_lists()
        return np.concatenate(lists) if lists else None

    @cached_property
    def parts(self) -> list[Curve]:
        """The curves of a set, or else this one alone."""
        return [Curve._of(part) for part in self._handle.parts()]

    def __call__(self, t: ArrayLike, derivative: int = 0) -> Array:
        """The points or derivatives at the parameters `t`, with the coordinates along a new last axis."""
        parameters = check.doubles(t, "t", "numbers")
        values = self._handle.evaluate(parameters, check.whole(derivative, "derivative"))
        return values.reshape((*parameters.shape, values.shape[1]))

    def sample(self, count: int) -> Array:
        """This many points, evenly spaced by length, one in each row."""
        return self._handle.sample(check.whole(count, "count"))

    def to_json(self) -> str:
        """The curve as the text of a curve file."""
        return self._handle.to_json()

    def to_dict(self) -> dict[str, Any]:
        """The keys of its curve file, such as a spline's `knots` and `control_points`."""
        return dict(json.loads(self.to_json()))

    def save(self, path: Path) -> None:
        """Writes a curve file, in the format that its extension names."""
        self._handle.save(check.path(path, "path"))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if (points := self.points) is None:
            raise InputError("this curve is not a list of points; take some with `sample`")
        return np.asarray(points, dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return Curve._load, tuple(self._source or Source("text", self.to_json(), {}))

    @staticmethod
    def _load(*fields: Any) -> Curve:
        source = Source(*fields)
        return Curve._of(source.native().read(), source)

    def __repr__(self) -> str:
        if lists := self._handle.point_lists():
            what = f"{sum(map(len, lists))} points" + (f" in {len(lists)} parts" if len(lists) > 1 else "")
        elif "curves" in (keys := self.to_dict()):
            what = f"{len(keys['curves'])} parts"
        elif "control_points" in keys:
            what = f"a spline of degree {keys['degree']} with {len(keys['control_points'])} control points"
        else:
            what = "rational"
        return f"<Curve in {self.dimension}D: {what}>"


def native_curve(value: Any, key: str) -> _native.Curve:
    """The curve for the native half, which reads it once the interpreter's lock is released."""
    if isinstance(value, HoldsCurve):
        value = value.curve
    return value._handle if isinstance(value, Curve) else _source_of(value, key, {}).native()


def read_curve(value: Any, key: str, options: dict[str, Any]) -> Curve:
    """As `Curve(value, **options)`, with checked options and no warnings."""
    if isinstance(value, HoldsCurve):
        value = value.curve
    if isinstance(value, Curve) and not options:
        return value
    source = _source_of(value, key, options)
    return Curve._of(source.native().read(), source.kept())


def _source_of(value: Any, key: str, options: dict[str, Any]) -> Source:
    if type(value) is not np.ndarray or value.dtype.names:
        if isinstance(value, Curve) and value._source:
            return value._source._replace(options=value._source.options | options)
        if _is_path(value):
            return Source("file", check.path(value, key), options)
        if isinstance(value, str):
            return Source("text" if value.lstrip().startswith("{") else "formulas", check.word(value, key), options)
        if names := _shapes.column_names(value):
            return Source("text", _table(value, names, key), options)
        if isinstance(value, (Curve, Mapping)) or _shapes.is_spline(value) or _shapes.is_set(value):
            return Source("text", _document(value, key), options)
    array = check.as_array(value, key, WANTED)
    if "columns" not in options and _shapes.is_picture(array, may_have_colour=key != "space"):
        return Source("pixels", _shapes.pixels(array, key), options)
    if _shapes.is_stack(array):
        return Source("text", _document(check.doubles(value, key, WANTED), key), options)
    return Source("array", _shapes.rows(value, key), options)


def _is_path(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    return not ("," in value or "=" in value) or bool(EXTENSION.search(value)) or os.path.exists(value)


def _table(value: Any, names: list[str], key: str) -> str:
    """Named columns go to the reader of tables, which knows the many names of coordinates."""
    columns = [np.asarray(value[name]) for name in names]
    if any(column.ndim != 1 for column in columns):
        raise check.refusal(value, key, "columns that have different names, and one value in each row")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return check.word(text.getvalue(), key)


def _document(value: Any, key: str) -> str:
    try:
        return check.json_text(_keys_of(value, key), key)
    except RecursionError:
        raise InputError(f"{key}: the sets within sets have no end; give one list of curves") from None


def _keys_of(value: Any, key: str) -> dict[str, Any]:
    """Any curve but a picture's array, as the keys of a curve file."""
    if isinstance(value, HoldsCurve):
        value = value.curve
    if isinstance(value, Curve):
        return value.to_dict()
    if _is_path(value):
        return {"file": check.path(value, key)}
    if isinstance(value, str) or _shapes.column_names(value):
        return read_curve(value, key, {}).to_dict()
    if isinstance(value, Mapping):
        keys = dict(value)
        if keys.get("points") is not None and not isinstance(keys["points"], list):
            keys["points"] = _shapes.rows(keys["points"], key)
        if np.iterable(keys.get("curves")) and not isinstance(keys["curves"], (str, Mapping)):
            keys["curves"] = [_keys_of(part, key) for part in keys["curves"]]
        return keys
    if _shapes.is_spline(value):
        return _shapes.spline_keys(value, key)
    if _shapes.is_set(value) or _shapes.is_stack(check.as_array(value, key, WANTED)):
        return {"curves": [_keys_of(part, key) for part in value]}
    return {"points": _shapes.rows(value, key)}
