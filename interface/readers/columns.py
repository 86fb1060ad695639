"""From named columns to a sample."""

import math

from entrofit.readers import cells
from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError, unknown
from entrofit.runtime.samples import Sample
from entrofit.runtime.samples.errors import EntryError

# Each column, and the argument of Sample that it becomes.
_ARGUMENTS = {
    "time": "times",
    "failed": "failed",
    "censored": "censored",
    "removed": "removed",
    "count": "counts",
    "lower": "lower",
    "upper": "upper",
}
_LAYOUTS = (
    {"times"},
    {"times", "counts"},
    {"times", "failed"},
    {"times", "failed", "counts"},
    {"times", "censored"},
    {"times", "censored", "counts"},
    {"times", "removed"},
    {"lower", "upper"},
    {"lower", "upper", "counts"},
)
_OPEN_ENDS = {"lower": -math.inf, "upper": math.inf}


def to_sample(table: Table) -> Sample:
    """The sample that a table describes. A value that Sample refuses is traced back to its cell."""
    columns = _by_argument(table)
    if not table.rows:
        raise DataError(f"{table.source} has a header but no data. Add one row per observation.")
    mark = cells.decimal_mark(table)
    values = {argument: _values(table, argument, column, mark) for argument, column in columns.items()}
    try:
        return _build(values)
    except EntryError as error:
        raise table.error(columns[error.argument], error.index, f"the value {error.problem}") from None
    except DataError as error:
        raise DataError(f"{table.source}: {error}") from None


def _by_argument(table: Table) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in table.columns:
        argument = _argument(column, table.source)
        if argument in columns:
            raise DataError(f"{table.source}: the column {column.heading!r} appears twice. Keep one of them.")
        columns[argument] = column
    if set(columns) not in _LAYOUTS:
        raise DataError(
            f"{table.source}: the columns {[column.heading for column in table.columns]} are incomplete or "
            "contradictory. Use time, optionally with count and one of failed and censored; or time and "
            "removed; or lower and upper, optionally with count."
        )
    return columns


def _argument(column: Column, source: str) -> str:
    if column.heading is None:
        return "times"
    if not column.heading:
        raise DataError(f"{source}: a column has values but no name. Name it in the header, or delete it.")
    if column.heading.lower() not in _ARGUMENTS:
        raise DataError(
            f"{source}: {unknown('column', column.heading[:60], _ARGUMENTS)} "
            "No column is ignored, as it might record censoring: rename it (failed if 1 marks a failure, "
            "censored if 1 marks a censored unit) or delete it."
        )
    return _ARGUMENTS[column.heading.lower()]


def _values(table: Table, argument: str, column: Column, mark: str) -> Floats:
    if argument in ("failed", "censored"):
        return cells.flags(table, column, mark)
    return cells.numbers(table, column, mark, blank=_OPEN_ENDS.get(argument))


def _build(values: dict[str, Floats]) -> Sample:
    counts, failed, censored = values.get("counts"), values.get("failed"), values.get("censored")
    if "lower" in values:
        return Sample.intervals(values["lower"], values["upper"], counts)
    if "removed" in values:
        return Sample.progressive(values["times"], values["removed"])
    if failed is None and censored is None:
        return Sample(values["times"], counts)
    return Sample.right_censored(values["times"], failed=failed, censored=censored, counts=counts)
