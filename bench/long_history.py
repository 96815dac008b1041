"""Times `undo` and `diff` on one distributor with ten times as many approved years."""

from functools import partial

from bench.rows import NAME, SLOW, Row, Work, on
from bench.sites import Site

_FEW_YEARS, _MANY_YEARS = 25, 250


def _ledger_with_years(years: int, site: Site) -> object:
    return site.written_ledger(f"{years}-years.db", "write_long_history", years)


def _growth_row(label: str, *words: object) -> Row:
    def work(years: int) -> Work:
        return on(partial(_ledger_with_years, years), f"{label}, {years} approved years", *words)

    return Row(work(_MANY_YEARS), work(_FEW_YEARS), 12, SLOW)


ROWS = [
    _growth_row("`undo`", "undo", 1, "--reason=Made up", "--dry-run"),
    _growth_row("`diff`", "diff", NAME, "duos", "2001-02", "--since=approved:2001-02"),
]
