"""Decides which column holds what. A column that might change the answer is never passed over."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from entrofit.readers import headings, status
from entrofit.readers.numbers import is_number, numbers
from entrofit.readers.options import ROLES, Options, ignored, named, spelled
from entrofit.readers.table import Column, Table
from entrofit.runtime.errors import DataError, unknown

_STATUSES = ("failed", "censored", "status")


@dataclass
class Roles:
    numeric: dict[str, Column] = field(default_factory=dict)
    statuses: list[tuple[Column, str, list[str]]] = field(default_factory=list)
    """Each with its role and the values that an option lists. Several must agree."""
    spare: list[Column] = field(default_factory=list)


def assign(table: Table, options: Options) -> Roles:
    dropped = [find(table, name) for name in ignored(options)]
    roles = _from_options(table, options)
    used = [*dropped, *roles.numeric.values(), *(entry[0] for entry in roles.statuses)]
    roles.spare = [c for c in table.columns if c not in used and (c.heading or not c.blank.all())]
    _from_headings(table, roles)
    if not roles.statuses:
        for column in [c for c in roles.spare if headings.role(c.heading) != "label" and status.is_worded(c)]:
            roles.statuses.append((column, "status", []))
            roles.spare.remove(column)
    if not roles.numeric.keys() & {"time", "lower", "upper"}:
        roles.numeric["time"] = _time(table, roles.spare)
        roles.spare.remove(roles.numeric["time"])
    _check_layout(table, roles)
    for column in roles.spare:
        _check_spare(table, column, bool(roles.statuses))
    return roles


def find(table: Table, name: object) -> Column:
    """The column with this heading, or with it less its unit, or at this position."""
    text = str(name)
    for found in (
        [c for c in table.columns if c.heading == text],
        [c for c in table.columns if headings.same(c.heading, text)],
        [c for c in table.columns if headings.words(c.heading) == headings.words(text) != []],
        [c for c in table.columns if str(c.position) == text],
    ):
        if len(found) > 1:
            raise DataError(f"{table.source}: the column {text!r} appears twice. Give its position instead.")
        if found:
            return found[0]
    raise DataError(f"{table.source}: {unknown('column', text, [c.name for c in table.columns[:50]])}")


def _from_options(table: Table, options: Options) -> Roles:
    roles, seen = Roles(), set()
    for role, value in named(options).items():
        name, values = str(value), []
        if (
            role in _STATUSES
            and "=" in name
            and not any(headings.same(c.heading, name) for c in table.columns)
        ):
            name, _, listed = name.rpartition("=")
            values = [entry.strip() for entry in listed.split(",")]
        column = find(table, name)
        if column in seen:
            raise DataError(f"{table.source}: two options name the column {column.name!r}. Keep one of them.")
        seen.add(column)
        if role in _STATUSES:
            roles.statuses.append((column, role, values))
        else:
            roles.numeric[role] = column
    return roles


def _from_headings(table: Table, roles: Roles) -> None:
    """The usual names fill the roles that options left open."""
    given = set(roles.numeric) | set(_STATUSES if roles.statuses else ())
    given |= {"lower", "upper"} if "time" in given else {"time"} if given & {"lower", "upper"} else set()
    usual = {column: _usual_role(column, roles.spare) for column in roles.spare}
    for column, role in usual.items():
        if role not in (*ROLES, "status"):
            continue
        roles.spare.remove(column)
        if role in given:
            continue
        if role in _STATUSES:
            roles.statuses.append((column, role, []))
        elif roles.numeric.setdefault(role, column) is not column:
            raise _rivals(table, role, [roles.numeric[role], column])


def _usual_role(column: Column, columns: Sequence[Column]) -> str | None:
    role, name = headings.role(column.heading), headings.words(column.heading)
    if name == ["r"] and any(headings.words(other.heading) == ["l"] for other in columns):
        return "upper"
    if name == ["n"] and not _could_be_counts(column):
        return None
    if role in ("entry", "lower", "upper") and not (_is_numeric(column) or column.blank.any()):
        return None
    # A state may be a place, and a flag anything at all.
    if name in (["state"], ["flag"]) and not _is_numeric(column) and not status.is_binary(column):
        return role if any(status.word(level) is not None for level in column.levels[:100]) else None
    return role


def _could_be_counts(column: Column) -> bool:
    """n also heads a row's number, the number at risk and the size of the whole sample."""
    values = numbers(column, ".")
    steps = np.diff(values)
    is_size = (steps == 0).all() and values[0] >= values.size
    return values.size < 3 or not ((steps == 1).all() or (steps < 0).all() or is_size)


def _is_numeric(column: Column) -> bool:
    cells = [cell for cell in column.texts() if cell]
    return 2 * sum(map(is_number, cells)) >= max(len(cells), 1)


def _is_index(column: Column) -> bool:
    cells = column.texts()
    return len(cells) > 1 and any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _time(table: Table, spare: list[Column]) -> Column:
    """With no usual name, a heading that mentions time, or else the only column of measurements."""
    if len(spare) == 1 and (len(table.columns) == 1 or headings.role(spare[0].heading) != "label"):
        return spare[0]
    numeric = [c for c in spare if _is_numeric(c) and headings.role(c.heading) != "label"]
    measured = [c for c in numeric if not _is_index(c) and not status.is_binary(c)]
    found = [c for c in numeric if headings.mentions_time(c.heading)] or measured
    if len(found) > 1:
        raise _rivals(table, "time", found)
    if not found:
        raise DataError(
            f"{table.source}: none of the columns {_names(table.columns)} is known to hold the times. "
            f"Name it with {spelled('time', 'COLUMN')}."
        )
    return found[0]


def _rivals(table: Table, role: str, columns: Sequence[Column]) -> DataError:
    return DataError(
        f"{table.source}: each of the columns {_names(columns)} could be the {role}. "
        f"Choose one, as in {spelled(role, columns[0].name)}."
        + " For the ends of intervals, pass --lower and --upper."
        * (role == "time")
    )


def _names(columns: Sequence[Column]) -> str:
    return ", ".join(repr(column.name) for column in columns[:20])


def _check_layout(table: Table, roles: Roles) -> None:
    present = set(roles.numeric) - {"entry"}
    if present - {"count"} not in ({"time"}, {"lower", "upper"}) and present != {"time", "removed"}:
        raise DataError(
            f"{table.source}: the columns {_names(list(roles.numeric.values()))} are incomplete or "
            "contradictory. Use time, optionally with a status and a count; or time and removed; or lower "
            f"and upper, optionally with a count. Set a column aside with {spelled('ignore', 'COLUMN')}."
        )


def _check_spare(table: Table, column: Column, has_status: bool) -> None:
    if headings.words(column.heading)[-1:] in (["unit"], ["units"]) and _mixes_units(column):
        raise DataError(
            f"{table.source}: the column {column.name!r} names several units of time. Convert the times to "
            f"one unit, and pass {spelled('ignore', column.name)}."
        )
    if _may_matter(column, has_status):
        raise DataError(
            f"{table.source}: the column {column.name!r} may record censoring or counts, and its heading "
            f"does not say how. Pass {spelled('failed', column.name)} if 1 marks a failure, or name it with "
            f"--censored, --count, --removed or --entry, or pass {spelled('ignore', column.name)}."
        )


def _mixes_units(column: Column) -> bool:
    levels = {level.lower() for level in column.levels if level}
    return levels <= headings.UNITS and len({level[0] for level in levels}) > 1


def _may_matter(column: Column, has_status: bool) -> bool:
    is_code = has_status and not {"code", "mode", "cause"}.isdisjoint(headings.words(column.heading))
    if headings.role(column.heading) == "label" or is_code or column.blank.all():
        return False
    is_hinted = headings.mentions_censoring(column.heading) or headings.words(column.heading) == ["n"]
    if is_hinted and _is_numeric(column) and not _is_index(column) and _fits_hint(column):
        return True
    if has_status:
        return False
    is_patchy = is_hinted and bool(column.blank.any())
    is_coded = set(column.levels) == {"1", "2"} and not _is_index(column)
    return is_patchy or is_coded or status.is_binary(column) or status.hints_at_censoring(column)


def _fits_hint(column: Column) -> bool:
    """Counts and codes are whole, so a body weight or a frequency in hertz is neither."""
    name = "".join(headings.words(column.heading))
    is_count = name.startswith(("w", "freq", "num")) or len(name) == 1
    return not is_count or not (np.nan_to_num(numbers(column, "."), posinf=0, neginf=0) % 1).any()
