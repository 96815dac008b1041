"""Words that change a figure's sign, or leave it in doubt."""

import re
from functools import lru_cache

from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.words.patterns import lazy_pattern

DEBIT, CREDIT = "debit", "credit"
AS_WRITTEN, REVERSED = "as written", "reversed"  # A layout gives a sign in these words.

_DEBIT_OR_CREDIT = {"dr": DEBIT, "debit": DEBIT, "cr": CREDIT, "credit": CREDIT}
_USUAL_SIDES = {"revenue": CREDIT, "expenditure": DEBIT}  # Other items could go either way.
_DEDUCTION_WORDS = lazy_pattern(
    r"^(?:less|minus|deduct|negative)\b|^(?!.*(?:reward|bonus|/)).*penalt"
)
_UNDER_RECOVERY = lazy_pattern(
    r"\bunder(?:s\b|.?(?:recover|collect))|owed by customers|owed to us|shortfall"
)
_OVER_RECOVERY = lazy_pattern(r"\bover(?:s\b|.?(?:recover|collect))|owed to customers|surplus")
_SAYS_POSITIVE = lazy_pattern(r"positive|\+ve\b|\(\+\)|\+ ?=|= ?\+")
_SAYS_NEGATIVE = lazy_pattern(r"negative|-ve\b|\(-\)|brackets|parenthes")


def debit_or_credit(cell: str) -> str | None:
    """A cell that says only Dr or Cr gives DEBIT or CREDIT."""
    return _DEBIT_OR_CREDIT.get(words_only(cell))


@lru_cache(maxsize=4096)
def mentions_debit_or_credit(heading: str) -> bool:
    """Says whether a heading has Dr or Cr in brackets or after its unit, as in `Amount ($ Cr)`."""
    asides = " ".join(re.findall(r"[(\[].*?[)\]]|\$.*", heading))
    return bool(_DEBIT_OR_CREDIT.keys() & words_only(asides).split())


def parse_sign(cell: str, item: str) -> int:
    """Reads a cell under a heading such as Dr/Cr, or the sign that a layout gives."""
    if side := debit_or_credit(cell):
        if item in _USUAL_SIDES:
            return 1 if side == _USUAL_SIDES[item] else -1
        raise ValueError(f"A {side} of {item} could have either sign. Give the figure its own.")
    if fold(cell) not in (AS_WRITTEN, "+", "1", "+1", REVERSED, "-", "-1"):
        raise ValueError(f'A sign is Dr, Cr, +, -, "{AS_WRITTEN}" or "{REVERSED}".')
    return -1 if fold(cell) in (REVERSED, "-", "-1") else 1


@lru_cache(maxsize=4096)
def is_deduction(label: str) -> bool:
    """Says whether a label starts with Less or the like, or names a penalty."""
    return bool(_DEDUCTION_WORDS.search(fold(label)))


def is_paid_to_customers(component: str) -> bool:
    """Says whether a component is a reward, credit or rebate, whose price should be negative."""
    return bool(re.search(r"\b(?:reward|credit|rebate|refund|discount)s?\b", words_only(component)))


def counts_unders_as_positive(text: str) -> bool:
    """Says whether a text counts an under-recovery as positive.

    `Under/(over) recovery` does, and so does `A negative balance is an over-recovery`.
    """
    said = fold(text)
    if re.search(r"\bunder\w*(?:.recovery)?\W{0,3}\(over", said):
        return True
    signs = (
        [
            bool(each.search(clause))
            for each in (_UNDER_RECOVERY, _SAYS_POSITIVE, _OVER_RECOVERY, _SAYS_NEGATIVE)
        ]
        for clause in re.split(r"[,;.]| and (?!over)| - ", said)
        if not re.search(r"under\w*\W+(?:and |or )?over|over\w*\W+(?:and |or )?under", clause)
    )
    return any(each in ([True, True, False, False], [False, False, True, True]) for each in signs)
