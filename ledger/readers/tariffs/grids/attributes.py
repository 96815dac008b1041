"""A component's season and predecessor, from columns beside it or a row under the headings."""

import re
from calendar import monthrange
from collections.abc import Sequence
from typing import Any

from domain.values.items import DUOS
from domain.values.names import listed
from domain.values.spelling import key, names_a_season
from domain.values.tariff_units import ENERGY, kind_of_measure
from domain.values.years import Year
from ledger.readers.cells import Broken, shown_unit
from ledger.readers.numbers import Style, parse_amount
from ledger.readers.reading import Reading
from ledger.readers.tariffs import units, words
from ledger.readers.tariffs.grids.columns import Column
from ledger.readers.tariffs.grids.figures import Figure, is_blank, is_dash, place_of
from ledger.readers.tariffs.totals import Place
from ledger.readers.tariffs.units import Season

_MONTHS = "january february march april may june july august september october november december"
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in _MONTHS.split()) + "|sept"
_RANGE = re.compile(rf"\b({_MONTH}) (?:to )?({_MONTH})\b")


def _value(what: str, cell: str, figure: Figure, style: Style) -> Any:
    if isinstance(cell, Broken):
        raise ValueError(cell.why)
    if what == "was_price":
        return units.read_price(cell, style, figure.unit)
    if what not in Season._fields:
        return words.unmarked(cell)
    count = parse_amount(cell, style, shown_is_used=what[:3] in shown_unit(cell).lower())
    season = Season(**{what: units.whole(count, what, figure.year)})
    return getattr(units.season_for(figure.unit, season), what)


def _give(figure: Figure, what: str, place: Place, style: Style, reading: Reading) -> None:
    if is_blank(place.text) or is_dash(place.text):
        return
    try:
        if (value := _value(what, place.text, figure, style)) is not None:
            figure.attributes[what] = value
    except ValueError as fault:
        place.refuse(reading, fault)


def _could_have(figure: Figure, what: str) -> bool:
    if what not in Season._fields:
        return True
    if figure.unit:
        return figure.unit.time == "month" if what == "months" else bool(figure.unit.time)
    return not figure.measure or kind_of_measure(figure.measure) != ENERGY


def _owners(column: Column, figures: Sequence[Figure], cell: str) -> list[Figure]:
    """A column that names no component is for the only one that it could be for."""
    what = str(column.attribute)
    if column.names:
        return [f for f in figures if key(f.column.name) == key(column.name)]
    if what == "was_tariff":
        return list(figures)
    owners = [f for f in figures if f.value and _could_have(f, what)]
    names = list(dict.fromkeys(f.column.name for f in owners))
    if what in Season._fields and figures and cell.strip() == str(getattr(figures[0].year, what)):
        return []  # the whole year
    if names[1:]:
        raise ValueError(
            f"It could be for {listed(names, 'or')}. Name the component in the heading, as in "
            f"{names[-1]} ({what.replace('_', ' ')})."
        )
    # Another account's sheet keeps the column, even where it has no share in the charge.
    is_main = any(f.value and (not f.account or f.account.name == DUOS) for f in figures)
    if not names and what in Season._fields and is_main:
        raise ValueError(f"Nothing on this row is charged by the {what[:-1]}. Empty the cell.")
    return owners


def describe(figures: Sequence[Figure], style: Style, reading: Reading) -> None:
    """Of one row. Its own cells come before a row of seasons, and that before a heading."""
    block, row = figures[0].line.block, figures[0].line.row
    priced = [figure for figure in figures if figure.value is not None]
    for figure in priced:
        for what, count in figure.column.counts.items():
            _give(figure, what, figure.place._replace(text=count), style, reading)
        for what, its_row in block.seasons:
            _give(figure, what, place_of(block, its_row, figure.column), style, reading)
    known = {key(column.name) for column in block.heading.columns if not column.attribute}
    for column in sorted(block.heading.columns, key=lambda column: bool(column.names)):
        place = place_of(block, row, column)
        if not column.attribute or is_blank(place.text) or is_dash(place.text):
            continue
        try:
            if column.names and key(column.name) not in known:
                raise ValueError(
                    f"No column is headed {column.name}. Make the headings agree. If this is a "
                    "quantity, give the average of customers or demand, and not a sum of days."
                )
            for figure in _owners(column, priced, place.text):
                _give(figure, column.attribute, place, style, reading)
        except ValueError as fault:
            place.refuse(reading, fault)


def season_named(name: str, time: str, year: Year) -> Season:
    """That of a component such as `Demand Dec-Mar`."""
    ranges = _RANGE.findall(words.words(name))
    starts = [month[:3] for month in _MONTHS.split()]
    spans = [(starts.index(first[:3]), starts.index(last[:3])) for first, last in ranges]
    months = [
        divmod(month, 12)
        for month in range(year.start, year.end)
        if any((month - first) % 12 <= (last - first) % 12 for first, last in spans)
    ]
    if not 0 < len(months) < year.months or time not in ("day", "month"):
        return Season()
    if time == "month":
        return Season(months=len(months))
    return Season(days=sum(monthrange(number, month + 1)[1] for number, month in months))


def season_is_named(text: str) -> bool:
    return bool(_RANGE.search(words.words(text)))


def sounds_seasonal(text: str) -> bool:
    return season_is_named(text) or names_a_season(text)
