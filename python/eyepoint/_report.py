"""The answer of `find`. Attributes have the names of the JSON report's fields."""

from __future__ import annotations

import json
from typing import Any, Literal

from . import _arguments as check
from ._camera import Pose
from ._record import Field, Record, Result, array, integers, length, list_of, optional


def _same(value: Any) -> Any:
    return value


def bounds(pair: list[float | None]) -> check.Array:
    return array([length(bound) for bound in pair])


class Window(Record):
    """The ball of the image's plane in which distances were measured."""

    _shown = ("center", "radius")

    center = Field(array, "As many coordinates as the image has.")
    radius = Field(float, "In the image's units.")


class Fibre(Record):
    """The solutions of N(t, s) = 0 for one t, in the paper's method."""

    _shown = ("t", "roots")

    t = Field(length, "The parameter of the space curve.")
    roots = Field(array, "The parameters of the image, in ascending order.")


class Part(Record):
    """What the image shows of one of several space curves."""

    _shown = ("seen", "distance")

    seen = Field(float, "The share of its length.")
    distance = Field(optional(float), "The farthest that the image's points on it lie from its projection, if any do.")


class Verdict(Record):
    """What exact arithmetic says about an eye."""

    _shown = ("status", "eye", "psi", "reason")

    status: Field[Literal["verified", "refuted", "undecided"]] = Field(_same, "Whether the projection is exact.")
    eye = Field(optional(list_of(str)), "The exact homogeneous eye, such as ['0', '0', '2+sqrt(2)', '1'].")
    psi = Field(optional(str), "The parameter map s = ψ(t).")
    matrix = Field(optional(list_of(list_of(str))), "The 4 × 4 projection matrix, by rows.")
    algebraic = Field(optional(str), "The algebraic number in the other fields, by its polynomial and an interval.")
    reason = Field(optional(str), "Why the eye is refuted or undecided, or what qualifies its verification.")


class Projection(Record):
    """One eye, and how well it maps the space curve onto the image. A field that does not apply is None."""

    _shown = ("eye", "distance", "rms", "support", "camera", "exact")

    kind: Field[Literal["perspective", "parallel"]] = Field(_same, "Whether the eye is a point or a direction.")
    eye = Field(array, "[x, y, z, 1] for a point, or a unit direction and 0.")
    distance = Field(length, "The distance that is compared with the tolerance. It may be infinite.")
    projection_to_image = Field(length, "The farthest that the projected curve strays from the image.")
    image_to_projection = Field(length, "The farthest that the image strays from the projected curve.")
    support: Field[Literal["strong", "weak"]] = Field(_same, "Weak if curves like these would match others too.")
    weakness = Field(optional(str), "Why the support is weak.")
    camera = Field(optional(Pose), "For a camera, all its numbers.")
    degree = Field(optional(int), "The degree of the parameter map. Above 1 the projection is degenerate.")
    coverage = Field(float, "The share of the image's length that the projection reaches.")
    seen = Field(optional(array), "In a partial view, the space curve's first and last parameter in sight.")
    seen_share = Field(optional(float), "Unless all of both must match, the share of the space curve that is seen.")
    parts = Field(list_of(Part), "For several space curves, what was seen of each.")
    rms = Field(optional(float), "For point lists, the root-mean-square distance of the points that are no outliers.")
    misfit: Field[Literal["within-noise", "systematic"] | None] = Field(_same, "Whether noise explains the residuals.")
    outliers = Field(optional(int), "For point lists, how many points the match shows to be wrong.")
    outlier_indices = Field(integers, "Their rows in the image, or in the space curve if only that was measured.")
    eye_covariance = Field(optional(array), "For noisy input, 3 × 3: of the point or the unit direction.")
    pose_covariance = Field(optional(array), "6 × 6 or 7 × 7: of the eye, a small turn and a sought focal length.")
    distance_bounds = Field(optional(bounds), "With `bound`: guaranteed lower and upper bounds.")
    exact = Field(optional(Verdict), "With `verify`, the exact verdict.")


class Report(Result):
    """Every eye that was found, and the nearest misses. It is true if there is a projection.

    `print` shows it as the command does.
    """

    _kind = "report"
    _shown = ("id", "projections", "tolerance", "complete", "warning_codes")

    projections = Field(list_of(Projection), "Each eye within the tolerance. Strong ones first, then the best fit.")
    rejected = Field(list_of(Projection), "Up to three misses, best first.")
    tolerance = Field(length, "The tolerance that was applied.")
    plane = Field(array, "[A, B, C, D] of the image's plane. For a camera it is [0, 0, 0, 1].")
    window = Field(optional(Window), "Where distances were measured, if not everywhere.")
    image_size = Field(optional(float), "Twice the radius of the window, or of the ball around the image.")
    complete = Field(optional(bool), "With `verify`, whether it is proved that no exact eye is missing.")
    fibres = Field(list_of(Fibre), "The two fibres of the paper's method.")

    @property
    def id(self) -> Any:
        """The problem's `id`, if it has one."""
        return json.loads(self.to_json()).get("id") if "id" in self._fields else None

    @classmethod
    def from_json(cls, text: str) -> Report:
        """Opens a saved report. JSON holds no curves, so it cannot be plotted; a pickle can."""
        return cls._load(check.word(text, "text"), None)

    def save_camera(self, path: check.Path, index: int = 0) -> None:
        """Writes the camera of `projections[index]` as .yml, .xml or .json, for `Camera` and `cv2.FileStorage`."""
        self._handle.save_camera(check.path(path, "path"), check.whole(index, "index"))

    def __bool__(self) -> bool:
        return bool(self.projections)
