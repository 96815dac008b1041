"""Which account a title, heading or label is about."""

import re
from functools import lru_cache

from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, DPPC, DUOS, JSA, METERING, choose
from domain.values.names import fold
from domain.values.spelling import words
from ledger.readers.words.gst import words_without_gst
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.years import without_years

NUOS = "nuos"  # NUoS is the sum of the accounts, so it is checked and never recorded.
LABELS = ACCOUNT_LABELS | {NUOS: "NUoS"}

# These name an account wherever they stand.
_NAMES = {
    DUOS: "duos|distribution use of system",
    DPPC: "dppc|tuos|transmission use of system|designated pricing(?: proposal)?",
    JSA: r"js[aos]?\d?|juos|jurisdictional(?: schemes?)?",
    NUOS: "nuos|network use of system|total network",
}
# These have other meanings too, as in `Gum Distribution Ltd`.
_HINTS = {
    DUOS: "distribution",
    DPPC: "(?<!sub )transmission",
    METERING: "metering",
    NUOS: "network|total",
}
NAMES_PATTERN = "|".join(_NAMES.values())
_ANY = "|".join([*_NAMES.values(), *_HINTS.values()])
_WHAT_IS_HELD = (
    r"(?:related |network |services? )?(?:prices?|pricing|charges?|tariffs?|rates?|components?"
    r"|revenues?|billings?|billed|expenditure|expenses?|costs?|payments?|unders|overs|account)"
)
_SCHEME = lazy_pattern(
    r"\b(?:schemes?|funds?|ccf|roadmap|feed in|[pt]?fit|solar bonus|qss|levy|eii)\b"
)
_FILLER = lazy_pattern(
    r"\b(?:prices?|pricing|charges?|tariffs?|rates?|costs?|amounts?|components?|lists?|schedules?"
    r"|tables?|sheet ?\d*|proposed|approved|final|draft|nominal|all|for|of|and|the|are|only)\b"
)
_NUMBERED = lazy_pattern(
    r"^(?:table|schedule|attachment|appendix|part) (?:[a-z]?[0-9][-0-9.]*[a-z]?|[a-z])\b"
)
_AN_ACCOUNT = rf"(?:(?!gst)\w+ ){{0,3}}?(?:{_ANY})\b(?: (?:charges|revenue|amounts|services))?"
_SOME_ACCOUNTS = (
    rf"(?:gst(?:,| and| or) )?({_AN_ACCOUNT}"
    rf"(?:(?:, {_AN_ACCOUNT})*,? ?(?:and|or|&|/) ?{_AN_ACCOUNT})*)"
)
_LEFT_OUT = lazy_pattern(
    r"(?:\b(?:excl\w*\.?|exc?\.?|except|without|net of|other than|not includ\w+|non)"
    rf"|(?<=\w )(?:less|minus))(?: of)?[ -]{_SOME_ACCOUNTS}"
)
_TAKEN_IN = lazy_pattern(rf"\b(?<!not )inc(?:l\w*)?\.?(?: of)? {_SOME_ACCOUNTS}")


def _found(patterns: dict[str, str], text: str) -> list[str]:
    places = {name: re.search(rf"\b(?:{each})\b", text) for name, each in patterns.items()}
    return [name for _, name in sorted((at.start(), name) for name, at in places.items() if at)]


@lru_cache(maxsize=4096)
def accounts_included(text: str) -> tuple[str, ...]:
    """`Revenue including TUoS and metering` takes in two accounts."""
    taken_in = _TAKEN_IN.search(_LEFT_OUT.sub("", fold(text))) if "inc" in text.lower() else None
    return tuple(a for a in accounts_in(taken_in[1]) if a != NUOS) if taken_in else ()


def _affirmed(text: str) -> str:
    """Neither `Revenue excluding TUoS` nor `Revenue including TUoS` is about TUoS."""
    said = _LEFT_OUT.sub("", fold(text))
    outer = _TAKEN_IN.sub("", said)
    return said if outer == said or _found(_NAMES, words(outer)) else outer


def distinctive_words(text: str) -> str:
    """Years, GST and the words that any price list has are taken out."""
    bare = words_without_gst(without_years(_NUMBERED.sub("", fold(text))))
    return " ".join(_FILLER.sub("", bare.replace("designated pricing", "dppc")).split())


def without_accounts(text: str) -> str:
    """The digit of JS2 stays, since it tells one scheme from another."""
    left = re.sub(
        rf"\b(?:{_ANY}|proposal|schemes?)\b",
        lambda found: re.sub(r"\D", "", found[0]),
        distinctive_words(_affirmed(text)),
    )
    return " ".join(left.split())


@lru_cache(maxsize=4096)
def account_in(title: str) -> str | None:
    """The account that a title names beyond doubt. DUoS and TUoS together are NUoS."""
    found = _found(_NAMES, words(_affirmed(title)))
    if len(found) == 1 or found[:1] == [NUOS]:  # as in NUoS (DUoS + TUoS + JSA)
        return found[0]
    return NUOS if {DUOS, DPPC} <= set(found) else None


@lru_cache(maxsize=4096)
def account_named(label: str) -> str | None:
    """The account of a label that says nothing else, as `Distribution prices (ex GST)` does."""
    if without_accounts(label):
        return None
    hints = _found(_HINTS, words(_affirmed(label)))
    if len(hints) > 1 and NUOS in hints:  # as in Total distribution
        hints.remove(NUOS)
    return account_in(label) or (hints[0] if len(hints) == 1 else None)


@lru_cache(maxsize=4096)
def accounts_in(text: str) -> tuple[str, ...]:
    """Each that is named, and then each that is hinted at, as by `transmission revenue`."""
    marked = words(re.sub(r"(?: -|:) (\w+)(?=$|,| \()", r" \1 prices", _affirmed(text)))
    hints = {
        account: rf"(?:{_HINTS[account]}) {_WHAT_IS_HELD}|^(?:{_HINTS[account]})$"
        for account in (DUOS, DPPC)
    }
    hinted = _found(hints | {METERING: _HINTS[METERING]}, marked)
    return tuple(dict.fromkeys([*_found(_NAMES, marked), *hinted]))


def account_of(text: str) -> str | None:
    """The one account that a text is about. A name outranks a hint."""
    found = accounts_in(text)
    return account_in(text) or (found[0] if len(found) == 1 else None)


def is_vague(label: str) -> bool:
    """`Network price list` may title any account's prices, where `NUoS` can only be the total."""
    return account_named(label) == NUOS and not account_in(label)


def names_scheme(title: str) -> bool:
    """A jurisdictional scheme may go by its own name, such as Climate Change Fund."""
    return bool(_SCHEME.search(words(_affirmed(title))))


@lru_cache(maxsize=256)
def parse_account(cell: str) -> str:
    """Reads a cell that must hold an account, in any of its spellings."""
    account = None if cell in ACCOUNTS or re.search("[0-9]", cell) else account_named(cell)
    if account == NUOS:
        raise ValueError("That is the total of the accounts. Use duos, dppc, jsa or metering.")
    return account or choose(cell, ACCOUNTS, "account")
