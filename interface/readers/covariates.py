"""The columns that a model's formulas name."""

import re
from typing import Any, NamedTuple

import numpy as np

from entrofit.parsing.terms import category_columns, columns_of, read_formulas
from entrofit.readers.faults import Faults
from entrofit.readers.numbers import decimal_mark, is_number, numbers
from entrofit.readers.options import Options
from entrofit.readers.roles import find
from entrofit.readers.spare import refuse_formula
from entrofit.readers.table import MISSING, Column, Table
from entrofit.runtime.arrays import Flags, Floats

_CURE = "Fill it in, or leave out every such row with --drop-missing (drop_missing=True)."
_ERRORS = ("#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "<NA>")
_DATE_OR_SPAN = re.compile(r"\d{4}-\d\d-\d\d([T ]\d.*)?|span of .*|\d+ days?,? \d+:\d\d:.*")


class Covariates(NamedTuple):
    values: dict[Column, Any]
    is_missing: Flags


def named_columns(options: Options) -> list[str]:
    given = options.get("covariates")
    return [] if given is None else columns_of(read_formulas(given))


def read_covariates(table: Table, options: Options, faults: Faults) -> Covariates:
    """A missing value is a fault of its row, unless such rows are to be dropped."""
    formulas = read_formulas(options.get("covariates") or [])
    categorised = {find(table, name) for name in category_columns(formulas)}
    columns = list(dict.fromkeys(find(table, name) for name in columns_of(formulas)))
    for column in columns:
        refuse_formula(table, column)
    missing = {column: _missing(column) for column in columns}
    measured = [c for c in columns if not c.is_category and _holds_numbers(c, missing[c], c in categorised)]
    mark = options.get("decimal") or decimal_mark(table, measured, measured)
    found = Covariates({}, np.zeros(table.rows.size, np.bool_))
    block = np.empty((len(measured), table.rows.size))  # one large array is quicker to fill than several
    for column in columns:
        cure = f"or write C({column.name}) to take the column as categories."
        if column in measured:
            values = block[measured.index(column)]
            values[:] = numbers(column, mark) if column.is_text else column.cells
            if not (is_finite := np.isfinite(values)).all():
                faults.note(~is_finite & ~missing[column], column, f"is not a number. Correct it, {cure}")
            if column in categorised and _merges(column, values, is_finite):
                values = _labels(column)
        else:
            values = _labels(column)
            if column not in categorised and all(
                map(_DATE_OR_SPAN.fullmatch, values[~missing[column]][:100])
            ):
                faults.note(~missing[column], column, f"is a date or a span. Give it as a number, {cure}")
        found.values[column] = values
        np.logical_or(found.is_missing, missing[column], found.is_missing)
        if not options.get("drop_missing"):
            faults.note(missing[column], column, f"gives the covariate no value. {_CURE}")
    return found


def _labels(column: Column) -> Any:
    return np.array([cell for block in column.blocks() for cell in block], np.str_)


def _merges(column: Column, values: Floats, is_known: Flags) -> bool:
    """Whether labels that differ are the same number, as 1.1 and 1.10 or two long serial numbers are."""
    return len(np.unique(values[is_known])) < len(np.unique(column.cells[is_known]))


def _missing(column: Column) -> Flags:
    """Among words, None is a level, and so is a minus beside a plus."""
    if not column.is_text:
        return column.blank
    words = [level for level in column.levels if level not in MISSING and not is_number(level)]
    kept = ("None", "-" if "+" in words else "") if words else ()
    return np.isin(column.cells, ["", *_ERRORS, *(cell for cell in MISSING if cell not in kept)])


def _holds_numbers(column: Column, is_missing: Flags, is_categorised: bool) -> bool:
    """One slip among measurements must not make categories of them all."""
    if not column.is_text:
        return True
    cells = column.cells[~is_missing]
    tried = np.unique(cells).tolist() if is_categorised else cells[:1000].tolist()
    count = sum(map(is_number, tried))
    return count == len(tried) if is_categorised else 2 * count >= len(tried)
