"""Finds which database a path, a URL or a line of psql's settings names."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.store.database import Database
from ledger.store.sqlite import SQLite

if TYPE_CHECKING:
    from sqlalchemy import URL

# libpq gains keywords with each version, so any word is taken for one.
_PSQL_SETTING_START = r"\s*\w+\s*="
_FILE_NAME_WITH_EQUALS_SIGN = (
    r"(?i)(?!\s*(host|dbname|service|user|password)\s*=)[^=]*=[^=]*\.(db|sqlite3?)"
)
# Only libpq reads a URL with several hosts, or with % escapes in its folder or database.
_URL_ONLY_LIBPQ_CAN_PARSE = (
    r"(?i)postgres(?:ql)?(?:\+\w+)?://((?:[^@/]*@)?[^@?]*(?:[,%][^@]*|\?.*host=[^&]*,.*))"
)


def _bad_address_error() -> InputError:
    """Makes the error for a bad address, without repeating it, as it may hold a password."""
    return InputError(
        "The ledger's URL can't be read. Write it as postgresql://user@host/database, with any @ "
        "in a password as %40, or as psql's settings: host=db dbname=unders. If it is a file with "
        "= in its name, put ./ before it.",
        code="bad-address",
    )


def _parse_url(text: str) -> URL:
    from sqlalchemy import exc, make_url

    if text.partition("?")[0].count("@") > 1:
        raise _bad_address_error()
    try:
        return make_url(text)
    except (exc.ArgumentError, ValueError):
        raise _bad_address_error() from None


def _open_postgres(address: URL | str, text: str) -> Database:
    from ledger.store.postgres import PostgreSQL, settings_of

    try:
        return PostgreSQL(settings_of(address), text)
    except ValueError:
        raise _bad_address_error() from None


def _open_sqlite(path: str) -> Database:
    if path in ("", ":memory:"):
        raise InputError(
            "A ledger needs a file of its own. Name one with --db.", code="bad-address"
        )
    return SQLite(path)


def _open_database_at_url(text: str) -> Database:
    if match := re.fullmatch(_URL_ONLY_LIBPQ_CAN_PARSE, text):
        return _open_postgres(f"postgresql://{match[1]}", text)
    url = _parse_url(text)
    if url.get_backend_name() in ("postgresql", "postgres"):
        return _open_postgres(url, text)
    if url.get_backend_name() != "sqlite":
        raise InputError(
            "A ledger is kept in SQLite or PostgreSQL. Give a path or a postgresql:// URL.",
            code="bad-address",
        )
    if url.query.get("uri"):
        raise InputError(
            "Give a SQLite ledger as a path, or as sqlite:///path with no options.",
            code="bad-address",
        )
    return _open_sqlite(url.database or "")


def _is_psql_connection_string(text: str) -> bool:
    if "=" not in text or not re.match(_PSQL_SETTING_START, text):
        return False
    is_on_disk = os.path.isfile(text) or os.path.isdir(os.path.dirname(text))
    return not (is_on_disk or re.fullmatch(_FILE_NAME_WITH_EQUALS_SIGN, text))


def open_database(target: FilePath) -> Database:
    text = os.fspath(target)
    if _is_psql_connection_string(text):
        return _open_postgres(text, text)
    if ("://" in text or "password=" in text) or ("@" in text and re.match(r"\w[\w+]+:", text)):
        return _open_database_at_url(text)
    return _open_sqlite(text)
