"""What each cell of a status column means, given its heading and the options."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from entrofit.readers import codes, headings
from entrofit.readers.codes import EXACT_OR_RIGHT, FAILED, INTERVAL, LEFT, RIGHT
from entrofit.readers.numbers import number
from entrofit.readers.options import spelled
from entrofit.readers.table import MAX_LEVELS, Column, Table
from entrofit.runtime.errors import DataError

_LEGEND = re.compile(r"(\d)\s*(?:=|:|if\b)\s*([a-z][a-z -]*)")
_REVERSED_LEGEND = re.compile(r"([a-z][a-z -]*)[=:]\s*(\d)")


class Status(NamedTuple):
    """A column of statuses. `role` says what 1, or else each of `values`, marks."""

    column: Column
    role: str
    values: tuple[str, ...] = ()
    is_named: bool = False


def meanings(table: Table, entry: Status) -> dict[str, float]:
    """FAILED, RIGHT, LEFT or INTERVAL for each distinct cell, or NaN."""
    column, levels = entry.column, entry.column.levels[:MAX_LEVELS]
    if entry.values:
        return _by_values(table, entry)
    if entry.role == "left_censored":
        return {level: codes.limit_meaning(column, level) for level in levels}
    words = codes.words_among(codes.keys_of(column))
    return {level: _meaning(table, column, entry.role, level, words) for level in levels}


def may_be_censored(entry: Status, level: str) -> bool:
    """Whether a cell could mark a survivor, before any doubt about its code is settled."""
    truth = codes.truth_of(level, entry.column)
    if math.isnan(truth):
        return codes.word(level) == RIGHT
    return bool(entry.values) or entry.role == "status" or truth == (entry.role == "censored")


def code_advice(column: Column) -> str:
    """The options that would say what a column's codes mean."""
    name, levels = column.name, sorted(filter(None, column.levels))[:6]
    if codes.is_binary(column):
        falses = [level for level in levels if codes.truth_of(level, column) == 0][:1]
        detects = "".join(
            f" If {code} marks an upper limit, pass {spelled('left_censored', f'{name}={code}')}."
            for code in falses
        )
        return (
            f"Pass {spelled('failed', name)} if 1 or true marks a failure, {spelled('censored', name)} if it "
            f"marks a survivor, or {spelled('left_censored', name)} if it marks an upper limit.{detects}"
        )
    if len(levels) <= 2:
        cures = [f"{spelled('failed', f'{name}={code}')} if {code} marks a failure" for code in levels[::-1]]
        return f"Pass {', or '.join(cures)}."
    return (
        f"List the codes of failures with {spelled('failed', f'{name}=VALUES')}, and those of any upper "
        f"limits with {spelled('left_censored', f'{name}=VALUES')}."
    )


def _meaning(table: Table, column: Column, role: str, level: str, words: Mapping[str, float]) -> float:
    truth = codes.truth_of(level, column)
    if math.isnan(truth):
        return words.get(codes.normal(level), math.nan)
    if legend := _legend(column.heading):
        return legend.get(truth, math.nan)
    if role == "status":
        role = _direction(table, column, level)
    return math.nan if truth not in (0, 1) else truth if role == "failed" else 1 - truth


def _legend(heading: str) -> Mapping[float, float]:
    """The codes that a heading such as `status (1 = failed)` explains."""
    text = headings.folded(heading)
    pairs = _LEGEND.findall(text) or [pair[::-1] for pair in _REVERSED_LEGEND.findall(text)]
    words = codes.words_among({codes.normal(name) for _, name in pairs})
    legend = {float(code): words[codes.normal(name)] for code, name in pairs if codes.normal(name) in words}
    if len(legend) == 1 and (code := next(iter(legend))) in (0, 1) and legend[code] in EXACT_OR_RIGHT:
        legend[1 - code] = 1 - legend[code]
    return legend


def _direction(table: Table, column: Column, level: str) -> str:
    """What true means under a heading that does not say what 1 means."""
    name = "".join(headings.words(column.heading))
    if level[0].isalpha() and name in ("status", "delta", "δ", "eventstatus", "failurestatus"):
        return "failed"
    if level[0].isalpha() and name in ("censor", "censoring"):
        return "censored"
    levels = sorted(filter(None, column.levels))[:6]
    raise DataError(
        f"{table.source}: the column {column.name!r} holds {', '.join(levels)[:80]}, and programs disagree "
        f"on which of these means failed and which censored. {code_advice(column)}"
    )


def _by_values(table: Table, entry: Status) -> dict[str, float]:
    def matches(level: str, value: str) -> bool:
        return headings.same(level, value) or number(level.replace(",", "."), ".") == number(value, ".")

    column, values = entry.column, entry.values
    levels = column.levels[:MAX_LEVELS]
    for value in values:
        if not any(matches(level, value) for level in levels):
            raise DataError(
                f"{table.source}: no cell of the column {column.name!r} is {value!r}. "
                f"Choose from: {', '.join(levels)[:200]}."
            )
    listed = {level: any(matches(level, value) for value in values) for level in levels}
    # A missing status stays missing, unless the caller lists it or the column holds only marks.
    is_marks = all(listed[level] for level in levels if level) or headings.role(column.heading) == "remark"
    is_marks = entry.role != "failed" and (is_marks or entry.role == "left_censored")
    missing = ["na", "n/a", "nan", "?", *([] if is_marks and not codes.has_both_codes(column) else [""])]
    known = [level for level in levels if listed[level] or codes.normal(level) not in missing]
    words = codes.words_among(codes.keys_of(column))
    return {
        level: _by_listing(entry.role, listed[level], words.get(codes.normal(level)), level)
        for level in known
    }


def _by_listing(role: str, is_listed: bool, meaning: float | None, level: str) -> float:
    """A list parts the cells in two, but does not undo a word that names a side."""
    if role == "left_censored":
        return LEFT if is_listed else RIGHT if meaning == RIGHT and not codes.is_vague(level) else FAILED
    if meaning in (LEFT, INTERVAL):
        return meaning
    return FAILED if is_listed == (role == "failed") else RIGHT
