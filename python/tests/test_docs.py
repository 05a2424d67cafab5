"""Runs the code in the manual and in the docstrings."""

import doctest
import inspect
import re
import shutil

import pytest
from numpy.testing import assert_allclose

import eyepoint
from scenes import CAMERA_EYE, FIXTURES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::eyepoint.EyepointWarning")

PUBLIC = [getattr(eyepoint, name) for name in eyepoint.__all__ if name != "__version__"]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_page_finds_the_camera_and_plots_it(page, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert_allclose(names["report"].projections[0].eye[:3], CAMERA_EYE, atol=0.2)
    assert (tmp_path / "pose.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("item", [item for item in [eyepoint, *PUBLIC] if ">>>" in item.__doc__])
def test_docstring_examples(item):
    test = doctest.DocTestParser().get_doctest(item.__doc__, dict(vars(eyepoint)), item.__name__, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def test_every_public_member_has_a_docstring():
    classes = [item for item in PUBLIC if isinstance(item, type)]
    members = [(name, member) for item in classes for name, member in inspect.getmembers(item) if name[0] != "_"]
    assert [name for name, member in members if not inspect.getdoc(member) and name not in dir(OSError)] == []
