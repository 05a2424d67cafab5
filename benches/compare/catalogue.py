"""Every family of seeded problems, and what counts as a right answer."""

import numpy as np
from scipy.spatial.transform import Rotation

import families
import geometry as geo
import photos
import wild

FAMILIES = families.FAMILIES | wild.FAMILIES | photos.FAMILIES
# An eye is right within this many times the Cramér-Rao limit of its error.
LIMITS = 5
# The 95% point of chi-squared with three degrees of freedom.
ELLIPSOID = 7.815


def cases(family: str, seed: int, count: int) -> list[families.Case]:
    rng = np.random.default_rng([seed, *family.encode()])
    return [FAMILIES[family](rng) for _ in range(count)]


def is_right(report: dict, truth: dict) -> bool:
    """The first projection is the planted one. Without one, no projection may claim strong support."""
    found = report["projections"]
    if truth["eye"] is None:
        return all(each["support"] == "weak" for each in found)
    if not found:
        return False
    if "limit" in truth:
        return geo.eye_error(found[0]["eye"], truth["eye"]) <= LIMITS * truth["limit"]
    turn = Rotation.from_matrix(np.array(found[0]["camera"]["rotation"]) @ np.array(truth["rotation"]).T)
    error = np.linalg.norm(np.subtract(found[0]["eye"], truth["eye"]))
    return bool(error <= truth["within"] and np.degrees(turn.magnitude()) <= truth["within_degrees"])


def is_inside(found: dict, truth: dict) -> bool | None:
    """Whether the planted eye lies in the 95% ellipsoid, if there is one."""
    if not (found["eye"][3] == truth["eye"][3] == 1 and found.get("eye_covariance")):
        return None
    error = np.subtract(found["eye"], truth["eye"])[:3]
    return bool(error @ np.linalg.solve(found["eye_covariance"], error) < ELLIPSOID)
