import pytest

from tests.support.windows import simulate


@pytest.fixture
def windows(monkeypatch):
    simulate(monkeypatch.setattr)
