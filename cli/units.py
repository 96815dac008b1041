"""Expands the short names of money units that only the command line takes."""

# In a file, m or k could as well be a quantity's unit.
_SHORT_UNITS = {"k": "$'000", "thousand": "$'000", "m": "$m", "million": "$m"}


def full_unit(text: str) -> str:
    return _SHORT_UNITS.get(text.strip().lower(), text)
