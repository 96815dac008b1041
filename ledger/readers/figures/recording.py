"""Finds whose figures a table holds, adds its entries to the import, and says how it was read."""

import re
from collections.abc import Collection, Iterable, Sequence

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS
from domain.values.findings import note, warning
from domain.values.items import ACCOUNT_LABELS
from domain.values.months import month_in_words
from domain.values.names import counted, listed
from ledger.readers.kind import ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.title_settings import title_phrases

_DISTRIBUTOR_IN_TITLE_PATTERN = re.compile(
    r"(?:(?!DUoS|DPPC|TUoS|JSA)[A-Z][\w&'.]* ){1,3}(?:Energy|Power|Networks?|Electricity|Grid)"
    r"(?: Networks?| Distribution)?(?: Pty)?(?: Ltd| Limited)?"
    r"(?= ?[-–—:|,(]| (?i:duos|dppc|tuos|jsa|metering|unders|revenue|20[0-9]{2})|$)"
)


def find_distributor(block: Block, job: ImportJob) -> str | None:
    """A title may begin with the name, as in `Banksia Energy - DUoS`, or hold a recorded name."""
    if given := block.all.get("distributor") or block.file.defaults.distributor:
        return given
    titles = (title.text for title, _ in applicable_titles(block) if title.row)
    match = next(filter(None, map(_DISTRIBUTOR_IN_TITLE_PATTERN.match, titles)), None)
    name = match[0] if match else next(filter(job.known_years, title_phrases(block)), None)
    if name:
        text = f"by its title, the distributor is {name}."
        block.report(note, block.place(), text, code="assumed")
    return name


def warn_of_overruled_flags(block: Block, **table_values: object) -> None:
    for flag, value in table_values.items():
        given = getattr(block.file.defaults, flag)
        if value and given and str(given) != str(value):
            text = f"the table says {value}, so --{flag} {given} is not used for it."
            block.report(warning, block.place(), text, code="flag-differs")


def units_of_powers(powers: Collection[int | None]) -> list[str]:
    return [unit for unit, power in MONEY_UNITS.items() if power in powers]


def _distinct_non_blank(values: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, values)))


def add_entries(
    job: ImportJob, block: Block, entries: Sequence[Entry], units: Sequence[str], checked: int
) -> None:
    """Adds a table's entries to the import, with one line that sums them up."""
    if not entries:
        return
    what = listed(ACCOUNT_LABELS[a] for a in _distinct_non_blank(e.account for e in entries))
    if months := _distinct_non_blank(e.month for e in entries):
        what += f" {listed(_distinct_non_blank(e.item for e in entries))}"
    periods = [*map(month_in_words, sorted(months))] or sorted({e.year for e in entries})
    span = f"{periods[0]} to {periods[-1]}" if len(periods) > 2 else listed(periods)
    distributors = listed(_distinct_non_blank(e.distributor for e in entries))
    statuses = listed(_distinct_non_blank(e.status for e in entries))
    in_units = f", in {listed(units)}" if units else ""
    job.reading.entries += entries
    job.reading.note_how_read(
        f"{block}: {what or 'rates'} of {distributors} for {span} ({statuses}){in_units}. "
        f"{counted(len(entries), 'figure')} read, and {checked:,} more checked."
    )
