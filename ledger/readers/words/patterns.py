"""Helps with regular expressions. Most commands use only a few, so none is compiled early."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, cast


class _LazilyCompiledPattern:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        """Compiles the pattern and keeps the method asked for, so this runs once for each."""
        method = vars(self)[name] = getattr(re.compile(self._text, self._flags), name)
        return method


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Gives a pattern that is compiled when it is first used.

    Use the result through its own methods. The functions of `re` don't accept it.
    """
    return cast(re.Pattern[str], _LazilyCompiledPattern(text, flags))


def names_of_matching_patterns(patterns: Mapping[str, str], text: str) -> Iterator[str]:
    """Gives the key of each pattern that matches whole words somewhere in the text."""
    return (name for name, pattern in patterns.items() if re.search(rf"\b(?:{pattern})\b", text))
