"""Reads the manual's pages."""

import re

from tests.support.examples import ROOT


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(text, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
