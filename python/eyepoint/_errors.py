"""Exceptions and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable


class Error(ValueError):
    """Any refusal by eyepoint. It reads `place: cause; fix`."""


class InputError(Error):
    """The input is malformed, ambiguous or of the wrong type."""


class GeometryError(Error):
    """The input is well formed but has no finite answer: a straight line, say."""


class LimitError(Error):
    """The input is past one of the documented limits."""


class GaveUpError(Error):
    """An iteration reached its cap. This says nothing about whether a projection exists."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class EyepointWarning(UserWarning):
    """Something that should temper trust in an answer.

    It reads `code: sentence`. The sentence may change between releases, and `code` does not, so
    `warnings.filterwarnings("ignore", "default-tolerance:", eyepoint.EyepointWarning)` silences one kind for good.
    """

    def __init__(self, code: str, sentence: str = "") -> None:
        super().__init__(code, sentence)
        self.code, self.sentence = code, sentence

    def __str__(self) -> str:
        return f"{self.code}: {self.sentence}"


def warn(coded: Iterable[tuple[str, str]]) -> None:
    """Issues each warning at the line that called into this package."""
    for code, sentence in coded:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(EyepointWarning(code, sentence), stacklevel=level)
