"""A stated layout and a file's cells give facts. All figures are made up."""

from decimal import Decimal
from pathlib import Path

import pytest

from domain.values.findings import InputError
from ledger.readers.extract import cell_roles, extract_facts
from ledger.readers.formats.files import open_sheets
from ledger.readers.kind import FileKind
from ledger.readers.layout.model import Block, File
from ledger.readers.layout.stated import parse_layout
from ledger.readers.layout.titles import find_in_nearest_title
from ledger.readers.layout.writing import layout_text
from ledger.readers.left_out import warn_of_unread_numbers
from ledger.readers.pipeline import file_findings
from ledger.readers.placing import place_blocks
from ledger.readers.reading import Defaults
from ledger.readers.sums import check_totals
from ledger.readers.words.accounts import accounts_mentioned

KINDS = {"figures": FileKind("figures", lambda *_: [], lambda _: None, lambda *_: None)}


def laid_out(cells, toml, kind='kind = "figures"\n'):
    Path("file.csv").write_text(cells, encoding="utf-8")
    with open_sheets("file.csv") as sheets:
        file, layout = File("file.csv", sheets, Defaults()), parse_layout("l", kind + toml, KINDS)
        file.aliases = layout.aliases
        file.cache_rows(sheets[0])
        place_blocks(file, layout, KINDS, [])
    return file


def facts(file, *keys):
    found = (fact for block in file.blocks for fact in extract_facts(block))
    return [(*map(fact.get, keys), fact.cell) for fact in found if fact.use == "record"]


STACKED = "Gum prices\nDUoS\nCode,Fixed,Peak\nA1,1,2\nTUoS\nCode,Fixed,Peak\nA1,3,4\n"
BLOCK = '[[block]]\nlabels = "A"\ncolumn_is = "component"\nrow_is = "tariff"\n'


def test_a_block_ends_at_the_next_ones_title():
    file = laid_out(STACKED, f'{BLOCK}heading = "DUoS"\n{BLOCK}heading = "Code #2"')
    assert [[f.cell for f in extract_facts(block)] for block in file.blocks] == [
        ["1", "2"],
        ["3", "4"],
    ]
    assert [find_in_nearest_title(block, accounts_mentioned).value for block in file.blocks] == [
        "duos",
        "dppc",
    ]


def test_a_written_layout_finds_the_same_blocks_and_one_can_be_deleted():
    file = laid_out(STACKED, f'{BLOCK}heading = "DUoS"\n{BLOCK}heading = "Code #2"')
    text = layout_text(file)
    assert facts(laid_out(STACKED, text, ""), "component") == facts(file, "component")
    first = laid_out(STACKED, text[: text.rindex("[[block]]")], "")
    assert facts(first, "component") == [("Fixed", "1"), ("Peak", "2")]
    [finding] = warn_of_unread_numbers(first)
    assert "B7 and C7" in finding.text


def test_subheadings_and_filled_labels_reach_the_rows_below():
    cells = "Class,Code,Item,Price\nHomes,A1,Flat\n,,Fixed,1\n,,Peak,2\n,A2,Solar\n,,Fixed,3\n"
    toml = """alias.component."peak" = "Evening"
        [[block]]\nheading = "Price"\nlabels = "A:C"
        column."Code".subheading_is = "tariff"
        column."Item" = { is = "component", subheading_is = "title" }"""
    assert facts(laid_out(cells, toml), "tariff", "title", "component") == [
        ("A1", "Flat", "Fixed", "1"),
        ("A1", "Flat", "Evening", "2"),
        ("A2", "Solar", "Fixed", "3"),
    ]
    toml = '[[block]]\nheading = "Code"\nlabels = "A:B"\ncolumn.A = { is = "tariff", fill = true }'
    cells = "Code,Item,Price\nA1,Fixed,1\n,Peak,2\n"
    assert facts(laid_out(cells, toml), "tariff") == [("A1", "1"), ("A1", "2")]


def test_each_row_of_headings_may_give_a_dimension():
    toml = '[[block]]\nheading = "A1"\nlabels = "A"\ncolumn_is = ["tariff", "year"]'
    assert facts(laid_out(",A1,,A2\n,2024-25,2025-26,2024-25\nFixed,1,2,3\n", toml), "tariff") == [
        ("A1", "1"),
        ("A1", "2"),
        ("A2", "3"),
    ]


TOTALS = f"""{BLOCK}heading = "Line"
    row."Subtotal".use = "check"\nrow."Total".use = "check"\ncolumn."Sum".use = "check" """


@pytest.mark.parametrize(("total", "wrong"), [("100", []), ("101", []), ("110", ["B8", "C8"])])
def test_a_total_of_subtotals_is_checked_within_its_rounding(total, wrong):
    cells = "Line,Jul,Sum\na,10,10\nb,20,20\nSubtotal,30,30\nc,30,30\nd,40,40\nSubtotal,70,70\n"
    [block] = laid_out(f"{cells}Total,{total},100\n", TOTALS).blocks
    figures = [(fact, Decimal(fact.cell)) for fact in extract_facts(block)]
    assert [each.total.address for each in check_totals(figures)] == wrong
    assert [cell_roles(block)[8, at] for at in range(3)] == ["label", "check", "check"]


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("[[block]]\nheadng = 'Code'", "Did you mean heading"),
        ("[[block]]\nheading = 'Code'\ncolumns = '2:'", "Give letters"),
        ("[[block]]\nheading = 'Code'\nrow.A1.use = 'skip'", "record, check or ignore"),
        ("[[block]]\nheading = 'Code'\nrow.A1 = 'ignore'", "needs a key"),
        ("[[block]]\nheading = Code", "line 3"),
        ("[block]\nheading = 'Code'", "double brackets"),
        ("[[block]]\nheading = 'Metering'", "no table under the text"),
        ("defaults.year = 'soon'", "defaults.year"),
    ],
)
def test_a_faulty_layout_is_told_its_cure(toml, said):
    with pytest.raises(InputError) as refusal:
        laid_out(STACKED, toml)
    assert said in str(refusal.value)


@pytest.mark.parametrize(("toml", "kinds"), [("", []), ('kind = "tariffs"', ["tariffs"])])
def test_a_tie_between_guessers_is_put_to_the_user(monkeypatch, toml, kinds):
    for name in ("figures", "tariffs"):

        def find(file, sheet, name=name):
            return [Block(name, file, sheet, sheet.first_rows[:1], [0], 1)]

        monkeypatch.setitem(KINDS, name, KINDS["figures"]._replace(name=name, find_blocks=find))
    file = laid_out("Code,Fixed\nA1,1\n", toml, kind="")
    assert [block.kind for block in file.blocks] == kinds
    assert [finding.code for finding in file_findings(file)] == (
        [] if kinds else ["kind-unclear", "mend-layout"]
    )
    assert ('# kind = "tariffs"' in layout_text(file)) == (not kinds)
