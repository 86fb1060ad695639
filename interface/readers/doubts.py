"""Columns that were set aside, but have the shape of one that matters. No list of headings is ever complete.

A shape alone is too little for a refusal, since a colour has two values as a status does. So it is a warning.
"""

from collections.abc import Iterator

import numpy as np

from entrofit.readers import date_columns, headings, kinds
from entrofit.readers.numbers import numbers
from entrofit.readers.options import spelled
from entrofit.readers.roles import Roles
from entrofit.readers.table import Column

_MOST_CODES = 6


def doubts(roles: Roles) -> tuple[str, ...]:
    """A sentence for each such column, with the option that would give it a role."""
    unlabelled = [c for c in roles.spare if headings.role(c.heading) != "label" and not c.blank.all()]
    return tuple(
        f"Check {column.name!r}. If it {case}, pass {spelled(option, value)}."
        for column in unlabelled
        for case, option, value in _possible_roles(column, roles, len(unlabelled))
    )


def _possible_roles(column: Column, roles: Roles, rivals: int) -> Iterator[tuple[str, str, str]]:
    if kinds.is_dated(column):
        if "entry" not in roles.columns and date_columns.lies_within_lives(column, roles):
            yield "is the date on which observation began", "entry", column.name
        return
    if not roles.tells_failures and _may_be_status(column):
        is_lifetime = kinds.is_lifetime(roles.lifetime) or "start" in roles.columns
        has_limits = roles.has_limits and not is_lifetime
        if is_lifetime or not (has_limits or headings.mentions_concentration(roles.lifetime.heading)):
            yield "marks units that had not failed", "censored", f"{column.name}=VALUES"
        if not is_lifetime and not has_limits:
            yield "marks values that are upper limits", "left_censored", f"{column.name}=VALUES"
    if not kinds.is_numeric(column) or kinds.is_index(column):
        return
    if rivals == 1 and _may_be_counts(column, roles):
        yield "is the number of units in each row", "count", column.name
    if "time" in roles.columns and headings.names_a_lifetime(column.heading) and "time" not in roles.named:
        yield "holds the lifetimes", "time", column.name
    elif _may_be_entry(column, roles):
        yield "is the age at which observation began", "entry", column.name


def _may_be_status(column: Column) -> bool:
    """A few codes that recur, or remarks on some rows and none on the others."""
    levels = column.levels
    if kinds.is_numeric(column):
        return "0" in levels and 1 < len(levels) <= _MOST_CODES and all(len(level) <= 1 for level in levels)
    return 1 < len(levels) <= min(_MOST_CODES, column.cells.size - 1) or bool(column.missing.any())


def _may_be_counts(column: Column, roles: Roles) -> bool:
    """Whole numbers, of which 1 is the least and the commonest."""
    if not roles.columns.keys().isdisjoint(("count", "removed", "inspected")) or not kinds.is_whole(column):
        return False
    values, counts = np.unique(numbers(column, "."), return_counts=True)
    return bool(values[0] == 1 and values[-1] > 2 and counts[0] > counts[1:].max())


def _may_be_entry(column: Column, roles: Roles) -> bool:
    """Ages that differ, and come before the time in every row."""
    if "entry" in roles.columns or "time" not in roles.columns or not kinds.is_lifetime(column):
        return False
    ages, times = numbers(column, "."), numbers(roles.lifetime, ".")
    # An age in years is below most times in days, but then it is never near them.
    return bool(((ages >= 0) & (ages <= times)).all() and (2 * ages > times).any() and len(column.levels) > 2)
