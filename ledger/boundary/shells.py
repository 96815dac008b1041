"""Quotes words for the user's shell. On Windows one spelling serves both cmd and PowerShell."""

import os
import re
import shlex
from collections.abc import Iterable

_BARE = re.compile(r"-|--?[a-z][a-z-]*|-?[0-9][0-9.]*%?|\w[\w./:+=-]*%?")
# Even between double quotes, PowerShell reads $name and cmd reads %NAME%.
_VARIABLE = r"\$(?=[\w({$?^:])|%(?=[^\W\d][^%\s]*[%:])"
# A backslash before a closing quote would escape it.
_OUTSIDE_QUOTES = re.compile(rf"(\\*(?:{_VARIABLE})|\\+$)")


def on_windows() -> bool:
    return os.name == "nt"


def _in_quotes(text: str) -> str:
    """The two shells share no escape for a backtick or a curly quote, so PowerShell's is used."""
    return '"' + re.sub('["`“”„]', r"\g<0>\g<0>", text) + '"'


def _for_windows(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    if not _OUTSIDE_QUOTES.search(word):
        return _in_quotes(word)
    # A quote straight after $ or % stops either shell from seeing a variable: US$"m fund".
    start, *rest = _OUTSIDE_QUOTES.split(word)
    # PowerShell joins such pieces only if the first is bare. If not, no spelling suits both.
    bare, quoted = re.split(r"(?=\W)|$", start, maxsplit=1)
    if quoted and not bare:
        return _in_quotes(re.sub(r"\\+$", r"\g<0>\g<0>", word)).replace("$", "`$")
    pieces = [bare, quoted and _in_quotes(quoted)]
    for outside, inside in zip(rest[::2], rest[1::2], strict=True):
        pieces += [outside, "" if outside.endswith("\\") else _in_quotes(inside)]
    return "".join(pieces)


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(_for_windows if on_windows() else shlex.quote, words))
