"""`source` writes inside its folder, and over nothing, whatever a file was called."""

import os
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.boundary.file_names import safe_name
from tests.support.commands import NAME


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("Lettre à l'AER (2).pdf", "Lettre à l'AER (2).pdf"),
        ("../../x.csv", "_.._.._x.csv"),
        ("C:\\Windows\\x.csv", "C__Windows_x.csv"),
        ("a.csv:stream", "a.csv_stream"),
        ("CON", "_CON"),
        ("nul .tar.gz", "_nul .tar.gz"),
        ("com¹.txt", "_com¹.txt"),
        ("console.txt", "console.txt"),
        ("letter.pdf. ", "letter.pdf"),
        ("..", "file"),
        (".profile", "_.profile"),
        ("a\u202efdp.exe", "a_fdp.exe"),
        ("\x1b[2J.txt", "_[2J.txt"),
        ("é" * 200 + ".xlsx", "é" * 75 + ".xlsx"),
    ],
)
def test_a_name_changes_only_as_far_as_it_must(name, safe):
    assert safe_name(name) == safe


@settings(max_examples=200)
@given(st.text(max_size=400) | st.text("./\\: conNUL1", max_size=12))
def test_any_name_becomes_one_plain_file_name(name):
    safe = safe_name(name)
    assert PurePosixPath(safe).parts == PureWindowsPath(safe).parts == (safe,)
    assert safe == safe.strip(". ")
    assert safe.partition(".")[0].strip().upper() not in ("CON", "NUL")
    assert len(safe.encode()) < 245


def test_nothing_is_overwritten_and_a_second_run_adds_nothing(unders):
    unders("record", NAME, "2024-25", "wacc", "5%")
    for folder, name in enumerate(("letter.pdf", "LETTER.pdf", "link.pdf", "..\\up.pdf")):
        os.mkdir(str(folder))
        Path(str(folder), name).write_text(f"document {folder}")
        unders("attach", 1, Path(str(folder), name))
    os.mkdir("out")
    Path("out/letter.pdf").write_text("the user's own")
    Path("out/link.pdf").symlink_to("../outside.pdf")
    first, second = (unders.json("source", 1, "-o", "out")["files"] for _ in range(2))
    assert {Path(file).name: Path(file).read_text() for file in first} == {
        "letter (2).pdf": "document 0",
        "LETTER (3).pdf": "document 1",
        "link (2).pdf": "document 2",
        "_.._up.pdf": "document 3",
    }
    assert (second, len(os.listdir("out"))) == (first, 6)
    assert Path("out/letter.pdf").read_text() == "the user's own"
    assert not Path("outside.pdf").exists()
