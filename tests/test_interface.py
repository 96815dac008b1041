"""A program written against a release keeps working. test_formats.py holds its JSON keys."""

import json

import pytest

from tests.support.examples import DATA
from tests.support.interface import interface


@pytest.mark.parametrize("release", sorted(DATA.glob("interface-*.json")), ids=lambda p: p.stem)
def test_every_released_call_can_still_be_made(release):
    today = interface()
    for name, then in json.loads(release.read_text("utf-8")).items():
        now = today[name]
        assert now["in_order"][: len(then["in_order"])] == then["in_order"], name
        assert set(now["named"]) >= set(then["named"]), name
        assert set(now["required"]) <= set(then["required"]), name
