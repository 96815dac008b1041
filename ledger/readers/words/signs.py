"""Reads the words that change a figure's sign, or leave it in doubt."""

import re
from functools import lru_cache

from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.words.patterns import lazy_pattern

DEBIT, CREDIT = "debit", "credit"
AS_WRITTEN, REVERSED = "as written", "reversed"  # A layout gives a sign in these words.

_DEBIT_OR_CREDIT_BY_WORD = {"dr": DEBIT, "debit": DEBIT, "cr": CREDIT, "credit": CREDIT}
# Any other item could be either a debit or a credit.
_USUAL_DEBIT_OR_CREDIT = {"revenue": CREDIT, "expenditure": DEBIT}
_DEDUCTION_OR_PENALTY_LABEL_PATTERN = lazy_pattern(
    r"^(?:less|minus|deduct|negative)\b|^(?!.*(?:reward|bonus|/)).*penalt"
)
_UNDER_RECOVERY_PATTERN = lazy_pattern(
    r"\bunder(?:s\b|.?(?:recover|collect))|owed by customers|owed to us|shortfall"
)
_OVER_RECOVERY_PATTERN = lazy_pattern(
    r"\bover(?:s\b|.?(?:recover|collect))|owed to customers|surplus"
)
_POSITIVE_SIGN_PATTERN = lazy_pattern(r"positive|\+ve\b|\(\+\)|\+ ?=|= ?\+")
_WORDS_MEANING_NEGATIVE_PATTERN = lazy_pattern(r"negative|-ve\b|\(-\)|brackets|parenthes")


def debit_or_credit(cell: str) -> str | None:
    """Gives DEBIT or CREDIT for a cell that says only Dr, Cr or the like."""
    return _DEBIT_OR_CREDIT_BY_WORD.get(words_only(cell))


@lru_cache(maxsize=4096)
def mentions_debit_or_credit(heading: str) -> bool:
    """Says whether a heading has Dr or Cr in brackets or after its unit, as in `Amount ($ Cr)`."""
    asides = " ".join(re.findall(r"[(\[].*?[)\]]|\$.*", heading))
    return bool(_DEBIT_OR_CREDIT_BY_WORD.keys() & words_only(asides).split())


def parse_sign(cell: str, item: str) -> int:
    """Reads a cell under a heading such as Dr/Cr, or the sign that a layout gives."""
    if side := debit_or_credit(cell):
        if item in _USUAL_DEBIT_OR_CREDIT:
            return 1 if side == _USUAL_DEBIT_OR_CREDIT[item] else -1
        raise ValueError(
            f"A {side} of {item} could have either sign. Give the figure its own sign."
        )
    if fold(cell) not in (AS_WRITTEN, "+", "1", "+1", REVERSED, "-", "-1"):
        raise ValueError(f'A sign is Dr, Cr, +, -, "{AS_WRITTEN}" or "{REVERSED}".')
    return -1 if fold(cell) in (REVERSED, "-", "-1") else 1


@lru_cache(maxsize=4096)
def is_deduction(label: str) -> bool:
    """Says whether a label starts with Less or the like, or names a penalty."""
    return bool(_DEDUCTION_OR_PENALTY_LABEL_PATTERN.search(fold(label)))


@lru_cache(maxsize=4096)
def is_paid_to_customers(component: str) -> bool:
    """Says whether a component is a reward, credit or rebate, whose price should be negative."""
    return bool(re.search(r"\b(?:reward|credit|rebate|refund|discount)s?\b", words_only(component)))


def counts_unders_as_positive(text: str) -> bool:
    """Says whether a text counts an under-recovery as positive.

    `Under/(over) recovery` does, and so does `A negative balance is an over-recovery`.
    """
    text = fold(text)
    if re.search(r"\bunder\w*(?:.recovery)?\W{0,3}\(over", text):
        return True
    return any(map(_clause_counts_unders_as_positive, re.split(r"[,;.]| and (?!over)| - ", text)))


def _clause_counts_unders_as_positive(clause: str) -> bool:
    if re.search(r"under\w*\W+(?:and |or )?over|over\w*\W+(?:and |or )?under", clause):
        return False
    under, over = _UNDER_RECOVERY_PATTERN.search(clause), _OVER_RECOVERY_PATTERN.search(clause)
    plus, minus = (
        _POSITIVE_SIGN_PATTERN.search(clause),
        _WORDS_MEANING_NEGATIVE_PATTERN.search(clause),
    )
    return bool(plus and not (over or minus)) if under else bool(over and minus and not plus)
