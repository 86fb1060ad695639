"""What kind of thing a cell or a column holds, going by its first cells."""

import re
from collections.abc import Sequence

import numpy as np

from entrofit.readers import headings, units
from entrofit.readers.dates import is_date
from entrofit.readers.numbers import is_number, numbers
from entrofit.readers.quantities import quantity
from entrofit.readers.table import MISSING, Column

_FORMULA = re.compile(r"=[^=\s]")
_DIGITS = re.compile(r"\d")
_MOMENT = re.compile(r"\d+:\d\d|\b(19|20)\d\d[-/. ]\w|\w[-/. ](19|20)\d\d\b|^[^\W\d]{3,9}[- ]\d\d$")
_AMOUNT = re.compile(r"[\d.,]+ [^\W\d]{4}")
_GLANCE = 30


def is_value(cell: str) -> bool:
    """Whether it is data and no heading: a number with or without a unit, a date or a formula."""
    if is_number(cell) or is_formula(cell):
        return True
    return bool(_DIGITS.search(cell)) and (quantity(cell) is not None or is_date(cell))


def is_formula(cell: str) -> bool:
    return _FORMULA.match(cell) is not None


def is_numeric(column: Column) -> bool:
    if not column.is_text:
        return not np.isnan(column.cells[:1000]).all()
    cells = [cell for cell in column.texts() if cell and cell != "*"]
    return 2 * sum(map(is_number, cells)) >= max(len(cells), 1)


def has_times(column: Column) -> bool:
    """Whether the cells that are not missing are mostly numbers, with or without a unit."""
    cells = _glance(column)
    return 2 * sum(bool(is_number(cell) or quantity(cell)) for cell in cells) >= len(cells)


def is_whole(column: Column) -> bool:
    return not (np.nan_to_num(numbers(column, "."), posinf=0, neginf=0) % 1).any()


def is_index(column: Column) -> bool:
    cells = column.texts()
    return len(cells) > 1 and any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def cell_unit(column: Column) -> str | None:
    """The first unit in a column whose cells mostly carry one."""
    cells = _glance(column) if column.is_text else []
    found = [parts.unit for parts in map(quantity, cells) if parts]
    return found[0] if found and 2 * len(found) >= len(cells) else None


def is_dated(column: Column) -> bool:
    """Whether it holds dates, or its heading says so of numbers, as when a sheet has lost its formats."""
    is_headed = headings.mentions_date(column.heading)
    if not column.is_text and headings.role(column.heading) is not None:
        return is_headed
    cells = _glance(column)
    if all(map(is_number, cells)):
        is_compact = bool(cells) and headings.role(column.heading) is None and all(map(is_date, cells))
        return is_headed or is_compact
    dates = sum(is_date(cell) for cell in cells if _DIGITS.search(cell))
    return is_headed or (dates > 0 and 2 * dates >= sum(bool(_DIGITS.search(cell)) for cell in cells))


def unreadable_times(columns: Sequence[Column]) -> list[Column]:
    """Text that may hold the lifetimes: a pair of months or clock times, or amounts in an unknown unit."""
    texts = {
        column: [cell[:100] for cell in _glance(column)]
        for column in columns
        if column.is_text and headings.role(column.heading) not in ("label", "remark")
    }
    texts = {c: cells for c, cells in texts.items() if cells and not (is_numeric(c) or cell_unit(c))}
    moments = [column for column, cells in texts.items() if all(map(_MOMENT.search, cells))]
    amounts = [column for column, cells in texts.items() if all(map(_AMOUNT.match, cells))]
    return moments if len(moments) > 1 else amounts


def is_lifetime(column: Column) -> bool:
    """Whether its heading or its cells speak of time or use."""
    return headings.speaks_of_use(column.heading) or units.measures_use(cell_unit(column) or "")


def _glance(column: Column) -> list[str]:
    """The first cells that are not missing."""
    cells = [cell for cell in column.texts(0, _GLANCE) if cell not in MISSING]
    if len(cells) < _GLANCE // 2 and column.cells.size > _GLANCE:
        filled = column.with_cells(column.cells[np.flatnonzero(~column.blank)[:1000]])
        cells = [cell for cell in filled.texts() if cell not in MISSING]
    return cells[:_GLANCE]
