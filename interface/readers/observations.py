"""From a table's cells to a sample of all its rows, or of some of them."""

import math
import re
from typing import NamedTuple

import numpy as np

from entrofit.readers.numbers import decimal_mark, numbers
from entrofit.readers.options import Options, spelled
from entrofit.readers.roles import Roles, assign
from entrofit.readers.status import FAILED, LEFT, RIGHT, statuses
from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples.errors import EntryError
from entrofit.samples.sample import Sample

_OPEN_ENDS = {"lower": -math.inf, "upper": math.inf}
_MISSING = ("", "NA", "N/A", "n/a", "na", "NaN", "nan", "NULL", "null", "None", ".", "-")
_ROLE_OF_ARGUMENT = {"times": "time", "counts": "count", "left": "entry"}
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|median|std\.? ?dev)\W*", re.I)


class _Fault(NamedTuple):
    rows: Flags
    column: Column
    problem: str


class Observations:
    """The values in a table. A bad cell is an error only for a sample that includes its row."""

    def __init__(self, table: Table, options: Options) -> None:
        if not table.rows.size:
            raise DataError(f"{table.source} has a header but no data. Add one row per observation.")
        roles = assign(table, options)
        self._table, self._columns = table, roles.numeric
        self._faults: list[_Fault] = []
        self._status: Floats | None = None
        mark = options.get("decimal") or decimal_mark(table, list(roles.numeric.values()))
        self._values = {role: self._numbers(role, column, mark) for role, column in roles.numeric.items()}
        marks, self._status = self._status, None
        for column, role, listed in roles.statuses:
            self._add_status(column, role, listed)
        self._add_marks(marks)
        self._check_status(roles)
        self._check_summary(roles)

    def sample(self, rows: Ints | slice = slice(None)) -> Sample:
        for fault in self._faults:
            if (bad := fault.rows[rows]).any():
                raise self._table.cell_error(fault.column, _row(rows, int(bad.argmax())), fault.problem)
        values = {role: column[rows] for role, column in self._values.items()}
        try:
            sample = _build(values, None if self._status is None else self._status[rows])
            return sample.truncated(left=_entries(values)) if "entry" in values else sample
        except EntryError as error:
            role = _ROLE_OF_ARGUMENT.get(error.argument, error.argument)
            column = self._columns.get(role) or self._columns["time"]
            index = int(_sources(values)[error.index]) if role == "entry" else error.index
            raise self._table.error(column, _row(rows, index), f"the value {error.problem}") from None
        except DataError as error:
            raise DataError(f"{self._table.source}: {error}") from None

    def _note(self, rows: Flags, column: Column, problem: str) -> None:
        if rows.any():
            self._faults.append(_Fault(rows, column, problem))

    def _numbers(self, role: str, column: Column, mark: str) -> Floats:
        if role == "time" and column.is_text and (marked := _without_marks(column)):
            values, self._status = numbers(marked[0], mark), marked[1]
        else:
            values = numbers(column, mark)
        if role in _OPEN_ENDS:
            values[np.isin(column.cells, _MISSING) if column.is_text else column.blank] = _OPEN_ENDS[role]
        self._note(np.isnan(values), column, "is not a number. Correct it, or delete the row.")
        return values

    def _add_status(self, column: Column, role: str, listed: list[str]) -> None:
        found = statuses(self._table, column, role, listed)
        self._note(
            np.isnan(found),
            column,
            "is not a status. Write 1 or 0, true or false, or failed or censored; or list the values "
            f"that mark a failure, as in {spelled('failed', f'{column.name}=VALUE')}. "
            "For numbers of units, use --count.",
        )
        if self._status is not None:
            cure = "Correct it, or choose one column with --failed or --censored."
            self._note(found != self._status, column, f"contradicts the row's other status. {cure}")
        self._status = found

    def _add_marks(self, marks: Floats | None) -> None:
        if self._status is None:
            self._status = marks
        elif marks is not None:
            problem = "is marked as censored, but the row's status differs. Correct one of them."
            self._note((marks != FAILED) & (marks != self._status), self._columns["time"], problem)

    def _check_status(self, roles: Roles) -> None:
        """Intervals and removals already say who was censored."""
        if self._status is None:
            return
        column = roles.statuses[0][0] if roles.statuses else self._columns["time"]
        cure = f"Correct it, or set a column aside with {spelled('ignore', 'COLUMN')}."
        if "removed" in self._values:
            self._note(self._status != FAILED, column, f"is censored, but removals are at failures. {cure}")
        if "upper" in self._values:
            lower, upper = self._values["lower"], self._values["upper"]
            clash = np.where(self._status == FAILED, upper == np.inf, lower == upper)
            self._note(clash, column, f"contradicts the row's interval. {cure}")

    def _check_summary(self, roles: Roles) -> None:
        """A total under the data would pass for one long life."""
        size, cure = self._table.rows.size, "Delete that row, or move it up if it is an observation."
        start = max(size - 8, 1)
        for column in roles.spare:
            for index, cell in enumerate(column.texts(start, size), start):
                if _SUMMARY.fullmatch(cell) and cell not in column.texts(0, min(start, 1000)):
                    raise self._table.cell_error(column, index, f"marks a summary of other rows. {cure}")
        if "time" in self._values and not self._table.is_list and _ends_with_total(self._values["time"]):
            raise self._table.cell_error(self._columns["time"], size - 1, f"is the sum of the rest. {cure}")


def _without_marks(column: Column) -> tuple[Column, Floats] | None:
    """The times and their statuses, if any is written as 35+, >35 or <35."""
    cells = column.cells
    plus, above, below = (
        np.strings.endswith(cells, "+"),
        np.strings.startswith(cells, ">"),
        np.strings.startswith(cells, "<"),
    )
    if not (plus.any() or above.any() or below.any()):
        return None
    bare = cells.copy()
    bare[plus] = np.strings.rstrip(cells[plus], "+ ")
    bare[above] = np.strings.lstrip(cells[above], "> ")
    bare[below] = np.strings.lstrip(cells[below], "< ")
    return Column(column.heading, column.position, bare), np.select(
        [plus | above, below], [RIGHT, LEFT], FAILED
    )


def _ends_with_total(times: Floats) -> bool:
    if times.size < 5 or not (np.abs(times) < 1e290).all():
        return False
    rest, last = times[:-1], times[-1]
    # A few small whole numbers add up to the next one by chance.
    is_striking = last > 100 or (rest % 1).any()
    return bool(is_striking and last > rest.max() and math.isclose(rest.sum(), last, rel_tol=1e-9))


def _build(values: dict[str, Floats], status: Floats | None) -> Sample:
    counts = values.get("count")
    if "lower" in values:
        return Sample.intervals(values["lower"], values["upper"], counts)
    times = values["time"]
    if "removed" in values:
        return Sample.progressive(times, values["removed"])
    if status is None:
        return Sample(times, counts)
    if (status == LEFT).any():
        lower, upper = np.where(status == LEFT, -np.inf, times), np.where(status == RIGHT, np.inf, times)
        return Sample.intervals(lower, upper, counts)
    return Sample.right_censored(times, failed=status == FAILED, counts=counts)


def _entries(values: dict[str, Floats]) -> Floats:
    return values["entry"][_sources(values)]


def _sources(values: dict[str, Floats]) -> Ints:
    """The table's row for each of the sample's, which omits counts of 0 and adds a row for removals."""
    rows = np.arange(values["entry"].size)
    if "removed" in values:
        return np.repeat(rows, 1 + (values["removed"] > 0))
    return rows[values["count"] > 0] if "count" in values else rows


def _row(rows: Ints | slice, index: int) -> int:
    return index if isinstance(rows, slice) else int(rows[index])
