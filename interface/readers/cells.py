"""From cells to numbers."""

import math
import re
import reprlib
from collections.abc import Iterator

import numpy as np

from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError

# Stricter than float(), which takes 1_000 and nan.
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE | re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_FLAG_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_PLAIN = "Write decimals with a point, and no thousands separators."


def decimal_mark(table: Table) -> str:
    """The file's decimal mark. One cell such as 1,5 settles what 1,234 means in the others."""
    commas, points = _marked(table, ","), _marked(table, ".")
    if (comma := next(commas, None)) is not None:
        if next(points, None) is not None:
            raise _error(table, *comma, f"has a comma, but there are points in the file too. {_PLAIN}")
        _require_decimal(table, ",", comma, _PLAIN)
        return ","
    # Semicolons come from the locales in which a point groups thousands.
    if table.separator == ";" and (point := next(points, None)) is not None:
        _require_decimal(table, ".", point, f"Separate the columns with commas. {_PLAIN}")
    return "."


def numbers(table: Table, column: Column, mark: str, *, blank: float | None = None) -> Floats:
    """A column of numbers. A blank cell is an error unless `blank` gives it a value."""
    values = np.empty(len(column.cells))
    for index, cell in enumerate(column.cells):
        value = _number(cell, mark) if cell else blank
        if value is None:
            raise _error(table, column, index, "is not a number. Correct it, or delete the row.")
        values[index] = value
    return values


def flags(table: Table, column: Column, mark: str) -> Floats:
    """A column of flags, as numbers or as true/false or yes/no."""
    values = np.empty(len(column.cells))
    for index, cell in enumerate(column.cells):
        value = _number(_FLAG_WORDS.get(cell.lower(), cell), mark)
        if value is None:
            raise _error(table, column, index, "is not a flag. Write 1 or 0, true or false, or yes or no.")
        values[index] = value
    return values


def _number(cell: str, mark: str) -> float | None:
    text = cell.replace(mark, ".").replace("\u2212", "-")
    if _NUMBER.fullmatch(text):
        value = float(text)
        # An overflow would otherwise pass for an open end.
        return value if math.isfinite(value) else None
    return float(text) if _INFINITY.fullmatch(text) else None


def _marked(table: Table, mark: str) -> Iterator[tuple[Column, int]]:
    """The cells that are numbers with this mark in them."""
    for column in table.columns:
        for index, cell in enumerate(column.cells):
            if mark in cell and _number(cell, mark) is not None:
                yield column, index


def _require_decimal(table: Table, mark: str, first: tuple[Column, int], cure: str) -> None:
    if all(_MAYBE_THOUSANDS.fullmatch(column.cells[index]) for column, index in _marked(table, mark)):
        raise _error(table, *first, f"is ambiguous: {mark!r} could mark decimals or thousands. {cure}")


def _error(table: Table, column: Column, index: int, problem: str) -> DataError:
    cell = column.cells[index]
    return table.error(column, index, f"{reprlib.repr(cell) if cell else 'an empty cell'} {problem}")
