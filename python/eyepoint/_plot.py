"""Pictures of results."""

from __future__ import annotations

from typing import Literal, TypeAlias

from . import _arguments as check
from . import _native

Panel: TypeAlias = Literal["overlay", "deviation", "scene", "fibres", "steps", "heatmap", "error", "wrong-eyes"]


class Plot:
    """A finished picture, from a result's `plot`. It shows itself as the last value of a notebook's cell."""

    def __init__(self, native: _native.Plot) -> None:
        self._handle = native

    def save(self, path: check.Path) -> None:
        """Writes a PNG or SVG file, by the extension."""
        self._handle.save(check.path(path, "path"))

    def to_svg(self) -> str:
        """The text of an SVG file."""
        return self._handle.to_svg()

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._handle.to_png()

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<Plot: show it in a notebook, or save it as PNG or SVG>"
