"""Two columns of times: the ends of an interval that holds a failure, or of a spell of observation."""

from collections.abc import Sequence

import numpy as np

from entrofit.readers import codes, headings, kinds, status
from entrofit.readers.numbers import numbers
from entrofit.readers.options import together
from entrofit.readers.roles import Roles
from entrofit.readers.table import Column, Table
from entrofit.runtime.errors import DataError


def assign(table: Table, roles: Roles, dated: Sequence[Column]) -> None:
    """Reads a pair such as start and stop, if its headings and its cells leave one way to read it."""
    if roles.has_times or "inspected" in roles.columns:
        return
    numeric = [
        c for c in roles.spare if c not in dated and headings.end_named(c.heading) and kinds.has_times(c)
    ]
    starts, ends = ([c for c in numeric if headings.end_named(c.heading) == end] for end in ("start", "end"))
    if "entry" in roles.columns and len(ends) == 1 and not starts:
        roles.take(time=ends[0])
    if len(starts) != 1 or len(ends) != 1:
        return
    first, last = starts[0], ends[0]
    if _are_intervals(first, last, roles):
        roles.take(lower=first, upper=last)
    elif "entry" not in roles.columns and _are_spells(first, last, roles):
        roles.take(entry=first, time=last)
    else:
        raise DataError(
            f"{table.source}: the columns {first.name!r} and {last.name!r} can be read in several ways. "
            f"{_readings(first, last, roles)}"
        )


def close_inspections(roles: Roles) -> None:
    """Beside the last inspection that a unit passed, its time is the upper end of an interval."""
    ends = [role for role in ("time", "upper") if role in roles.columns]
    for column in [roles.columns["lower"]] if "lower" in roles.columns else roles.spare:
        is_inspection = headings.is_last_inspection(column.heading) and kinds.has_times(column)
        if len(ends) == 1 and is_inspection and not (column.blank.all() or kinds.is_dated(column)):
            roles.take(lower=column, upper=roles.columns.pop(ends[0]))
            return


def advice(columns: Sequence[Column], roles: Roles) -> str:
    """How to read two columns together, if one of them is never above the other."""
    if len(columns) == 2:
        for first, last in (columns, columns[::-1]):
            if not (numbers(first, ".") > numbers(last, ".")).any():
                return _readings(first, last, roles)
    return ""


def _are_intervals(first: Column, last: Column, roles: Roles) -> bool:
    """A spell has both its ends, and has no need of a word such as Interval."""
    if first.missing.any() or (last.is_text and last.holds("*").any()):
        return True
    if roles.statuses:
        is_worded = any(codes.names_a_side(entry.column) for entry in roles.statuses)
        return is_worded or _survive_at_a_point(first, last, roles)
    return "count" in roles.columns or bool(np.isinf(numbers(last, ".")).any())


def _survive_at_a_point(first: Column, last: Column, roles: Roles) -> bool:
    """Whether the rows of one status all have a single time, as survivors do in a table of intervals."""
    column = roles.statuses[0].column
    is_single = last.missing | (numbers(first, ".") == numbers(last, "."))
    survivors = [level for level in column.levels[:10] if status.may_be_censored(roles.statuses[0], level)]
    # A blank end alone could also be a unit that was put to work at its start and still runs.
    is_shown = "count" in roles.columns or bool((is_single & ~last.missing).any())
    return is_shown and any(is_single[column.holds(level)].all() for level in survivors)


def _are_spells(first: Column, last: Column, roles: Roles) -> bool:
    """Start and stop are survival analysis's names for delayed entry. Start and end may be on any clock."""
    words = {*headings.words(first.heading), *headings.words(last.heading)}
    is_age = "age" in words and "from" not in words and "count" not in roles.columns
    is_named = ("stop" in words or is_age) and words.isdisjoint(("year", "month", "week", "day"))
    is_open = last.missing.any() or (numbers(first, ".") == numbers(last, ".")).any()
    return bool(roles.statuses) and is_named and not is_open


def _readings(first: Column, last: Column, roles: Roles) -> str:
    """Intervals are offered only where they could not turn a survivor into a failure."""
    cures = [
        f"If each unit was watched from the age {first.name!r} to the age {last.name!r}, pass "
        f"{together(entry=first.name, time=last.name)}."
    ]
    if not roles.statuses or last.missing.any():
        cures.append(f"If each failed between the two, pass {together(lower=first.name, upper=last.name)}.")
    else:
        cures.append("If failures lie between the two, head them lower and upper.")
    return " ".join([*cures, "If the lifetime is their difference, put that in their place."])
