"""Answers `propose`, and writes its files: the prices, the indicative prices, or a comparison."""

import os
from collections.abc import Mapping
from contextlib import ExitStack

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing
from ledger.boundary.seals import refuse_unless_own, sealed_page, sealed_workbook
from ledger.queries.proposed_prices import (
    ProposeArguments,
    proposal_for,
    proposed_prices_result,
    request_of,
)
from ledger.queries.snapshot import Snapshot
from ledger.reports.overwrite_guard import refuse_to_overwrite_import
from ledger.reports.price_files.content import price_file
from ledger.reports.price_files.rows import rows_of
from ledger.results import pricing as results


def _write_all_files_or_none(snapshot: Snapshot, files: Mapping[str, bytes]) -> None:
    with ExitStack() as stack:
        for path, content in files.items():
            refuse_to_overwrite_import(snapshot, path, "the proposal")
            file = stack.enter_context(replacing(path))
            refuse_unless_own(path)
            file.write(content)


def _is_xlsx_not_csv(output: FilePath) -> bool:
    """Tells a workbook's name from a CSV file's, and refuses any other."""
    ending = os.path.splitext(output)[1].lower()
    if ending not in (".csv", ".xlsx"):
        raise InputError(
            f"End {os.fspath(output)} with .csv, for one component a row, or with .xlsx, for one "
            "tariff a row.",
            code="bad-argument",
        )
    return ending == ".xlsx"


def propose(
    snapshot: Snapshot,
    name: str,
    year: object,
    output: FilePath | None,
    arguments: ProposeArguments,
) -> results.ProposedPrices:
    as_workbook = output is not None and _is_xlsx_not_csv(output)
    books, proposed_year = snapshot.books_for(name, year)
    request = request_of(books, arguments)
    proposal, later, files = proposal_for(books, proposed_year, request), None, {}
    if arguments.to is not None:
        from ledger.queries.indicative import later_years

        later = later_years(books, proposed_year, proposal, request, arguments)
        proposal.findings.extend(later.findings)
    if output is not None:
        content, file_findings = price_file(
            list(rows_of(proposal.books, proposed_year)), as_workbook
        )
        files[os.fspath(output)] = content
        proposal.findings.extend(file_findings)
    if output is not None and later and later.years:
        rows = [row for each in later.years for row in rows_of(each.proposal.books, each.year)]
        stem, ending = os.path.splitext(output)
        files[f"{stem}-indicative{ending}"] = price_file(rows, as_workbook)[0]
    result = proposed_prices_result(snapshot, proposed_year, proposal, request.option)
    result["files"] = list(files)
    if later:
        result["indicative"], result["assumptions"] = later.results(), later.assumptions()
    _write_all_files_or_none(snapshot, files)
    return result


def compare_options(
    snapshot: Snapshot,
    name: str,
    year: object,
    output: FilePath | None,
    arguments: ProposeArguments,
) -> results.Comparison:
    from ledger.queries.policy_options import comparison
    from ledger.reports.subjects.options import comparison_document
    from ledger.reports.writing import is_workbook, ledger_head, render

    as_workbook = output is not None and is_workbook(output)
    result, findings = comparison(snapshot, name, year, arguments)
    if output is not None:
        document = comparison_document(result, findings)._replace(footer=ledger_head(snapshot))
        content, _ = render(document, None, as_workbook=as_workbook)
        result["files"] = [os.fspath(output)]
        sealed = sealed_workbook(content) if as_workbook else sealed_page(content)
        _write_all_files_or_none(snapshot, {os.fspath(output): sealed})
    return result
