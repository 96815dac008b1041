"""Finds the names that would identify a confidential tariff, and any name that contains one."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache

from domain.model import events
from domain.values.names import fold, quoted

REDACTED = "[confidential]"
_SHORTEST_NAME_MATCHED_INSIDE_WORDS = 5  # Such a name is found even in its plural.
_LONG_WORD_PATTERN = re.compile(r"[^\W\d_]{4,}")
_RUN_OF_LETTERS_OR_OF_DIGITS_PATTERN = re.compile(r"[^\W\d_]+|\d+")
# Any network's tariffs and lines may use these words, so they identify nobody.
_COMMON_INDUSTRY_WORDS = frozenset(
    _LONG_WORD_PATTERN.findall(
        "avoided business calculated charge charges connected connection contract cost customer "
        "customers demand distribution embedded energy generation generator high individual "
        "individually large major medium meter metering network power service services site small "
        "specific subtransmission supply tariff transmission typical voltage with"
    )
)


def _pattern_for_any_of(texts: Iterable[str], *, however_spaced: bool = False) -> re.Pattern[str]:
    """Builds a pattern that finds any of the texts, in any case, trying the longest first.

    A short text matches only as a whole word. With `however_spaced`, spaces and punctuation may
    differ between a text's runs of letters and of digits.
    """
    choices = []
    for text in sorted(texts, key=len, reverse=True):
        parts = _RUN_OF_LETTERS_OR_OF_DIGITS_PATTERN.findall(text) if however_spaced else ()
        pattern = r"[\W_]*".join(map(re.escape, parts or [text]))
        choices.append(
            pattern
            if len(text) >= _SHORTEST_NAME_MATCHED_INSIDE_WORDS
            else rf"(?<![^\W_]){pattern}(?![^\W_])"
        )
    return re.compile("|".join(choices) or "(?!)", re.IGNORECASE)


def _long_words_in(names: Iterable[str]) -> set[str]:
    return {word for name in names for word in _LONG_WORD_PATTERN.findall(fold(name))}


def _user_chosen_names_except_tariff_codes(components: Iterable[events.ComponentEvent]) -> set[str]:
    """Gives the names that a user chose, apart from a tariff's own code."""
    named = ((e.component, e.tariff_class, getattr(e, "title", None) or "") for e in components)
    return {name for names in named for name in names}


def _names_of_non_tariff_line_items(history: Iterable[events.Event]) -> Iterator[str]:
    for event in history:
        if isinstance(event, events.FigureEvent) and not isinstance(event, events.ComponentEvent):
            yield from (event.name, getattr(event, "group", ""))


class SecretNames:
    def __init__(self, history: Collection[events.Event], codes: Collection[str]) -> None:
        """Finds the secret names in the whole history, from the tariffs' lower-case codes."""
        components = [e for e in history if isinstance(e, events.ComponentEvent)]
        confidential = [each for each in components if each.line.tariff in codes]
        public_components = [each for each in components if each.line.tariff not in codes]
        self.of_tariffs = {
            *codes,
            *(fold(t) for e in confidential if (t := getattr(e, "title", None))),
        }
        common = _COMMON_INDUSTRY_WORDS | _long_words_in(
            _user_chosen_names_except_tariff_codes(public_components)
        )
        customers = {
            name
            for name in self._typical_customers_on_secret_tariffs(history)
            if _long_words_in([name]) - common
        }
        self._identifying_words = _long_words_in(self.of_tariffs | customers) - common
        secret = self.of_tariffs | customers
        holds_secret = _pattern_for_any_of(secret, however_spaced=True).search
        # A public code may begin with a confidential one, as NEE11S does with NEE11.
        public = {each.line.tariff for each in public_components} - secret
        self._public_lookalikes = {code for code in public if code.isalnum() and holds_secret(code)}
        self._mention_pattern = _pattern_for_any_of(
            secret | self._public_lookalikes, however_spaced=True
        )
        self._redaction_pattern = self._build_redaction_pattern(
            confidential,
            {
                *_user_chosen_names_except_tariff_codes(components),
                *_names_of_non_tariff_line_items(history),
            },
        )
        self.redacted = cache(self._redact)

    def _build_redaction_pattern(
        self, confidential: Iterable[events.ComponentEvent], typed_names: set[str]
    ) -> re.Pattern[str]:
        unsafe = {each.name for each in confidential} | set(filter(self.mentions, typed_names))
        unsafe |= {quoted(name)[1:-1] for name in unsafe}  # A message cuts a long name short.
        # A code such as A or 27 could be any word or year, so it is sought only in typed names.
        distinct = {name for name in self.of_tariffs if len(name) > 2 and not name.isdigit()}
        return _pattern_for_any_of(unsafe | distinct | self._public_lookalikes)

    def _typical_customers_on_secret_tariffs(self, history: Iterable[events.Event]) -> set[str]:
        tables = (e for e in history if isinstance(e, events.TypicalCustomersRecorded))
        uses = (use for table in tables for use in table.uses)
        return {fold(use.customer) for use in uses if fold(use.tariff) in self.of_tariffs}

    def mentions(self, text: str) -> bool:
        """Says whether a text names a confidential tariff, or a typical customer on one."""
        return not self._public_lookalikes.issuperset(self._mention_pattern.findall(fold(text)))

    def _redact(self, text: str) -> str:
        """Hides the whole of each name that mentions a secret one, as the rest may identify it."""
        return self._redaction_pattern.sub(
            lambda match: match[0] if fold(match[0]) in self._public_lookalikes else REDACTED, text
        )

    def hinting_names(self, shown: Iterable[events.Event]) -> list[str]:
        """Lists the lines and services whose names stay, yet share a word with a secret name."""
        names = dict.fromkeys(_names_of_non_tariff_line_items(shown))
        return [
            n
            for n in names
            if _long_words_in([n]) & self._identifying_words and not self.mentions(n)
        ]
