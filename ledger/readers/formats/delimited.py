"""Reads CSV and TSV, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from io import StringIO
from typing import IO, NoReturn

from domain.model.entries import Origin
from domain.values.findings import InputError, error
from domain.values.names import quoted
from ledger.readers.cells import (
    LONGEST_CELL,
    MOST_ROWS,
    Row,
    Sheet,
    place_in_file,
    refuse_long_cell,
    refuse_too_many_rows,
    unreadable_file_error,
)

_CHUNK_BYTES = 2**18
_MAX_LINE_LENGTH = 200 * LONGEST_CELL
_LINE_PATTERN = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _decoded_chunks(file: IO[bytes], encoding: str) -> Iterator[str]:
    """Yields a file's text from its start, one chunk at a time.

    Each pass keeps its own position, so that two passes over a file can overlap.
    """
    decoder, position = codecs.getincrementaldecoder(encoding)(), 0
    while True:
        file.seek(position)
        data = file.read(_CHUNK_BYTES)
        position += len(data)
        yield decoder.decode(data, final=not data)
        if not data:
            return


def _candidate_encodings(start: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return [encoding]
    if start.count(0) > len(start) // 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def _encoding_and_line_count(path: str, file: IO[bytes]) -> tuple[str, int]:
    """Gives the first encoding that decodes the whole file, and the number of line ends.

    A file with too many rows is refused here, before any of it is held in memory.
    """
    file.seek(0)
    for encoding in _candidate_encodings(file.read(1000)):
        feeds = returns = 0
        try:
            for text in _decoded_chunks(file, encoding):
                if "\0" in text:
                    break
                feeds, returns = feeds + text.count("\n"), returns + text.count("\r")
                if (feeds or returns) > MOST_ROWS + 1:
                    refuse_too_many_rows(path)
            else:
                return encoding, feeds or returns
        except UnicodeError:
            continue
    text = f"{path} is not text that can be read. Save it as CSV UTF-8 or .xlsx."
    raise unreadable_file_error(path, text)


def whole_text(path: str, file: IO[bytes]) -> str:
    return "".join(_decoded_chunks(file, _encoding_and_line_count(path, file)[0]))


def _split_lines(text: str) -> list[str]:
    """Some programs end a line with CR CR LF, which only the slower pattern takes for one end."""
    if "\r\r" in text:
        return _LINE_PATTERN.findall(text)
    return StringIO(text, newline="").readlines()


def _decoded_lines(origin: Origin, file: IO[bytes], encoding: str) -> Iterator[str]:
    rest, count = "", 0
    for text in _decoded_chunks(file, encoding):
        *lines, rest = _split_lines(rest + text) or [""]
        yield from lines
        count += len(lines)
        if len(rest) > _MAX_LINE_LENGTH:
            refuse_long_cell(origin, count + 1)
    yield rest.rstrip("\x1a")  # Old programs end a file with this character.


def _guess_delimiter(sample: str) -> str:
    if declared := re.match(r'"?sep=([,;\t|])', sample, re.IGNORECASE):
        return declared[1]
    bare = re.sub(r'"[^"]*"', '""', sample)
    # A comma between digits, or before a space, is as likely to be part of a cell.
    doubtful = len(re.findall(r"(?<=[0-9]),(?=[0-9])|, ", bare))
    scores = {"\t": bare.count("\t"), ";": bare.count(";"), ",": bare.count(",") - 0.7 * doubtful}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _refuse_stray_quotation_mark(origin: Origin, row: int, fault: str) -> NoReturn:
    text = f"{origin}, row {row}: a quotation mark {fault}."
    raise InputError(error(text, code="stray-quote", place=place_in_file(origin, row)))


def _refuse_rows_merged_by_stray_quotes(
    origin: Origin, row: Row, delimiter: str, width: int
) -> None:
    """Two stray quotation marks, such as ditto marks, make one cell of all between them."""
    number, cells = row
    for cell in cells:
        first, *later = cell.splitlines() or [""]
        fields = re.split(f"[{re.escape(delimiter)}](?! )", "".join([first, *later]))
        has_figure = any(re.fullmatch(r"[-$(]*[0-9][0-9.]*[%)]?", field) for field in fields)
        is_a_row_long = len(fields) >= max(3, min(len(cells), 2 * width - len(cells)))
        if later and has_figure and is_a_row_long:
            fault = (
                f"runs on to a later line, and takes in {quoted(later[0])}. Remove the stray "
                "quotation marks, or take the line break out of the cell"
            )
            _refuse_stray_quotation_mark(origin, number, fault)


def _parse_rows(origin: Origin, file: IO[bytes], encoding: str, delimiter: str) -> Iterator[Row]:
    number, width, is_past_end = 0, 0, False

    def lines() -> Iterator[str]:
        nonlocal is_past_end
        yield from _decoded_lines(origin, file, encoding)
        is_past_end = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            text = "".join(cells)
            if is_past_end:  # Only an open quotation makes the reader run past the last line.
                _refuse_stray_quotation_mark(origin, number, "is never closed. Close or remove it")
            if "\n" in text or "\r" in text:
                _refuse_rows_merged_by_stray_quotes(origin, (number, cells), delimiter, width)
            width = len(cells) or width
            if len(text) > LONGEST_CELL and len(longest := max(cells, key=len)) > LONGEST_CELL:
                refuse_long_cell(origin, number, cells.index(longest))
            if text.strip():
                yield number, cells
    except csv.Error:
        refuse_long_cell(origin, number + 1)


def read_delimited(origin: Origin, file: IO[bytes]) -> Sheet:
    encoding, line_count = _encoding_and_line_count(origin.path, file)
    delimiter = _guess_delimiter(next(_decoded_chunks(file, encoding))[:50_000])
    rows = partial(_parse_rows, origin, file, encoding, delimiter)
    return Sheet(origin, rows, line_count, delimiter)
