"""One status for each row, from every column and mark that speaks of it."""

from typing import NamedTuple

import numpy as np

from entrofit.readers import codes, headings, kinds
from entrofit.readers.codes import FAILED, LEFT, RIGHT
from entrofit.readers.faults import Faults
from entrofit.readers.measures import Marks
from entrofit.readers.options import spelled
from entrofit.readers.roles import Roles
from entrofit.readers.status import Status
from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError

Meanings = dict[Status, dict[str, float]]
"""What each cell of each status column means."""


class Censoring(NamedTuple):
    statuses: Floats
    column: Column
    """The column to blame for a status that cannot be."""
    is_vague: bool
    """Whether a code says only that a row is not exact, where "suspended" would say on which side."""


def censoring(roles: Roles, meanings: Meanings, marks: Marks | None, faults: Faults) -> Censoring | None:
    """None if nothing speaks of censoring."""
    found = None
    for entry in (entry for entry in meanings if entry.role != "left_censored"):
        found = _agreed(found, _of_column(entry, meanings[entry], faults), faults)
    if marks is not None:
        found = _with_marks(found, marks.statuses, roles, faults)
    for entry in (entry for entry in meanings if entry.role == "left_censored"):
        found = _with_limits(found, _of_column(entry, meanings[entry], faults), faults)
    return found


def refuse_unknown_side(table: Table, roles: Roles, found: Censoring, values: Floats) -> None:
    """A censored lifetime is above its value, but a censored concentration is nearly always below it."""
    column, censored = roles.columns["time"], found.statuses == RIGHT
    if not found.is_vague or any(entry.is_named or entry.role == "left_censored" for entry in roles.statuses):
        return
    if not censored.any() or (found.statuses == LEFT).any() or kinds.is_lifetime(column):
        return
    is_low = _says_censored(roles.statuses[0]) and _lie_low(values[censored], values[~censored])
    if _is_concentration(column, roles) or (is_low and not headings.mentions_strength(column.heading)):
        flag = found.column
        marked = f"{flag.name}={','.join(flag.with_cells(flag.cells[censored]).levels)}"
        marked = flag.name if roles.statuses[0].role == "censored" and codes.is_binary(flag) else marked
        raise DataError(
            f"{table.source}: the column {flag.name!r} does not say on which side {column.name!r} is "
            f"censored. Pass {spelled('left_censored', marked)} if the true values are lower, as with "
            f"non-detects, or {spelled('censored', marked)} if they are higher."
        )


def _is_concentration(column: Column, roles: Roles) -> bool:
    has_limit = any(headings.is_detection_limit(other.heading) for other in roles.spare)
    return has_limit or headings.mentions_concentration(f"{column.heading} {kinds.cell_unit(column) or ''}")


def _lie_low(censored: Floats, exact: Floats) -> bool:
    if not exact.size or not (np.abs(np.append(censored, exact)) < 1e300).all():
        return False
    return bool(censored.min() <= exact.min() or np.median(censored) < np.median(exact))


def _says_censored(entry: Status) -> bool:
    """Whether it speaks of censoring, and not of failure or survival."""
    name = "".join(headings.words(entry.column.heading))
    is_worded = any(codes.word(level) == RIGHT for level in entry.column.levels[:3])
    return is_worded or ("right" not in name and any(part in name for part in ("cens", "zens", "observed")))


def _of_column(entry: Status, meanings: dict[str, float], faults: Faults) -> Censoring:
    places = np.zeros(entry.column.cells.size, np.uint8)  # a processor cannot predict a masked assignment
    for place, level in enumerate(meanings, 1):
        np.maximum(places, entry.column.holds(level) * np.uint8(place), out=places)
    found = np.array([np.nan, *meanings.values()]).take(places)
    if (is_bad := np.isnan(found)).any():
        faults.note(is_bad, entry.column, f"is not a status. {_status_cure(entry)}")
    censored = [level for level, meaning in meanings.items() if meaning == RIGHT]
    is_vague = bool(entry.values) or all(map(codes.is_vague, censored))
    return Censoring(found, entry.column, is_vague)


def _status_cure(entry: Status) -> str:
    name, option = entry.column.name, "left_censored" if entry.role == "left_censored" else "failed"
    marked = "an upper limit" if option == "left_censored" else "a failure"
    cure = f"Write 1 or 0, or list the values that mark {marked}, as in {spelled(option, f'{name}=VALUES')}."
    if option == "failed" and (marks := codes.limit_marks(entry.column)):
        cure += f" For upper limits, pass {spelled('left_censored', f'{name}={marks[0]}')}."
    if option == "failed" and len(entry.column.levels) == 2 and entry.column.blank.any():
        blank = f"{name}="
        cure = f"Pass {spelled('censored', blank)} if a blank marks a survivor, "
        cure += f"or {spelled('failed', blank)} if it marks a failure."
    if entry.role == "failed" and kinds.is_numeric(entry.column):
        cure += (
            f" If it counts failures, pass {spelled('count', name)}, with {spelled('removed', 'COLUMN')} if "
            f"another column counts survivors. If they were found among units inspected once, pass "
            f"{spelled('inspected', 'COLUMN')}."
        )
    if entry.role == "censored" and kinds.is_numeric(entry.column):
        cure += f" If it counts the survivors that left at each time, pass {spelled('removed', name)}."
    return cure


def _agreed(first: Censoring | None, second: Censoring, faults: Faults) -> Censoring:
    """A unit that is left or interval censored has also failed."""
    if first is None:
        return second
    one, other = first.statuses, second.statuses
    is_finer = ((one == FAILED) & (other != RIGHT)) | ((other == FAILED) & (one != RIGHT))
    cure = f"Correct it, or set one of them aside, as in {spelled('ignore', second.column.name)}."
    faults.note((one != other) & ~is_finer, second.column, f"contradicts {first.column.name!r}. {cure}")
    return Censoring(np.where(one == FAILED, other, one), first.column, first.is_vague and second.is_vague)


def _with_marks(found: Censoring | None, marks: Floats, roles: Roles, faults: Faults) -> Censoring:
    column = roles.lifetime
    if found is None:
        return Censoring(marks, column, False)
    statuses, below = found.statuses, marks == LEFT
    # "Censored" agrees with <5 by being true, and "failed" by being true as well.
    entry = roles.statuses[0]
    is_flag = found.is_vague and (_says_censored(entry) or (entry.is_named and entry.role == "censored"))
    agrees = (marks == FAILED) | (marks == statuses) | (below & (statuses == (RIGHT if is_flag else FAILED)))
    problem = "gives no end date" if "start" in roles.columns else "is marked as censored"
    faults.note(~agrees, column, f"{problem}, but the row's status differs. Correct one of them.")
    if is_flag and below.any():
        problem = "is censored, but has no < as other censored values do. Write < or > before it."
        faults.note((statuses == RIGHT) & (marks == FAILED), column, problem)
    return Censoring(np.where(below, LEFT, statuses), found.column, False)


def _with_limits(found: Censoring | None, limits: Censoring, faults: Faults) -> Censoring:
    """A column that marks upper limits says nothing of the other rows."""
    if found is None:
        return limits
    below, statuses = limits.statuses == LEFT, found.statuses
    clash = np.where(below, (statuses == RIGHT) & (not found.is_vague), statuses == LEFT)
    faults.note(clash, limits.column, f"contradicts {found.column.name!r}. Correct one of them.")
    return Censoring(np.where(limits.statuses == FAILED, statuses, limits.statuses), found.column, False)
