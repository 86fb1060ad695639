"""From columns of dates to lifetimes."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import NamedTuple

import numpy as np

from entrofit.readers import codes, units
from entrofit.readers.dates import ORDERS, moment
from entrofit.readers.faults import Faults
from entrofit.readers.options import Options, spelled
from entrofit.readers.table import MISSING, Column, Table, show
from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.errors import DataError

_EPOCH, _TICK = datetime(1970, 1, 1), timedelta(microseconds=1)
_TICKS_A_DAY = 86_400e6
_ISO_CURE = "Write dates as in 2024-03-31."
# Databases and spreadsheets write these for "no date".
_PLACEHOLDERS = ("1899-12-30", "1899-12-31", "1900-01-01", "2099-12-31")
_REAL_YEARS = range(1754, 2200)


class Ages(NamedTuple):
    values: dict[str, Floats]
    """The time, and the entry if there is one."""
    is_running: Flags
    unit: str
    as_of: str | None
    order: str | None


class _Dates:
    """A column of dates, each of which is parsed once for each order."""

    def __init__(self, column: Column) -> None:
        self.column = column
        seen: dict[str, int] = {}
        cells = chain.from_iterable(column.blocks())
        self._rows: Ints = np.fromiter((seen.setdefault(cell, len(seen)) for cell in cells), np.int64)
        self._cells = list(seen)
        first = [moment(cell, ORDERS[0]) for cell in self._cells]
        self._moments = {
            order: [
                known if known and cell[:4].isdigit() else moment(cell, order)
                for cell, known in zip(self._cells, first, strict=True)
            ]
            for order in ORDERS[1:]
        } | {ORDERS[0]: first}

    def ticks(self, order: str) -> Floats:
        """Microseconds since 1970, which a float holds exactly. NaN where a cell is no date."""
        return np.array(list(map(_ticks, self._moments[order])))[self._rows]

    def where(self, order: str, test: Callable[[datetime], bool]) -> Flags:
        return np.array([bool(found and test(found)) for found in self._moments[order]])[self._rows]

    def is_absent(self) -> Flags:
        """Where there is no date, or a word such as "running" in its place."""
        absent = [cell in MISSING or (cell[0].isalpha() and codes.says_running(cell)) for cell in self._cells]
        return np.array(absent)[self._rows]


def ages(table: Table, columns: Mapping[str, Column], options: Options, faults: Faults) -> Ages:
    """`columns` are the start, and any of end, as_of and entry."""
    dates = {role: _Dates(column) for role, column in columns.items()}
    order, is_needed = _order(table, dates, options.get("date_order"))
    ticks = {role: _checked(found, order, role, faults) for role, found in dates.items()}
    _check_zones(dates, order, faults)
    as_of = None if "as_of" in columns else _as_of(options.get("as_of"), options.get("date_order"))
    if as_of:
        ticks["as_of"] = np.full(table.rows.size, _ticks(as_of))
    is_running = np.isnan(ticks["end"]) if "end" in ticks else np.ones(table.rows.size, bool)
    ends = {"time": _ends(ticks, is_running, columns, faults)}
    ends |= {"entry": ticks["entry"]} if "entry" in ticks else {}
    unit = units.time_unit(options.get("unit")) or "days"
    values = {role: (end - ticks["start"]) / (1e6 * units.SECONDS[unit]) for role, end in ends.items()}
    shown = as_of.isoformat(" ").removesuffix(" 00:00:00") if as_of else None
    return Ages(values, is_running, unit, shown, order if is_needed else None)


def _ticks(found: datetime | None) -> float:
    if found is None:
        return np.nan
    return (found - (_EPOCH.replace(tzinfo=UTC) if found.tzinfo else _EPOCH)) / _TICK


def _order(table: Table, dates: Mapping[str, _Dates], given: str | None) -> tuple[str, bool]:
    """The order of day and month, and whether it matters. One date such as 31/01/2024 settles the rest."""
    ticks = {order: np.array([found.ticks(order) for found in dates.values()]) for order in ORDERS}
    is_fixed = _agree(ticks["dmy"], ticks["mdy"]) & _agree(ticks["dmy"], ticks["ymd"])
    if is_fixed.all():
        return given or "ymd", False
    if table.is_sheet:
        _refuse_half_converted(table, dates, is_fixed)
    if given:
        return given, True
    failures = {order: np.isnan(ticks[order]).sum() for order in ORDERS}
    best = [order for order in ORDERS if failures[order] == min(failures.values())]
    # 15/03/21 could be in 2015, but that spelling is too rare to weigh if it ends a life before it starts.
    if len(best) > 1 and "ymd" in best and (ticks["ymd"] < ticks["ymd"][list(dates).index("start")]).any():
        best.remove("ymd")
    differs = ~np.logical_and.reduce([_agree(ticks[best[0]], ticks[order]) for order in best])
    if differs.any():
        which, row = np.argwhere(differs)[0]
        raise _ambiguous(table, list(dates.values())[which].column, int(row), best)
    return best[0], True


def _agree(first: Floats, second: Floats) -> Flags:
    same: Flags = (first == second) | (np.isnan(first) & np.isnan(second))
    return same


def _ambiguous(table: Table, column: Column, row: int, orders: list[str]) -> DataError:
    [cell] = column.texts(row, row + 1)
    readings = {order: found for order in orders if (found := moment(cell, order))}
    cures = [f"{spelled('date_order', order)} if it is {found.date()}" for order, found in readings.items()]
    problem = "is ambiguous, as no date in the file tells the day from the month or the year."
    return table.cell_error(column, row, f"{problem} Pass {', or '.join(cures)}.")


def _refuse_half_converted(table: Table, dates: Mapping[str, _Dates], is_fixed: Flags) -> None:
    """A spreadsheet swaps the day and month of foreign dates where it can, and leaves the rest as text."""
    for found, fixed in zip(dates.values(), is_fixed, strict=True):
        stored = fixed & found.where("dmy", lambda date: date.day != date.month)
        is_text = ~fixed & (np.isnan(found.ticks("dmy")) | np.isnan(found.ticks("mdy")))
        is_swappable = not (stored & found.where("dmy", lambda date: date.day > 12)).any()
        if stored.any() and is_swappable and is_text.any() and (is_text == ~fixed).all():
            raise table.cell_error(
                found.column,
                int(is_text.argmax()),
                "is text among cells stored as dates, so the spreadsheet may have swapped day and month in "
                "those. Read the file that it imported, or check them and store every cell as a date.",
            )


def _checked(dates: _Dates, order: str, role: str, faults: Faults) -> Floats:
    ticks, column = dates.ticks(order), dates.column
    bad = np.isnan(ticks) & ~dates.is_absent() if role in ("end", "as_of") else np.isnan(ticks)
    faults.note(bad, column, f"is not a date, or has its day and month the other way round. {_ISO_CURE}")
    faults.note(
        dates.where(order, lambda date: date.year not in _REAL_YEARS or str(date.date()) in _PLACEHOLDERS),
        column,
        "looks like a stand-in for no date. Write the true date, or empty the cell if the unit still works.",
    )
    return ticks


def _check_zones(dates: Mapping[str, _Dates], order: str, faults: Faults) -> None:
    if any(found.where(order, lambda date: date.tzinfo is not None).any() for found in dates.values()):
        for found in dates.values():
            bare = found.where(order, lambda date: date.tzinfo is None)
            faults.note(bare, found.column, "has no time zone, but other dates do. Give one to all or none.")


def _as_of(value: object, given: str | None) -> datetime | None:
    """A date that the caller typed need not follow the file's order, unless the caller gave that too."""
    if value is None:
        return None
    text = show(value)
    found = {moment(text, order) for order in ([given] if given else ORDERS)} - {None}
    if len(found) != 1:
        problem = "could be more than one date" if found else "is neither a date nor a column"
        raise DataError(f"as_of is {text[:60]!r}, which {problem}. {_ISO_CURE}")
    return found.pop()


def _ends(
    ticks: Mapping[str, Floats], is_running: Flags, columns: Mapping[str, Column], faults: Faults
) -> Floats:
    """When each unit failed or was last known to work."""
    start, absent = ticks["start"], np.full(is_running.size, np.nan)
    end, as_of = ticks.get("end", absent), ticks.get("as_of", absent)
    last = columns.get("end", columns["start"])
    cure = f"If the unit was still working, say when with {spelled('as_of', 'DATE')}, or name a column there."
    if "as_of" in columns:
        last, cure = columns["as_of"], "Fill in the date on which the unit was last known to work."
    faults.note(is_running & np.isnan(as_of), last, f"leaves the row with no end date. {cure}")
    later = "Correct it, or give a later as_of."
    faults.note(is_running & (as_of < start), columns["start"], f"is after the as_of date. {later}")
    if "end" in columns:
        faults.note(end < start, columns["end"], "is before the row's start date. Correct one of them.")
    if "end" in columns and "as_of" not in columns:
        is_later = np.floor(end / _TICKS_A_DAY) > np.floor(as_of / _TICKS_A_DAY)
        cure = "Give a later as_of, or empty the cell to count the unit as working then."
        faults.note(is_later, columns["end"], f"is after the as_of date. {cure}")
    return np.where(is_running, as_of, end)
