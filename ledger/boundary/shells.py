"""Quotes words for the user's shell. On Windows one spelling serves both cmd and PowerShell."""

import os
import re
import shlex
from collections.abc import Iterable

_WORD_NEEDING_NO_QUOTES = re.compile(r"-|--?[a-z][a-z-]*|-?[0-9][0-9.]*%?|\w[\w./:+=-]*%?")
# Even between double quotes, PowerShell reads $name and cmd reads %NAME%.
_SHELL_VARIABLE_START = r"\$(?=[\w({$?^:])|%(?=[^\W\d][^%\s]*[%:])"
# A backslash before a closing quote would escape it.
_TEXT_UNSAFE_INSIDE_QUOTES = re.compile(rf"(\\*(?:{_SHELL_VARIABLE_START})|\\+$)")


def on_windows() -> bool:
    return os.name == "nt"


def _in_windows_double_quotes(text: str) -> str:
    """Wraps the text in double quotes, and doubles any inside it.

    Backticks and curly quotes are doubled too, because PowerShell would act on them.
    """
    return '"' + re.sub('["`“”„]', r"\g<0>\g<0>", text) + '"'


def _quoted_for_windows(word: str) -> str:
    if _WORD_NEEDING_NO_QUOTES.fullmatch(word):
        return word
    if not _TEXT_UNSAFE_INSIDE_QUOTES.search(word):
        return _in_windows_double_quotes(word)
    # A quote straight after $ or % stops either shell from seeing a variable: US$"m fund".
    start, *rest = _TEXT_UNSAFE_INSIDE_QUOTES.split(word)
    # PowerShell joins such pieces only if the first is bare. If not, no spelling suits both.
    bare, quoted = re.split(r"(?=\W)|$", start, maxsplit=1)
    if quoted and not bare:
        return _in_windows_double_quotes(re.sub(r"\\+$", r"\g<0>\g<0>", word)).replace("$", "`$")
    pieces = [bare, quoted and _in_windows_double_quotes(quoted)]
    for outside, inside in zip(rest[::2], rest[1::2], strict=True):
        pieces += [outside, "" if outside.endswith("\\") else _in_windows_double_quotes(inside)]
    return "".join(pieces)


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(_quoted_for_windows if on_windows() else shlex.quote, words))
