"""Columns that say which units failed."""

import math
import re
from collections.abc import Mapping

import numpy as np

from entrofit.readers import headings
from entrofit.readers.numbers import number
from entrofit.readers.options import spelled
from entrofit.readers.table import MAX_LEVELS, Column, Table
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError

FAILED, RIGHT, LEFT = 1.0, 0.0, -1.0

_VOCABULARY = {
    FAILED: """f d e fail failed failure dead death died deceased event observed exact uncensored notcensored
        broken broke complete relapse relapsed ausfall ausgefallen""",
    RIGHT: """s c a + rc cens censor censored rightcensored right susp suspend suspended suspension alive
        living survived survivor surviving running stillrunning working operating inservice runout unfailed
        notfailed nofailure noevent withdrawn removed lost losttofollowup zensiert""",
    LEFT: "lc leftcensored",
}
_WORDS = {word: meaning for meaning, words in _VOCABULARY.items() for word in words.split()}
_TRUTHS = {"true": 1.0, "t": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}
_TRUTHS |= {
    "wahr": 1.0,
    "ja": 1.0,
    "vrai": 1.0,
    "oui": 1.0,
    "falsch": 0.0,
    "nein": 0.0,
    "faux": 0.0,
    "non": 0.0,
}
_LEGEND = re.compile(r"(\d)\s*(?:=|:|if\b)\s*([a-z][a-z -]*)")
_REVERSED_LEGEND = re.compile(r"([a-z][a-z -]*)[=:]\s*(\d)")
_PROSE = re.compile(
    r"censor|suspen|surviv|alive|withdr|run.?out|\bstill\b|(not|n't|no|never) fail|follow.?up"
)


def word(cell: str) -> float | None:
    return _WORDS.get(_key(cell))


def is_worded(column: Column) -> bool:
    """Whether its words make it a status under any heading. Letters alone could be grades or sizes."""
    keys = {_key(level) for level in column.levels[:MAX_LEVELS]}
    has_failures = any(_WORDS.get(key) == FAILED and len(key) > 1 for key in keys)
    return keys <= _WORDS.keys() and (has_failures or keys == {"f", "s"})


def hints_at_censoring(column: Column) -> bool:
    """Whether some of its text speaks of units that did not fail."""
    if not column.is_text:
        return False
    keys = {_key(level) for level in column.levels[:MAX_LEVELS]}
    coded = {"f", "c"} <= keys or {"f", "s"} <= keys or keys in ({"+"}, {"+", ""}, {"*", ""}, {"d", "a"})
    worded = any(len(key) > 2 and _WORDS.get(key, FAILED) != FAILED for key in keys - {"right"})
    return coded or worded or any(_PROSE.search("\n".join(set(b)).lower()) for b in column.blocks())


def is_binary(column: Column) -> bool:
    truths = [_truth(level, column) for level in column.levels[:MAX_LEVELS] if level]
    return bool(truths) and all(truth in (0, 1) for truth in truths)


def statuses(table: Table, column: Column, role: str, values: list[str]) -> Floats:
    """FAILED, RIGHT or LEFT for each row, or NaN. `role` says what 1, or else each of `values`, marks."""
    if values:
        meanings = _by_values(table, column, role, values)
    else:
        meanings = {level: _meaning(table, column, role, level) for level in column.levels[:MAX_LEVELS]}
    result = np.full(column.cells.size, np.nan)
    for level, meaning in meanings.items():
        result[column.holds(level)] = meaning
    return result


def _key(cell: str) -> str:
    return re.sub(r"[\s_.-]", "", headings.folded(cell))


def _truth(level: str, column: Column) -> float:
    """The cell as a number. F is false only beside T."""
    if _key(level) == "f" and "t" in map(_key, column.levels[:MAX_LEVELS]):
        return 0.0
    return _TRUTHS.get(_key(level), number(level.replace(",", "."), "."))


def _meaning(table: Table, column: Column, role: str, level: str) -> float:
    truth = _truth(level, column)
    if math.isnan(truth):
        return _WORDS.get(_key(level), math.nan)
    if legend := _legend(column.heading):
        return legend.get(truth, math.nan)
    if role == "status":
        role = _direction(table, column, level)
    return math.nan if truth not in (0, 1) else truth if role == "failed" else 1 - truth


def _legend(heading: str) -> Mapping[float, float]:
    """The codes that a heading such as `status (1 = failed)` explains."""
    text = headings.folded(heading)
    pairs = _LEGEND.findall(text) or [pair[::-1] for pair in _REVERSED_LEGEND.findall(text)]
    legend = {float(code): _WORDS[_key(name)] for code, name in pairs if _key(name) in _WORDS}
    if len(legend) == 1 and (code := next(iter(legend))) in (0, 1) and legend[code] != LEFT:
        legend[1 - code] = 1 - legend[code]
    return legend


def _direction(table: Table, column: Column, level: str) -> str:
    """What true means under a heading that does not say what 1 means."""
    name = "".join(headings.words(column.heading))
    if level[0].isalpha() and name in ("status", "delta", "δ", "eventstatus", "failurestatus"):
        return "failed"
    if level[0].isalpha() and name in ("censor", "censoring"):
        return "censored"
    codes = sorted(filter(None, column.levels))[:6]
    cure = f"If {codes[-1]} marks a failure, pass {spelled('failed', f'{column.name}={codes[-1]}')}."
    if is_binary(column):
        cure = (
            f"Pass {spelled('failed', column.name)} if 1 or true marks a failure, "
            f"or {spelled('censored', column.name)} if it marks a censored unit."
        )
    raise DataError(
        f"{table.source}: the column {column.name!r} holds {', '.join(codes)[:80]}, and programs disagree on "
        f"which of these means failed and which censored. {cure}"
    )


def _by_values(table: Table, column: Column, role: str, values: list[str]) -> dict[str, float]:
    def matches(level: str, value: str) -> bool:
        return headings.same(level, value) or number(level.replace(",", "."), ".") == number(value, ".")

    levels = column.levels[:MAX_LEVELS]
    for value in values:
        if not any(matches(level, value) for level in levels):
            raise DataError(
                f"{table.source}: no cell of the column {column.name!r} is {value!r}. "
                f"Choose from: {', '.join(levels)[:200]}."
            )
    listed = {level: any(matches(level, value) for value in values) for level in levels}
    # A missing status stays missing, unless the caller lists it.
    known = [level for level in levels if listed[level] or _key(level) not in ("", "na", "n/a", "nan", "?")]
    return {level: float(listed[level] == (role == "failed")) for level in known}
