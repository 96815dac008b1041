"""Expands the short names of money units that only the command line takes."""

# In a file, m or k could as well be a quantity's unit.
_MONEY_UNIT_BY_TYPED_SHORTHAND = {"k": "$'000", "thousand": "$'000", "m": "$m", "million": "$m"}


def full_unit(text: str) -> str:
    return _MONEY_UNIT_BY_TYPED_SHORTHAND.get(text.strip().lower(), text)
