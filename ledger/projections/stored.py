"""The projections' tables: one JSON document for each distributor and each account-year."""

import json
from dataclasses import astuple
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select

from domain.values import cures
from domain.values.cures import (
    Rebuild,
)
from domain.values.decimals import plain
from domain.values.findings import Finding, StoreError, error
from ledger.store.chain import Head, projected_up_to
from ledger.store.tables import account_years, distributors, projected_head

# Raise this whenever a document's content changes, wording included. Queries then replay the
# events until the next write rebuilds the projections.
VERSION = 2

Document = dict[str, Any]

_CURES = {kind.__name__: kind for kind in cures.Cure.__subclasses__()}
_FIGURES = {
    *("revenue", "allowed", "recovery", "balancing", "net_recovery", "wacc", "opening", "closing"),
    *("interest_on_opening", "adjustment", "interest_on_recovery"),
    *("aar", "total", "cpi_change", "value"),
}


def _stored_form(value: Decimal | cures.Cure) -> object:
    """A cure is stored as data, since each reader's shell spells it differently."""
    return plain(value) if isinstance(value, Decimal) else {type(value).__name__: astuple(value)}


encode = json.JSONEncoder(default=_stored_form, separators=(",", ":"), check_circular=False).encode


class Projected(NamedTuple):
    id: str
    summary: str | None
    years: dict[tuple[str, str], str]  # by account and year


def _finding(severity: str, text: str, stored: Document | None, *rest: Any) -> Finding:
    cure = next((_CURES[kind](*fields) for kind, fields in (stored or {}).items()), None)
    return Finding(severity, text, cure, *rest)


def _revived(fields: Document) -> Document:
    for key in _FIGURES & fields.keys():
        fields[key] = None if fields[key] is None else Decimal(fields[key])
    if "findings" in fields:
        fields["findings"] = [_finding(*finding) for finding in fields["findings"]]
    return fields


def _decode(text: str) -> Document:
    try:
        return dict(json.loads(text, object_hook=_revived))
    except (ValueError, TypeError, ArithmeticError, LookupError, AttributeError):
        raise StoreError(error("A projection is damaged.", Rebuild())) from None


def is_current(connection: Connection, head: Head) -> bool:
    return projected_up_to(connection, head) == (VERSION, head.number)


def read_summaries(connection: Connection, only: str | None = None) -> list[Document]:
    query = select(distributors.c.document)
    query = query if only is None else query.where(distributors.c.id == only)
    return [_decode(text) for text in connection.scalars(query)]


def read_year(
    connection: Connection, distributor_id: str, account: str, year: str
) -> Document | None:
    rows = account_years.c
    query = select(rows.document).where(
        rows.distributor_id == distributor_id, rows.account == account, rows.year == year
    )
    text = connection.scalar(query)
    return None if text is None else _decode(text)


def read_stored(connection: Connection, distributor_id: str) -> Projected:
    rows = account_years.c
    years = select(rows.account, rows.year, rows.document).where(
        rows.distributor_id == distributor_id
    )
    summary = connection.scalar(
        select(distributors.c.document).where(distributors.c.id == distributor_id)
    )
    return Projected(
        distributor_id, summary, {(a, y): text for a, y, text in connection.execute(years)}
    )


def stored_ids(connection: Connection) -> set[str]:
    with_years = connection.scalars(select(account_years.c.distributor_id).distinct())
    return {*with_years, *connection.scalars(select(distributors.c.id))}


def clear(connection: Connection) -> None:
    connection.execute(delete(account_years))
    connection.execute(delete(distributors))


def save(connection: Connection, projected: Projected) -> None:
    from ledger.store.recorder import insert_rows

    connection.execute(delete(account_years).where(account_years.c.distributor_id == projected.id))
    connection.execute(delete(distributors).where(distributors.c.id == projected.id))
    insert_rows(connection, distributors, [(projected.id, projected.summary)])
    rows = ((projected.id, *key, text) for key, text in projected.years.items())
    insert_rows(connection, account_years, rows)


def mark(connection: Connection, head: Head) -> None:
    connection.execute(delete(projected_head))
    connection.execute(
        insert(projected_head).values(version=VERSION, number=head.number, hash=head.hash)
    )
