"""What a user could assemble today. Each peer says whether it solved a problem.

flint: Algorithm 1 on FLINT. It expands N, factors it over Q and meets the rays exactly.
scipy: least squares from random starts against a k-d tree, until one start fits.
opencv: closest points and solvePnP in turn, from random orientations, until one fits.
"""

from itertools import combinations

import cv2
import numpy as np
from flint import fmpz_mat, fmpz_mpoly_ctx
from scipy.optimize import least_squares
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import families
import geometry as geo

RING = fmpz_mpoly_ctx.get(("t", "s"), "lex")
PAIRS = list(combinations(range(4), 2))


def flint_peer(problem: dict, truth: dict) -> bool:
    curves, tangents = [], []
    for axis, key in enumerate(("space", "image")):
        rows = problem[key]["coefficients"].values()
        curve = [RING.from_dict({(k * (1 - axis), k * axis): c for k, c in enumerate(row)}) for row in rows]
        curves.append(curve)
        tangents.append([curve[i] * curve[j].derivative(axis) - curve[j] * curve[i].derivative(axis) for i, j in PAIRS])
    signed = zip((1, -1, 1, 1, -1, 1), tangents[0], reversed(tangents[1]))
    coplanarity = sum((sign * p * q for sign, p, q in signed), RING.from_dict({}))
    eyes = []
    for factor, _ in coplanarity.factor()[1]:
        if factor.degrees()[1] != 1 or factor.degrees()[0] == 0:
            continue
        planes: list[list[int]] = []
        for t in (3, 7, 11):
            top, bottom = -factor(t, 0), factor(t, 1) - factor(t, 0)
            rows = problem["image"]["coefficients"].values()
            image = [sum(c * top**k * bottom ** (len(row) - 1 - k) for k, c in enumerate(row)) for row in rows]
            kernel, size = fmpz_mat([[x(t, 0) for x in curves[0]], image]).nullspace()
            if size == 2:
                planes += [[int(entry) for entry in row] for row in kernel.transpose().tolist()[:2]]
        kernel, size = fmpz_mat(planes).nullspace()
        if size == 1:
            eye = [int(v) for v in kernel.transpose().tolist()[0]]
            eyes.append([v / max(map(abs, eye)) for v in eye])
    return any(geo.eye_error(np.array(eye), truth["eye"]) < 1e-9 for eye in eyes)


def samples(curve: dict, count: int) -> np.ndarray:
    if "points" in curve:
        return np.array(curve["points"])
    return geo.affine(geo.from_json(curve), np.linspace(0, 1, count))


def scipy_peer(problem: dict, truth: dict) -> bool:
    space, image, plane = samples(problem["space"], 1000), samples(problem["image"], 1000), np.array(truth["plane"])
    space, image_tree = np.hstack([space, np.ones((len(space), 1))]), cKDTree(image)
    good_enough = problem["tolerance"] + np.linalg.norm(np.diff(image, axis=0), axis=1).max()

    def residuals(eye: np.ndarray) -> np.ndarray:
        shadow = space @ geo.projection_matrix(eye, plane).T
        shadow = np.nan_to_num(shadow[:, :3] / shadow[:, 3:], posinf=1e9, neginf=-1e9)
        return np.r_[image_tree.query(shadow[::10])[0], cKDTree(shadow).query(image[::10])[0]]

    rng = np.random.default_rng(0)
    for _ in range(20):
        fit = least_squares(residuals, np.append(families.unit(rng.normal(size=3)), 0.2), max_nfev=40)
        if fit.fun.max() <= good_enough:
            return True
    return False


def opencv_peer(problem: dict, truth: dict) -> bool:
    space, image = np.array(problem["space"]["points"]), np.array(problem["image"]["points"])
    intrinsics = np.array(problem["camera"]["intrinsics"], float)
    image_tree, few, sparse = cKDTree(image), image[:: len(image) // 50], np.arange(0, len(space), len(space) // 50)
    rays = (image - intrinsics[:2, 2]) / intrinsics[0, 0]
    for start in Rotation.random(200, rng=np.random.default_rng(0)):
        turned = start.apply(space)
        depth = np.linalg.norm(turned[:, :2].std(0)) / np.linalg.norm(rays.std(0))
        turn, shift = start.as_rotvec()[:, None], (np.append(rays.mean(0), 1) * depth - turned.mean(0))[:, None]
        best = np.inf
        for _ in range(60):
            shadow = (space @ cv2.Rodrigues(turn)[0].T + shift.T) @ intrinsics.T
            shadow = shadow[:, :2] / shadow[:, 2:]
            gaps, feet = cKDTree(shadow).query(few)
            if gaps.mean() > 0.99 * best:
                break
            best, partners = gaps.mean(), image_tree.query(shadow[sparse])[1]
            pairs = space[np.r_[feet, sparse]], np.vstack([few, image[partners]])
            turn, shift = cv2.solvePnP(*pairs, intrinsics, None, turn, shift, useExtrinsicGuess=True)[1:]
        if best <= np.linalg.norm(np.diff(shadow, axis=0), axis=1).mean() / 2 + 1:
            return True
    return False
