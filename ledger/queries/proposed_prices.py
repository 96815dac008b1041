"""`propose`: prices for a year that pass the tests of `tariffs`."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial

from domain.decisions.approval import only_price_capped
from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.as_set import target
from domain.pricing.proposing.charges import Steering
from domain.pricing.proposing.proposal import ProposedPrices, proposed_prices
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import season_of, tariff_revenue
from domain.review.doubts import doubts_on
from domain.values.findings import Finding, InputError
from domain.values.items import FORECAST
from domain.values.names import fold, tidy
from domain.values.years import Year
from ledger.boundary.arguments import Number, number_text, pairs_of, parsed, required_text
from ledger.queries.proposal import tariff_tests
from ledger.queries.snapshot import Snapshot
from ledger.readers.numbers import FRACTION, parse_number, parse_rate
from ledger.results import pricing as results

Tilts = Mapping[str, Number] | Iterable[tuple[str, Number]]
_MOST_DECIMALS = 12


def _rate(text: str, is_fraction: bool) -> Decimal:
    number, is_percent = parse_number(text)
    if number and not (is_percent or is_fraction):
        raise ValueError("A tilt needs its % sign, as in 2% or -1.5%.")
    return parse_rate(text, FRACTION if is_fraction else None)


def _steering(hold: str | Iterable[str], tilt: Tilts) -> Steering:
    """A Decimal is a fraction, as every rate in a result is."""
    return Steering(
        [required_text("A held tariff", n) for n in ([hold] if isinstance(hold, str) else hold)],
        [
            (
                required_text("A tilted class", name),
                parsed(
                    f"tilt of {tidy(name)}",
                    partial(_rate, is_fraction=isinstance(rate, Decimal)),
                    number_text(rate),
                ),
            )
            for name, rate in pairs_of("tilt", tilt)
        ],
    )


def _doubts(books: Books, year: Year, proposal: ProposedPrices) -> list[Finding]:
    """Scaling cures the symptom of a slip in the starting prices, so those are asked too."""
    found = doubts_on(proposal.books, proposal.tested.figures)
    if proposal.starts_from == [year]:
        found += doubts_on(
            books, [tariff_revenue(books, a, year, FORECAST) for a in proposal.scales]
        )
    recorded = books.distributor.events.keys() | books.reference.events.keys()
    return list({each.event: each for each in found if each.event in recorded}.values())


def proposal_for(
    books: Books, year: Year, decimals: int, hold: str | Iterable[str], tilt: Tilts
) -> ProposedPrices:
    if not (isinstance(decimals, int) and 0 <= decimals <= _MOST_DECIMALS):
        raise InputError(
            f"The decimals billed must be a whole number from 0 to {_MOST_DECIMALS}.",
            code="bad-argument",
        )
    capped = [a for a in books.accounts_in(year) if not only_price_capped(books, a, year)]
    steering = _steering(hold, tilt)
    try:
        proposal = proposed_prices(books, year, steering, decimals, capped)
    except InputError as fault:
        caps = [target(books, account, year).cap for account in capped]
        raise InputError(*fault.findings, *doubts_on(books, caps)) from None
    return proposal._replace(findings=[*_doubts(books, year, proposal), *proposal.findings])


def _named(each: TariffPriced) -> results.Component:
    return {"class": each.tariff_class, "tariff": each.tariff, "component": each.component}


def _price(each: TariffPriced) -> results.ProposedPrice:
    return {
        **_named(each),
        "unit": each.unit,
        "duos": each.prices.get("duos"),
        "dppc": each.prices.get("dppc"),
        "jsa": each.prices.get("jsa"),
        "metering": each.prices.get("metering"),
    }


def _seasons(books: Books, year: Year) -> Iterator[results.Season]:
    for line, each in schedule(books, year).items():
        if any(season := season_of(books, year, quantities(books, year, FORECAST)[line])):
            yield {**_named(each), "days": season.days, "months": season.months}


def answer(
    snapshot: Snapshot, year: Year, proposal: ProposedPrices, files: list[str]
) -> results.ProposedPrices:
    books, tested = proposal.books, proposal.tested
    result = tariff_tests(snapshot, books, year, tested)
    result["findings"] = snapshot.answer([*proposal.findings, *tested.findings])["findings"]
    return {
        "prices": [_price(each) for each in schedule(books, year).values()],
        "starts_from": list(map(str, proposal.starts_from)),
        "seasons": list(_seasons(books, year)),
        "changes": [
            {
                "account": account,
                "class": name,
                "start": start,
                "proposed": proposed,
                "change": proposed / start - 1 if start else None,
            }
            for account, name, start, proposed in proposal.movements
        ],
        "binding": [
            {"account": test.account, "class": test.tariff_class}
            for test in tested.classes
            if (scale := proposal.scales.get(test.account))
            if fold(test.tariff_class) in scale.stopped
        ],
        "files": files,
        **result,
    }
