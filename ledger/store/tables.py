"""Describes the tables for writes. The migrations create them."""

from sqlalchemy import BigInteger, Column, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()

stored_events = Table(
    "stored_events",
    metadata,
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("originator_id", Text),
    Column("originator_version", BigInteger),
    Column("topic", Text),
    Column("recorded_at", Text),
    Column("state", LargeBinary),
    Column("hash", Text),
)
kept_files = Table(
    "kept_files",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("event", BigInteger),
    Column("content", LargeBinary),
)
account_years = Table(
    "account_years",
    metadata,
    Column("distributor_id", Text, primary_key=True),
    Column("account", Text, primary_key=True),
    Column("year", Text, primary_key=True),
    Column("document", Text),
)
distributors = Table(
    "distributors", metadata, Column("id", Text, primary_key=True), Column("document", Text)
)
projected_head = Table(
    "projected_head",
    metadata,
    Column("version", Integer, primary_key=True, autoincrement=False),
    Column("number", BigInteger),
    Column("hash", Text),
)
