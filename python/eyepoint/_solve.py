"""From a problem to its report."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Match, Method, Numbers, Path
from ._camera import Camera, CameraLike, native_camera
from ._curve import Curve, CurveLike, native_curve
from ._errors import Error, InputError, warn
from ._report import Report, Window

if TYPE_CHECKING:
    from typing_extensions import Unpack

WindowLike: TypeAlias = Window | Mapping[str, Any] | tuple[ArrayLike, float]
FrameLike: TypeAlias = Mapping[str, Numbers] | Numbers
ProblemLike: TypeAlias = Sequence[Any] | Mapping[str, Any] | Path
Progress: TypeAlias = Callable[[int, int], object]

# More threads than this only cost memory.
MOST_JOBS = 1024


class ProblemKeys(TypedDict, total=False):
    """The keywords of `find`."""

    tolerance: float | None
    match: Match | None
    camera: CameraLike | None
    frame: FrameLike | None
    window: WindowLike | None
    method: Method | None
    at: tuple[float, float] | None
    roots: Literal["sturm", "companion"] | None
    verify: bool | None
    bound: bool | None
    id: Any


def _frame(value: Any, key: str) -> list[str]:
    if isinstance(value, Mapping) and value.keys() == {"origin", "u", "v"}:
        value = [value["origin"], value["u"], value["v"]]
    return check.exact(value, key)


CHECKS: dict[str, check.Check] = {
    "tolerance": check.real,
    "match": check.word,
    "camera": native_camera,
    "frame": _frame,
    "window": check.window,
    "method": check.word,
    "at": check.pair,
    "roots": check.word,
    "verify": check.flag,
    "bound": check.flag,
    "id": check.json_text,
}


def native_problem(space: Any, image: Any, keys: dict[str, Any]) -> _native.Problem:
    """Takes two curves, or a whole problem and None. The `keys` are checked, and override the problem's own."""
    if image is None and isinstance(space, Mapping) and {"space", "image"} <= space.keys():
        own = dict(space)
        space, image = own.pop("space"), own.pop("image")
        if check.whole(own.pop("format", 1), "format") != 1:
            raise InputError("format: this release reads only version 1; upgrade eyepoint")
        if "camera" in keys or "frame" in keys:
            own.update(camera=None, frame=None)
        keys = check.checked(own, CHECKS) | keys
    camera = keys.get("camera")
    if camera is not None:
        keys = {key: value for key, value in keys.items() if key != "camera"}
    if image is not None:
        return _native.Problem.of_curves(native_curve(space, "space"), native_curve(image, "image"), keys, camera)
    if isinstance(space, (str, os.PathLike)):
        return _native.Problem.of_file(check.path(space, "problem"), keys, camera)
    raise InputError("the image is missing; give two curves, a problem file, or a dictionary with `space` and `image`")


def threads(jobs: Any, progress: Any) -> int | None:
    """Checks the two arguments of parallel work."""
    if not (progress is None or callable(progress)):
        raise check.refusal(progress, "progress", "a function of (done, total)")
    return None if jobs is None else check.whole(jobs, "jobs", 1, MOST_JOBS)


def find(
    space: CurveLike,
    image: CurveLike | None = None,
    *,
    tolerance: float | None = None,
    match: Match | None = None,
    camera: CameraLike | None = None,
    frame: FrameLike | None = None,
    window: WindowLike | None = None,
    method: Method | None = None,
    at: tuple[float, float] | None = None,
    roots: Literal["sturm", "companion"] | None = None,
    verify: bool | None = None,
    bound: bool | None = None,
    id: Any = None,
) -> Report:
    """Finds every eye, direction or camera that projects the curve `space` onto the curve `image`.

    >>> report = find("(1-t^2)/(1+t^2), 2t/(1+t^2), 1", "2(1-s^2)/(1+s^2), 4s/(1+s^2)")
    >>> sorted(round(float(projection.eye[2]), 6) for projection in report.projections)
    [0.666667, 2.0]

    Args:
        space: The curve in space, as anything that `Curve` lists. With no `image` it is a whole problem: a path, or a
            dictionary of these keys. Keywords then override its keys.
        image: The flat curve. Without a `camera` or a `frame`, a 2D one lies in z = 0.
        tolerance: The largest distance accepted, in the image's units. By default it is 1e-6 of the image's size, or
            for point lists it follows from the residuals.
        match: `"both"` by default. `"image-in-projection"` if the image shows only a part of the curve,
            `"projection-in-image"` if it shows other things too, and `"overlap"` if both may hold.
        camera: What is known of the `Camera`. The rest is sought.
        frame: `{"origin": ..., "u": ..., "v": ...}`: the image point (a, b) lies at origin + a u + b v.
        window: `{"center": ..., "radius": ...}`: distances are measured inside this ball.
        method: `"consensus"` by default, or `"paper"` for the algorithm as printed.
        at: The two parameters of the space curve at which the paper's method takes its fibres.
        roots: How polynomials are solved.
        verify: Confirm or refute each eye in exact arithmetic, and try to prove the list complete.
        bound: Enclose each distance between guaranteed bounds.
        id: Anything that JSON can hold. It is copied into the report.

    Returns:
        The report. Its `projections` are empty if the curves do not match.

    Raises:
        Error: The input is bad, or the search gave up. It is a `ValueError`.
    """
    outcome = None
    has_usual_keys = frame is window is method is at is roots is verify is bound is id is None
    if has_usual_keys and (camera is None or type(camera) is Camera):
        first = space._handle if type(space) is Curve else space
        second = image._handle if type(image) is Curve else image
        outcome = _native.find_plain(first, second, None if camera is None else camera._handle, tolerance, match)
    if outcome is None:
        given = tolerance, match, camera, frame, window, method, at, roots, verify, bound, id
        keys = check.checked(dict(zip(CHECKS, given, strict=True)), CHECKS)
        outcome = _native.find(native_problem(space, image, keys))
    warn(outcome.warnings())
    return Report(outcome)


def judge(
    space: CurveLike,
    image: CurveLike | None = None,
    *,
    eye: Numbers | None = None,
    direction: Numbers | None = None,
    **keys: Unpack[ProblemKeys],
) -> Report:
    """Tests one given eye, with no search. It is listed among the report's `projections` or its `rejected`.

    >>> judge("t, t^2, t^3", "s, s^2", direction=(0, 0, 1), verify=True).projections[0].exact.status
    'verified'

    Args:
        eye: A point, or four homogeneous numbers such as a projection's `eye`. A string or a `Fraction` among them
            stays exact, and a float stands for its shortest decimal.
        direction: The direction of a parallel projection, in place of `eye`.
        keys: Those of `find`.
    """
    if (vector := check.eye_or_direction(eye, direction)) is None:
        raise InputError("there is no eye to judge; give `eye` or `direction`")
    outcome = _native.judge(native_problem(space, image, check.checked(keys, CHECKS)), vector)
    warn(outcome.warnings())
    return Report(outcome)


@overload
def find_many(
    problems: Iterable[ProblemLike],
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    errors: Literal["raise"] = "raise",
    **keys: Unpack[ProblemKeys],
) -> list[Report]: ...
@overload
def find_many(
    problems: Iterable[ProblemLike],
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    errors: Literal["return"],
    **keys: Unpack[ProblemKeys],
) -> list[Report | Error]: ...
def find_many(
    problems: Iterable[ProblemLike],
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    errors: Literal["raise", "return"] = "raise",
    **keys: Unpack[ProblemKeys],
) -> list[Report] | list[Report | Error]:
    """Solves many problems on all cores, and returns their reports in order. Each is what `find` would give.

    Each kind of warning is issued once, and names the first problem that has it. Every report keeps its own.

    Args:
        problems: Pairs `(space, image)`, dictionaries of a problem's keys, or paths of problem files.
        jobs: How many threads to use. By default there is one for each core.
        progress: Called now and then with `(done, total)`, from the calling thread. An exception in it stops the work.
        errors: `"raise"` raises the first problem's `Error`. `"return"` puts each in place of its report.
        keys: Those of `find`, for every problem. They override a problem's own.
    """
    if check.word(errors, "errors") not in ("raise", "return"):
        raise check.refusal(errors, "errors", "`raise` or `return`")
    if isinstance(problems, (str, bytes, Mapping)) or not isinstance(problems, Iterable):
        raise check.refusal(problems, "problems", "a list of problems")
    jobs, shared = threads(jobs, progress), check.checked(keys, CHECKS)

    asked: list[_native.Problem | Error] = []
    for problem in problems:
        space, image = problem if isinstance(problem, (tuple, list)) and len(problem) == 2 else (problem, None)
        try:
            asked.append(native_problem(space, image, shared))
        except Error as error:
            if errors == "raise":
                raise type(error)(f"problems[{len(asked)}]: {error}") from None
            asked.append(error)
    solved = iter(_native.find_many([item for item in asked if not isinstance(item, Error)], jobs, progress))

    results: list[Report | Error] = []
    warned: dict[str, dict[int, str]] = {}
    for index, item in enumerate(asked):
        outcome = item if isinstance(item, Error) else next(solved)
        if not isinstance(outcome, Error):
            for code, sentence in outcome.warnings():
                warned.setdefault(code, {}).setdefault(index, sentence)
        elif errors == "raise":
            raise type(outcome)(f"problems[{index}]: {outcome}")
        results.append(outcome if isinstance(outcome, Error) else Report(outcome))
    warn((code, _first_of(sentences)) for code, sentences in warned.items())
    return results


def _first_of(sentences: dict[int, str]) -> str:
    index = min(sentences)
    others = f" and {len(sentences) - 1} more" if len(sentences) > 1 else ""
    return f"problems[{index}]{others}: {sentences[index]}"
