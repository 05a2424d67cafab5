"""Fields, text, pickles, plots and warnings."""

import copy
import math
import pickle
import warnings
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eyepoint
from eyepoint._record import Record
from scenes import EYE, WIRE, drawn, photo, shadow, wire

MAKERS = {
    "pose": lambda: eyepoint.find("wire.json", "photo.csv", camera="camera.yml", id=[7, "a"]),
    "partial set": lambda: eyepoint.find(np.split(wire(), 2), shadow(noise=0.01)[:190], match="image-in-projection"),
    "proof": lambda: eyepoint.find("example-3.json", verify=True, bound=True, method="paper"),
    "miss": lambda: eyepoint.judge(WIRE, shadow(), eye=(0, 0, 12)),
    "distance": lambda: eyepoint.distance("t, t^2", "t, t^2 + 1", bound=True),
    "fit": lambda: eyepoint.fit(shadow(noise=0.05)),
    "trace": lambda: eyepoint.trace("drawing.png"),
    "sweep": lambda: eyepoint.sweep("example-4.json", noise=[1e-4, 1e-3], trials=4, methods=["paper", "consensus"]),
}


@pytest.fixture(params=MAKERS)
def result(request):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eyepoint.EyepointWarning)
        return MAKERS[request.param]()


def assert_holds(value, plain):
    """Compares typed fields with the JSON that they stand for."""
    if isinstance(value, Record):
        for key in plain.keys() - {"format", "tolerances", "thresholds", "a_to_b_witness", "b_to_a_witness"}:
            assert_holds(getattr(value, {"from": "start", "to": "stop"}.get(key, key)), plain[key])
    elif isinstance(value, (list, np.ndarray)):
        assert isinstance(value, np.ndarray) or not any(isinstance(item, float) for item in value)
        for own, other in zip(value, plain, strict=True):
            assert_holds(own, other)
    else:
        assert value == plain or (plain is None and value == math.inf)


def test_every_field_of_the_json_is_an_attribute(result):
    assert_holds(result, result.to_dict())


def test_a_pickle_reads_and_plots_the_same(result):
    for twin in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert twin == result
        assert (repr(twin), str(twin)) == (repr(result), str(result))
        assert twin.plot().to_svg() == result.plot().to_svg()


def test_a_repr_is_short_and_names_its_type(result):
    lines = repr(result).splitlines()
    assert lines[0].startswith(f"{type(result).__name__}(")
    assert len(lines) < 30 and max(map(len, lines)) < 120


def test_a_projection_alone():
    report = eyepoint.find(WIRE, shadow())
    best = pickle.loads(pickle.dumps(report.projections[0]))
    assert report and best == report.projections[0]
    assert_allclose(best.eye, [*EYE, 1], atol=1e-3)
    assert (best.kind, best.camera, best.parts, best.outlier_indices.dtype) == ("perspective", None, [], np.intp)
    assert repr(best).startswith("Projection(") and "support='strong'" in repr(best)
    with pytest.raises(AttributeError):
        best.distance = 0


@pytest.mark.filterwarnings("ignore:nearest-miss")
def test_no_match_is_false_and_no_error():
    report = eyepoint.judge(WIRE, shadow(), eye=2 * EYE)
    assert not report
    assert_allclose(report.rejected[0].eye, [*2 * EYE, 1])


def test_a_report_opens_from_json_but_cannot_plot():
    report = eyepoint.find(WIRE, shadow())
    saved = eyepoint.Report.from_json(report.to_json())
    assert saved.projections == report.projections
    with pytest.raises(eyepoint.InputError, match="lacks its curves"):
        saved.plot()


@pytest.mark.parametrize("source", [WIRE, shadow(), "t/3, t^2", drawn(photo(600))], ids=type)
def test_a_pickled_curve(source):
    curve = eyepoint.Curve(source)
    twin = pickle.loads(pickle.dumps(curve))
    assert (twin.to_json(), repr(twin)) == (curve.to_json(), repr(curve))


def test_a_pickled_picture_gives_the_same_camera(tmp_path):
    mask, path = drawn(photo(600)), tmp_path / "mask.png"
    cv2.imwrite(str(path), mask)
    curves = [eyepoint.Curve(mask), eyepoint.Curve(path), eyepoint.trace(path)]
    path.unlink()
    expected = eyepoint.find(WIRE, mask, camera={})
    assert expected
    for curve in pickle.loads(pickle.dumps(curves)):
        assert eyepoint.find(WIRE, curve, camera={}) == expected
    assert "<image" in expected.plot().to_svg()
    assert "Accepted" in pickle.loads(pickle.dumps(expected)).plot().to_svg()


def test_a_fit_removes_noise_and_stands_for_its_curve():
    points = shadow(400, noise=0.05)
    points[123] += 4
    fitted = eyepoint.fit(points)
    assert fitted.sigma == pytest.approx(0.05, rel=0.15)
    assert_array_equal(fitted.outlier_indices, [123])
    assert float(eyepoint.distance(fitted, shadow(400))) < 0.15


def test_a_plot_shows_and_saves(tmp_path):
    plot = eyepoint.find(WIRE, shadow()).plot(size=(900, 300), title="A shadow")
    assert "A shadow" in "".join(ElementTree.fromstring(plot._repr_svg_()).itertext())
    picture = cv2.imdecode(np.frombuffer(plot._repr_png_(), np.uint8), cv2.IMREAD_GRAYSCALE)
    assert picture.shape == (300, 900) and picture.std() > 10
    plot.save(tmp_path / "a.png")
    plot.save(str(tmp_path / "a.svg"))
    assert (tmp_path / "a.png").read_bytes() == plot.to_png()
    assert (tmp_path / "a.svg").read_text(encoding="utf-8") == plot.to_svg()


def test_a_warning_has_its_code_and_blames_the_caller():
    image = np.delete(shadow(), slice(100, 130), axis=0)
    with pytest.warns(eyepoint.EyepointWarning) as caught:
        report = eyepoint.find(WIRE, image)
    assert [(w.message.code, w.message.sentence) for w in caught] == list(zip(report.warning_codes, report.warnings))
    assert {w.filename for w in caught} == {__file__}
    assert pickle.loads(pickle.dumps(caught[0].message)).code == "fit-guessed"
    # Unless it is filtered, this warning fails the test.
    warnings.filterwarnings("ignore", "fit-guessed:", eyepoint.EyepointWarning)
    assert eyepoint.find(WIRE, image).warning_codes == ["fit-guessed", "default-tolerance"]
