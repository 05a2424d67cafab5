"""Poses, against the camera of OpenCV that took the photograph."""

import pickle

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eyepoint
from eyepoint import Camera
from scenes import CAMERA_EYE, LENS, ROTATION, RVEC, SIZE, WIRE, K, drawn, photo, wire


def pixels(pose, count=250):
    return cv2.projectPoints(wire(count), pose.rvec, pose.tvec, pose.intrinsics, pose.distortion)[0]


@pytest.mark.parametrize(
    ("camera", "lens", "unknowns"),
    [
        (Camera(K), None, 6),
        (K.astype(np.float32), None, 6),
        (Camera((1100, 1100, 639.5, 479.5), LENS[None]), LENS, 6),
        ({"intrinsics": K, "distortion": LENS[:4]}, LENS, 6),
        (Camera(size=SIZE), None, 7),
        (Camera(K, rotation=ROTATION), None, None),
        (Camera(K, LENS, rotation=RVEC[:, None]), LENS, None),
    ],
)
def test_opencv_sees_the_photograph_from_the_pose(camera, lens, unknowns):
    best = eyepoint.find(WIRE, photo(lens=lens, noise=0.2), camera=camera).projections[0]
    assert np.abs(pixels(best.camera) - photo(lens=lens)).max() < 0.3
    assert_allclose(best.eye, [*CAMERA_EYE, 1], atol=0.2)
    assert_allclose(best.camera.rotation, cv2.Rodrigues(best.camera.rvec)[0], atol=1e-12)
    assert best.support == "strong"
    assert np.shape(best.pose_covariance) == ((unknowns, unknowns) if unknowns else ())


def test_a_partial_view():
    report = eyepoint.find(wire(), photo(noise=0.2)[40:200], camera=Camera(K), match="image-in-projection")
    best = report.projections[0]
    assert np.abs(pixels(best.camera) - photo())[40:200].max() < 0.5
    assert_allclose(best.seen, np.array([40, 199]) * 299 / 249, atol=1)


def test_an_orthographic_view():
    image = 20 * (wire(250) @ ROTATION.T)[:, :2] + [300, 500]
    for camera in Camera(model="orthographic"), "orthographic":
        best = eyepoint.find(WIRE, image, camera=camera).projections[0]
        assert best.kind == "parallel" and best.camera.orthographic
        assert_allclose(best.camera.rotation, ROTATION, atol=1e-4)
        assert_allclose(eyepoint.project(wire(250), camera=best.camera), image, atol=0.02)


def test_a_picture_gives_its_size():
    mask = drawn(photo(600))
    best = eyepoint.find(WIRE, mask, camera=Camera()).projections[0]
    assert_array_equal(best.camera.intrinsics[:2, 2], K[:2, 2])
    assert np.abs(pixels(best.camera) - photo()).max() < 1.5


def test_project_is_opencv():
    ours = eyepoint.project(wire(250), camera=Camera(K, LENS, rotation=RVEC), eye=CAMERA_EYE)
    assert_allclose(ours, photo(lens=LENS)[:, 0], atol=1e-9)
    found = eyepoint.find(WIRE, photo(lens=LENS, noise=0.5), camera=Camera(K, LENS)).projections[0].camera
    assert_allclose(eyepoint.project(wire(250), camera=found), pixels(found)[:, 0], atol=1e-9)


def test_a_reports_camera_may_be_pasted():
    first = eyepoint.find("wire.json", "photo.csv", camera="camera.yml")
    for camera in first.projections[0].camera, first.to_dict()["projections"][0]["camera"]:
        again = eyepoint.find("wire.json", "photo.csv", camera=camera).projections[0]
        assert again.pose_covariance is None
        assert_allclose(again.eye, first.projections[0].eye, atol=0.01)


def test_opencv_reads_a_saved_camera(tmp_path):
    report = eyepoint.find("wire.json", "photo.csv", camera="camera.yml")
    report.save_camera(tmp_path / "pose.yml")
    storage = cv2.FileStorage(str(tmp_path / "pose.yml"), cv2.FILE_STORAGE_READ)
    assert_array_equal(storage.getNode("tvec").mat().ravel(), report.projections[0].camera.tvec)
    with pytest.raises(eyepoint.InputError, match="no such camera"):
        report.save_camera(tmp_path / "other.yml", index=1)


def test_a_calibration_is_read_as_opencv_reads_it():
    storage = cv2.FileStorage("camera.yml", cv2.FILE_STORAGE_READ)
    camera = Camera("camera.yml")
    assert_array_equal(camera.intrinsics, storage.getNode("camera_matrix").mat())
    assert_array_equal(camera.distortion, storage.getNode("distortion_coefficients").mat().ravel())
    assert (camera.size, camera.rotation, camera.model) == (SIZE, None, "pinhole")
    overridden = Camera(K, file="camera.yml", rotation=RVEC)
    assert_array_equal(overridden.intrinsics, K)
    assert_array_equal(overridden.distortion, camera.distortion)
    assert_allclose(overridden.rotation, ROTATION, atol=1e-15)


@pytest.mark.parametrize("camera", [Camera(), Camera(K, LENS, rotation=RVEC, size=SIZE), Camera(model="orthographic")])
def test_a_camera_survives_pickle_and_repr(camera):
    assert pickle.loads(pickle.dumps(camera)) == camera == eval(repr(camera))
    assert camera != Camera(K)
