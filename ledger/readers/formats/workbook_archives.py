"""Checks a workbook's zip archive, before a parser holds any of it in memory."""

import re
from io import BytesIO
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from domain.model.entries import Origin
from ledger.readers.cells import (
    LARGEST_FILE,
    LONGEST_CELL,
    MOST_ROWS,
    refuse_large_file,
    refuse_long_cell,
    refuse_too_many_rows,
    unreadable_file_error,
)

_CHUNK_BYTES = 2**18
_XML_ROW_TAG_PATTERN = re.compile(rb"<(?:\w+:)?row[ >/]")
_UNSUPPORTED_FORMAT_BY_ZIP_MEMBER = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document, whose table must be pasted into a spreadsheet",
}
# For what is read here, a Strict workbook differs only in its namespaces.
_STRICT_OOXML_URL = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE_PATTERN = re.compile(
    re.escape(_STRICT_OOXML_URL) + rb"(spreadsheetml|officeDocument|drawingml)/"
)


def _check_size_limits(origin: Origin, archive: ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > LARGEST_FILE:
        refuse_large_file(origin.path)
    rows = 0
    for name in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/.*\.xml|.*sharedStrings\.xml", name):
            continue
        with archive.open(name) as part:
            rest = b""
            while chunk := part.read(_CHUNK_BYTES):
                text, bracket, rest = (rest + chunk).rpartition(b"<")
                rest = bracket + rest
                if len(rest) > 20 * LONGEST_CELL:
                    refuse_long_cell(origin)
                rows += len(_XML_ROW_TAG_PATTERN.findall(text))
                if rows > MOST_ROWS + 1:
                    refuse_too_many_rows(origin.path)


def _convert_strict_workbook(archive: ZipFile) -> IO[bytes]:
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as converted:
        for name in archive.namelist():
            part = _STRICT_NAMESPACE_PATTERN.sub(
                rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)
            )
            converted.writestr(name, part)
    return copy


def checked_archive(origin: Origin, file: IO[bytes]) -> IO[bytes]:
    """Checks a workbook's archive, and returns it in the form that openpyxl reads."""
    with ZipFile(file) as archive:
        names = archive.namelist()
        for name, kind in _UNSUPPORTED_FORMAT_BY_ZIP_MEMBER.items():
            if name in names:
                cure = "In Excel, use Save As to make it an .xlsx."
                raise unreadable_file_error(origin.path, f"{origin} is {kind}. {cure}")
        _check_size_limits(origin, archive)
        is_strict = "_rels/.rels" in names and _STRICT_OOXML_URL in archive.read("_rels/.rels")
        return _convert_strict_workbook(archive) if is_strict else file
