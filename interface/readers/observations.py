"""From a table's cells to a sample of all its rows, or of some of them."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np

from entrofit.readers import codes, date_columns, headings, status
from entrofit.readers.ages import Ages, ages
from entrofit.readers.assignment import assign
from entrofit.readers.causes import read_causes, refuse_doubtful_code
from entrofit.readers.censoring import Censoring, censoring, refuse_unknown_side
from entrofit.readers.codes import FAILED, INTERVAL, LEFT, RIGHT
from entrofit.readers.covariates import named_columns, read_covariates
from entrofit.readers.doubts import doubts
from entrofit.readers.faults import Faults, in_table
from entrofit.readers.intervals import with_status
from entrofit.readers.measures import Marks, measures
from entrofit.readers.options import Options, ignored, spelled
from entrofit.readers.table import Column, Table
from entrofit.reading import ColumnReading, Reading
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError, DataWarning
from entrofit.runtime.samples.errors import EntryError
from entrofit.samples.sample import Sample, keeping, read_as

_ROLE_OF_ARGUMENT = {"times": "time", "counts": "count", "left": "entry"}
_COUNTS = ("count", "removed", "inspected", "failures")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|median|std?\.? ?dev|mtbf|mttf|"
    r"m(in|ax)imum|mittelwert|moyenne|promedio)\W*",
    re.I,
)


class Observations:
    """The values in a table. A bad cell is an error only for a sample that includes its row.

    `group` is the column that parts the rows into samples, if one does.
    """

    def __init__(self, table: Table, options: Options, group: Column | None = None) -> None:
        if not table.rows.size:
            raise DataError(f"{table.source} has a header but no data. Add one row per observation.")
        self._causes = None if (cause := options.get("cause")) is None else read_causes(table, cause)
        self._table, self._faults = table, Faults(table)
        self._covariates = read_covariates(table, options, self._faults)
        taken = [*([str(cause)] if self._causes else []), *named_columns(options)]
        options = options | {"ignore": [*map(str, ignored(options)), *taken]}
        self._roles, self._drops = assign(table, options), bool(options.get("drop_missing"))
        self._read_values(options)
        self._meanings = {entry: status.meanings(table, entry) for entry in self._roles.statuses}
        self._status: Floats | None = None
        if found := censoring(self._roles, self._meanings, self._marks, self._faults):
            self._apply(found)
        self._cause_is_status = not found and self._values.keys() <= {"time", "count", "entry"}
        if self._causes and self._cause_is_status:
            refuse_doubtful_code(table, self._causes)
            self._status = self._causes.statuses
        self._check_counts()
        self._check_summary()
        self._reading = self._record(group)
        for doubt in self._reading.doubts:
            warnings.warn(f"{table.source}: {doubt}", DataWarning, stacklevel=4)

    def sample(self, rows: Ints | slice = slice(None)) -> Sample:
        reading, is_missing = self._reading, self._covariates.is_missing[rows]
        if self._drops and is_missing.any():
            if is_missing.all():
                raise DataError(
                    f"{self._table.source}: every row lacks the value of some covariate. Fill them in."
                )
            rows, reading = (
                np.arange(self._table.rows.size)[rows][~is_missing],
                replace(reading, dropped=int(is_missing.sum())),
            )
        self._faults.refuse(rows)
        values = {role: column[rows] for role, column in self._values.items()}
        if (
            self._covariates.values and "removed" in values
        ):  # several tests together are no one progressive test
            values.setdefault("count", np.ones(len(values["time"])))
        try:
            sample = read_as(_build(values, None if self._status is None else self._status[rows]), reading)
            if self._covariates.values:
                kept = _sources(values) if values.keys() & {"count", "inspected"} else slice(None)
                sample = keeping(
                    sample, {c.name: cells[rows][kept] for c, cells in self._covariates.values.items()}
                )
            if self._causes:
                sample = sample.with_causes(self._causes.labels[rows][_sources(values)])
            return sample.truncated(left=values["entry"][_sources(values)]) if "entry" in values else sample
        except EntryError as error:
            role = _ROLE_OF_ARGUMENT.get(error.argument, error.argument)
            column = self._roles.columns.get(role) or self._roles.lifetime
            index = int(_sources(values)[error.index]) if role == "entry" else error.index
            raise self._table.error(column, in_table(rows, index), f"the value {error.problem}") from None
        except DataError as error:
            raise DataError(f"{self._table.source}: {error}") from None

    def _record(self, group: Column | None) -> Reading:
        marked = {"time": self._marks.meanings} if self._marks else {}
        uses = [(column, role, marked.get(role, {})) for role, column in self._roles.columns.items()]
        for entry, meanings in self._meanings.items():
            uses.append((entry.column, entry.role if entry.role == "left_censored" else "status", meanings))
        if self._causes:
            uses.append(
                (self._causes.column, "cause", self._causes.meanings if self._cause_is_status else {})
            )
        uses += [(column, "covariate", {}) for column in self._covariates.values]
        uses += [(group, "group", {})] if group else []
        used = {column for column, _, _ in uses}
        return Reading(
            tuple(_use(*use) for use in sorted(uses, key=lambda use: use[0].position)),
            tuple(c.name for c in self._table.columns if c not in used and (c.heading or not c.blank.all())),
            self._ages.unit if self._ages else self._unit,
            self._ages.as_of if self._ages else None,
            self._ages.order if self._ages else None,
            doubts(self._roles),
            self._table.source,
        )

    def _read_values(self, options: Options) -> None:
        table, dates = self._table, date_columns.of(self._roles)
        numeric = {role: column for role, column in self._roles.columns.items() if role not in dates}
        self._ages: Ages | None = ages(table, dates, options, self._faults) if dates else None
        if self._ages:
            options = options | {"unit": self._ages.unit}
        self._values, self._marks, self._unit = measures(
            table, numeric, self._roles.spare, options, self._faults
        )
        if self._ages:
            self._values |= self._ages.values
            if self._ages.is_running.any():
                self._marks = Marks(np.where(self._ages.is_running, RIGHT, FAILED), {})
        elif self._unit is None and options.get("unit") is not None:
            raise DataError(
                f"{table.source}: unit converts dates, or cells such as '319 h', but the column "
                f"{self._roles.lifetime.name!r} holds plain numbers. Leave the unit out."
            )

    def _apply(self, found: Censoring) -> None:
        values, columns, faults = self._values, self._roles.columns, self._faults
        if "upper" in values:
            ends = (columns["lower"], columns["upper"])
            values["lower"], values["upper"] = with_status(
                values["lower"], values["upper"], ends, found, faults
            )
            return
        if "time" in columns:
            refuse_unknown_side(self._table, self._roles, found, values["time"])
        cure = "Give its two ends in columns headed lower and upper."
        faults.note(
            found.statuses == INTERVAL, found.column, f"marks an interval, but it has one time. {cure}"
        )
        for role in ("removed", "inspected"):
            if role in values:
                problem = f"is censored, but {columns[role].name!r} says who survived. Correct it, or pass"
                cure = f"{spelled('ignore', columns[role].name)} if the rows list every unit."
                faults.note(found.statuses != FAILED, found.column, f"{problem} {cure}")
        if "count" in values and headings.mentions_failure(columns["count"].heading):
            problem = (
                f"marks survivors, but {columns['count'].name!r} counts failures alone. If it counts the"
            )
            cure = f"survivors, pass {spelled('removed', found.column.name)}."
            faults.note((found.statuses == RIGHT) & (values["count"] == 0), found.column, f"{problem} {cure}")
        self._status = found.statuses

    def _check_counts(self) -> None:
        values, columns = self._values, self._roles.columns
        for column in (columns[role] for role in _COUNTS if role in columns):
            if column.position in self._table.merged:
                problem = "is in a merged cell, so it could count each row or all of them. Unmerge it."
                self._faults.note(self._table.merged[column.position], column, problem)
        if _counts_both(values):
            for role in (role for role in _COUNTS if role in values):
                is_count = (
                    (values[role] >= 0) & (values[role] < 1e15) & (values[role] == np.floor(values[role]))
                )
                self._faults.note(~is_count, columns[role], "is not a number of units. Give a whole number.")
            self._faults.note(np.isinf(values["time"]), self._roles.lifetime, "is not a time. Correct it.")
        if "inspected" in values:
            problem = "is more than the number inspected. Correct one of them."
            self._faults.note(values["failures"] > values["inspected"], columns["failures"], problem)

    def _check_summary(self) -> None:
        """A total under the data would pass for one long life."""
        table, time = self._table, self._roles.columns.get("time")
        size, cure = table.rows.size, "Delete that row, or move it up if it is an observation."
        start = max(size - 8, 1)
        for column in self._roles.spare:
            for index, cell in enumerate(column.texts(start, size), start):
                if _SUMMARY.fullmatch(cell) and cell not in column.texts(0, min(start, 1000)):
                    raise table.cell_error(column, index, f"marks a summary of other rows. {cure}")
        if time and not table.is_list and _ends_with_total(self._values["time"]):
            raise table.cell_error(time, size - 1, f"is the sum of the rest. {cure}")


def _use(column: Column, role: str, meanings: dict[str, float]) -> ColumnReading:
    names = codes.NAMES | ({FAILED: "not a limit"} if role == "left_censored" else {})
    values = tuple((level, names[meaning]) for level, meaning in meanings.items() if meaning in names)
    return ColumnReading(column.heading, column.position, role, values)


def _ends_with_total(times: Floats) -> bool:
    if times.size < 5 or times[-1] <= times[:-1].max() or not (np.abs(times) < 1e290).all():
        return False
    rest, last = times[:-1], times[-1]
    # A few small whole numbers add up to the next one by chance.
    is_striking = last > 100 or (rest % 1).any()
    return bool(is_striking and math.isclose(rest.sum(), last, rel_tol=1e-9))


def _build(values: dict[str, Floats], status: Floats | None) -> Sample:
    counts = values.get("count")
    if "lower" in values:
        return Sample.intervals(values["lower"], values["upper"], counts)
    times = values["time"]
    if "removed" in values and counts is not None:
        times, counts, status = np.repeat(times, 2), _in_turn(values), np.tile([FAILED, RIGHT], times.size)
    elif "removed" in values:
        return Sample.progressive(times, values["removed"])
    if "inspected" in values:
        times, counts, status = np.repeat(times, 2), _in_turn(values), np.tile([LEFT, RIGHT], times.size)
    if status is None:
        return Sample(times, counts)
    if (status == LEFT).any():
        lower, upper = np.where(status == LEFT, -np.inf, times), np.where(status == RIGHT, np.inf, times)
        return Sample.intervals(lower, upper, counts)
    return Sample.right_censored(times, failed=status == FAILED, counts=counts)


def _in_turn(values: dict[str, Floats]) -> Floats:
    """The units that failed and those that did not, in turn for each row of a table that counts both."""
    if "removed" in values:
        return np.column_stack([values["count"], values["removed"]]).ravel()
    return np.column_stack([values["failures"], values["inspected"] - values["failures"]]).ravel()


def _counts_both(values: dict[str, Floats]) -> bool:
    return "inspected" in values or {"count", "removed"} <= values.keys()


def _sources(values: dict[str, Floats]) -> Ints:
    """The table's row for each of the sample's, which omits counts of 0 and adds a row for survivors."""
    rows = np.arange(values["time" if "time" in values else "lower"].size)
    if _counts_both(values):
        return np.repeat(rows, 2)[_in_turn(values) > 0]
    if "removed" in values:
        return np.repeat(rows, 1 + (values["removed"] > 0))
    return rows[values["count"] > 0] if "count" in values else rows
