"""Expands paths on Windows, whose shells leave that to the program. No other text is touched."""

import glob
import ntpath
import os
import re
from typing import Any

import click

_DATABASE_URL_OR_SETTINGS = re.compile(r"[\w+]+://|\s*\w+\s*=")
_EXCEL_LOCK_FILE_PREFIX = "~$"


def _expand_variables_and_wildcards(text: str, what: str) -> list[str]:
    if os.path.lexists(text):
        return [text]
    path = ntpath.expandvars(text)
    if re.match(r"~($|[/\\])", path):
        path = ntpath.expanduser(path)
    # A drive may be written \\?\C:, where the ? is no wildcard.
    drive, rest = ntpath.splitdrive(path)
    if not re.search(r"[*?]", rest):
        return [path]
    # On Windows brackets belong to a name, as in a download's figures[1].csv.
    found = glob.glob(drive + rest.replace("[", "[[]"), recursive=True)
    if files := sorted(
        f for f in found if not os.path.basename(f).startswith(_EXCEL_LOCK_FILE_PREFIX)
    ):
        return files
    raise click.BadParameter(f"no file matches {text}. Check the folder.", param_hint=what)


def _expand_to_one_path(text: str, what: str) -> str:
    first, *others = _expand_variables_and_wildcards(text, what)
    if others:
        raise click.BadParameter(
            f"{text} matches {len(others) + 1} files. Name one.", param_hint=what
        )
    return first


def expanded_ledger(db: str) -> str:
    return db if _DATABASE_URL_OR_SETTINGS.match(db) else _expand_to_one_path(db, "--db")


def expanded_files(context: click.Context) -> dict[str, Any]:
    """Gives the command's path parameters, with their variables and wildcards expanded."""
    expanded: dict[str, Any] = {}
    for parameter in context.command.params:
        name = parameter.name or ""
        if isinstance(parameter.type, click.Path) and (given := context.params.get(name)):
            what = parameter.get_error_hint(context)
            expanded[name] = (
                _expand_to_one_path(given, what)
                if isinstance(given, str)
                else tuple(
                    file for text in given for file in _expand_variables_and_wildcards(text, what)
                )
            )
    return expanded
