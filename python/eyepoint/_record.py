"""Typed views of a result's fields. A field is converted when it is first read, so an unread one costs nothing."""

from __future__ import annotations

import json
import math
import textwrap
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from . import _native
from ._arguments import Array
from ._curve import Curve
from ._plot import Panel, Plot

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

# A longer `repr` takes a line for each field.
WIDTH = 100
PLOT_CHECKS: dict[str, check.Check] = {
    "panels": check.each(check.word),
    "size": lambda value, key: [check.whole(int(side), key) for side in check.pair(value, key)],
    "candidates": check.each(check.whole),
    "title": check.word,
}


class Field(Generic[T]):
    """An attribute that `convert` makes from the JSON field of the same name, or of `key`."""

    def __init__(self, convert: Callable[[Any], T], doc: str, key: str = "") -> None:
        self.convert, self.__doc__, self.key = convert, doc, key

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.key = name, self.key or name

    @overload
    def __get__(self, record: None, owner: type) -> Field[T]: ...
    @overload
    def __get__(self, record: Record, owner: type) -> T: ...
    def __get__(self, record: Record | None, owner: type) -> Field[T] | T:
        if record is None:
            return self
        made = vars(record)
        if self.name not in made:
            made[self.name] = self.convert(record._fields.get(self.key))
        result: T = made[self.name]
        return result

    def __set__(self, record: Record, value: T) -> None:
        raise AttributeError(f"`{self.name}` is part of a result, which cannot be changed")


def array(value: Any) -> Array:
    return np.array(value, np.float64)


def integers(value: Any) -> NDArray[np.intp]:
    return np.array(value or [], np.intp)


def length(value: float | None) -> float:
    """JSON has null for an infinite one."""
    return math.inf if value is None else value


def optional(convert: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else convert(value)


def list_of(convert: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    return lambda values: [convert(value) for value in values or ()]


class Record:
    """The fields of one JSON object."""

    # The attributes that `repr` shows, unless they are None.
    _shown: ClassVar[tuple[str, ...]] = ()

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields == other._fields

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fields,)

    def __repr__(self) -> str:
        values = {name: getattr(self, name) for name in self._shown}
        items = [f"{name}={_brief(value)}" for name, value in values.items() if value is not None]
        return _bracketed(f"{type(self).__name__}(", items, ")")


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list):
        return _bracketed("[", [_brief(item) for item in value], "]")
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def _bracketed(opening: str, items: list[str], closing: str) -> str:
    line = opening + ", ".join(items) + closing
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return opening + "\n" + "".join(textwrap.indent(item, "    ") + ",\n" for item in items) + closing


class Result(Record):
    """What a function returns. `str` gives the text that the command prints."""

    _kind: ClassVar[str]

    def __init__(self, native: _native.Outcome, *curves: Curve) -> None:
        self._handle, self._curves = native, curves

    @cached_property
    def _fields(self) -> dict[str, Any]:  # type: ignore[override]
        return self._handle.fields()

    @property
    def warnings(self) -> list[str]:
        """Anything that should temper trust in the result, as sentences."""
        return [sentence for _, sentence in self._handle.warnings()]

    @property
    def warning_codes(self) -> list[str]:
        """The stable code of each warning."""
        return [code for code, _ in self._handle.warnings()]

    def to_json(self) -> str:
        """One line of JSON, as the command prints it with `--json`."""
        return self._handle.to_json()

    def to_dict(self) -> dict[str, Any]:
        """That JSON as plain lists and dictionaries."""
        return dict(json.loads(self.to_json()))

    def plot(
        self,
        *,
        panels: Panel | Sequence[Panel] | None = None,
        size: tuple[int, int] | None = None,
        candidates: int | Sequence[int] | None = None,
        title: str | None = None,
    ) -> Plot:
        """Draws the result, without computing it again.

        Args:
            panels: In order. A report has `overlay`, `deviation`, `scene` and `fibres`. A sweep has `steps`, and with
                noise `heatmap`, `error` and `wrong-eyes`.
            size: The width and height in pixels.
            candidates: The eyes of a report to draw, by rank from 1. The rejected follow the accepted.
            title: A line above the panels.
        """
        keys = check.checked({"panels": panels, "size": size, "candidates": candidates, "title": title}, PLOT_CHECKS)
        return Plot(self._handle.plot([curve._handle for curve in self._curves], keys))

    def __str__(self) -> str:
        return self._handle.text().rstrip("\n")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.to_json() == other.to_json()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._load, (self.to_json(), self._handle.problem_json(), *self._curves)

    @classmethod
    def _load(cls, text: str, problem: str | None, *curves: Curve) -> Self:
        return cls(_native.Outcome.from_json(cls._kind, text, problem), *curves)
