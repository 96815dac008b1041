"""Shows the log, and the results of `verify` and `check`."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from cli.text import paragraph
from cli.views.common import Display, View, finding_lines, head_lines
from cli.views.writes import remarks, when_and_who, write_lines
from domain.values.decimals import decimal_places, with_commas
from domain.values.names import counted
from ledger.results import audit as results
from ledger.results.sources import split_source_text


def log(result: results.Log, display: Display) -> Iterator[str]:
    if "writes" in result:
        yield from write_lines(result["since"], result["writes"], display, in_full=True)
        return
    if not result["events"]:
        yield "No events."
    digits, last_batch = len(str(result["as_of"]["event"])) + 2, None
    for event in result["events"]:
        sources = split_source_text(event["source"])
        file, row = (sources[0].file_and_sheet, sources[0].row) if sources else ("", "")
        batch = (event["recorded_at"], event["distributor"], file)
        if batch != last_batch:
            if last_batch:
                yield ""
            whose, source = event["distributor"] or "CPI", file and f", from {file}"
            yield from paragraph(f"{whose}, {when_and_who(event)}{source}", "", "  ")
            last_batch = batch
        prefix = f"{event['event'] or '-':>{digits}}  "
        yield from paragraph(event["summary"] + (f" ({row})" if row else ""), prefix)
        yield from remarks(event, " " * len(prefix))


def _has_errors(result: Mapping[str, Any]) -> bool:
    return any(finding["severity"] == "error" for finding in result["findings"])


def verified(result: results.Verified, display: Display) -> Iterator[str]:
    yield from finding_lines(result["findings"])
    if _has_errors(result):
        yield "NOT verified."
        return
    kept = ", and it holds the kept head" if display.options.get("head") else ""
    yield f"Verified {counted(result['events'], 'event')}: the history is whole{kept}."
    yield from head_lines(result["head"])


def checked(result: results.Checked, display: Display) -> Iterator[str]:
    for fault in result["findings"]:
        places = min(max(decimal_places(fault["printed"]), 0), 6)
        yield from paragraph(f"{fault['row']}, {fault['column']}", f"{fault['cell']}: ", "    ")
        yield (
            f"    printed {with_commas(fault['printed'], places)}, but the table's own figures "
            f"give {with_commas(fault['computed'], max(places, 3))}"
        )
    verdict = (
        counted(len(result["findings"]), "fault")
        if result["findings"]
        else "no fault beyond rounding"
    )
    yield (
        f"Recomputed {counted(result['cells'], 'cell')} in "
        f"{counted(result['tables'], 'table')}: {verdict}."
    )


VIEWS = {
    "log": View(
        log,
        itemgetter("events"),
        "event type recorded_at by distributor account year item name status value reason "
        "note source hash role",
    ),
    "verified": View(
        verified, itemgetter("findings"), "severity event message", _has_errors, shows_findings=True
    ),
    "checked": View(
        checked,
        itemgetter("findings"),
        "cell row column printed computed",
        _has_errors,
        shows_findings=True,
    ),
}
