"""From delimited text to columns of cells that remember where they came from."""

import csv
import io
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from entrofit.runtime.errors import DataError

_CONTENT = re.compile(r'[^\s,;"]')
_LONE_EMPTY_CELL = re.compile(r'^""$', re.MULTILINE)


@dataclass(frozen=True)
class Column:
    """A heading, which a bare list lacks, over trimmed cells."""

    heading: str | None
    cells: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Columns of equal length. Cell i of each is in the file's row `rows[i]`, counted from 1."""

    source: str
    columns: Sequence[Column]
    rows: Sequence[int]
    separator: str

    def error(self, column: Column, index: int, problem: str) -> DataError:
        """The error for one cell, with its file, row and column."""
        within = f"value {index + 1}" if column.heading is None else f"column {column.heading!r}"
        return DataError(f"{self.source}, row {self.rows[index]}, {within}: {problem}")


def first_line(text: str) -> str:
    """The first line with anything but separators in it, trimmed; empty if there is none."""
    content = _CONTENT.search(text)
    if content is None:
        return ""
    start, end = text.rfind("\n", 0, content.start()) + 1, text.find("\n", content.start())
    return text[start : end if end >= 0 else None].strip()


def parse_table(text: str, source: str) -> Table:
    """A table under a header row, which alone decides the separator."""
    header = first_line(text)
    if not header:
        raise DataError(f"{source} is empty. Put one time on each line.")
    separator = next((mark for mark in ";,\t" if mark in header), ",")
    records = _records(text, separator, source)
    _, headings = next(records)
    width = len(headings)
    if width == 1:
        _refuse_missing(text, headings[0].strip(), source)
    cells: list[str] = []
    rows = array("q")
    for row, record in records:
        if len(record) != width:
            raise DataError(f"{source}, row {row}: {_ragged(len(record), headings, separator)}")
        cells += record
        rows.append(row)
    columns = [Column(name.strip(), list(map(str.strip, cells[i::width]))) for i, name in enumerate(headings)]
    return Table(
        source, [column for column in columns if column.heading or any(column.cells)], rows, separator
    )


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, with their numbers."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    row = 1
    try:
        for record in reader:
            if "".join(record).strip():
                yield row, record
            row = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{source}, row {row}: this is not valid CSV ({error}). Check its quotes.") from None


def _refuse_missing(text: str, heading: str, source: str) -> None:
    """CSV writers quote a missing value in a lone column, so that it does not pass for a blank row."""
    if missing := _LONE_EMPTY_CELL.search(text):
        row = text.count("\n", 0, missing.start()) + 1
        raise DataError(
            f"{source}, row {row}, column {heading!r}: the cell is empty. Fill it in, or delete it."
        )


def _ragged(width: int, headings: list[str], separator: str) -> str:
    cure = "Give every row one cell per column, and put nothing above the header."
    if separator == "," and width > len(headings):
        cure += " Write decimals with a point, and no thousands separators."
    header = separator.join(headings)[:60]
    return f"the number of cells is {width}, but the header {header!r} has {len(headings)}. {cure}"
