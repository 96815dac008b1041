"""Reads the projections' tables: a JSON document for each distributor, and each account-year."""

import json
from decimal import Decimal
from typing import Any, NamedTuple

from domain.values import cures
from domain.values.decimals import all_digits
from domain.values.findings import Finding, Place, StoreError, error
from ledger.store.chain import Head, projected_up_to
from ledger.store.transactions import Transaction

# Raise this whenever a document's content changes, wording included. Queries then replay the
# events until the next write rebuilds the projections.
VERSION = 4

Document = dict[str, Any]

_JSON_KEYS_HOLDING_DECIMALS = {
    *("revenue", "allowed", "recovery", "balancing", "net_recovery", "wacc", "opening", "closing"),
    *("interest_on_opening", "adjustment", "interest_on_recovery"),
    *("aar", "total", "outstanding", "cpi_change", "value"),
}


def _decimal_or_cure_as_json(value: Decimal | cures.Cure) -> object:
    """Gives a Decimal as its digits, and a cure as its class name and fields.

    A cure is stored as data, because each shell spells its command differently.
    """
    if isinstance(value, Decimal):
        return all_digits(value)
    return {type(value).__name__: list(vars(value).values())}


encode = json.JSONEncoder(
    default=_decimal_or_cure_as_json, separators=(",", ":"), check_circular=False
).encode


class Projection(NamedTuple):
    id: str
    summary: str | None
    years: dict[tuple[str, str], str]  # Each is keyed by its account and year.


def _decode_finding(stored: list[Any]) -> Finding:
    severity, text, cure, code, event, place, is_doubt = stored
    if cure:
        [(kind, fields)] = cure.items()
        cure = getattr(cures, kind)(*fields)
    return Finding(severity, text, cure, code, event, place and Place(*place), is_doubt)


def _decode_decimals_and_findings(fields: Document) -> Document:
    for key in _JSON_KEYS_HOLDING_DECIMALS & fields.keys():
        fields[key] = None if fields[key] is None else Decimal(fields[key])
    if "findings" in fields:
        fields["findings"] = [_decode_finding(finding) for finding in fields["findings"]]
    return fields


def _decode_document(text: str) -> Document:
    try:
        return dict(json.loads(text, object_hook=_decode_decimals_and_findings))
    except (ValueError, TypeError, ArithmeticError, LookupError, AttributeError):
        damaged = error(
            "A projection (stored result) is damaged.", cures.Rebuild(), code="projection-damaged"
        )
        raise StoreError(damaged) from None


def is_current(transaction: Transaction, head: Head) -> bool:
    return projected_up_to(transaction, head) == (VERSION, head.number)


def read_summaries(transaction: Transaction) -> list[Document]:
    rows = transaction.select("SELECT document FROM distributors")
    return [_decode_document(text) for (text,) in rows]


def _read_summary_json(transaction: Transaction, distributor_id: str) -> str | None:
    rows = transaction.select("SELECT document FROM distributors WHERE id = :id", id=distributor_id)
    return rows[0][0] if rows else None


def read_summary(transaction: Transaction, distributor_id: str) -> Document | None:
    text = _read_summary_json(transaction, distributor_id)
    return None if text is None else _decode_document(text)


def read_year(
    transaction: Transaction, distributor_id: str, account: str, year: str
) -> Document | None:
    rows = transaction.select(
        "SELECT document FROM account_years "
        "WHERE distributor_id = :id AND account = :account AND year = :year",
        id=distributor_id,
        account=account,
        year=year,
    )
    return _decode_document(rows[0][0]) if rows else None


def read_stored(transaction: Transaction, distributor_id: str) -> Projection:
    rows = transaction.select(
        "SELECT account, year, document FROM account_years WHERE distributor_id = :id",
        id=distributor_id,
    )
    years = {(account, year): text for account, year, text in rows}
    return Projection(distributor_id, _read_summary_json(transaction, distributor_id), years)


def stored_ids(transaction: Transaction) -> set[str]:
    query = "SELECT distributor_id FROM account_years UNION SELECT id FROM distributors"
    return {each for (each,) in transaction.select(query)}
