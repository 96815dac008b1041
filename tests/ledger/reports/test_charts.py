"""Charts leave their caller's state alone, and tell their lines apart."""

import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger
from ledger.reports.html.labels import short_labels
from tests.support.commands import NAME
from tests.support.prepared import prepared_once

STORM = "Approved cost of repairs after the great storm of"


@pytest.fixture(autouse=True)
def _charts_drawn_once():
    """These tests are about the drawing itself, so here every chart is drawn afresh."""


@prepared_once
def storms(unders):
    unders.load(f"""
        2024-25,,wacc,,,5%
        2024-25,,rules,,,aer-2024
        2024-25,duos,annual_revenue,,,9000000
        2024-25,duos,revenue,,forecast,9000000
        2024-25,duos,pass_through,{STORM} January 2023,,100000
        2024-25,duos,pass_through,{STORM} November 2023,,200000
        2024-25,duos,incentive,電力 $x^$ <b>,,300000
    """)
    charts(unders, "usual.html")


def charts(unders, path="page.html"):
    Ledger(unders.db).report(NAME, "2024-25", path)
    return charts_in(path)


def charts_in(path):
    return re.findall(r"<svg.*?</svg>", Path(path).read_text("utf-8"), re.DOTALL)


def words_in(svg):
    return " ".join("".join(ElementTree.fromstring(svg).itertext()).split())


def test_drawing_changes_no_setting_or_warning_filter_even_for_a_moment(storms):
    alone, seen = charts_in("usual.html"), []
    before = (list(warnings.filters), dict.copy(matplotlib.rcParams))

    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_name == "draw":
            seen.append((warnings.filters, dict.copy(matplotlib.rcParams)) == before)

    sys.setprofile(watch)
    try:
        assert charts(storms) == alone
    finally:
        sys.setprofile(None)
    assert set(seen) == {True}


def test_threads_draw_the_same_charts_as_one_does(storms):
    alone = charts_in("usual.html")
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda n: charts(storms, f"{n}.html"), range(4)))
    assert together == [alone] * 4


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_name_stays_text_and_a_letter_that_the_font_lacks_gives_no_warning(storms):
    assert "電力 $x^$ <b>" in words_in(charts(storms)[2])


def test_long_names_show_where_they_differ(storms):
    shown = words_in(charts_in("usual.html")[2])
    assert "January 2023" in shown
    assert "November 2023" in shown


@settings(max_examples=200)
@given(st.lists(st.lists(st.sampled_from([STORM, "x" * 30, " ", "a", "\0"])).map("".join)))
def test_no_two_labels_are_the_same_and_each_fits(names):
    labels = short_labels(names)
    assert len(set(labels)) == len(names)
    assert all(label.count("\n") <= 1 for label in labels)
    assert all(len(line) <= 25 for label in labels for line in label.split("\n"))


def test_a_users_matplotlib_set_up_neither_stops_a_page_nor_changes_it(storms, monkeypatch):
    Path("matplotlibrc").write_text("axes.grid: True\nfont.size: 30\ntext.usetex: True")
    for name, backend in (("a.html", "not-installed"), ("b.html", "module://no_such_module")):
        monkeypatch.setenv("MPLBACKEND", backend)
        with storms.start("report", NAME, "2024-25", "-o", name) as process:
            assert process.wait() == 0
        assert charts_in(name) == charts_in("usual.html")


def test_a_callers_own_settings_are_back_once_the_page_is_written(storms):
    with matplotlib.rc_context({"font.size": 30}):
        assert charts(storms) == charts_in("usual.html")
        assert matplotlib.rcParams["font.size"] == 30
