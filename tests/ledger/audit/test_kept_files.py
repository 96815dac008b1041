"""Imported files and attachments are kept once, checked, and carried by packs."""

import base64
import hashlib
import json
import os
from pathlib import Path
from threading import Thread

import pytest

from tests.support.commands import NAME, Unders, messages, write
from tests.support.sql import REFUSED, guards_lifted, sql

LETTER = b"%PDF-1.7 a made-up letter\r\n" + bytes(range(256))
PACK = Path("pack.jsonl")


def figures(name="figures.csv"):
    return write("2024-25,,wacc,,,5%\n2025-26,,wacc,,,6%", name=name)


def imported(unders, *words):
    return unders.load_files(*words, "--distributor", NAME)


def sources(unders, event, *options):
    files = unders.json("source", event, "-o", f"out-{event}", *options)["files"]
    return {Path(file).name: Path(file).read_bytes() for file in files}


def kept(unders):
    return sorted(sha256 for (sha256,) in sql(unders, "SELECT sha256 FROM kept_files"))


@pytest.fixture
def books(on_both):
    """Events 1 and 2 came from figures.csv, and event 3 attaches letter.pdf to event 2."""
    imported(on_both, figures())
    Path("letter.pdf").write_bytes(LETTER)
    on_both("attach", 2, "letter.pdf", "--note", "Page 3")
    return on_both


def test_an_events_file_and_attachments_come_back_byte_for_byte(books):
    original = Path("figures.csv").read_bytes()
    Path("figures.csv").unlink()
    assert sources(books, 1) == {"figures.csv": original}
    assert sources(books, 2) == {"figures.csv": original, "letter.pdf": LETTER}
    assert sources(books, 3) == {"letter.pdf": LETTER}
    assert list(sources(books, 2, "--as-of", 2)) == ["figures.csv"]
    assert books.json("verify")["findings"] == []


def test_a_file_is_kept_once_whatever_its_name_and_adds_no_event(on_both):
    first, copy = figures(), figures("copy.csv")
    assert imported(on_both, first, copy)["head"]["event"] == 2
    on_both("import", copy, "--distributor", "Another")
    on_both("attach", 1, copy)
    assert kept(on_both) == [hashlib.sha256(first.read_bytes()).hexdigest()]


def test_nothing_is_kept_of_a_dry_run_a_refusal_or_a_file_that_no_event_names(unders):
    imported(unders, figures())
    before = kept(unders)
    unders.load("2026-27,,wacc,,,7%", "--dry-run")
    unders.refuses_rows("2026-27,,wacc,,,7%\n2024-25,,wacc,,,9%")
    assert unders.load("2024-25,,wacc,,,5%")["recorded"] == 0
    assert kept(unders) == before


def test_a_file_that_cannot_be_stored_takes_its_events_with_it(unders):
    imported(unders, figures())
    sql(unders, "CREATE TRIGGER t BEFORE INSERT ON kept_files BEGIN SELECT RAISE(FAIL, 'no'); END")
    unders("import", write("2026-27,,wacc,,,7%"), "--distributor", NAME, exits=3)
    assert unders.events() == 2


def test_no_keep_keeps_nothing_and_a_second_import_keeps_the_file_after_all(on_both):
    head = imported(on_both, figures(), "--no-keep")["head"]
    assert (kept(on_both), on_both.json("verify")["findings"]) == ([], [])
    assert "import the same file again" in on_both.refuses("source", 1, "-o", "out")
    assert not Path("out").exists()
    again = imported(on_both, "figures.csv")
    assert (again["head"], again["recorded"]) == (head, 0)
    assert "now keeps figures.csv" in messages(again)
    assert sources(on_both, 2) == {"figures.csv": Path("figures.csv").read_bytes()}


def test_attachments_are_written_with_a_warning_when_the_file_itself_is_not_kept(unders):
    imported(unders, figures(), "--no-keep")
    unders("attach", 1, write("a note", name="note.txt"))
    result = unders.json("source", 1, "-o", "out")
    assert result["files"] == [os.path.join("out", "note.txt")]
    assert "doesn't keep" in messages(result)


def test_a_rule_set_is_recorded_and_its_file_is_kept(unders):
    Path("rules.toml").write_bytes(text := b'name = "gum-2026"\r\nbased_on = "aer-2024"\r\n')
    assert unders.json("import", "rules.toml")["recorded"] == 1
    assert sources(unders, 1) == {"rules.toml": text}


def test_the_bytes_that_were_read_are_kept_even_from_a_pipe(unders):
    content = figures().read_bytes()
    os.mkfifo("pipe")
    Thread(target=Path("pipe").write_bytes, args=[content], daemon=True).start()
    imported(unders, "pipe")
    assert sources(unders, 1) == {"pipe": content}


def test_over_the_limit_an_import_warns_and_an_attachment_is_refused(unders, monkeypatch):
    monkeypatch.setattr("ledger.readers.formats.files.LARGEST_KEPT", figures().stat().st_size - 1)
    result = imported(unders, "figures.csv")
    assert (result["recorded"], kept(unders)) == (2, [])
    assert "over the limit of 50 MB" in messages(result)
    assert "over the limit of 50 MB" in unders.refuses("attach", 1, "figures.csv")
    assert unders.json("verify")["findings"] == []


def test_an_attachment_is_logged_once_with_its_figure_and_can_be_retracted(books):
    assert books.json("attach", 2, "letter.pdf")["recorded"] == 0
    *_, logged = books.json("log", NAME, "--year", "2025-26")["events"]
    assert (logged["event"], logged["note"]) == (3, "Page 3")
    assert '"letter.pdf" attached to event 2' in books("log").stdout
    books("retract", 3, "--reason", "The wrong letter")
    assert list(sources(books, 2)) == ["figures.csv"]
    assert [each["event"] for each in books.json("log", NAME)["events"]] == [1, 2, 3, 4]
    assert "can't be retracted" in books.refuses("retract", 3, "--reason", "Again")
    assert books.json("verify")["findings"] == []


def test_a_first_attachment_may_be_to_the_cpi_or_an_approved_year(wattle):
    before = wattle.json("balance")["balances"]
    approval = next(e for e in wattle.json("log")["events"] if e["type"] == "year-approved")
    for event in (1, approval["event"]):
        assert wattle.json("attach", event, figures())["recorded"] == 1
    assert wattle.json("balance")["balances"] == before
    assert wattle.json("verify")["findings"] == []


def test_what_cannot_be_attached_or_written_out_is_named(unders):
    assert "no ledger yet" in unders.refuses("attach", 1, figures())
    unders("record", NAME, "2024-25", "wacc", "5%")
    Path("empty.pdf").touch()
    assert "is empty" in unders.refuses("attach", 1, "empty.pdf")
    assert "Can't read absent.pdf" in unders.refuses("attach", 1, "absent.pdf")
    assert "no event 2" in unders.refuses("attach", 2, "figures.csv")
    assert "unders attach 1 FILE" in unders.refuses("source", 1, "-o", "out")
    unders("attach", 1, "figures.csv")
    assert "Give another folder" in unders.refuses("source", 1, "-o", "empty.pdf")


@pytest.mark.parametrize("statement", ["UPDATE kept_files SET event = 2", "DELETE FROM kept_files"])
def test_the_database_refuses_to_change_a_kept_file(books, statement):
    with pytest.raises(REFUSED, match="append-only"):
        sql(books, statement)


@pytest.mark.parametrize("event", [1, 3])
@pytest.mark.parametrize("said", ["was altered", "is missing"])
def test_an_altered_or_lost_file_fails_verify_and_is_never_handed_over(books, event, said):
    with guards_lifted(books):
        if said == "is missing":
            sql(books, "DELETE FROM kept_files WHERE event = ?", event)
        else:
            sql(books, "UPDATE kept_files SET content = ? WHERE event = ?", b"forged", event)
    [fault] = books.json("verify", exits=1)["findings"]
    assert (fault["event"], said in fault["message"]) == (event, True)
    assert said in books("source", event, "-o", "out", exits=3).stderr
    assert said in books("export", PACK, exits=3).stderr
    assert (Path("out").exists(), PACK.exists()) == (False, False)


def test_a_lost_file_is_mended_by_giving_it_again(books):
    with guards_lifted(books):
        sql(books, "DELETE FROM kept_files")
    imported(books, "figures.csv")
    books("attach", 2, "letter.pdf")
    assert books.json("verify") | {"head": None} == {"events": 3, "head": None, "findings": []}


def test_a_file_that_no_event_names_and_a_lifted_guard_fail_verify(books):
    sql(books, "INSERT INTO kept_files VALUES (?, 1, ?)", hashlib.sha256(b"x").hexdigest(), b"x")
    lift = "no_file_delete" if books.db.endswith(".db") else "files_append_only ON kept_files"
    sql(books, f"DROP TRIGGER {lift}")
    said = messages(books.json("verify", exits=1))
    assert "doesn't name the file" in said
    assert f"guard {lift.split()[0]} is missing" in said


def test_a_pack_carries_the_files_to_either_database(books, postgres):
    books("export", PACK)
    for target in (Unders.fresh(), Unders(postgres.new_database())):
        target("restore", PACK)
        assert sources(target, 2)["letter.pdf"] == LETTER
        assert (kept(target), target.json("verify")) == (kept(books), books.json("verify"))


@pytest.mark.parametrize(
    ("keep", "file", "said"),
    [
        ((), base64.b64encode(b"forged").decode(), "doesn't match its SHA-256"),
        ((), "not base 64 é", "doesn't match its SHA-256"),
        ((), 5, "can't be read"),
        ((), None, "has lost the file of event 1"),
        (("--no-keep",), None, "as many files"),
    ],
)
def test_a_pack_whose_file_was_changed_or_removed_is_refused(unders, keep, file, said):
    imported(unders, figures(), *keep)
    imported(unders, "figures.csv")
    unders("export", PACK)
    lines = list(map(json.loads, PACK.read_text().splitlines()))
    assert base64.b64decode(lines[1].pop("file")) == Path("figures.csv").read_bytes()
    lines[1] |= {"file": file} if file else {}
    PACK.write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    target = Unders.fresh()
    assert said in messages(target.json("verify", PACK, exits=1))
    assert said in target.refuses("restore", PACK)
