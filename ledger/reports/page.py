"""The proposal as one HTML page, with no script and nothing to fetch."""

from decimal import Decimal

from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.model.assumed import is_assumed
from domain.model.describe import summary
from domain.values.decimals import dollars, grouped, places_of, rounded
from domain.values.figures import MONEY, RATE, Figure
from domain.values.items import ACCOUNT_LABELS, CAPPED
from domain.values.notation import shown, underlying, written
from ledger.reports import ahead_words, history
from ledger.reports.ahead import ahead_of
from ledger.reports.charts import accounts as charts
from ledger.reports.charts import ahead as ahead_charts
from ledger.reports.layouts import VERDICTS, in_unit, owing, signed, signed_percent, tariff_label
from ledger.reports.panels import Panels
from ledger.reports.proposal import Proposal
from ledger.reports.published.bill_chart import bill_chart
from ledger.reports.published.tables import Published
from ledger.reports.source_files import SourceFiles


def _in_table(figure: Figure, value: Decimal, unit: str) -> str:
    if figure.unit == RATE:
        return shown(figure)
    # A price keeps its cents, and one by the day keeps its fractions of a cent.
    is_fine = unit == "$" and abs(value) < 10 and rounded(value, 6) == value
    if figure.unit == MONEY and not is_fine:
        return in_unit(value, unit)
    return grouped(value, max(places_of(rounded(value, 6).normalize()), 2))


def page(proposal: Proposal, unit: str, sources: SourceFiles) -> str:
    sources.of(event.number for event in proposal.basis)  # listed even if no figure cites them

    def in_table(figure: Figure, its_unit: str = unit) -> str:
        if figure.value is None:
            return "lacking"
        return _in_table(
            underlying(figure), figure.value, its_unit
        ) + ahead_words.MARK * is_assumed(figure)

    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(  # so that every section and macro sees them
        proposal=proposal,
        name=proposal.books.name,
        unit=unit,
        charts=charts,
        history=history,
        panels=Panels(),
        sources=sources,
        summary=summary,
        published=Published(proposal),
        bill_chart=bill_chart,
        grouped=grouped,
        signed=signed,
        signed_percent=signed_percent,
        tariff_label=tariff_label,
        ahead=ahead_of(proposal),
        ahead_charts=ahead_charts,
        words=ahead_words,
        is_assumed=is_assumed,
        labels=ACCOUNT_LABELS,
        capped=CAPPED,
        verdicts=VERDICTS,
        dollars=dollars,
        in_table=in_table,
        owing=owing,
        written=written,
    )
    return environment.get_template("page.html").render()
