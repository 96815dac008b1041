"""Words around a price list that say its prices are not this year's, as they are billed."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import PurePath

from domain.values.findings import Finding, warning
from domain.values.names import fold, quoted
from domain.values.tariff_units import TariffUnit, parse_unit
from domain.values.years import Year
from ledger.readers.qualifiers import changes_a_figure, objection
from ledger.readers.records import Form
from ledger.readers.tariffs import words

_A_UNIT = re.compile(r"(?<![\w.])(?<![0-9] )(?:\$|c|¢|cents)(?:/\w+)+")


def price_objection(title: str, years: Collection[Year | None]) -> str | None:
    """Such as real terms. GST is judged apart, since a list may give its prices both ways."""
    named = words.years_in(title)
    is_nominal = named and set(named) <= set(years) and "real" not in fold(title)
    return objection(title, despite=f"ex GST{', nominal' * bool(is_nominal)}", is_prose=True)


def gst_objection(heading: str, cell: str) -> str | None:
    """Of a cell beside the prices."""
    if "gst" in fold(heading) and not words.gst_in(heading) and cell.strip():
        return changes_a_figure(heading, cell)
    return words.WITH_GST if len(cell) < 40 and words.gst_in(cell) == {words.INCLUDED} else None


def other_unit_in(text: str, known: Collection[TariffUnit | None]) -> str | None:
    """A price's unit that is not one of these. `5 c/kWh` is a remark on some other price."""
    for found in _A_UNIT.findall(text):
        with suppress(ValueError):
            if parse_unit(found) not in known:
                return str(found)
    return None


def read_as(place: object, marked: str, year: Year) -> Finding:
    return warning(f"{place} is marked {marked}, but is read as {year}. Check the year.")


def vet_sheet(form: Form, is_priced: bool) -> None:
    """Of one with a component a row, once its footnotes have been met."""
    if not (origin := form.origin):
        return
    names = [origin.sheet or "", PurePath(origin.file).stem]
    year = None if "year" in form.columns else form.defaults.year
    marked = next((text for text in (form.preamble, *names) if words.years_in(text)), form.preamble)
    if year and (other := words.other_year_in([marked], year)):
        form.reading.warnings.append(read_as(origin, other, year))
    levels = [*form.titles.values(), form.preamble], names[:1], form.notes, names[1:]
    nearest = next((texts for texts in levels if words.gst_in(*texts)), [])
    if is_priced and words.gst_in(*nearest) == {words.INCLUDED}:
        said = quoted(next(filter(words.gst_in, nearest)))
        form.reading.problem(origin, 1, f"{said} says that GST is included. {words.WITH_GST}")
