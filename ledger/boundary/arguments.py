"""Checks the arguments that many of the ledger's methods share."""

import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from domain.values.findings import InputError
from domain.values.names import nearest, quoted, suggestion, tidy
from domain.values.years import Timeline, Year, parse_year

T = TypeVar("T")

Number = Decimal | int | str
FilePath = str | os.PathLike[str]
FilePaths = FilePath | Iterable[FilePath]
LONGEST_TEXT = 10_000


def parsed(what: str, parse: Callable[[str], T], text: object) -> T:
    try:
        return parse(str(text))
    except ValueError as fault:
        raise InputError(
            f"{what}: found {quoted(str(text))}. {fault}", code="bad-argument"
        ) from None


def number_text(value: Number) -> str:
    if not isinstance(value, Decimal | int | str):
        raise InputError(
            f"Give {value!r} as a Decimal or a string: a float can't hold money exactly.",
            code="bad-argument",
        )
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 100:
        return f"{value:f}"
    return str(value)


def pairs_of(what: str, given: Mapping[Any, T] | Iterable[tuple[Any, T]]) -> list[tuple[Any, T]]:
    pairs = list(given.items() if isinstance(given, Mapping) else given)
    if any(isinstance(each, str) for each in pairs):
        raise InputError(
            f"Give {what} as a dict or as pairs, and not as text with an = sign.",
            code="bad-argument",
        )
    return pairs


def each_name(given: str | Iterable[str]) -> list[str]:
    """Turns one name, or any collection of names, into a list."""
    return [given] if isinstance(given, str) else list(given)


def optional_text(what: str, text: str | None) -> str | None:
    if text and len(text) > LONGEST_TEXT:
        raise InputError(
            f"{what} is over {LONGEST_TEXT:,} characters. Shorten it.", code="bad-argument"
        )
    return tidy(text or "") or None


def required_text(what: str, text: str) -> str:
    if given := optional_text(what, text):
        return given
    raise InputError(f"{what} can't be blank.", code="bad-argument")


def year_of(name: str, timeline: Timeline, text: object) -> Year:
    """Parses a year, and refuses one that can't be among this distributor's."""
    year = parsed("year", parse_year, text)
    if year not in timeline.years and (cause := timeline.why_not_allowed(year)):
        raise InputError(f"{name}: {cause}", code="bad-argument")
    return year


def unknown_distributor(name: str, known: list[str]) -> InputError:
    text = f"The ledger has no distributor {quoted(name)}. {suggestion(name, known)}"
    return InputError(
        text, code="misspelt-distributor" if nearest(name, known) else "unknown-distributor"
    )


def flatten_paths(*given: FilePaths) -> list[FilePath]:
    """Flattens paths, lists of paths and a glob's results into one list."""
    return [
        path for each in given for path in ([each] if isinstance(each, str | os.PathLike) else each)
    ]
