"""A component's price for each account. Schemes add up to JSA, and totals are checked."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from domain.values.decimals import places_of, plain
from domain.values.findings import error, warning
from domain.values.items import JSA, METERING
from domain.values.names import listed
from domain.values.tariff_units import TariffUnit
from ledger.readers.reading import Reading
from ledger.readers.tariffs import units, words
from ledger.readers.tariffs.grids.figures import Figure
from ledger.readers.tariffs.totals import Part, added, mismatch
from ledger.readers.tariffs.words import LABELS, TOTAL

Source = tuple[str, str]  # an account, and which of its schemes


def account(figure: Figure) -> str:
    return figure.account.name if figure.account else ""


def where(figure: Figure) -> str:
    return f"{figure.place.origin}, row {figure.place.row}"


def _label_words(labels: Sequence[str]) -> list[str]:
    return [word for label in labels for word in words.without_accounts(label).split()]


class Pricer:
    def __init__(self, figures: Sequence[Figure], reading: Reading) -> None:
        self.reading = reading
        accounts = {(f.account, f.line.distributor) for f in figures if f.account}
        # A word that also titles another account, such as a class, names no scheme.
        common = {
            word
            for each, distributor in accounts
            for word in _label_words([distributor, *(each.labels if each.name != JSA else ())])
        }
        self.schemes = {
            each: " ".join(dict.fromkeys(w for w in _label_words(each.labels) if w not in common))
            for each, _ in accounts
            if each.name == JSA
        }
        self.places: dict[object, int] = defaultdict(int)
        for figure in figures:
            if figure.account and figure.value:
                own = self._rounded_with(figure)
                self.places[own] = max(self.places[own], places_of(figure.value))
        self.unchecked: dict[str, None] = {}

    def source(self, figure: Figure) -> Source:
        return account(figure), self.schemes.get(figure.account, "") if figure.account else ""

    def _rounded_with(self, figure: Figure) -> object:
        return self.source(figure), figure.unit

    def _part(self, figure: Figure, unit: TariffUnit) -> Part:
        value, own = figure.value or Decimal(0), figure.unit or unit
        factor = units.converted(Decimal(1), own, unit)
        if factor is None and value:
            raise ValueError(
                f"It is in {own}, but another of its prices is in {unit}. Give all in one unit."
            )
        places = self.places.get(self._rounded_with(figure), 10) - (factor or value).adjusted()
        name, scheme = self.source(figure)
        return Part(scheme or LABELS[name], units.converted(value, own, unit) or value, places)

    def _parts(
        self, figures: Sequence[Figure], unit: TariffUnit
    ) -> dict[Source, tuple[Figure, Part]]:
        found: dict[Source, tuple[Figure, Part]] = {}
        for figure in sorted(figures, key=lambda each: each.value is None or each.is_filler):
            if figure.value is None and account(figure) != TOTAL:
                continue
            try:
                part = self._part(figure, unit)
                first, its = found.setdefault(self.source(figure), (figure, part))
                if its.value != part.value and figure.value is not None:
                    raise ValueError(
                        f"{figure.line.tariff} has another {its.label} price, {plain(its.value)}, "
                        f"in {where(first)}. Keep one, or give each its own code. If it is for "
                        "another account, scheme or year, say so in its title."
                    )
            except ValueError as fault:
                figure.place.refuse(self.reading, fault)
        return found

    def _check(self, total: tuple[Figure, Part] | None, parts: Sequence[Part]) -> None:
        if total and (fault := mismatch(total[1], parts)):
            total[0].place.refuse(self.reading, fault)
            # The missing part may be under a title that was not brought up to date.
            self.reading.problems += [("", 0, error(text)) for text in self.reading.left]

    def prices(self, figures: Sequence[Figure], unit: TariffUnit) -> dict[str, Decimal]:
        found = self._parts(figures, unit)
        total = found.pop((TOTAL, ""), None)
        schemes = [found.pop(source)[1] for source in list(found) if source[1]]
        parts = [part for _, part in found.values()]
        prices = {
            name: part.value
            for (name, _), (figure, part) in found.items()
            if not (name == METERING and figure.is_filler)
        }
        if schemes and JSA in prices:
            self._check(found[JSA, ""], schemes)
        elif schemes:
            prices[JSA], parts = added(part.value for part in schemes), parts + schemes
            if schemes[1:] and not total:
                self.unchecked |= dict.fromkeys(part.label for part in schemes)
        self._check(total, parts)
        return prices

    def finish(self) -> None:
        if self.unchecked:
            text = (
                f"JSA is taken as the sum of these schemes: {listed(self.unchecked)}. No NUoS "
                "price confirms it. If one is a copy of another, remove it."
            )
            self.reading.warnings.append(warning(text))
