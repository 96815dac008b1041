"""Names the cause of a PostgreSQL error."""

import re

from ledger.store.database import BUSY

_LOST_CONNECTION_MESSAGE = (
    "the server is down, refused the connection or dropped it ({}). A change is recorded whole or "
    "not at all, so it is safe to run the command again"
)
_CAUSE_BY_SQLSTATE = {
    "42501": "this role lacks the right, or is read-only ({})",
    "25006": "the database is read-only ({})",
    "3F000": "this role has no schema to make it in ({}). Ask for the right to create in one",
    "53100": "the server's disk is full. Nothing was written ({})",
    "55P03": BUSY + " ({})",
    "57014": "the server stopped a statement ({}). Nothing was written",
    "08": _LOST_CONNECTION_MESSAGE,
    "57": _LOST_CONNECTION_MESSAGE,
}
# An error made while connecting has no SQLSTATE, only its words.
_CAUSE_BY_ERROR_TEXT = {
    "no password supplied": "it needs a password ({}). Put it in the URL or in your password file",
    'authentication failed|role ".*" (does not exist|is not permitted)': (
        "the user name or password was refused ({}). Check both"
    ),
    'database ".*" does not exist|no such database': (
        "the server has no such database ({}). Check its name, or have it created"
    ),
    "pg_hba.conf|permission denied for database": (
        "the server doesn't let this user in from here ({}). Ask whoever runs it"
    ),
    "too many|connection slots": "the server has no connection to spare ({}). Try again later",
    "timeout expired|timed out": (
        "the connection timed out ({}). Check the host, the port and your network, or allow "
        "longer with connect_timeout"
    ),
    "resolve host|translate host": "its host's name is unknown ({}). Check the spelling",
    "Connection refused|No such file|closed|lost|terminat|consuming input|system is": (
        _LOST_CONNECTION_MESSAGE
    ),
}


def cause(message: str, state: str | None) -> str:
    """Puts psycopg's error into plain words, by its SQLSTATE or else by its text."""
    lines = [" ".join(line.split()) for line in message.strip().splitlines()] or [""]
    if state:
        return (_CAUSE_BY_SQLSTATE.get(state) or _CAUSE_BY_SQLSTATE.get(state[:2], "{}")).format(
            lines[0]
        )
    for words, text in _CAUSE_BY_ERROR_TEXT.items():
        for line in lines:  # With several hosts, there is a line for each.
            if re.search(words, line):
                return text.format(line.rpartition("failed: ")[2])
    return lines[0]
