"""Reads which account a title, heading or label is about."""

import re
from functools import lru_cache

from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, DPPC, DUOS, JSA, METERING, match_name
from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.words.gst import words_without_gst
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.years import without_years

NUOS = "nuos"  # NUoS is the sum of the accounts, so it is checked and never recorded.
DISPLAY_NAMES = ACCOUNT_LABELS | {NUOS: "NUoS"}

# These words name an account wherever they stand.
_ACCOUNT_NAME_PATTERNS = {
    DUOS: "duos|distribution use of system",
    DPPC: "dppc|tuos|transmission use of system|designated pricing(?: proposal)?",
    JSA: r"js[aos]?\d?|juos|jurisdictional(?: schemes?)?",
    NUOS: "nuos|network use of system|total network",
}
# These words have other meanings too, as in `Gum Distribution Ltd`.
_ACCOUNT_HINT_PATTERNS = {
    DUOS: "distribution",
    DPPC: "(?<!sub )transmission",
    METERING: "metering",
    NUOS: "network|total",
}
ACCOUNT_NAMES_PATTERN = "|".join(_ACCOUNT_NAME_PATTERNS.values())
_ACCOUNT_NAME_OR_HINT_PATTERN = "|".join(
    [*_ACCOUNT_NAME_PATTERNS.values(), *_ACCOUNT_HINT_PATTERNS.values()]
)
_NOUN_AFTER_ACCOUNT_HINT_PATTERN = (
    r"(?:related |network |services? )?(?:prices?|pricing|charges?|tariffs?|rates?|components?"
    r"|revenues?|billings?|billed|expenditure|expenses?|costs?|payments?|unders|overs|account)"
)
_SCHEME_WORDS_PATTERN = lazy_pattern(
    r"\b(?:schemes?|funds?|ccf|roadmap|feed in|[pt]?fit|solar bonus|qss|levy|eii)\b"
)
_FILLER_WORDS_PATTERN = lazy_pattern(
    r"\b(?:prices?|pricing|charges?|tariffs?|rates?|costs?|amounts?|components?|lists?|schedules?"
    r"|tables?|sheet ?\d*|proposed|approved|final|draft|nominal|all|for|of|and|the|are|only)\b"
)
_TABLE_NUMBER_PATTERN = lazy_pattern(
    r"^(?:table|schedule|attachment|appendix|part) (?:[a-z]?[0-9][-0-9.]*[a-z]?|[a-z])\b"
)
_ACCOUNT_PHRASE = (
    rf"(?:(?!gst)\w+ ){{0,3}}?(?:{_ACCOUNT_NAME_OR_HINT_PATTERN})\b"
    r"(?: (?:charges|revenue|amounts|services))?"
)
_ACCOUNT_LIST_PATTERN = (
    rf"(?:gst(?:,| and| or) )?({_ACCOUNT_PHRASE}"
    rf"(?:(?:, {_ACCOUNT_PHRASE})*,? ?(?:and|or|&|/) ?{_ACCOUNT_PHRASE})*)"
)
_EXCLUDING_ACCOUNTS_PATTERN = lazy_pattern(
    r"(?:\b(?:excl\w*\.?|exc?\.?|except|without|net of|other than|not includ\w+|non)"
    rf"|(?<=\w )(?:less|minus))(?: of)?[ -]{_ACCOUNT_LIST_PATTERN}"
)
_INCLUDING_ACCOUNTS_PATTERN = lazy_pattern(
    rf"\b(?<!not )inc(?:l\w*)?\.?(?: of)? {_ACCOUNT_LIST_PATTERN}"
)


def _find_accounts_by_patterns(patterns: dict[str, str], text: str) -> list[str]:
    """Gives the accounts in the order in which the text mentions them."""
    matches = {name: re.search(rf"\b(?:{pattern})\b", text) for name, pattern in patterns.items()}
    return [name for _, name in sorted((m.start(), name) for name, m in matches.items() if m)]


@lru_cache(maxsize=4096)
def accounts_included(text: str) -> tuple[str, ...]:
    """Gives the accounts that a text says are included, as in `Revenue including TUoS`."""
    if "inc" not in text.lower():
        return ()
    match = _INCLUDING_ACCOUNTS_PATTERN.search(_EXCLUDING_ACCOUNTS_PATTERN.sub("", fold(text)))
    return tuple(a for a in accounts_mentioned(match[1]) if a != NUOS) if match else ()


def _without_including_or_excluding_phrases(text: str) -> str:
    """Drops phrases like `excluding TUoS` and `including TUoS`, as the text is not about TUoS.

    `DUoS including TUoS` is left whole, since together they are NUoS.
    """
    kept = _EXCLUDING_ACCOUNTS_PATTERN.sub("", fold(text))
    rest = _INCLUDING_ACCOUNTS_PATTERN.sub("", kept)
    names_another = rest != kept and _find_accounts_by_patterns(
        _ACCOUNT_NAME_PATTERNS, words_only(rest)
    )
    return kept if names_another else rest


def distinctive_words(text: str) -> str:
    """Gives a text's words, less years, GST and the words that any price list has."""
    bare = words_without_gst(without_years(_TABLE_NUMBER_PATTERN.sub("", fold(text))))
    bare = bare.replace("designated pricing", "dppc")
    return " ".join(_FILLER_WORDS_PATTERN.sub("", bare).split())


def without_accounts(text: str) -> str:
    """Takes the accounts' names out of a text.

    The digit of JS2 stays, since it tells one scheme from another.
    """
    left = re.sub(
        rf"\b(?:{_ACCOUNT_NAME_OR_HINT_PATTERN}|proposal|schemes?)\b",
        lambda match: re.sub(r"\D", "", match[0]),
        distinctive_words(_without_including_or_excluding_phrases(text)),
    )
    return " ".join(left.split())


@lru_cache(maxsize=4096)
def account_named_outright(title: str) -> str | None:
    """Gives the account that a title names beyond doubt. DUoS and TUoS together are NUoS."""
    words = words_only(_without_including_or_excluding_phrases(title))
    named = _find_accounts_by_patterns(_ACCOUNT_NAME_PATTERNS, words)
    if len(named) == 1 or named[:1] == [NUOS]:  # An example is NUoS (DUoS + TUoS + JSA).
        return named[0]
    return NUOS if {DUOS, DPPC} <= set(named) else None


@lru_cache(maxsize=4096)
def account_of_bare_label(label: str) -> str | None:
    """Gives the account of a label that says nothing else, such as `Distribution prices`."""
    if without_accounts(label):
        return None
    words = words_only(_without_including_or_excluding_phrases(label))
    hints = _find_accounts_by_patterns(_ACCOUNT_HINT_PATTERNS, words)
    if len(hints) > 1 and NUOS in hints:  # An example is Total distribution.
        hints.remove(NUOS)
    return account_named_outright(label) or (hints[0] if len(hints) == 1 else None)


@lru_cache(maxsize=4096)
def accounts_mentioned(text: str) -> tuple[str, ...]:
    """Gives the accounts that a text names, then those it hints at, as `transmission` does."""
    # A hint needs a noun after it, so one that ends a title, as in `Gum - distribution`, gets one.
    text = _without_including_or_excluding_phrases(text)
    words = words_only(re.sub(r"(?: -|:) (\w+)(?=$|,| \()", r" \1 prices", text))
    hints = {METERING: _ACCOUNT_HINT_PATTERNS[METERING]}
    for account in (DUOS, DPPC):
        hint = _ACCOUNT_HINT_PATTERNS[account]
        hints[account] = rf"(?:{hint}) {_NOUN_AFTER_ACCOUNT_HINT_PATTERN}|^(?:{hint})$"
    named = _find_accounts_by_patterns(_ACCOUNT_NAME_PATTERNS, words)
    return tuple(dict.fromkeys([*named, *_find_accounts_by_patterns(hints, words)]))


def likeliest_account(text: str) -> str | None:
    """Gives the one account that a text is about. A name outranks a hint."""
    mentioned = accounts_mentioned(text)
    return account_named_outright(text) or (mentioned[0] if len(mentioned) == 1 else None)


def only_hints_at_nuos(label: str) -> bool:
    """Says whether a label only hints at NUoS.

    `Network price list` may title any account's prices, where `NUoS` can only be the total.
    """
    return account_of_bare_label(label) == NUOS and not account_named_outright(label)


def names_scheme(title: str) -> bool:
    """Says whether a title names a jurisdictional scheme, such as the Climate Change Fund."""
    words = words_only(_without_including_or_excluding_phrases(title))
    return bool(_SCHEME_WORDS_PATTERN.search(words))


@lru_cache(maxsize=256)
def parse_account(cell: str) -> str:
    """Reads a cell that must hold an account, in any of its spellings."""
    account = None if cell in ACCOUNTS or re.search("[0-9]", cell) else account_of_bare_label(cell)
    if account == NUOS:
        raise ValueError("That is the total of the accounts. Use duos, dppc, jsa or metering.")
    return account or match_name(cell, ACCOUNTS, "account")
