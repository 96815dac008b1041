"""Finds the regulatory year that a month falls in, where its file gives none."""

from domain.model.entries import Entry
from domain.values.findings import error
from domain.values.names import fold
from domain.values.years import FINANCIAL, Timeline, Year, parse_year
from ledger.readers.cells import place_in_file
from ledger.readers.reading import KnownYears, Reading


def _year_containing_month(month: str, known: list[Year]) -> Year | None:
    """Gives the regulatory year that holds a month, if the known years make that certain.

    Calendar years may give way to financial ones, but never the other way about.
    """
    if not known:
        return None
    # A year's start and end are counted in months since January of year 0.
    count, timeline = int(month[:4]) * 12 + int(month[5:]) - 1, Timeline(known)
    last = timeline.years[-1]
    if last.kind == FINANCIAL and count >= last.start:
        return Year.of(FINANCIAL, (count - 6) // 12)
    # Victoria's years, the last to change, have been financial since July 2021.
    first = Year.of(FINANCIAL, 2021) if timeline.years[0].kind == FINANCIAL else last
    span = timeline.span(min(first, timeline.years[0]), last)
    return next((year for year in span if year.start <= count < year.end), None)


def _assign_years_for_distributor(
    entries: list[Entry], recorded: list[Year], reading: Reading
) -> None:
    known = [*recorded, *map(parse_year, {entry.year for entry in entries if entry.year})]
    for entry in entries:
        if entry.month and not entry.year:
            if not (year := _year_containing_month(entry.month, known)):
                place = place_in_file(entry.origin, entry.row or 0)
                text = (
                    f"{place}: {entry.distributor}'s recorded years don't show whether its "
                    "months belong to a financial year or a calendar one. Give the year, or --year."
                )
                reading.add(error(text, code="year-unclear", place=place))
                return
            entry.year = str(year)


def assign_years_to_months(reading: Reading, known_years: KnownYears) -> None:
    """Fills in the year of each monthly entry that has none, from its distributor's other years.

    An entry whose year stays unclear is refused, and dropped from the reading.
    """
    names = {fold(e.distributor or "") for e in reading.entries if e.month and not e.year}
    for name in sorted(names):
        entries = [entry for entry in reading.entries if fold(entry.distributor or "") == name]
        _assign_years_for_distributor(entries, known_years(name), reading)
    if names:
        reading.entries = [entry for entry in reading.entries if entry.year or not entry.month]
