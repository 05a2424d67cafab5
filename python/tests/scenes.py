"""Curves whose answers are known from mathematics or from OpenCV, and a way to run the command."""

import json
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
from scipy.interpolate import BSpline

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"

_wire = json.loads((FIXTURES / "wire.json").read_text())
WIRE = BSpline(_wire["knots"], _wire["control_points"], _wire["degree"])
EYE = np.array([4.0, -3.0, 60.0])

SIZE = (1280, 960)
K = np.array([[1100.0, 0, 639.5], [0, 1100, 479.5], [0, 0, 1]])
LENS = np.array([-0.28, 0.09, 0.001, -0.0005, 0])
RVEC = np.array([1.8, 0.6, -0.4])
ROTATION = cv2.Rodrigues(RVEC)[0]
CAMERA_EYE = np.array([21.0, -28.0, 23.0])


def wire(count=300):
    return WIRE(np.linspace(0, 6, count))


def shadow(count=220, eye=EYE, noise=0.0):
    """The wire from `eye`, on z = 0."""
    points = wire(count)
    flat = eye[:2] + (points[:, :2] - eye[:2]) * eye[2] / (eye[2] - points[:, 2:])
    return flat + np.random.default_rng(1).normal(0, noise, flat.shape)


def photo(count=250, lens=None, noise=0.0):
    """The wire through OpenCV's camera, in OpenCV's shape (n, 1, 2)."""
    pixels = cv2.projectPoints(wire(count), RVEC, -ROTATION @ CAMERA_EYE, K, lens)[0]
    return pixels + np.random.default_rng(2).normal(0, noise, pixels.shape)


def drawn(pixels, size=SIZE):
    """A light stroke on black."""
    picture = np.zeros(size[::-1], np.uint8)
    return cv2.polylines(picture, [np.int32(np.round(16 * pixels))], False, 255, 3, cv2.LINE_AA, shift=4)


def run(*arguments, **options):
    words = [sys.executable, "-m", "eyepoint", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, encoding="utf-8", cwd=FIXTURES, check=False, **options)


def command(*arguments):
    """The command's standard output."""
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def table(name):
    return np.loadtxt(FIXTURES / name, delimiter=",", comments=["#", "x"])
