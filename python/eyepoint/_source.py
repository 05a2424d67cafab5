"""A curve in one of the forms that the native half reads."""

from __future__ import annotations

import pathlib
import tempfile
from typing import Any, Literal, NamedTuple

from . import _native

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff")


class Source(NamedTuple):
    """`content` is a private copy, and `options` are the checked keys for reading it."""

    form: Literal["array", "pixels", "formulas", "text", "file", "picture file"]
    content: Any
    options: dict[str, Any]

    def native(self) -> _native.Curve:
        form, content, options = self
        if form == "array":
            return _native.Curve.of_array(content, options)
        if form == "pixels":
            return _native.Curve.of_pixels(content, options)
        if form == "formulas":
            return _native.Curve.of_formulas(content)
        if form == "text":
            return _native.Curve.of_text(content, options)
        if form == "file":
            return _native.Curve.of_file(content, options)
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, content[0])
            path.write_bytes(content[1])
            return _native.Curve.of_file(str(path), options).read()

    def kept(self) -> Source | None:
        """What a pickle should hold in place of the curve's JSON, which has no pixels and no missed frames."""
        if self.form == "file" and self.content.lower().endswith(PICTURE_SUFFIXES):
            path = pathlib.Path(self.content)
            return Source("picture file", (path.name, path.read_bytes()), self.options) if path.is_file() else None
        return self if self.form in ("array", "pixels") else None
