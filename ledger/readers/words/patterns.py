"""Puts off compiling a regular expression until it is used, as most commands use only a few."""

import re
from typing import Any, cast


class _LazilyCompiledPattern:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        """Compiles the pattern and keeps the method asked for, so this runs once for each."""
        found = vars(self)[name] = getattr(re.compile(self._text, self._flags), name)
        return found


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Gives a pattern that is compiled when it is first used.

    Use the result through its own methods. The functions of `re` don't accept it.
    """
    return cast(re.Pattern[str], _LazilyCompiledPattern(text, flags))
