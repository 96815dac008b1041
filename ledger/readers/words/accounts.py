"""Which account a title, heading or label is about."""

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

# These name an account wherever they stand.
_ACCOUNT_NAMES = {
    DUOS: "duos|distribution use of system",
    DPPC: "dppc|tuos|transmission use of system|designated pricing(?: proposal)?",
    JSA: r"js[aos]?\d?|juos|jurisdictional(?: schemes?)?",
    NUOS: "nuos|network use of system|total network",
}
# These have other meanings too, as in `Gum Distribution Ltd`.
_ACCOUNT_HINTS = {
    DUOS: "distribution",
    DPPC: "(?<!sub )transmission",
    METERING: "metering",
    NUOS: "network|total",
}
ACCOUNT_NAMES_PATTERN = "|".join(_ACCOUNT_NAMES.values())
_ANY_ACCOUNT = "|".join([*_ACCOUNT_NAMES.values(), *_ACCOUNT_HINTS.values()])
_FIGURE_NOUNS = (
    r"(?:related |network |services? )?(?:prices?|pricing|charges?|tariffs?|rates?|components?"
    r"|revenues?|billings?|billed|expenditure|expenses?|costs?|payments?|unders|overs|account)"
)
_SCHEME_WORDS = lazy_pattern(
    r"\b(?:schemes?|funds?|ccf|roadmap|feed in|[pt]?fit|solar bonus|qss|levy|eii)\b"
)
_FILLER_WORDS = lazy_pattern(
    r"\b(?:prices?|pricing|charges?|tariffs?|rates?|costs?|amounts?|components?|lists?|schedules?"
    r"|tables?|sheet ?\d*|proposed|approved|final|draft|nominal|all|for|of|and|the|are|only)\b"
)
_TABLE_NUMBER = lazy_pattern(
    r"^(?:table|schedule|attachment|appendix|part) (?:[a-z]?[0-9][-0-9.]*[a-z]?|[a-z])\b"
)
_AN_ACCOUNT = (
    rf"(?:(?!gst)\w+ ){{0,3}}?(?:{_ANY_ACCOUNT})\b(?: (?:charges|revenue|amounts|services))?"
)
_SOME_ACCOUNTS = (
    rf"(?:gst(?:,| and| or) )?({_AN_ACCOUNT}"
    rf"(?:(?:, {_AN_ACCOUNT})*,? ?(?:and|or|&|/) ?{_AN_ACCOUNT})*)"
)
_EXCLUDED_ACCOUNTS = lazy_pattern(
    r"(?:\b(?:excl\w*\.?|exc?\.?|except|without|net of|other than|not includ\w+|non)"
    rf"|(?<=\w )(?:less|minus))(?: of)?[ -]{_SOME_ACCOUNTS}"
)
_INCLUDED_ACCOUNTS = lazy_pattern(rf"\b(?<!not )inc(?:l\w*)?\.?(?: of)? {_SOME_ACCOUNTS}")


def _accounts_matching(patterns: dict[str, str], text: str) -> list[str]:
    places = {name: re.search(rf"\b(?:{each})\b", text) for name, each in patterns.items()}
    return [name for _, name in sorted((at.start(), name) for name, at in places.items() if at)]


@lru_cache(maxsize=4096)
def accounts_included(text: str) -> tuple[str, ...]:
    """Gives the accounts that a text says are included, as in `Revenue including TUoS`."""
    taken_in = (
        _INCLUDED_ACCOUNTS.search(_EXCLUDED_ACCOUNTS.sub("", fold(text)))
        if "inc" in text.lower()
        else None
    )
    return tuple(a for a in accounts_mentioned(taken_in[1]) if a != NUOS) if taken_in else ()


def _without_including_or_excluding_phrases(text: str) -> str:
    """Drops phrases like `excluding TUoS` and `including TUoS`, as the text is not about TUoS."""
    said = _EXCLUDED_ACCOUNTS.sub("", fold(text))
    outer = _INCLUDED_ACCOUNTS.sub("", said)
    return said if outer == said or _accounts_matching(_ACCOUNT_NAMES, words_only(outer)) else outer


def distinctive_words(text: str) -> str:
    """Gives a text's words, less years, GST and the words that any price list has."""
    bare = words_without_gst(without_years(_TABLE_NUMBER.sub("", fold(text))))
    return " ".join(_FILLER_WORDS.sub("", bare.replace("designated pricing", "dppc")).split())


def without_accounts(text: str) -> str:
    """Takes the accounts' names out of a text.

    The digit of JS2 stays, since it tells one scheme from another.
    """
    left = re.sub(
        rf"\b(?:{_ANY_ACCOUNT}|proposal|schemes?)\b",
        lambda found: re.sub(r"\D", "", found[0]),
        distinctive_words(_without_including_or_excluding_phrases(text)),
    )
    return " ".join(left.split())


@lru_cache(maxsize=4096)
def account_named_outright(title: str) -> str | None:
    """The account that a title names beyond doubt. DUoS and TUoS together are NUoS."""
    found = _accounts_matching(
        _ACCOUNT_NAMES, words_only(_without_including_or_excluding_phrases(title))
    )
    if len(found) == 1 or found[:1] == [NUOS]:  # An example is NUoS (DUoS + TUoS + JSA).
        return found[0]
    return NUOS if {DUOS, DPPC} <= set(found) else None


@lru_cache(maxsize=4096)
def account_of_bare_label(label: str) -> str | None:
    """The account of a label that says nothing else, as `Distribution prices (ex GST)` does."""
    if without_accounts(label):
        return None
    hints = _accounts_matching(
        _ACCOUNT_HINTS, words_only(_without_including_or_excluding_phrases(label))
    )
    if len(hints) > 1 and NUOS in hints:  # An example is Total distribution.
        hints.remove(NUOS)
    return account_named_outright(label) or (hints[0] if len(hints) == 1 else None)


@lru_cache(maxsize=4096)
def accounts_mentioned(text: str) -> tuple[str, ...]:
    """Gives the accounts that a text names, then those it hints at, as `transmission` does."""
    marked = words_only(
        re.sub(
            r"(?: -|:) (\w+)(?=$|,| \()",
            r" \1 prices",
            _without_including_or_excluding_phrases(text),
        )
    )
    hints = {
        account: rf"(?:{_ACCOUNT_HINTS[account]}) {_FIGURE_NOUNS}|^(?:{_ACCOUNT_HINTS[account]})$"
        for account in (DUOS, DPPC)
    }
    hinted = _accounts_matching(hints | {METERING: _ACCOUNT_HINTS[METERING]}, marked)
    return tuple(dict.fromkeys([*_accounts_matching(_ACCOUNT_NAMES, marked), *hinted]))


def likeliest_account(text: str) -> str | None:
    """The one account that a text is about. A name outranks a hint."""
    found = accounts_mentioned(text)
    return account_named_outright(text) or (found[0] if len(found) == 1 else None)


def only_hints_at_nuos(label: str) -> bool:
    """Says whether a label only hints at NUoS.

    `Network price list` may title any account's prices, where `NUoS` can only be the total.
    """
    return account_of_bare_label(label) == NUOS and not account_named_outright(label)


def names_scheme(title: str) -> bool:
    """Says whether a title names a jurisdictional scheme, such as the Climate Change Fund."""
    return bool(_SCHEME_WORDS.search(words_only(_without_including_or_excluding_phrases(title))))


@lru_cache(maxsize=256)
def parse_account(cell: str) -> str:
    """Reads a cell that must hold an account, in any of its spellings."""
    account = None if cell in ACCOUNTS or re.search("[0-9]", cell) else account_of_bare_label(cell)
    if account == NUOS:
        raise ValueError("That is the total of the accounts. Use duos, dppc, jsa or metering.")
    return account or match_name(cell, ACCOUNTS, "account")
