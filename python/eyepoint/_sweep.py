"""How an answer changes with the tolerance, and with noise on the curves."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Array, Method
from ._curve import CurveLike
from ._errors import warn
from ._record import Field, Record, Result, array, integers, length, list_of, optional
from ._report import Projection
from ._solve import CHECKS, ProblemKeys, Progress, native_problem, threads

if TYPE_CHECKING:
    from typing_extensions import Unpack

SWEEP_CHECKS: dict[str, check.Check] = {
    "tolerances": check.reals,
    "noise": check.reals,
    "trials": check.whole,
    "seed": check.seed,
    "perturb": check.word,
    "methods": check.each(check.word),
}
# The columns that a row takes from its noise level, in the order of the command's CSV.
LEVEL_COLUMNS = ("eye_error_median", "eye_error_p95", "wrong_share", "gave_up", "refused")
ROTATION_COLUMNS = ("rotation_error_median", "rotation_error_p95")


class StableRange(Record):
    """The widest range of tolerances that all give one credible answer."""

    _shown = ("start", "stop", "accepted", "recommended")

    start = Field(length, "The smallest of them.", key="from")
    stop = Field(length, "The next threshold, which is not one of them. It may be infinite.", key="to")
    accepted = Field(int, "How many eyes they accept.")
    recommended = Field(optional(float), "A round tolerance well inside the range, unless no eye is credible.")


class NoiseLevel(Record):
    """What the trials at one noise level found. Shares count every trial, failed ones too."""

    _shown = ("noise", "eye_error_median", "eye_error_p95", "rotation_error_median", "wrong_share")

    noise = Field(float, "The standard deviation on one coordinate.")
    accepted_share = Field(array, "For each tolerance, the share of trials in which it accepts an eye.")
    wrong_accepted_share = Field(array, "For each tolerance, the share of trials in which it accepts a wrong eye.")
    eye_error_median = Field(length, "From the best eye to the true one. A trial with no eye counts as infinite.")
    eye_error_p95 = Field(length, "The 95th percentile of the same.")
    rotation_error_median = Field(optional(float), "In degrees, if the orientation is sought.")
    rotation_error_p95 = Field(optional(float), "The 95th percentile of the same.")
    wrong_share = Field(float, "The share of trials whose best eye is a wrong one, whatever the tolerance.")
    gave_up = Field(int, "Trials in which the search reached a cap.")
    refused = Field(int, "Trials whose noisy curves were refused.")


def _column(name: str) -> Any:
    return lambda rows: [row[name] for row in rows]


class Study(Record):
    """One method's part of a sweep."""

    _shown: ClassVar[tuple[str, ...]] = ("method", "stable", "noise")

    method = Field(str, "`consensus` or `paper`.")
    tolerances = Field(lambda rows: array(_column("tolerance")(rows)), "Those tried, in ascending order.")
    accepted = Field(lambda rows: integers(_column("accepted")(rows)), "The eyes that each accepts.", key="tolerances")
    thresholds = Field(lambda rows: array(_column("tolerance")(rows)), "The tolerances where the answer changes.")
    stable = Field(StableRange, "The tolerances over which the answer holds best.")
    candidates = Field(list_of(Projection), "Every candidate for the curves as given, nearest first.")
    noise = Field(list_of(NoiseLevel), "One for each noise level, in ascending order.")


class Sweep(Result, Study):
    """The result of `sweep`. It has the fields of its first `Study`, and `pandas.DataFrame(result.rows)` is its table."""

    _kind = "sweep"
    _shown = ("method", "stable", "noise", "warning_codes")

    image_size = Field(optional(float), "Twice the radius of the window, or of the ball around the image.")
    trials = Field(optional(int), "With noise, how many copies were solved at each level.")
    seed = Field(optional(int), "With noise, its seed.")
    perturb = Field(optional(str), "With noise, which curves got it.")
    true_eyes: Field[Array | None] = Field(optional(array), "With noise, the homogeneous eyes that count as right.")
    eye_error_unit = Field(optional(str), "With noise: `length`, or `radian` if a true eye is a direction.")

    @cached_property
    def methods(self) -> list[Study]:
        """A study for each method, in the order given."""
        return [Study(fields) for fields in self._fields.get("methods") or [self._fields]]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dictionary for each method, noise level and tolerance, with the columns of `sweep --csv`."""
        rows: list[dict[str, Any]] = []
        opening = {"id": json.loads(self.to_json())["id"]} if "id" in self._fields else {}
        for study in self.methods:
            head, tolerances = {**opening, "method": study.method}, study.tolerances.tolist()
            if not study.noise:
                counts = zip(tolerances, study.accepted.tolist(), strict=True)
                rows += [{**head, "tolerance": tolerance, "accepted": count} for tolerance, count in counts]
            for level in study.noise:
                tail = {name: getattr(level, name) for name in LEVEL_COLUMNS}
                tail |= {name: length(level._fields[name]) for name in ROTATION_COLUMNS if name in level._fields}
                shares = zip(
                    tolerances, level.accepted_share.tolist(), level.wrong_accepted_share.tolist(), strict=True
                )
                for tolerance, accepted, wrong in shares:
                    own = {"tolerance": tolerance, "accepted_share": accepted, "wrong_accepted_share": wrong}
                    rows.append({**head, "noise": level.noise, **own, **tail})
        return rows


def sweep(
    space: CurveLike,
    image: CurveLike | None = None,
    *,
    tolerances: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    trials: int = 200,
    seed: int = 1,
    perturb: Literal["image", "space", "both"] = "image",
    methods: Sequence[Method] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **keys: Unpack[ProblemKeys],
) -> Sweep:
    """Solves a problem over many tolerances and, if asked, under growing noise, on all cores.

    >>> sweep("t, t^2, t^3", "s, s^2", tolerances=[1e-6]).rows
    [{'method': 'consensus', 'tolerance': 1e-06, 'accepted': 1}]

    Args:
        tolerances: Those to try. By default there are two a decade, over the eight decades below the image's size.
        noise: Standard deviations on one coordinate. Without any, only the tolerance varies.
        trials: How many noisy copies are solved at each level.
        seed: It gives the same result on any number of threads.
        perturb: Which curves get the noise.
        methods: Several methods to run on the same trials.
        jobs: How many threads to use. By default there is one for each core.
        progress: Called now and then with `(done, total)`, from the calling thread. An exception in it stops the work.
        keys: Those of `find`.
    """
    given = dict(zip(SWEEP_CHECKS, [tolerances, noise, trials, seed, perturb, methods], strict=True))
    problem = native_problem(space, image, check.checked(keys, CHECKS))
    outcome = _native.sweep(problem, check.checked(given, SWEEP_CHECKS), threads(jobs, progress), progress)
    warn(outcome.warnings())
    return Sweep(outcome)
