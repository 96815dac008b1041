"""`undo` and `diff` on one distributor with ten times as many approved years."""

from functools import partial

from bench.rows import NAME, SLOW, Row, Work, on
from bench.sites import Site

_SHORT, _LONG = 25, 250


def _ledger(years: int, site: Site) -> object:
    return site.made(
        f"{years}-years.db", lambda to: site.histories("write_long_history", to, years)
    )


def _growth(label: str, *words: object) -> Row:
    def work(years: int) -> Work:
        return on(partial(_ledger, years), f"{label}, {years} approved years", *words)

    return Row(work(_LONG), work(_SHORT), 12, SLOW)


ROWS = [
    _growth("`undo`", "undo", 1, "--reason=Made up", "--dry-run"),
    _growth("`diff`", "diff", NAME, "duos", "2001-02", "--since=approved:2001-02"),
]
