"""Reads the manual's pages."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def text_of(name):
    return (DOCS / name).read_text("utf-8")


LISTED_CODES = re.findall(
    r"^\| `([a-z-]+)` \|", text_of("findings.md").partition("\n## ")[2], re.MULTILINE
)


def blocks(text, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
