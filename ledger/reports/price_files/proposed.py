"""`propose`, and its file, which is read back before it is handed over."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from tempfile import TemporaryDirectory
from typing import Any

from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.findings import Finding, InputError, error, note
from domain.values.items import QUANTITY, TARIFF
from domain.values.names import fold, listed
from ledger.boundary.output_files import replacing
from ledger.queries.proposed_prices import Tilts, answer, proposal_for
from ledger.queries.snapshot import Path, Snapshot
from ledger.readers.reading import Defaults
from ledger.readers.recognise import read_files
from ledger.reports.price_files.rows import Row, as_csv, rows_of
from ledger.reports.sources import spare_sources
from ledger.results.pricing import ProposedPrices

_OTHER_SHAPE = (
    "The workbook has one component a row. With one tariff a row, some of its names or zeros "
    "would be read another way."
)


def _read_back(content: bytes) -> list[Row]:
    with TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "proposed"), "wb") as file:
            file.write(content)
        reading = read_files([path], Defaults(), lambda _: [])
    found: dict[str, dict[str, Any]] = defaultdict(lambda: dict.fromkeys(Row._fields))
    for entry in [] if reading.problems else reading.entries:
        fields = {name: value for name, value in (entry.details or {}).items() if value is not None}
        fields |= {"quantity": entry.value} if entry.item == QUANTITY else {}
        fields |= {"distributor": entry.distributor, "year": entry.year}
        its = found[fold(entry.name)]
        its |= {n: v for n, v in fields.items() if entry.item == TARIFF or its[n] is None}
    return [Row(**fields) for fields in found.values()]


def _meaning(rows: Iterable[Row]) -> dict[tuple[str, ...], object]:
    return {
        tuple(map(fold, (row.tariff_class, row.tariff, row.component))): (
            row._replace(tariff_class="", tariff="", component="", title="", measure=None),
            row.unit and row.counted_in,
        )
        for row in rows
    }


def _is_faithful(content: bytes, rows: Sequence[Row]) -> bool:
    return _meaning(_read_back(content)) == _meaning(rows)


def _content(kind: str, rows: Sequence[Row]) -> tuple[bytes, list[Finding]]:
    if kind == ".csv":
        content, said = as_csv(rows), []
    else:
        from ledger.reports.price_files.workbook import one_component_a_row, one_tariff_a_row

        if _is_faithful(content := one_tariff_a_row(rows), rows):
            return content, []
        content, said = one_component_a_row(rows), [note(_OTHER_SHAPE, code="price-file-shape")]
    if _is_faithful(content, rows):
        return content, said
    text = "These prices can't be written as a file that imports unchanged."
    if classless := dict.fromkeys(row.tariff for row in rows if not row.tariff_class):
        raise InputError(
            error(
                f"{text} Give a class for {listed(classless)}.",
                IMPORT_TARIFFS,
                code="class-lacking",
            )
        )
    raise InputError(
        f"{text} Check their names and seasons, or leave the file out to see them.",
        code="cannot-write",
    )


def propose(
    snapshot: Snapshot,
    name: str,
    year: object,
    output: Path | None,
    decimals: int,
    hold: str | Iterable[str],
    tilt: Tilts,
) -> ProposedPrices:
    kind = os.path.splitext(output or "")[1].lower()
    if output is not None and kind not in (".csv", ".xlsx"):
        raise InputError(
            f"End {os.fspath(output)} with .csv, for one component a row, or with .xlsx, for one "
            "tariff a row.",
            code="bad-argument",
        )
    books, wanted = snapshot.books_for(name, year)
    proposal = proposal_for(books, wanted, decimals, hold, tilt)
    if output is None:
        return answer(snapshot, wanted, proposal, [])
    spare_sources(snapshot, output, "the proposal")
    content, said = _content(kind, list(rows_of(proposal.books, wanted)))
    proposal.findings.extend(said)
    result = answer(snapshot, wanted, proposal, [os.fspath(output)])
    with replacing(output) as file:
        file.write(content)
    return result
