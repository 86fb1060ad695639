"""Works out how a text is laid out: a table with some separator, one column, or a list."""

import contextlib
import re
from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from entrofit.readers import codes, headings, kinds, limits
from entrofit.readers.header import HEAD_ROWS, Header, Record, find_header, known_names
from entrofit.readers.lists import parse_list, unwrapped
from entrofit.readers.numbers import is_number
from entrofit.readers.options import spelled
from entrofit.readers.quantities import quantity
from entrofit.readers.records import ALIGNED, SPACES, TABS, WHOLE_LINES, numeric_table, split, to_table
from entrofit.readers.table import Table
from entrofit.runtime.errors import DataError

_SEPARATORS = ("\t", ";", "|", ",", ALIGNED, SPACES)
_HEAD = 1 << 20
_DECORATION = re.compile(r"^(?:```\w*|sep=.|(?=[ |:+]*[-=]{3})[-=|:+ ]+)$", re.MULTILINE)
_LONE_EMPTY_CELL = re.compile(r'^""$', re.MULTILINE)
_RUN = re.compile(r"(\d[,;\s]+[\d.]+[,;\s]+[\d.]+|\d\.\d+[,;\s]+\d+\.\d+)$")
_PAIR = re.compile(r"[1-9]\d*,(0|[1-9]\d*)")


class _Layout(NamedTuple):
    separator: str
    names: list[str]
    first_row: int


def parse_text(text: str, source: str, wanted: Sequence[str], decimal: str | None) -> Table:
    """`wanted` are the columns that options name."""
    limits.require(source, text.count("\n"), limits.MAX_ROWS, "rows")
    # A search for one character is much the quicker.
    if any(mark[-1] in text and mark in text for mark in ("```", "sep=", "---", "===")):
        text = _DECORATION.sub("", text)
    lines = _head(text)
    if not any(line.strip('",; \t') for line in lines):
        raise DataError(f"{source} is empty. Put one time on each line.")
    if any(len(line) > limits.MAX_COLUMNS for line in lines[:HEAD_ROWS]):
        _refuse_wide(text, source)
    layout = _with_header(lines, wanted) or _without_header(lines, wanted)
    if layout is None:
        return _one_column(text, lines, source, wanted, decimal)
    return _table(text, _row_start(text, layout.first_row), layout, source, wanted, decimal)


def _refuse_wide(text: str, source: str) -> None:
    """Too wide a table would pass for a list, whose lines may be of any length but begin with a number."""
    lines = (line[0] for line in islice(re.finditer(".+", text), HEAD_ROWS))
    for line, below in pairwise(lines):
        for separator in ("\t", ";", "|", ",", SPACES):
            first, second = (
                len(row.split()) if separator == SPACES else row.count(separator) + 1 for row in (line, below)
            )
            if first == second and not _starts_list(line.partition(separator)[0][:500].strip() or "x"):
                limits.require(source, first, limits.MAX_COLUMNS, "columns")


def _table(
    text: str, start: int, layout: _Layout, source: str, wanted: Sequence[str], decimal: str | None
) -> Table:
    arguments = (layout.names, layout.separator, source, layout.first_row)
    # An option may name a column of labels such as 007, which must stay text.
    fast = None if wanted or decimal == "," else numeric_table(text, start, *arguments)
    return fast or to_table(text[start:], *arguments)


def _head(text: str) -> list[str]:
    """The lines in which to look for a header, less a last one that may be cut short."""
    lines = text[:_HEAD].split("\n")
    return lines[:-1] if len(text) > _HEAD and len(lines[-1]) < _HEAD // 2 else lines


def _row_start(text: str, row: int) -> int:
    start = 0
    for _ in range(row - 1):
        start = text.find("\n", start) + 1 or len(text)
    return start


def _records(lines: list[str], separator: str) -> list[Record]:
    """As many as split cleanly. The full reading reports a bad quote."""
    records: list[Record] = []
    with contextlib.suppress(DataError):
        for row, cells in islice(split(lines, separator, ""), HEAD_ROWS + 2):
            records.append((row, cells[: limits.MAX_COLUMNS + 1]))
    return records


def _with_header(lines: list[str], wanted: Sequence[str]) -> _Layout | None:
    doubtful, head = None, "\n".join(lines)
    for separator in _SEPARATORS:
        records = _records(lines, separator) if separator in head else []
        header = find_header(records, wanted)
        if header is None or not _is_split(header.names, separator, wanted):
            continue
        data = records[header.start :]
        if separator == "\t" and _is_aligned(header.names, data):
            return _Layout(TABS, list(filter(None, header.names)), _first_row(records, header))
        layout = _Layout(separator, _with_row_names(header, data), _first_row(records, header))
        if any(len(cells) == len(layout.names) and any(map(kinds.is_value, cells)) for _, cells in data[:20]):
            return layout
        # The names settle the separator even where the rows under them are bad.
        if separator.strip(" ") and known_names(header.names, wanted) > 1:
            doubtful = doubtful or layout
    return doubtful


def _is_aligned(names: list[str], data: list[Record]) -> bool:
    """Whether runs of tabs only line up the columns: no row lacks a value, but some are out of place."""
    header, rows = list(map(bool, names)), [list(map(bool, cells)) for _, cells in data]
    # Row numbers under an empty heading could make up for a blank in every row.
    is_full = all(sum(row) == sum(header) and (header[0] or not row[0]) for row in rows)
    return is_full and any(named and not filled for row in rows for named, filled in zip_longest(header, row))


def _first_row(records: list[Record], header: Header) -> int:
    if header.start < len(records):
        return records[header.start][0]
    row, cells = records[-1]
    return row + 1 + sum(cell.count("\n") for cell in cells)


def _is_split(names: list[str], separator: str, wanted: Sequence[str]) -> bool:
    """Whether these are several headings, and not one title cut at its commas or spaces."""
    if sum(map(bool, names)) < 2:
        return len(names) > 1 and (separator != "," or not names[0])
    if separator == SPACES:
        is_one_name = headings.role(" ".join(map(" ".join, map(headings.words, names)))) not in (
            None,
            "label",
        )
        known = known_names(names, wanted) + sum(
            name.lower() in ("t", "hours", "days", "cycles", "start", "stop", "end")
            or "_date" in name.lower()
            for name in names
        )
        return not is_one_name and known > 1
    if separator == ",":
        has_unit = len(names) == 2 and names[1].lower() in headings.UNITS and headings.mentions_time(names[0])
        return not has_unit and all(name.count("(") == name.count(")") for name in names)
    return True


def _with_row_names(header: Header, data: list[Record]) -> list[str]:
    """R leaves the column of row numbers out of the header."""
    width = len(header.names) + 1
    is_numbered = all(len(cells) == width and cells[0] == str(i) for i, (_, cells) in enumerate(data, 1))
    return ["", *header.names] if len(data) > 2 and is_numbered else header.names


def _without_header(lines: list[str], wanted: Sequence[str]) -> _Layout | None:
    """Columns with no headings, which need either positions in the options or a status in words."""
    for separator in ("\t", ";", "|", ",", SPACES):
        rows = [cells for _, cells in _records(lines, separator)]
        if rows and len(rows[0]) > 1 and any(map(kinds.is_value, rows[0])):
            is_worded = all(any(codes.word(cell) is not None for cell in cells[:9]) for cells in rows)
            if any(map(str.isdigit, wanted)) or (is_worded and len(rows) > 1 and "+" not in rows[0]):
                return _Layout(separator, [""] * len(rows[0]), 1)
    return None


def _one_column(
    text: str, lines: list[str], source: str, wanted: Sequence[str], decimal: str | None
) -> Table:
    records = _records(lines, WHOLE_LINES)
    first = next(
        (i for i, (row, [cell]) in enumerate(records) if _is_value(lines[row - 1], cell)), len(records)
    )
    header = find_header(records[:first], wanted)
    name, row = (header.names[0], records[header.start - 1][0] + 1) if header else ("", 1)
    body, cells = text[_row_start(text, row) :], [cell for number, [cell] in records if number >= row]
    if not _is_column(cells, body, bool(name), decimal):
        return parse_list(body, source, row, decimal)
    # CSV writers quote a missing value in a lone column, so that it does not pass for a blank row.
    if '""' in body and (missing := _LONE_EMPTY_CELL.search(body)):
        row += body.count("\n", 0, missing.start())
        raise DataError(
            f"{source}, row {row}, column {name or 1!r}: the cell is empty. Fill it in, or delete it."
        )
    _refuse_pairs(cells, name, source, decimal, lines[records[0][0] - 1] if records else "")
    return _table(body, 0, _Layout(WHOLE_LINES, [name], row), source, wanted, decimal)


def _is_value(line: str, cell: str) -> bool:
    """A label, one number and a comma begin a list that goes on below."""
    return _starts_list(cell) or (line.rstrip().endswith(",") and "." in cell and is_number(unwrapped(cell)))


def _starts_list(line: str) -> bool:
    """Whether the line holds values, and is not a title such as "2024 bearing test" or "Volts: 85"."""
    rest = unwrapped(line[:500])
    items = re.split(r"[\s,;]+", rest.strip('" ,;'))
    if line[0].isalpha() and len(items) == 1 and "(" not in line:
        return False
    is_prose = 2 * sum(item.isalpha() for item in items) > len(items) - (
        len(items) == 2 and line[0].isalpha()
    )
    return (is_number(items[0].rstrip(".)]}")) and not is_prose) or bool(_RUN.search(line[-200:]))


def _is_column(cells: list[str], body: str, has_header: bool, decimal: str | None) -> bool:
    """Whether each line is one cell, good or bad."""
    numeric = [cell for cell in cells if not any(letter.isalpha() and letter not in "eE" for letter in cell)]
    if cells and all(map(quantity, cells)):
        return True
    if any(map(_starts_list, cells)) and not all(map(is_number, numeric or cells)):
        several = [
            cell for cell in cells if not is_number(cell) and re.search(r"\d\+?[\s,;&]+[<>]?\.?\d", cell)
        ]
        if several or body.rstrip().endswith((".", ")", "]", "}")):
            return False
    if len(cells) == 1 and not has_header:
        return not re.search("[, ]", cells[0])
    # With no heading, 12 150 may as well be two numbers.
    spaced = [cell for cell in cells if re.search(r"\d \d", cell)]
    return has_header or decimal is not None or len(spaced) < len(cells) or any(" 0" in c for c in spaced)


def _refuse_pairs(cells: list[str], name: str, source: str, decimal: str | None, first_line: str) -> None:
    """Lines such as 12,1 and 15,0 may be decimals, or times with their flags or counts."""
    if decimal or not cells or first_line.lstrip().startswith('"') or not all(map(_PAIR.fullmatch, cells)):
        return
    are_flags = all(cell.endswith((",0", ",1")) for cell in cells)
    if are_flags or not (headings.role(name) == "time" or (name and len(name.split()) < 3)):
        raise DataError(
            f"{source}: {cells[0][:40]!r} is ambiguous, as no header says whether it is one number or two. "
            f"Pass {spelled('decimal', ',')}, or name the columns in a first row (such as time,failed)."
        )
