"""Exceptions and warnings."""

from __future__ import annotations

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

    @property
    def code(self) -> str:
        """What the warning is about, such as `default-tolerance`."""
        return str(self).partition(": ")[0]

    @property
    def sentence(self) -> str:
        """The warning for people."""
        return str(self).partition(": ")[2]


def warn(coded: Iterable[tuple[str, str]]) -> None:
    """For a public function to call: issues each warning at the line that called that function."""
    for code, sentence in coded:
        warnings.warn(f"{code}: {sentence}", EyepointWarning, 3)
