import pytest

from scenes import FIXTURES


@pytest.fixture(autouse=True)
def among_fixtures(monkeypatch):
    monkeypatch.chdir(FIXTURES)
