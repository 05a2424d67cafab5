"""What is known of a camera before a search, and after it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Array, Numbers, Path
from ._errors import InputError
from ._record import Field, Record, array, optional

CameraLike: TypeAlias = "Camera | Pose | ArrayLike | Path | Mapping[str, Any]"

CHECKS: dict[str, check.Check] = {
    "intrinsics": check.exact,
    "distortion": check.reals,
    "rotation": check.exact,
    "size": check.pair,
    "name": check.label,
}
KEYS = (*CHECKS, "model", "file")


def _lens(terms: list[float] | None) -> Array:
    return array(terms or [0.0] * 5)


class Pose(Record):
    """A camera that was found. `cv2.projectPoints(X, rvec, tvec, intrinsics, distortion)` gives its pixels."""

    _shown = ("rvec", "tvec", "intrinsics")

    intrinsics = Field(array, "K, 3 × 3.")
    rotation = Field(array, "R, 3 × 3: the pixel (a, b, 1) is a positive multiple of K R (X − eye), before the lens.")
    rvec = Field(array, "R as a rotation vector.")
    tvec = Field(array, "−R eye, so that a point lies at R X + tvec before the camera.")
    distortion = Field(_lens, "The lens's terms as they were given, or five zeros.")
    orthographic = Field(bool, "Whether the view is parallel. The pixel is then K (x, y, 1), from R X + tvec.")


class Camera:
    """What is known of the camera that took an image. Whatever is left out is sought.

        Camera(K)                       # the eye and the rotation are sought
        Camera(K, dist)                 # the same, through a lens
        Camera(K, rotation=R)           # only the eye
        Camera(size=(1280, 960))        # the focal length too
        Camera()                        # the same, with the size of the picture that is the image
        Camera(model="orthographic")    # the rotation, scale and offset of a parallel view
        Camera("calibration.yml")

    Pixels follow OpenCV: x runs right, y runs down, and the centre of the top left pixel is (0, 0). Where a camera is
    expected, a matrix K, a path, the word `"orthographic"` or a dictionary of these keys will do.

    Args:
        intrinsics: K, or (fx, fy, cx, cy). A path here stands for `file`.
        distortion: OpenCV's k1, k2, p1, p2, then k3, then k4, k5, k6.
        rotation: R, or a rotation vector in radians.
        size: The picture's width and height, in that order.
        model: `"orthographic"` for a parallel view.
        file: A calibration from OpenCV, ROS, COLMAP and others. The other keys override it.
        name: One of that file's several cameras.
    """

    def __init__(
        self,
        intrinsics: Numbers | Path | None = None,
        distortion: ArrayLike | None = None,
        *,
        rotation: Numbers | None = None,
        size: ArrayLike | None = None,
        model: Literal["pinhole", "orthographic"] | None = None,
        file: Path | None = None,
        name: str | int | None = None,
    ) -> None:
        if file is None and isinstance(intrinsics, (str, os.PathLike)):
            file, intrinsics = intrinsics, None
        if name is not None and file is None:
            raise InputError("`name` goes only with `file`; remove it")
        if model is not None and check.word(model, "model") not in ("pinhole", "orthographic"):
            raise check.refusal(model, "model", "`pinhole` or `orthographic`")
        given = {"intrinsics": intrinsics, "distortion": distortion, "rotation": rotation, "size": size, "name": name}
        keys = {**check.checked(given, CHECKS), "is_orthographic": model == "orthographic"}
        self._handle = _native.Camera.of_keys(keys, None if file is None else check.path(file, "file"))

    @property
    def intrinsics(self) -> Array | None:
        """K, if it is known."""
        return optional(array)(self._handle.intrinsics())

    @property
    def distortion(self) -> Array:
        """The lens's terms, or five zeros."""
        return _lens(self._handle.distortion())

    @property
    def rotation(self) -> Array | None:
        """R, if it is known."""
        return optional(array)(self._handle.rotation())

    @property
    def size(self) -> tuple[float, float] | None:
        """The picture's width and height, if they are known."""
        size = self._handle.size()
        return None if size is None else (size[0], size[1])

    @property
    def model(self) -> Literal["pinhole", "orthographic"]:
        """Whether the rays meet in an eye, or are parallel."""
        return "orthographic" if self._handle.is_orthographic() else "pinhole"

    def __getstate__(self) -> str:
        return self._handle.to_json()

    def __setstate__(self, text: str) -> None:
        self._handle = _native.Camera.from_json(text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Camera) and repr(self) == repr(other)

    def __repr__(self) -> str:
        known = {
            "intrinsics": self._handle.intrinsics(),
            "distortion": self._handle.distortion(),
            "rotation": self._handle.rotation(),
            "size": self.size,
            "model": self.model == "orthographic" and self.model,
        }
        return f"Camera({', '.join(f'{key}={value!r}' for key, value in known.items() if value)})"


def native_camera(value: Any, key: str) -> _native.Camera:
    if isinstance(value, Camera):
        return value._handle
    if isinstance(value, Pose):
        return _native.Camera.of_pose(value._fields)
    if isinstance(value, Mapping):
        if "tvec" in value:  # The JSON of a report's camera.
            return _native.Camera.from_json(check.json_text(value, key))
        if unknown := [name for name in value if name not in KEYS]:
            raise check.unknown_key(unknown[0], KEYS)
        return Camera(**value)._handle
    if isinstance(value, str) and value == "orthographic":
        return Camera(model="orthographic")._handle
    return Camera(value)._handle
