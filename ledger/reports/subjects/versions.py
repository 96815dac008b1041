"""Builds the table of what changed from one version of a proposal to the next."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter

from ledger.reports.table import Table, group_row, row
from ledger.results.lodgement import VersionChange

_TITLE_BY_KIND_OF_CHANGE = {
    "input": "Inputs",
    "cap": "Caps",
    "price": "Prices",
    "bill": "Average bills",
    "claim": "Claims of confidentiality",
    "document": "Supporting documents",
}
_ROWS_BEFORE_FOLDING = 150


def changes_table(changes: Iterable[VersionChange]) -> Table:
    rows = []
    for kind, of_kind in groupby(changes, itemgetter("kind")):
        rows.append(group_row(_TITLE_BY_KIND_OF_CHANGE[kind]))
        rows += [
            row(c["figure"], c["old"] or "none", c["new"] or "none", c["reason"], indent=1)
            for c in of_kind
        ]
    return Table(["Figure", "Was", "Now", "Why"], rows, fold_after=_ROWS_BEFORE_FOLDING)
