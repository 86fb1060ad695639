"""Columns of cells that remember where they came from."""

import math
import re
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from entrofit.runtime.arrays import Flags, Ints
from entrofit.runtime.errors import DataError

# Sixteen bytes a cell, where a list of strings takes sixty.
TEXT = np.dtypes.StringDType()
BLOCK = 1 << 16
MAX_LEVELS = 100
MISSING = (
    "",
    "NA",
    "N/A",
    "n/a",
    "na",
    "NaN",
    "nan",
    "NaT",
    "NULL",
    "null",
    "None",
    ".",
    "-",
    "*",
    "\u2013",
    "\u2014",
)


@dataclass(frozen=True, eq=False)
class Column:
    """Trimmed text, or numbers with NaN for a blank. A table with no header has empty headings."""

    heading: str
    position: int
    cells: NDArray[Any]
    is_category: bool = False
    """Whether a frame stores it as text or as categories, even if they look like numbers."""

    @property
    def name(self) -> str:
        """What an option would call it."""
        return " ".join(self.heading.split()) if 0 < len(self.heading) <= 200 else str(self.position)

    @property
    def is_text(self) -> bool:
        return self.cells.dtype.kind == "T"

    @property
    def blank(self) -> Flags:
        blank: Flags = self.cells == "" if self.is_text else np.isnan(self.cells)
        return blank

    @property
    def missing(self) -> Flags:
        """Where a cell is blank, or is some program's way of writing a blank."""
        return np.isin(self.cells, MISSING) if self.is_text else self.blank

    def with_cells(self, cells: NDArray[Any]) -> "Column":
        return Column(self.heading, self.position, cells)

    def texts(self, start: int = 0, stop: int = 1000) -> list[str]:
        """Some cells, by default enough to tell what kind of column this is."""
        cells: list[str] = self.cells[start:stop].tolist()
        return cells if self.is_text else list(map(show, cells))

    def blocks(self) -> Iterator[list[str]]:
        return (self.texts(start, start + BLOCK) for start in range(0, self.cells.size, BLOCK))

    @cached_property
    def levels(self) -> list[str]:
        """The distinct cells. The search ends once there are too many for a status."""
        if not self.is_text:
            low, high = (self.cells.min(), self.cells.max()) if self.cells.size else (0, 0)
            # Two values need no sorting.
            is_flag = low < high and ((self.cells == low) | (self.cells == high)).all()
            values = np.array([low, high]) if is_flag else np.unique(self.cells)
            return list(map(show, values[: MAX_LEVELS + 1].tolist()))
        found: dict[str, None] = {}
        for block in self.blocks():
            found |= dict.fromkeys(block)
            if len(found) > MAX_LEVELS:
                break
        return list(found)

    def holds(self, level: str) -> Flags:
        if not level:
            return self.blank
        found: Flags = self.cells == (level if self.is_text else float(level))
        return found


@dataclass(frozen=True)
class Table:
    """Columns of equal length. Cell i of each is in the source's row `rows[i]`, counted from 1."""

    source: str
    columns: Sequence[Column]
    rows: Ints
    separator: str = ""
    is_list: bool = False
    is_sheet: bool = False
    merged: Mapping[int, Flags] = field(default_factory=dict)
    """Which cells repeat a merged cell, by their column's position."""

    def error(self, column: Column, index: int, problem: str) -> DataError:
        """The error for one cell, with its file, row and column."""
        within = f"column {column.name!r}" if column.heading else f"column {column.position}"
        if self.is_list:
            within = f"value {index + 1 - np.searchsorted(self.rows, self.rows[index])}"
        return DataError(f"{self.source}, row {self.rows[index]}, {within}: {problem}")

    def cell_error(self, column: Column, index: int, problem: str) -> DataError:
        """The same, opening with the cell's text."""
        [cell] = column.texts(index, index + 1)
        return self.error(column, index, f"{reprlib.repr(cell) if cell else 'an empty cell'} {problem}")


def show(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else re.sub("[\ud800-\udfff\0]", "", str(value)).strip()
