"""Defines the results of the queries on the register of tariff-class assignments."""

from typing import TypedDict

from ledger.results.common import Answer

Customer = TypedDict(
    "Customer", {"nmi": str, "class": str, "ground": str, "notice": str, "effective": str}
)


class Customers(Answer):
    on: str
    customers: list[Customer]


class Objection(TypedDict):
    nmi: str
    lodged: str
    updated: str
    forum: str
    state: str


class Objections(Answer):
    objections: list[Objection]
