"""From a workbook to the rows of one of its sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from entrofit.readers import limits, ods, xlsx
from entrofit.readers.header import HEAD_ROWS
from entrofit.readers.kinds import is_value
from entrofit.readers.markup import Markup
from entrofit.readers.numbers import is_number
from entrofit.readers.options import spelled
from entrofit.readers.sheets import Row, sheet_table
from entrofit.readers.table import Table, show
from entrofit.runtime.errors import DataError, unknown

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class _Sheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]
    markup: Callable[[], Markup]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_table(
    data: bytes, source: str, sheet: object, wanted: Sequence[str], decimal: str | None
) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data, source)
            name = _only(sheets, source) if sheet is None else _named(sheets, str(sheet), source)
            rows, markup = list(_filled(sheets[name], source)), sheets[name].markup()
    except DataError:
        raise
    # On a damaged file the libraries raise whatever their layers do, and a panic in Rust is no Exception.
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise DataError(
            f"{source} cannot be read as a workbook ({str(error)[:100]}). Remove any password, and save it "
            "again as .xlsx or CSV."
        ) from None
    return sheet_table(rows, markup, f"{source}, sheet {name!r}", wanted, decimal)


def _sheets(data: bytes, source: str) -> dict[str, _Sheet]:
    if not data.startswith(_ZIP):
        return _other_sheets(data, None)
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.require(source, size, limits.MAX_BYTES, "unpacked bytes")
    if xlsx.WORKBOOK in archive.namelist():
        return _xlsx_sheets(xlsx.transitional(data))
    return _other_sheets(data, archive if ods.CONTENT in archive.namelist() else None)


def _xlsx_sheets(data: bytes) -> dict[str, _Sheet]:
    """Calamine is faster, but reads an error such as #N/A as a blank, which would drop a row in silence."""
    from openpyxl import load_workbook

    def rows(sheet: Any) -> Any:
        # Some writers record the wrong size, and the rows past it would be lost.
        sheet.reset_dimensions()
        if not xlsx.shows_signs(archive):
            return sheet.iter_rows(values_only=True)
        return ([xlsx.as_shown(cell.value, cell.number_format) for cell in row] for row in sheet.iter_rows())

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    markup = partial(xlsx.markup, archive := zipfile.ZipFile(io.BytesIO(data)))
    return {
        sheet.title: _Sheet(
            sheet.sheet_state == "visible", partial(rows, sheet), partial(markup, sheet.title)
        )
        for sheet in book.worksheets
    }


def _other_sheets(data: bytes, open_document: zipfile.ZipFile | None) -> dict[str, _Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Any:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    def markup(name: str) -> Markup:
        if open_document:
            return ods.markup(open_document, name)
        merges = book.get_sheet_by_name(name).merged_cell_ranges or []
        return Markup([((a + 1, b + 1), (c + 1, d + 1)) for (a, b), (c, d) in merges], {})

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {
        s.name: _Sheet(s.visible == SheetVisibleEnum.Visible, partial(rows, s.name), partial(markup, s.name))
        for s in sheets
    }


def _named(sheets: dict[str, _Sheet], wanted: str, source: str) -> str:
    names = {str(i): name for i, name in enumerate(sheets, 1)} | {n.strip().casefold(): n for n in sheets}
    if wanted.strip().casefold() not in names:
        raise DataError(f"{source}: {unknown('sheet', wanted, sheets)}")
    return names[wanted.strip().casefold()]


def _only(sheets: dict[str, _Sheet], source: str) -> str:
    """The one visible sheet with numbers on it."""
    visible = [name for name, sheet in sheets.items() if sheet.is_visible]
    found = visible if len(visible) == 1 else [name for name in visible if _has_data(sheets[name], source)]
    if len(found) != 1:
        raise DataError(
            f"{source} has data on {len(found)} of the sheets {', '.join(map(repr, sheets))}. "
            f"Choose one, as in {spelled('sheet', next(iter(found or sheets), '1'))}."
        )
    return found[0]


def _has_data(sheet: _Sheet, source: str) -> bool:
    head = islice(_filled(sheet, source), HEAD_ROWS)
    texts = [re.split("[;,]", show(cell))[0] for _, cells in head for cell in cells]
    # A sheet of notes may have a date or two.
    return sum(map(is_number, texts)) > 1 or sum(map(is_value, texts)) > 5 or len(sheet.markup().formulas) > 1


def _filled(sheet: _Sheet, source: str) -> Iterator[Row]:
    width = 0
    for row, cells in enumerate(sheet.rows(), 1):
        end = next((i for i in range(len(cells), 0, -1) if show(cells[i - 1])), 0)
        width = max(width, end)
        limits.require_shape(source, row, width)
        if end:
            yield row, list(cells[:end])
