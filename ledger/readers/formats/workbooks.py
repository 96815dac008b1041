"""Reads .xlsx and .xlsm workbooks through openpyxl.

openpyxl's parsers are called directly, because `load_workbook` would hide which cells are formulas.
It also warns about styles and extensions, and silencing that would change the whole program's
warning filters.
"""

from collections.abc import Iterator
from datetime import date
from typing import IO, Any, NamedTuple

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring, iterparse

from domain.model.entries import Origin
from domain.values.findings import InputError
from domain.values.names import tidy
from ledger.readers.cells import CellRange, Row, Sheet, UnusableCell, unreadable_file_error
from ledger.readers.formats.workbook_archives import checked_archive
from ledger.readers.formats.workbook_cells import Font, cell_of, filled_rows, rich_text, store_rows
from ledger.readers.own_workbooks import STAMP_SHEET

_XML_NAMESPACE = f"{{{SHEET_MAIN_NS}}}"
_FORMULA_TAG, _ROW_TAG = f"{_XML_NAMESPACE}f", f"{_XML_NAMESPACE}row"
_COLUMN_TAG, _MERGED_RANGE_TAG = f"{_XML_NAMESPACE}col", f"{_XML_NAMESPACE}mergeCell"
_XML_TRUE_VALUES = ("1", "true")
_SAVE_AGAIN_ADVICE = "Open the workbook in Excel, and save it again."
# openpyxl's copy of this built-in Accounting format has lost its semicolons.
_CORRECTED_BUILTIN_FORMATS_BY_ID = {
    44: r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)'
}
_NO_SAVED_VALUE_MESSAGE = f"The formula has no saved value. {_SAVE_AGAIN_ADVICE}"
_UNCALCULATED_FORMULA_MESSAGE = (
    f"The formula has never been calculated, so its 0 is not a real figure. {_SAVE_AGAIN_ADVICE}"
)


class _CellStyle(NamedTuple):
    number_format: str = "General"
    is_date: bool = False
    font: Font = Font()


def _read_font(node: Any) -> Font:
    strikes = [strike.get("val", "1") for strike in node.iter(f"{_XML_NAMESPACE}strike")]
    alignments = [alignment.get("val") for alignment in node.iter(f"{_XML_NAMESPACE}vertAlign")]
    return Font(any(value in _XML_TRUE_VALUES for value in strikes), "superscript" in alignments)


def _read_styles(reader: Any) -> dict[int, _CellStyle]:
    if ARC_STYLE not in reader.valid_files:
        return {}
    tree = fromstring(reader.archive.read(ARC_STYLE))
    formats = dict(BUILTIN_FORMATS) | _CORRECTED_BUILTIN_FORMATS_BY_ID
    for node in tree.iterfind(f"{_XML_NAMESPACE}numFmts/*"):
        formats[int(node.get("numFmtId"))] = node.get("formatCode")
    fonts = dict(enumerate(map(_read_font, tree.iterfind(f"{_XML_NAMESPACE}fonts/*"))))
    styles = {}
    for at, node in enumerate(tree.iterfind(f"{_XML_NAMESPACE}cellXfs/*")):
        code = formats.get(int(node.get("numFmtId", 0))) or "General"
        indent = sum(int(a.get("indent", 0)) for a in node.iter(f"{_XML_NAMESPACE}alignment"))
        font = fonts.get(int(node.get("fontId", 0)), Font())._replace(indent=min(indent, 15))
        styles[at] = _CellStyle(code, is_date_format(code), font)
    return styles


def _read_string_element(node: Any) -> str:
    plain = unescape(node.findtext(f"{_XML_NAMESPACE}t") or "")
    runs = [
        (unescape(run.findtext(f"{_XML_NAMESPACE}t") or ""), _read_font(run))
        for run in node.iter(f"{_XML_NAMESPACE}r")
    ]
    return rich_text([(plain, Font()), *runs]) if runs else plain


def _read_shared_strings(reader: Any) -> Iterator[str]:
    if part := reader.package.find(SHARED_STRINGS):
        with reader.archive.open(part.PartName[1:]) as source:
            for _, node in iterparse(source):
                if node.tag == f"{_XML_NAMESPACE}si":
                    yield _read_string_element(node)
                    node.clear()


class _OpenWorkbook:
    def __init__(self, file: IO[bytes]) -> None:
        reader: Any = ExcelReader(file, read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        self.reader, self.styles, self.epoch = reader, _read_styles(reader), reader.wb.epoch
        self.strings = list(_read_shared_strings(reader))
        root = fromstring(reader.archive.read(reader.parser.workbook_part_name))
        settings: Any = next((node.attrib for node in root.iter(f"{_XML_NAMESPACE}calcPr")), {})
        self.is_calculated_on_load = settings.get("fullCalcOnLoad") in _XML_TRUE_VALUES
        is_manual = settings.get("calcMode") == "manual"
        skips_on_save = is_manual and settings.get("calcOnSave", "1") not in _XML_TRUE_VALUES
        is_unfinished = settings.get("calcCompleted", "1") not in _XML_TRUE_VALUES
        self.was_saved_uncalculated = skips_on_save or is_unfinished
        self.has_nonzero_result = False  # Any formula, on any sheet, may set this.


class _SheetReader:
    """Reads one sheet's XML into rows of cells."""

    def __init__(self, book: _OpenWorkbook, origin: Origin, part: str, hidden: bool) -> None:
        self.book = book
        self.sheet = Sheet(origin, hidden=hidden)
        if any(sheet.name == STAMP_SHEET for sheet in book.reader.parser.sheets):
            self.sheet.formulas = {}
        self.parser: Any = WorkSheetParser(part, book.strings, data_only=True)
        self.zero_formulas: list[tuple[int, int]] = []
        self.has_formulas = False
        with book.reader.archive.open(part) as source:
            self.rows = filled_rows(self.sheet, self._read_rows_noting_merged_and_hidden(source))

    def _read_rows_noting_merged_and_hidden(self, source: IO[bytes]) -> Iterator[Row]:
        for _, node in iterparse(source):
            if node.tag == _ROW_TAG:
                number, cells = self._read_row(node)
                self.sheet.hides_rows |= node.get("hidden") in _XML_TRUE_VALUES and any(cells)
                node.clear()
                yield number, cells
            elif node.tag == _MERGED_RANGE_TAG:
                self.sheet.merged.append(_parse_range(node.get("ref")))
            elif node.tag == _COLUMN_TAG and node.get("hidden") in _XML_TRUE_VALUES:
                last = min(int(node.get("max")), 2**14)
                self.sheet.hidden_columns.update(range(int(node.get("min")) - 1, last))

    def _read_row(self, node: Any) -> Row:
        number, parsed = self.parser.parse_row(node)
        self.parser.row_dimensions.clear()
        cells: list[str] = []
        for cell, cell_node in zip(parsed, node, strict=True):
            if text := self._read_cell(cell, cell_node):
                cells += [""] * (cell["column"] - len(cells))
                cells[cell["column"] - 1] = text
        return number, cells

    def _formula_result_is_empty_text(self, node: Any) -> bool:
        """A formula may give "" as its result, which Excel saves as an empty value."""
        is_saved = node.get("t") == "str" and node.find(f"{_XML_NAMESPACE}v") is not None
        return is_saved and not self.book.is_calculated_on_load

    def _read_cell(self, cell: dict[str, Any], node: Any) -> str:
        value, kind = cell["value"], node.get("t", "n")  # The kind is n for a number.
        if (formula := node.find(_FORMULA_TAG)) is not None:
            if self.sheet.formulas is not None:
                self.sheet.formulas[cell["row"], cell["column"] - 1] = formula.text or ""
            if value is None and not self._formula_result_is_empty_text(node):
                return UnusableCell(f"={formula.text or ''}", _NO_SAVED_VALUE_MESSAGE)
            self.has_formulas = True
            self.book.has_nonzero_result |= bool(value)
            if value == 0 and kind == "n":
                self.zero_formulas.append((cell["row"], cell["column"] - 1))
        if value is None or isinstance(value, UnusableCell):
            return value or ""
        return self._decode_and_format_cell_value(cell, node)

    def _decode_and_format_cell_value(self, cell: dict[str, Any], node: Any) -> str:
        value, kind = cell["value"], node.get("t", "n")
        style = self.book.styles.get(cell["style_id"] or 0) or _CellStyle()
        if kind == "inlineStr":
            value = _read_string_element(node.find(f"{_XML_NAMESPACE}is"))
        elif kind == "str":
            value = unescape(value)
        elif kind == "n" and style.is_date:
            in_range = 0 <= value < (date.max - date(1905, 1, 1)).days
            value = from_excel(value, self.book.epoch) if in_range else "#VALUE!"
        return cell_of(value, style.number_format, style.font)

    def finish(self) -> Sheet:
        """Gives the sheet. Every sheet must have been read, to tell whether zeros are results."""
        # A program that can't calculate saves 0 for each formula, and asks Excel to calculate.
        if self.book.is_calculated_on_load and self.book.has_nonzero_result:
            self.sheet.uncalculated_zeros = self.zero_formulas
        elif self.book.is_calculated_on_load:
            for number, at in self.zero_formulas:
                self.rows[number][at] = UnusableCell("0", _UNCALCULATED_FORMULA_MESSAGE)
        self.sheet.is_uncalculated = self.has_formulas and self.book.was_saved_uncalculated
        store_rows(self.sheet, self.rows)
        return self.sheet


def _parse_range(reference: str) -> CellRange:
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return top, left, bottom, right


def _read_sheets(origin: Origin, file: IO[bytes]) -> list[Sheet]:
    book = _OpenWorkbook(checked_archive(origin, file))
    parser, pages = book.reader.parser, []
    for sheet in parser.sheets:
        link = parser.rels.get(sheet.id)
        if link and link.Type.endswith("/worksheet") and link.target in book.reader.valid_files:
            sheet_origin = origin._replace(sheet=tidy(unescape(sheet.name)))
            pages.append(_SheetReader(book, sheet_origin, link.target, sheet.state != "visible"))
    return [page.finish() for page in pages]


def read_workbook(origin: Origin, file: IO[bytes]) -> list[Sheet]:
    try:
        return _read_sheets(origin, file)
    except InputError:
        raise
    except Exception:  # A damaged archive can fail anywhere in zlib, the XML parser or openpyxl.
        text = f"{origin} is damaged, or is not an .xlsx workbook."
        cure = "Open it in Excel, and save it as .xlsx or CSV."
        raise unreadable_file_error(origin.path, f"{text} {cure}") from None
