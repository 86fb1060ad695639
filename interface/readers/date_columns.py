"""Decides whether lifetimes run between two columns of dates, and between which."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from entrofit.readers import headings, kinds, units
from entrofit.readers.dates import ORDERS, is_date, moment
from entrofit.readers.numbers import is_number, number
from entrofit.readers.options import Options, spelled, together
from entrofit.readers.roles import Roles, names
from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError

DATES = ("start", "end", "as_of")

_MOST_PAIRED = 6


def are_asked_for(options: Options) -> bool:
    return any(options.get(name) is not None for name in (*DATES, "date_order"))


def assign(
    table: Table, roles: Roles, dated: Sequence[Column], candidates: Sequence[Column], options: Options
) -> None:
    """`dated` are the spare columns of dates, and `candidates` those of numbers that could be the time."""
    if not roles.columns.keys().isdisjoint(("time", "lower", "upper")):
        _check_times(table, roles, dated, options)
        return
    has_units = any(map(kinds.cell_unit, candidates))
    if not are_asked_for(options) and (options.get("unit") is None or has_units or not dated):
        if not _could_be_ends(dated) or (len(candidates) == 1 and _is_lifetime(candidates[0], dated)):
            return
        if candidates:
            raise _rivals(table, dated, candidates)
    _take_ends(table, roles, dated, options)
    for column in of(roles).values():
        _refuse_numbers(table, column)
    if options.get("entry") is None and (entry := roles.columns.get("entry")):
        raise DataError(
            f"{table.source}: the column {entry.name!r} holds numbers, but lifetimes come from dates. Pass "
            f"{spelled('entry', entry.name)} if it is the time from the start date to entry, in the unit of "
            f"the lifetimes, or else {spelled('ignore', entry.name)}."
        )


def of(roles: Roles) -> dict[str, Column]:
    """The columns that are read as dates. An entry may be a date or an age."""
    if "start" not in roles.columns:
        return {}
    return {
        role: column
        for role, column in roles.columns.items()
        if role in DATES or (role == "entry" and kinds.is_dated(column))
    }


def lies_within_lives(column: Column, roles: Roles) -> bool:
    """Whether its dates fall between the start and the end of every row that has all three."""
    if not {"start", "end"} <= roles.columns.keys() or column.missing.any():
        return False
    start, end = roles.columns["start"], roles.columns["end"]
    pairs = ((_spans(start, column, order), _spans(column, end, order)) for order in ORDERS)
    return any(
        (after >= 0).all() and not (before < 0).any() and (after * before > 0).any()
        for after, before in pairs
    )


def _check_times(table: Table, roles: Roles, dated: Sequence[Column], options: Options) -> None:
    if are_asked_for(options):
        raise DataError(
            f"{table.source}: lifetimes come either from numbers (time, lower, upper) or from dates (start, "
            "end, as_of, date_order). Keep the options of one kind."
        )
    column = roles.columns.get("time")
    if column and dated and kinds.is_dated(column) and not kinds.is_numeric(column):
        cure = together(start=dated[0].name if len(dated) == 1 else "COLUMN", end=column.name)
        raise DataError(
            f"{table.source}: the column {column.name!r} holds dates. In place of time, pass {cure}."
        )


def _could_be_ends(dated: Sequence[Column]) -> bool:
    """One column is enough if it is headed as the start or the end of a life, unlike a date of sampling."""
    filled = [c for c in dated if headings.date_named(c.heading) or not c.blank.all()]
    return len(filled) > 1 or any(headings.date_named(column.heading) for column in filled)


def _is_lifetime(column: Column, dated: Sequence[Column]) -> bool:
    """Whether a column of numbers is the time although there are dates beside it."""
    if len(dated) == 1:
        return kinds.is_lifetime(column)
    return headings.names_a_lifetime(column.heading) or _is_difference(column, dated)


def _is_difference(column: Column, dated: Sequence[Column]) -> bool:
    """Whether it is the time between the dates, rounded in some unit."""
    if len(dated) > _MOST_PAIRED or not kinds.is_lifetime(column):
        return False
    values = np.array([number(cell.replace(",", "."), ".") for cell in column.texts(0, 100)])
    spans = [np.abs(_spans(*pair, order)) for pair in combinations(dated, 2) for order in ORDERS]
    return any(_rounds_to(span / seconds, values) for span in spans for seconds in units.SECONDS.values())


def _rounds_to(exact: Floats, values: Floats) -> bool:
    known = ~np.isnan(exact)
    if not known.any():
        return False
    # Spans that hardly differ would be within one of almost any small number.
    slack = 1 if np.ptp(exact[known]) > 4 else 0.01 * exact[known]
    return bool((np.abs(exact - values)[known] <= slack).all())


def _spans(first: Column, last: Column, order: str) -> Floats:
    """The seconds from one date to the other in the first rows, or NaN."""
    pairs = zip(*([moment(cell, order) for cell in c.texts(0, 100)] for c in (first, last)), strict=True)
    naive = [[date.replace(tzinfo=None) for date in pair if date] for pair in pairs]
    return np.array([(pair[1] - pair[0]).total_seconds() if len(pair) == 2 else np.nan for pair in naive])


def _rivals(table: Table, dated: Sequence[Column], candidates: Sequence[Column]) -> DataError:
    cures = " or ".join(spelled("time", column.name) for column in candidates[:4])
    return DataError(
        f"{table.source}: the lifetimes could come from the dates in {names(dated)}, or be in "
        f"{names(candidates)}. {_date_cure(dated)} For numbers that are lifetimes, pass {cures}."
    )


def _date_cure(dated: Sequence[Column]) -> str:
    if len(dated) == 1:
        return "For dates, give each row a start date and an end date."
    pair = _ordered(dated)
    start, end = (pair[0].name, pair[1].name) if pair else ("COLUMN", "COLUMN")
    return f"For the time between two dates, pass {together(start=start, end=end)}."


def _ordered(dated: Sequence[Column]) -> tuple[Column, Column] | None:
    """Two columns as start and end, going by their headings or else by which comes first in time."""
    if len(dated) != 2:
        return None
    pairs = [(dated[0], dated[1]), (dated[1], dated[0])]
    headed = [p for p in pairs if headings.date_named(p[0].heading) != "end"]
    headed = [p for p in headed if headings.date_named(p[1].heading) != "start"]
    found = headed if len(headed) < 2 else [pair for pair in pairs if _runs_forward(*pair)]
    return found[0] if len(found) == 1 else None


def _runs_forward(first: Column, last: Column) -> bool:
    spans = (_spans(first, last, order) for order in ORDERS[:2])
    return any((span > 0).any() and not (span < 0).any() for span in spans)


def _take_ends(table: Table, roles: Roles, dated: Sequence[Column], options: Options) -> None:
    missing = [role for role in ("start", "end") if role not in roles.columns]
    if len(missing) == 2 and (pair := _ordered(dated)):
        roles.take(start=pair[0], end=pair[1])
    elif len(missing) == 1 and len(dated) == 1:
        roles.take(**{missing[0]: dated[0]})
    elif len(missing) == 2 and len(dated) == 1 and options.get("as_of") is not None:
        roles.take(**{"end" if headings.date_named(dated[0].heading) == "end" else "start": dated[0]})
    lacks_end = "end" not in roles.columns and (options.get("as_of") is None or set(dated) & set(roles.spare))
    if "start" not in roles.columns or lacks_end:
        found = f"The dates are in {names(dated)}" if dated else "No other column holds dates"
        raise DataError(
            f"{table.source}: a lifetime needs one start date and one end date. {found}. Name the two with "
            f"{together(start='COLUMN', end='COLUMN')}, or name a column of lifetimes with "
            f"{spelled('time', 'COLUMN')}."
        )
    if "end" in missing and "end" in roles.columns and not roles.statuses:
        _refuse_sightings(table, roles.columns["end"])


def _refuse_sightings(table: Table, end: Column) -> None:
    if headings.is_last_sighting(end.heading):
        raise DataError(
            f"{table.source}: the column {end.name!r} gives the date on which a unit was last seen, and no "
            f"column says which had failed. Add a status, or pass {spelled('end', end.name)} if all had."
        )


def _refuse_numbers(table: Table, column: Column) -> None:
    cells = [cell for cell in column.texts() if cell]
    if cells and all(map(is_number, cells)) and not any(map(is_date, cells)):
        raise DataError(
            f"{table.source}: the column {column.name!r} holds numbers such as {cells[0][:40]}, not dates. "
            "If they are a spreadsheet's serial numbers, format them as dates. If they are ages, name them "
            f"with {together(entry='COLUMN', time='COLUMN')} in place of start and end."
        )
