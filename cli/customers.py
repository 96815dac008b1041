"""These commands keep the register of tariff-class assignments."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import DB, REASON, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger

_ON_DATE_OPTION = click.option(
    "--on", required=True, metavar="DATE", help="When it happened, as 2025-07-01."
)
_EXAMPLE_DIST_AND_NMI = "'Wattle Networks' 9000000001"


@command(
    "written",
    f"unders customers assign {_EXAMPLE_DIST_AND_NMI} Residential \\\n    --ground usage --notice "
    "2025-05-01 --effective 2025-07-01",
)
@arguments("dist", "nmi", "tariff_class")
@click.option(
    "--ground",
    default="",
    metavar="NAME",
    help=(
        "A first assignment: existing, usage, connection or metering. A reassignment: request, "
        "changed or dissimilar."
    ),
)
@click.option("--notice", required=True, metavar="DATE", help="When written notice was given.")
@click.option("--effective", required=True, metavar="DATE", help="When the class takes effect.")
def assign(ledger: Ledger, dist: str, nmi: str, tariff_class: str, **options: Any) -> object:
    """Assign a connection point to a class, or reassign it."""
    return ledger.customers.assign(dist, nmi, tariff_class, **options)


@command(
    "written", f"unders customers object {_EXAMPLE_DIST_AND_NMI} --on 2025-05-20", name="object"
)
@arguments("dist", "nmi")
@_ON_DATE_OPTION
def lodge(ledger: Ledger, dist: str, nmi: str, on: str) -> object:
    """Record an objection to an assignment."""
    return ledger.customers.object(dist, nmi, on=on)


@command(
    "written",
    f"unders customers escalate {_EXAMPLE_DIST_AND_NMI} ombudsman \\\n    --on 2025-06-10",
)
@arguments("dist", "nmi")
@click.argument("to", metavar="ombudsman|aer")
@_ON_DATE_OPTION
def escalate(ledger: Ledger, dist: str, nmi: str, to: str, on: str) -> object:
    """Record that an objection went to the ombudsman or the AER."""
    return ledger.customers.escalate(dist, nmi, to, on=on)


@command(
    "written",
    f"unders customers decide {_EXAMPLE_DIST_AND_NMI} upheld \\\n    --on 2025-08-01 "
    "--reason 'Usage is below the threshold'",
)
@arguments("dist", "nmi")
@click.argument("outcome", metavar="upheld|dismissed|withdrawn")
@_ON_DATE_OPTION
@REASON
def decide(ledger: Ledger, dist: str, nmi: str, outcome: str, **options: Any) -> object:
    """Record an objection's outcome.

    Keep personal details out of the reason: history can't be erased.
    """
    return ledger.customers.decide(dist, nmi, outcome, **options)


@command(
    "written",
    f"unders customers adjust-bill {_EXAMPLE_DIST_AND_NMI} --on 2025-09-01",
    name="adjust-bill",
)
@arguments("dist", "nmi")
@_ON_DATE_OPTION
def adjust_bill(ledger: Ledger, dist: str, nmi: str, on: str) -> object:
    """Record the bill adjustment for an upheld objection."""
    return ledger.customers.adjust_bill(dist, nmi, on=on)


@command("customers", "unders customers show 'Wattle Networks' --on 2025-07-01", query=True)
@arguments("dist", "[nmi]")
@click.option("--on", metavar="DATE", help="By default, today.")
def show(ledger: Ledger, dist: str, nmi: str | None, **options: Any) -> object:
    """Each connection point's class on a date."""
    return ledger.customers.show(dist, nmi, **options)


@command("objections", "unders customers objections 'Wattle Networks'", query=True)
@arguments("dist")
def objections(ledger: Ledger, dist: str, **options: Any) -> object:
    """Objections that are open, or await a bill adjustment."""
    return ledger.customers.objections(dist, **options)


@click.group(
    commands=[assign, lodge, escalate, decide, adjust_bill, show, objections],
    epilog='\b\nExample:\n  unders customers objections "Wattle Networks"',
)
@DB
def customers(db: str | None) -> None:
    """The register of tariff-class assignments and objections.

    It holds a meter identifier (NMI) and no personal details, because history can't be erased.
    """
