"""Columns that were given no role. One that might change the answer is never passed over."""

from collections.abc import Sequence

import numpy as np

from entrofit.readers import codes, end_columns, headings, kinds, status
from entrofit.readers.numbers import numbers
from entrofit.readers.options import spelled
from entrofit.readers.roles import Roles
from entrofit.readers.table import MAX_LEVELS, MISSING, Column, Table
from entrofit.runtime.errors import DataError

_Cure = tuple[str, str, str]
"""An option, its value, and when it is the right one."""


def refuse_formulas(table: Table, roles: Roles) -> None:
    """A formula with no result could be anything, so it passes only where the headings show it to be idle."""
    if not table.is_sheet:
        return
    for column in [*roles.columns.values(), *(entry.column for entry in roles.statuses)]:
        refuse_formula(table, column)
    usual = {column: headings.role(column.heading) for column in roles.spare}
    has_status = bool(roles.statuses) or not {"failed", "censored", "status"}.isdisjoint(usual.values())
    has_times = roles.has_times or "time" in usual.values()
    for column, role in usual.items():
        if role not in (None, "label", "remark"):
            refuse_formula(table, column)
            continue
        is_no_status = has_status or headings.mentions_time(column.heading)
        is_idle = has_times and is_no_status and not headings.mentions_censoring(column.heading)
        if role != "label" and not is_idle:
            refuse_formula(table, column, f" If it is not needed, pass {spelled('ignore', column.name)}.")


def refuse_formula(table: Table, column: Column, otherwise: str = "") -> None:
    if not (table.is_sheet and column.is_text):
        return
    if (rows := np.strings.startswith(column.cells, "=") & (column.cells != "=")).any():
        raise table.cell_error(
            column,
            int(rows.argmax()),
            "is a formula whose result was never calculated. Open the workbook in a spreadsheet program, "
            f"recalculate it in full and save it as CSV, or write the values themselves.{otherwise}",
        )


def check(table: Table, roles: Roles, dated: Sequence[Column]) -> None:
    for column in roles.spare:
        _refuse_mixed_units(table, column)
        _refuse_strays(table, column, roles)
        if headings.role(column.heading) == "label" or column.blank.all():
            continue
        advice = _date_advice(column, roles) if column in dated else _advice(column, roles)
        if advice is not None:
            raise DataError(
                f"{table.source}: the column {column.name!r} may record censoring or counts, and its heading "
                f"does not say how. {advice} If it says nothing of the kind, pass "
                f"{spelled('ignore', column.name)}."
            )


def _refuse_mixed_units(table: Table, column: Column) -> None:
    if headings.words(column.heading)[-1:] not in (["unit"], ["units"]):
        return
    levels = {level.lower() for level in column.levels if level}
    is_of_time = levels <= headings.UNITS and len({level[0] for level in levels}) > 1
    if is_of_time or (len(levels) > 1 and all(map(headings.is_concentration_unit, levels))):
        raise DataError(
            f"{table.source}: the column {column.name!r} names several units. Convert the values to "
            f"one unit, and pass {spelled('ignore', column.name)}."
        )


def _refuse_strays(table: Table, column: Column, roles: Roles) -> None:
    """A value that slipped from under its heading would leave an open end behind."""
    if column.heading or column.position == 1 or not column.blank.any():
        return
    for end in (roles.columns[role] for role in ("lower", "upper", "end") if role in roles.columns):
        strays = ~column.blank & end.blank
        if strays.any() and kinds.is_value(column.texts(row := int(strays.argmax()), row + 1)[0]):
            cure = f"Put each value under its heading, or pass {spelled('ignore', column.name)}."
            raise table.cell_error(column, row, f"has no heading, and {end.name!r} is empty there. {cure}")


def _advice(column: Column, roles: Roles) -> str | None:
    """How to read a column that may matter. None if it cannot."""
    if codes.names_a_side(column) and not (codes.limit_marks(column) or _is_anatomy(column, roles)):
        return _offered([("censored", column.name, "its words say on which side each row is censored")])
    if (advice := _limit_advice(column, roles)) and not roles.has_limits:
        return advice
    is_hinted = _is_hinted(column, roles)
    if not is_hinted and (roles.tells_failures or _repeats_limits(column, roles)):
        return None
    if not (codes.is_binary(column) or _is_coded(column)):
        return _number_advice(column, roles) if is_hinted else _text_advice(column, roles)
    if _repeats_limits(column, roles):
        return None
    may_count = is_hinted and (roles.tells_failures or not headings.mentions_failure(column.heading))
    return f"{_flag_advice(column)} {_number_advice(column, roles) if may_count else ''}".strip()


def _is_anatomy(column: Column, roles: Roles) -> bool:
    """Beside a status, left and right alone are parts of a body or a machine, unless the heading says not."""
    is_bare = {level.lower() for level in column.levels} <= {"left", "right", "l", "r"}
    is_headed = headings.mentions_censoring(column.heading) or "type" in headings.words(column.heading)
    return is_bare and roles.tells_failures and not is_headed


def _limit_advice(column: Column, roles: Roles) -> str | None:
    """For a column that speaks of values below a limit of detection."""
    # Beside a time and its status, a non-detect is the result of some other test.
    is_life_test = roles.tells_failures and kinds.is_lifetime(roles.lifetime)
    if is_life_test and not (codes.may_be_codes(column) and "<" in column.levels):
        return None
    if marks := codes.limit_marks(column):
        return _offered([("left_censored", _listing(column, marks), "these mark upper limits")])
    if headings.is_detection_limit(column.heading) and not roles.statuses:
        return "If some values are below their limit, write < before each of them."
    if headings.mentions_detection(column.heading) and not kinds.is_lifetime(roles.lifetime):
        flags = sorted(filter(None, column.levels)) if codes.is_binary(column) else []
        return _offered(
            [("left_censored", _listing(column, [c]), f"{c} marks an upper limit") for c in flags]
        )
    return None


def _date_advice(column: Column, roles: Roles) -> str | None:
    """The same for a column of dates."""
    heading, has_dates = column.heading, "start" in roles.columns
    if has_dates and headings.mentions_last_inspection(heading):
        return "If failures lie between two inspections, give their ages in columns headed lower and upper."
    if has_dates and "entry" not in roles.columns and headings.mentions_entry(heading):
        return _offered([("entry", column.name, "it is the date on which observation began")])
    is_ending = headings.mentions_censoring(heading) or headings.date_named(heading) == "end"
    is_sighting = is_ending and not headings.mentions_failure(heading)
    end = None if "as_of" in roles.columns else roles.columns.get("end")
    if end and is_sighting and (end.missing & ~column.missing).any():
        return _offered([("as_of", column.name, "it is the date on which a survivor was last seen")])
    if roles.tells_failures or not is_ending or not column.missing.any():
        return None
    return "If only the units with a date there failed, or only the others, add a status column that says so."


def _repeats_limits(column: Column, roles: Roles) -> bool:
    """Whether it has one code for the values written with <, and never has it for the rest."""
    if not roles.has_marks:
        return False
    below = np.strings.startswith(roles.lifetime.cells, "<")
    return any((column.holds(level) == below).all() for level in column.levels[:10])


def _is_coded(column: Column) -> bool:
    return set(column.levels) in ({"1", "2"}, {"-1", "0", "1"}) and not kinds.is_index(column)


def _is_hinted(column: Column, roles: Roles) -> bool:
    """Whether its heading hints at censoring, truncation or counts, and its numbers could be those."""
    words = headings.words(column.heading)
    if roles.tells_failures and not {"code", "mode", "cause"}.isdisjoint(words):
        return False
    if headings.mentions_entry(column.heading) and kinds.is_numeric(column) and _may_be_entry(column, roles):
        return "time" in roles.columns
    end, is_count = _end_named(column), headings.mentions_count(column.heading)
    is_cause = headings.mentions_cause(column.heading) and not roles.tells_failures and "0" in column.levels
    if not (end or is_count or is_cause or headings.mentions_censoring(column.heading)) or kinds.is_index(
        column
    ):
        return False
    if end:
        return kinds.has_times(column) and _could_bound(column, end, roles)
    # Counts and codes are whole, so a body weight or a frequency in hertz is neither.
    is_exposure = headings.mentions_inspection(column.heading) and set(column.levels) == {"0", "1"}
    return kinds.is_numeric(column) and not is_exposure and (not is_count or kinds.is_whole(column))


def _end_named(column: Column) -> str | None:
    role = "lower" if headings.mentions_last_inspection(column.heading) else headings.role(column.heading)
    return headings.end_named(column.heading) or {"lower": "start", "upper": "end"}.get(role or "")


def _could_bound(column: Column, end: str, roles: Roles) -> bool:
    """Whether a start is mostly at or before the times, and an end at or after them."""
    values, times = numbers(column, "."), numbers(roles.lifetime, ".")
    return bool((values > times if end == "start" else values < times).mean() <= 0.5)


def _number_advice(column: Column, roles: Roles) -> str:
    name, heading = column.name, column.heading
    if _end_named(column) and "time" in roles.columns:
        ends = [c for c in roles.spare if headings.role(c.heading) in ("lower", "upper")]
        return end_columns.advice(ends if len(ends) == 2 else [column, roles.columns["time"]], roles)
    if "risk" in heading.lower():
        return "If it is the number at risk, give the units that left between failures rows of their own."
    flags = [entry.column for entry in roles.statuses] or [c for c in roles.spare if c is not column]
    may_be_inspected = "time" in roles.columns and any(
        headings.mentions_failure(flag.heading) and kinds.is_numeric(flag) for flag in flags
    )
    is_count = headings.mentions_count(heading)
    cures: list[_Cure] = []
    if "time" in roles.columns and "time" not in roles.named and headings.mentions_time(heading):
        cures.append(("time", name, "it holds the lifetimes"))
    if not (is_count or roles.tells_failures) and "0" in column.levels and len(column.levels) <= 10:
        cures.append(("censored", f"{name}=0", "0 marks a survivor and each other code a cause of failure"))
    if "count" not in roles.columns and not (may_be_inspected and headings.mentions_inspection(heading)):
        cures.append(("count", name, "each row stands for so many units"))
    if may_be_inspected:
        cures.append(("inspected", name, "so many units were each inspected once at that time"))
    if not is_count and not roles.statuses and "time" in roles.columns:
        cures.append(("removed", name, "so many survivors left at each failure"))
    if not is_count and _may_be_entry(column, roles):
        cures.append(("entry", name, "it is the age at which observation began"))
    return _offered(cures)


def _may_be_entry(column: Column, roles: Roles) -> bool:
    return "entry" not in roles.columns and not (numbers(column, ".") > numbers(roles.lifetime, ".")).any()


def _flag_advice(column: Column) -> str:
    is_mark = len(column.levels) == 2 and column.blank.any()
    return _offered(_blank_cures(column)) if is_mark else status.code_advice(column)


def _text_advice(column: Column, roles: Roles) -> str | None:
    survivors, failures = codes.telling_levels(column)
    if survivors:
        return _offered([("censored", _listing(column, survivors), "these, and no others, mark survivors")])
    if failures:
        return _offered([("failed", _listing(column, failures), "these, and no others, mark failures")])
    if not (headings.mentions_censoring(column.heading) or headings.mentions_cause(column.heading)):
        return None
    if none := [level for level in column.levels[:MAX_LEVELS] if level and level in MISSING]:
        return _offered([("censored", _listing(column, none), "these mark survivors")])
    if not column.blank.any():
        return None
    # A cause of failure is blank for the units that have no end date.
    if "end" in roles.columns and (column.blank == roles.columns["end"].missing).all():
        return None
    return _offered(_blank_cures(column))


def _blank_cures(column: Column) -> list[_Cure]:
    blank = _listing(column, [""])
    return [("censored", blank, "a blank marks a survivor"), ("failed", blank, "a blank marks a failure")]


def _listing(column: Column, values: Sequence[str]) -> str:
    """COLUMN=VALUES, with the values themselves if an option can list them."""
    is_plain = len(values) <= 10 and not any(set(value) & set(',"\n') or len(value) > 60 for value in values)
    return f"{column.name}={','.join(values) if is_plain else 'VALUES'}"


def _offered(cures: Sequence[_Cure]) -> str:
    return " ".join(f"Pass {spelled(option, value)} if {case}." for option, value, case in cures)
