"""Puts off compiling a regular expression until it is used, as most commands use only a few."""

import re
from typing import Any, cast


class _UncompiledPattern:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        """Python calls this only the first time, as the compiled pattern's method is then kept."""
        found = vars(self)[name] = getattr(re.compile(self._text, self._flags), name)
        return found


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Use the result through its own methods. The functions of `re` don't accept it."""
    return cast(re.Pattern[str], _UncompiledPattern(text, flags))
