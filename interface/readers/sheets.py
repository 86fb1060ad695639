"""From the rows of a sheet to a table."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from entrofit.readers import limits
from entrofit.readers.delimited import parse_text
from entrofit.readers.frames import to_column
from entrofit.readers.header import HEAD_ROWS, find_header
from entrofit.readers.kinds import is_formula
from entrofit.readers.markup import Markup, Place
from entrofit.readers.table import Table, show
from entrofit.runtime.arrays import Flags
from entrofit.runtime.errors import DataError

Row = tuple[int, list[object]]
"""A row that is not blank: its number, and its cells up to the last that is filled."""


def sheet_table(
    rows: list[Row], markup: Markup, source: str, wanted: Sequence[str], decimal: str | None
) -> Table:
    rows = _with_formulas(rows, markup, source)
    if not rows:
        raise DataError(f"{source} is empty. Put one time in each row.")
    if _is_pasted(rows):
        lines = dict.fromkeys(range(1, rows[-1][0]), "") | {row: show(cells[-1]) for row, cells in rows}
        return replace(parse_text("\n".join(lines.values()), source, wanted, decimal), is_sheet=True)
    head = [(row, list(map(show, cells))) for row, cells in rows[: HEAD_ROWS + 2]]
    names, start = find_header(head, wanted) or ([], 0)
    data, merged = rows[start:], {}
    if not names and len(data) == 1:
        [(row, cells)] = data
        data = [(row, [cell]) for cell in cells if show(cell)]
    elif markup.merges and data:
        names = _merged_names(names, head[:start], markup)
        merged = _unmerge(data, max(len(cells) for _, cells in rows), markup, source)
    width = max([len(names), *(len(cells) for _, cells in data)])
    columns = [
        to_column(name, i + 1, [cells[i] if i < len(cells) else None for _, cells in data])
        for i, name in enumerate([*names, *[""] * (width - len(names))])
    ]
    return Table(source, columns, np.array([row for row, _ in data], np.int64), is_sheet=True, merged=merged)


def _is_pasted(rows: list[Row]) -> bool:
    """Whether the sheet is lines of text in its first column, as when Excel opens a foreign CSV file."""
    lines = (cells[0] if len(cells) == 1 else None for _, cells in rows)
    return all(isinstance(line, str) and "\n" not in line and not is_formula(line) for line in lines)


def _with_formulas(rows: list[Row], markup: Markup, source: str) -> list[Row]:
    """A formula that has no result stands in its cell as text, so that it is neither a blank nor 0."""
    if not markup.formulas:
        return rows
    by_number = dict(rows)
    limits.require_shape(source, *(max(place[i] for place in markup.formulas) for i in (0, 1)))
    for (row, column), formula in markup.formulas.items():
        _put(by_number.setdefault(row, []), column, formula)
    return sorted(by_number.items())


def _merged_names(names: list[str], head: list[tuple[int, list[str]]], markup: Markup) -> list[str]:
    """In a header of two rows, a heading merged down through both is stored in the upper one."""
    above, filled = dict(head), dict(enumerate(names, 1))
    for (top, column), (bottom, last) in markup.merges:
        is_tall = top in above and column == last and bottom >= head[-1][0]
        if is_tall and not filled.get(column) and column <= len(above[top]):
            filled[column] = above[top][column - 1]
    return [filled.get(column, "") for column in range(1, max(filled, default=0) + 1)]


def _unmerge(data: list[Row], width: int, markup: Markup, source: str) -> dict[int, Flags]:
    """Gives a merged cell's value to every row of data that it spans. Returns those cells, by column."""
    numbers, total = [row for row, _ in data], 0
    merged: dict[int, Flags] = defaultdict(lambda: np.zeros(len(data), bool))
    for (top, left), (bottom, right) in markup.merges:
        span = range(bisect_left(numbers, top), bisect_right(numbers, bottom))
        if not span or (value := _value(data[span[0]], (top, left))) is None:
            continue
        columns = range(left, min(right, width) + 1)
        limits.require(source, total := total + len(span) * len(columns), limits.MAX_CELLS, "cells")
        for column in columns:
            merged[column][span[0] : span[-1] + 1] = len(span) > 1 or column > left
            for index in span:
                _put(data[index][1], column, value)
    return dict(merged)


def _value(row: Row, place: Place) -> object:
    number, cells = row
    return cells[place[1] - 1] if number == place[0] and place[1] <= len(cells) else None


def _put(cells: list[object], column: int, value: object) -> None:
    cells += [None] * (column - len(cells))
    cells[column - 1] = value
