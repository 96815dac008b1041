"""Reads whether figures are forecast, estimated or actual, and whether they count at all."""

import re
from functools import lru_cache

from domain.values.items import ACTUAL, ESTIMATE, FORECAST, STATUSES, match_name
from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from ledger.readers.words.notes import is_remark
from ledger.readers.words.patterns import lazy_pattern, names_of_matching_patterns

# A row's posting state says whether it counts, as Cancelled, Pending and Posted do.
VOID, UNSETTLED, SETTLED = "void", "unsettled", "settled"

_STATUS_PATTERNS = {
    FORECAST: r"(?:re)?forecast(?:s|ed)?|budget(?:s|ed)?|fcst|f['’]?cast|project(?:ed|ions?)"
    r"|(?<!pricing )(?<!price )(?<!tariff )(?<!payment )plan(?:ned)?(?! (?:outage|interrupt))",
    ESTIMATE: r"estimate[ds]?|est|expected",
    ACTUAL: r"actuals?|audited",
}
# Act is a status only alone or after a date, since it is also a law and a territory.
_ACT_MEANING_ACTUAL_PATTERN = lazy_pattern(r"(?:^|[0-9] )\(?act\b\.?\)?$")
_STATUS_BY_LETTER = {"f": FORECAST, "e": ESTIMATE, "a": ACTUAL}
_ANY_STATUS_PATTERN = lazy_pattern(
    rf"[-–,:(]? ?\b(?:{'|'.join(_STATUS_PATTERNS.values())})\b\.?\)?", re.IGNORECASE
)
_POSTING_STATE_PATTERNS = {
    VOID: r"cancell?ed|void(?:ed)?|deleted|withdrawn|superseded|rejected|duplicated?|ignored?"
    r"|do not (?:use|import|include)|not used|excluded?|entered in error",
    UNSETTLED: r"reversed|pending|disputed|in dispute|on hold|unposted|parked|unapproved",
    SETTLED: r"posted|paid|approved|final|current|active|issued|cleared|settled|complete|ok",
}
_ANY_POSTING_STATE_PATTERN = lazy_pattern(rf"\b(?:{'|'.join(_POSTING_STATE_PATTERNS.values())})\b")


@lru_cache(maxsize=4096)
def statuses_in(text: str) -> tuple[str, ...]:
    text = fold(text).replace("_", " ")
    named = tuple(names_of_matching_patterns(_STATUS_PATTERNS, text))
    return (ACTUAL,) if not named and _ACT_MEANING_ACTUAL_PATTERN.search(text) else named


def status_in(text: str) -> str | None:
    """Gives the status of a text that names just one, or that is the letter A, E or F."""
    named = statuses_in(text)
    return named[0] if len(named) == 1 else _STATUS_BY_LETTER.get(fold(text).strip("()"))


def without_status(label: str) -> str:
    return tidy(_ANY_STATUS_PATTERN.sub(" ", label)).strip(" -–:")


def is_status(cell: str) -> bool:
    """Says whether a cell is a status, with at most a unit or an aside in brackets."""
    asides = r"\(.*?\)|\$\S*|\b(?:year|regulatory|nominal|approved|act|[aef])\b"
    rest = re.sub(asides, "", fold(cell))
    return bool(status_in(cell)) and not re.search("[a-z]{3}", without_status(rest))


@lru_cache(maxsize=4096)
def status_attached_to_name(name: str) -> str | None:
    """Gives the status that is attached to a name.

    `Rebates (forecast)` and `Rebates forecast` give one. `Estimated reads` is only a name.
    """
    if not _ANY_STATUS_PATTERN.search(name):
        return None
    pieces = [*re.split(r"[()\[\],;:]| [-–] ", name), *name.split()[-1:]]
    return status_in(name) if any(is_status(p) for p in pieces if len(p) > 1) else None


@lru_cache(maxsize=256)
def parse_status(cell: str) -> str:
    """Reads a cell that must hold a status, in any of its spellings."""
    if cell in STATUSES:  # This spares `record` the compiling of any pattern.
        return cell
    is_alone = not words_only(without_status(cell)) or len(words_only(cell)) <= len("act")
    return (is_alone and status_in(cell)) or match_name(cell, STATUSES, "status")


def is_approved(heading: str) -> bool:
    return bool(re.search(r"\b(?:approved|fixed)\b", words_only(heading)))


@lru_cache(maxsize=4096)
def is_indicative(text: str) -> bool:
    """Says whether a text marks prices as indicative.

    A remark that only says where indicative prices are does not count.
    """
    pattern = r"\bindicative\b|\bind 20"
    if is_remark(text):
        pattern = r"\bare (?:only )?indicative\b|^indicative\b(?!.*\b(?:sheet|tab|see)\b)"
    return bool(re.search(pattern, words_only(text)))


@lru_cache(maxsize=4096)
def posting_state_in(text: str) -> str | None:
    """Reads the state in a cell such as `Cancelled`, or in a label such as `Invoice 7 (void)`.

    The word must stand apart, because `Cancelled bills` is a line like any other.
    """
    if not _ANY_POSTING_STATE_PATTERN.search(text.lower()):
        return None
    parts = [words_only(part) for part in re.split(r"[()\[\],;:.]| - ", fold(text))]
    for state, pattern in _POSTING_STATE_PATTERNS.items():
        apart = rf"(?:invoice |row |entry )?(?:{pattern})(?: (?:on|by|in|see) .*| [0-9 ]+)?"
        if any(re.fullmatch(apart, part) for part in parts):
            return state
    return None


@lru_cache(maxsize=4096)
def posting_state_of_cell(heading: str, cell: str) -> str | None:
    """Reads the state that a cell gives by itself, or as an answer, like `Y` under `Void?`."""
    answer = cell.strip().lower()
    if answer in ("y", "yes", "true", "x"):
        return posting_state_in(words_only(heading).removeprefix("is "))
    if answer in ("n", "no", "false"):
        return VOID if words_only(heading) in ("include", "included", "use", "import") else None
    return None if "gst" in heading.lower() else posting_state_in(cell)
