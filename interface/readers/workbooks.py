"""From a sheet of a workbook to a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from entrofit.readers import limits
from entrofit.readers.delimited import parse_text
from entrofit.readers.frames import to_column
from entrofit.readers.header import HEAD_ROWS, find_header
from entrofit.readers.numbers import is_number
from entrofit.readers.options import spelled
from entrofit.readers.table import Table, show
from entrofit.runtime.errors import DataError, unknown

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_Row = tuple[int, Sequence[object]]
_Sheet = tuple[bool, Callable[[], Iterable[Sequence[object]]]]
"""Whether it is visible, and a way to its rows."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_table(
    data: bytes, source: str, sheet: object, wanted: Sequence[str], decimal: str | None
) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data, source)
            name = _only(sheets, source) if sheet is None else _named(sheets, str(sheet), source)
            rows = list(_filled(sheets[name], source))
    except DataError:
        raise
    # On a damaged file the libraries raise whatever their zip and XML layers do.
    except Exception as error:
        raise DataError(
            f"{source} cannot be read as a workbook ({str(error)[:100]}). Remove any password, and save it "
            "again as .xlsx or CSV."
        ) from None
    return _table(rows, f"{source}, sheet {name!r}", wanted, decimal)


def _sheets(data: bytes, source: str) -> dict[str, _Sheet]:
    if data.startswith(_ZIP):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        limits.require(
            source, sum(member.file_size for member in members), limits.MAX_BYTES, "unpacked bytes"
        )
        if any(member.filename == "xl/workbook.xml" for member in members):
            return _xlsx_sheets(data)
    return _other_sheets(data)


def _xlsx_sheets(data: bytes) -> dict[str, _Sheet]:
    """Calamine is faster, but reads an error such as #N/A as a blank, which would drop a row in silence."""
    from openpyxl import load_workbook

    def rows(sheet: Any) -> Any:
        # Some writers record the wrong size, and the rows past it would be lost.
        sheet.reset_dimensions()
        return sheet.iter_rows(values_only=True)

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return {sheet.title: (sheet.sheet_state == "visible", partial(rows, sheet)) for sheet in book.worksheets}


def _other_sheets(data: bytes) -> dict[str, _Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Any:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {s.name: (s.visible == SheetVisibleEnum.Visible, partial(rows, s.name)) for s in sheets}


def _named(sheets: dict[str, _Sheet], wanted: str, source: str) -> str:
    names = {str(i): name for i, name in enumerate(sheets, 1)} | {n.strip().casefold(): n for n in sheets}
    if wanted.strip().casefold() not in names:
        raise DataError(f"{source}: {unknown('sheet', wanted, sheets)}")
    return names[wanted.strip().casefold()]


def _only(sheets: dict[str, _Sheet], source: str) -> str:
    """The one visible sheet with numbers on it."""
    visible = [name for name, (is_visible, _) in sheets.items() if is_visible]
    found = visible if len(visible) == 1 else [name for name in visible if _has_data(sheets[name], source)]
    if len(found) != 1:
        raise DataError(
            f"{source} has data on {len(found)} of the sheets {', '.join(map(repr, sheets))}. "
            f"Choose one, as in {spelled('sheet', next(iter(found or sheets), '1'))}."
        )
    return found[0]


def _has_data(sheet: _Sheet, source: str) -> bool:
    head = islice(_filled(sheet, source), HEAD_ROWS)
    return sum(is_number(re.split("[;,]", show(cell))[0]) for _, cells in head for cell in cells) > 1


def _filled(sheet: _Sheet, source: str) -> Iterator[_Row]:
    width = 0
    for row, cells in enumerate(sheet[1](), 1):
        end = next((i for i in range(len(cells), 0, -1) if show(cells[i - 1])), 0)
        width = max(width, end)
        limits.require_shape(source, row, width)
        if end:
            yield row, cells[:end]


def _table(rows: list[_Row], source: str, wanted: Sequence[str], decimal: str | None) -> Table:
    if not rows:
        raise DataError(f"{source} is empty. Put one time in each row.")
    head = [(row, list(map(show, cells))) for row, cells in rows[: HEAD_ROWS + 2]]
    if _is_pasted(rows):
        lines = dict.fromkeys(range(1, rows[-1][0]), "") | {row: show(cells[-1]) for row, cells in rows}
        return parse_text("\n".join(lines.values()), source, wanted, decimal)
    names, start = find_header(head, wanted) or ([], 0)
    data = rows[start:]
    if not names and len(data) == 1:
        [(row, cells)] = data
        data = [(row, [cell]) for cell in cells if show(cell)]
    width = max([len(names), *(len(cells) for _, cells in data)])
    columns = [
        to_column(name, i + 1, [cells[i] if i < len(cells) else None for _, cells in data])
        for i, name in enumerate([*names, *[""] * (width - len(names))])
    ]
    return Table(source, columns, np.array([row for row, _ in data], np.int64))


def _is_pasted(rows: list[_Row]) -> bool:
    """Whether the sheet is lines of text in its first column, as when Excel opens a foreign CSV file."""
    return all(len(cells) == 1 and isinstance(cells[0], str) and "\n" not in cells[0] for _, cells in rows)
