"""From columns of cells to numbers, once their units and their marks of censoring are taken off."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from entrofit.readers import kinds, units
from entrofit.readers.codes import FAILED, LEFT, RIGHT
from entrofit.readers.faults import Faults
from entrofit.readers.numbers import decimal_mark, numbers
from entrofit.readers.options import Options, spelled
from entrofit.readers.quantities import quantity
from entrofit.readers.table import TEXT, Column, Table
from entrofit.runtime.arrays import Floats

TIMES = ("time", "lower", "upper", "entry")

_OPEN_ENDS = {"lower": -math.inf, "upper": math.inf}
_MARKS = {"+": RIGHT, ">": RIGHT, "\u2265": RIGHT, "<": LEFT, "\u2264": LEFT}
_MARKED = re.compile(r"[(\[*]?(\d[\d.,]*) ?(?:[)\]*\u2020]|[A-Za-z]{1,2})")


class Marks(NamedTuple):
    """What the times themselves say of censoring."""

    statuses: Floats
    meanings: dict[str, float]


class Measures(NamedTuple):
    values: dict[str, Floats]
    marks: Marks | None
    unit: str | None


def measures(
    table: Table, columns: Mapping[str, Column], spare: Sequence[Column], options: Options, faults: Faults
) -> Measures:
    """The numbers in the column of each role."""
    bare, cell_units, marks = dict(columns), {}, None
    for role in TIMES:
        if role in columns and kinds.cell_unit(columns[role]):
            bare[role], cell_units[role] = _without_units(columns[role])
    if "time" in bare and bare["time"].is_text:
        bare["time"], marks = _without_marks(bare["time"])
    times = [column for role, column in bare.items() if role in TIMES]
    mark = options.get("decimal") or decimal_mark(table, list(bare.values()), times)
    values = {role: numbers(column, mark) for role, column in bare.items()}
    for role, column in columns.items():
        if role in _OPEN_ENDS:
            values[role][column.missing] = _OPEN_ENDS[role]
        if (bad := np.isnan(values[role])).any():
            cure = _censoring_cure(column, int(bad.argmax()), spare) if role == "time" else None
            faults.note(bad, column, f"is not a number. {cure or 'Correct it, or delete the row.'}")
    if not cell_units:
        return Measures(values, marks, None)
    unit = units.time_unit(options.get("unit")) or kinds.cell_unit(columns[next(iter(cell_units))]) or ""
    for role in (role for role in TIMES if role in columns):
        found = cell_units.get(role, Column("", 0, np.full(table.rows.size, "", TEXT)))
        _convert(values[role], found, unit, options.get("unit") is not None, columns[role], faults)
    return Measures(values, marks, unit)


def _censoring_cure(time: Column, row: int, spare: Sequence[Column]) -> str | None:
    """For a time that may be spelled oddly because it is censored. Deleting those rows would bias the fit."""
    if marked := _MARKED.fullmatch(time.texts(row, row + 1)[0][:60]):
        bare = marked[1]
        return f"Write {bare}+ if the unit was still working, <{bare} for an upper limit, or else {bare}."
    others = (c for c in spare if kinds.has_times(c) and (c.missing != time.missing).all())
    if other := next(others, None):
        return (
            f"The rows with none have a value in {other.name!r}. If those are censored, move them into this "
            "column, as 35+ for a unit that was still working or <35 for an upper limit."
        )
    return None


def _without_units(column: Column) -> tuple[Column, Column]:
    """The numbers, and the unit of each."""
    cells = list(chain.from_iterable(column.blocks()))
    parts = {cell: quantity(cell) or (cell, "") for cell in set(cells)}
    number, unit = (np.array([parts[cell][i] for cell in cells], dtype=TEXT) for i in (0, 1))
    return column.with_cells(number), column.with_cells(unit)


def _convert(
    values: Floats, found: Column, unit: str, is_asked: bool, column: Column, faults: Faults
) -> None:
    """Brings the values to one unit, in place. Without being asked it only checks that they have one."""
    # Nought and an open end are the same in any unit.
    unsettled = np.isfinite(values) & (values != 0) & ~found.holds(unit)
    for other in units.SECONDS if unit in units.SECONDS else ():
        rows = unsettled & found.holds(other)
        unsettled &= ~rows
        if is_asked:
            with np.errstate(over="ignore"):
                values[rows] = values[rows] * units.SECONDS[other] / units.SECONDS[unit]
            faults.note(rows & np.isinf(values), column, "is too large. Correct it, or delete the row.")
        else:
            cure = f"Pass {spelled('unit', unit)} to convert them all."
            faults.note(rows, column, f"is in {other}, but other cells are in {unit}. {cure}")
    faults.note(
        unsettled, column, f"is not in {unit}, as other times are. Write the same unit in every cell."
    )


def _without_marks(column: Column) -> tuple[Column, Marks | None]:
    """The times and their statuses, if any is written as 35+, >35 or <35."""
    cells = column.cells
    # Digits sort before every mark that leads, so one comparison spares a plain column the search.
    signs = _MARKS if (cells >= "<").any() else "+"
    found = {
        sign: np.strings.endswith(cells, sign) if sign == "+" else np.strings.startswith(cells, sign)
        for sign in signs
    }
    found = {sign: rows for sign, rows in found.items() if rows.any()}
    if not found:
        return column, None
    bare, statuses = cells.copy(), np.full(cells.size, FAILED)
    for sign, rows in found.items():
        strip = np.strings.rstrip if sign == "+" else np.strings.lstrip
        bare[rows] = strip(cells[rows], "+ " if sign == "+" else f"{sign}= ")
        statuses[rows] = _MARKS[sign]
    return column.with_cells(bare), Marks(statuses, {sign: _MARKS[sign] for sign in found})
