"""The manual lists each code that a finding can have, and no other."""

import ast

import pytest

from tests.support.examples import ROOT
from tests.support.manual import LISTED_CODES


@pytest.fixture(scope="module")
def nodes():
    files = (file for name in ("cli", "domain", "ledger") for file in (ROOT / name).rglob("*.py"))
    every_node = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    return [node for node in every_node if isinstance(node, ast.Constant | ast.keyword)]


def strings_in(nodes):
    return {each.value for each in nodes if isinstance(each, ast.Constant) and each.value}


def test_each_code_in_the_source_is_in_the_manual(nodes):
    """The command's own tests also check each code that they meet, however it was passed."""
    given = [node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "code"]
    either = [side for n in given if isinstance(n, ast.IfExp) for side in (n.body, n.orelse)]
    assert strings_in([*given, *either]) - set(LISTED_CODES) == set()


def test_each_code_in_the_manual_is_listed_once_and_is_in_the_source(nodes):
    assert len(LISTED_CODES) == len(set(LISTED_CODES)) > 100
    assert set(LISTED_CODES) - strings_in(nodes) == set()
