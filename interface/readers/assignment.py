"""Decides which column holds what. A guess is made only if no other column could change the answer."""

from collections.abc import Sequence

import numpy as np

from entrofit.readers import codes, date_columns, end_columns, headings, kinds, spare, units
from entrofit.readers.dates import is_date
from entrofit.readers.numbers import numbers
from entrofit.readers.options import ROLES, Options, ignored, named, spelled, together
from entrofit.readers.roles import Roles, find, names
from entrofit.readers.status import Status
from entrofit.readers.table import Column, Table, show
from entrofit.runtime.errors import DataError

_RIGHT_STATUSES = ("failed", "censored", "status")
_STATUSES = (*_RIGHT_STATUSES, "left_censored")
_LAYOUTS = (
    {"time"},
    {"time", "count"},
    {"time", "removed"},
    {"time", "inspected", "failures"},
    {"lower", "upper"},
    {"lower", "upper", "count"},
)


def assign(table: Table, options: Options) -> Roles:
    """Options come first, then usual headings, then what the cells show. What is left must not matter."""
    roles = _from_options(table, options)
    spare.refuse_formulas(table, roles)
    dated = [column for column in roles.spare if kinds.is_dated(column)]
    _from_headings(table, roles, dated, date_columns.are_asked_for(options))
    _from_words(roles)
    if "inspected" in roles.columns:
        _take_failures(table, roles)
    end_columns.assign(table, roles, dated)
    undated = [] if roles.has_times else [column for column in roles.spare if column not in dated]
    candidates = _measurements(undated)
    date_columns.assign(table, roles, dated, candidates, options)
    if not roles.has_times:
        roles.take(time=_time(table, roles, candidates))
        _refuse_unreadable(table, roles.columns["time"], undated)
    end_columns.close_inspections(roles)
    spare.check(table, roles, dated)
    _check_layout(table, roles)
    return roles


def _from_options(table: Table, options: Options) -> Roles:
    given = named(options)
    roles = Roles(named=frozenset(given))
    if (as_of := options.get("as_of")) is not None and _is_column(table, show(as_of)):
        given["as_of"] = as_of
    listing: dict[Column, bool] = {}
    for role, value in given.items():
        name, values = _with_values(table, str(value)) if role in _STATUSES else (str(value), ())
        column = find(table, name)
        # One column may hold the codes of failures and those of upper limits.
        if column in listing and not (listing[column] and values):
            raise DataError(f"{table.source}: two options name the column {column.name!r}. Keep one of them.")
        listing[column] = bool(values)
        if role in _STATUSES:
            roles.statuses.append(Status(column, role, values, is_named=True))
        else:
            roles.columns[role] = column
    used = {*listing, *(find(table, name) for name in ignored(options))}
    roles.spare = [c for c in table.columns if c not in used and (c.heading or not c.blank.all())]
    return roles


def _is_column(table: Table, name: str) -> bool:
    is_heading = any(headings.same(c.heading, name) or str(c.position) == name for c in table.columns)
    return is_heading and not is_date(name)


def _with_values(table: Table, option: str) -> tuple[str, tuple[str, ...]]:
    """The two sides of COLUMN=VALUES, either of which may have an equals sign of its own."""
    cuts = [i for i, letter in enumerate(option) if letter == "="]
    if not cuts or _is_column(table, option):
        return option, ()
    cut = next((i for i in cuts if _is_column(table, option[:i])), cuts[-1])
    return option[:cut], tuple(entry.strip() for entry in option[cut + 1 :].split(","))


def _from_headings(table: Table, roles: Roles, dated: Sequence[Column], by_dates: bool) -> None:
    """The usual names fill the roles that options left open."""
    overruled = set(roles.columns) | {entry.role for entry in roles.statuses}
    if not overruled.isdisjoint(_RIGHT_STATUSES):
        overruled |= set(_RIGHT_STATUSES)
    if by_dates or not overruled.isdisjoint(("lower", "upper")):
        overruled.add("time")
    # These contradict the options, so the caller must say that they are not needed.
    barred = {"lower", "upper"} if by_dates or "time" in roles.columns else set()
    barred |= {"count", "removed", "censored", "status"} if "inspected" in roles.columns else set()
    usual = {c: _usual_role(c, roles.spare) for c in roles.spare if c not in dated}
    for column, role in usual.items():
        if role not in (*ROLES, "status") or role in barred:
            continue
        if role in overruled and codes.names_a_side(column):
            continue
        roles.spare.remove(column)
        if role in overruled:
            continue
        if role in _STATUSES:
            roles.statuses.append(Status(column, role))
        elif roles.columns.setdefault(role, column) is not column:
            raise _rivals(table, role, [roles.columns[role], column])


def _usual_role(column: Column, columns: Sequence[Column]) -> str | None:
    role, name = headings.role(column.heading), headings.words(column.heading)
    if name == ["r"] and any(headings.words(other.heading) == ["l"] for other in columns):
        return "upper"
    if name == ["n"] and not (kinds.is_numeric(column) and _could_be_counts(column, columns)):
        return None
    if headings.is_last_inspection(column.heading):
        return None
    if role in ("entry", "lower", "upper"):
        return role if kinds.has_times(column) or column.blank.any() else None
    # A state may be a place, and a flag anything at all.
    if name in (["state"], ["flag"]) and not kinds.is_numeric(column) and not codes.is_binary(column):
        return (
            role if any(codes.word(level) in codes.EXACT_OR_RIGHT for level in column.levels[:100]) else None
        )
    return role


def _could_be_counts(column: Column, columns: Sequence[Column]) -> bool:
    """n also heads a row's number, the number at risk or inspected, and the size of the whole sample."""
    values = numbers(column, ".")
    for other in columns:
        if (
            headings.words(other.heading) in (["failures"], ["events"])
            and (values[other.holds("1")] > 1).any()
        ):
            return False
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(values)
    is_size = (steps == 0).all() and values[0] >= values.size
    return values.size < 3 or not ((steps == 1).all() or (steps < 0).all() or is_size)


def _from_words(roles: Roles) -> None:
    """Words such as failed and suspended make a status under any heading."""
    if all(entry.role == "left_censored" for entry in roles.statuses):
        for column in [c for c in roles.spare if headings.role(c.heading) != "label" and codes.is_worded(c)]:
            roles.statuses.append(Status(column, "status"))
            roles.spare.remove(column)


def _take_failures(table: Table, roles: Roles) -> None:
    """Beside the number inspected, `failed` is a number of units and not a flag."""
    found = [entry.column for entry in roles.statuses]
    found = found or [column for column in roles.spare if headings.mentions_failure(column.heading)]
    if len(found) != 1 or any(entry.role != "failed" or entry.values for entry in roles.statuses):
        raise DataError(
            f"{table.source}: the number inspected needs one column with the number found failed, and no "
            f"status. Name that column with {spelled('failed', 'COLUMN')}."
        )
    roles.statuses.clear()
    roles.take(failures=found[0])


def _measurements(columns: list[Column]) -> list[Column]:
    """Those that could be the time: any whose heading mentions it, or else every column of measurements."""
    unlabelled = [c for c in columns if headings.role(c.heading) not in ("label", "lower", "upper")]
    unlabelled = [c for c in unlabelled if not headings.mentions_last_inspection(c.heading)]
    with_units = {column: unit for column in unlabelled if (unit := kinds.cell_unit(column))}
    numeric = [c for c in unlabelled if kinds.is_numeric(c) or units.measures_use(with_units.get(c, ""))]
    found = [column for column in numeric if headings.mentions_time(column.heading)]
    found = found or [c for c in numeric if not kinds.is_index(c) and not codes.is_binary(c)]
    return found or list(with_units)


def _time(table: Table, roles: Roles, candidates: list[Column]) -> Column:
    if len(roles.spare) == 1 and (
        len(table.columns) == 1 or headings.role(roles.spare[0].heading) != "label"
    ):
        return roles.spare[0]
    if len(candidates) > 1:
        raise _rivals(table, "time", candidates, end_columns.advice(candidates, roles))
    if not candidates:
        raise DataError(
            f"{table.source}: none of the columns {names(table.columns)} is known to hold the times. "
            f"Name it with {spelled('time', 'COLUMN')}."
        )
    return candidates[0]


def _refuse_unreadable(table: Table, guess: Column, columns: list[Column]) -> None:
    """The only column of numbers need not be the time, if other columns hold times as text."""
    others = kinds.unreadable_times([column for column in columns if column is not guess])
    if others and not kinds.is_lifetime(guess):
        raise DataError(
            f"{table.source}: the lifetimes could be in {guess.name!r}, or in {names(others)}, which cannot "
            f"be read. Write those as numbers or as whole dates, or pass {spelled('time', guess.name)}."
        )


def _rivals(table: Table, role: str, columns: Sequence[Column], advice: str = "") -> DataError:
    is_repeated = len({column.name.casefold() for column in columns}) < len(columns)
    cures = [spelled(role, str(c.position) if is_repeated else c.name) for c in columns[:4]]
    return DataError(
        f"{table.source}: each of the columns {names(columns)} could be the {role}. "
        f"Choose one, as in {' or '.join(cures)}. {advice}".rstrip()
    )


def _check_layout(table: Table, roles: Roles) -> None:
    present = set(roles.columns) - {"entry"}
    if "start" in present:
        present = present - {"start", "end", "as_of"} | {"dates" if "time" in present else "time"}
    # By their headings alone, these could also be the numbers at risk and withdrawn.
    if present in _LAYOUTS or (present == {"time", "count", "removed"} and "count" in roles.named):
        return
    cure = f"Set a column aside with {spelled('ignore', 'COLUMN')}."
    if present - {"count"} in ({"time", "lower"}, {"time", "upper"}) and "time" in roles.columns:
        lower, upper = (roles.columns.get(role, roles.columns["time"]).name for role in ("lower", "upper"))
        cure += f" If failures lie between the two, pass {together(lower=lower, upper=upper)}."
    raise DataError(
        f"{table.source}: the columns {names(list(roles.columns.values()))} are incomplete or contradictory. "
        "Use a time, or start and end dates, or lower and upper, each optionally with a status and a count; "
        f"or a time with removed, or with inspected and failed. {cure}"
    )
