"""Columns that say which units failed."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from entrofit.readers import headings
from entrofit.readers.numbers import number
from entrofit.readers.options import spelled
from entrofit.readers.table import MAX_LEVELS, Column, Table
from entrofit.runtime.errors import DataError

FAILED, RIGHT, LEFT, INTERVAL = 1.0, 0.0, -1.0, 2.0
EXACT_OR_RIGHT = (FAILED, RIGHT)
NAMES = {FAILED: "failed", RIGHT: "right censored", LEFT: "left censored", INTERVAL: "interval censored"}

_VOCABULARY = {
    FAILED: """f d e fail failed failure dead death died deceased event observed exact uncensored notcensored
        broken broke complete relapse relapsed ausfall ausgefallen defekt defaillant defaillance panne decede
        fallo falla fallado falha guasto muerto отказ =""",
    RIGHT: """s c a + rc cens censor censored rightcensored right susp suspend suspended suspension alive
        living survived survivor surviving running stillrunning working operating inservice runout unfailed
        notfailed nofailure noevent withdrawn removed lost losttofollowup zensiert censure censurado censurato
        suspendu suspendido intakt vivant vivo >""",
    LEFT: """lc left leftcensored < nd nondetect nondetected notdetected undetected bdl bql blq <lod <loq <dl
        <mdl <rl belowlod belowdetection belowdetectionlimit""",
    INTERVAL: "ic interval intervalcensored",
}
_WORDS = {word: meaning for meaning, words in _VOCABULARY.items() for word in words.split()}
_INITIALS = {"l": LEFT, "i": INTERVAL, "r": RIGHT}
_VAGUE = ("c", "cens", "censor", "censored", "zensiert", "censure", "censurado", "censurato")
_DETECTS = ("detect", "detected", "quantified")
# A laboratory writes U beside a value that it did not detect, and these beside one that it did.
_UNDETECTED, _QUALIFIERS = {"u", "uj", "lt"}, {"", "j", "b", "e", "d", "="}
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
    r"|preventive|preventative|\bretired|decommission|ongoing"
)


class Status(NamedTuple):
    """A column of statuses. `role` says what 1, or else each of `values`, marks."""

    column: Column
    role: str
    values: tuple[str, ...] = ()
    is_named: bool = False


def word(cell: str) -> float | None:
    return _WORDS.get(_key(cell))


def is_vague(cell: str) -> bool:
    """Whether a code for a censored row leaves the side open, as 1 and "censored" do."""
    return word(cell) is None or _key(cell) in _VAGUE


def says_running(cell: str) -> bool:
    return word(cell) == RIGHT or _key(cell) in ("active", "ongoing", "present", "current", "stillworking")


def may_be_censored(entry: Status, level: str) -> bool:
    """Whether a cell could mark a survivor, before any doubt about its code is settled."""
    truth = _truth(level, entry.column)
    if math.isnan(truth):
        return word(level) == RIGHT
    return bool(entry.values) or entry.role == "status" or truth == (entry.role == "censored")


def is_worded(column: Column) -> bool:
    """Whether its words make it a status under any heading. Letters alone could be grades or sizes."""
    keys = _keys(column)
    sure = {key for key in keys if len(key) > 2 and key not in ("left", "right")}
    is_sure = any(_WORDS.get(key) in (FAILED, INTERVAL) or key == "leftcensored" for key in sure)
    return keys <= _WORDS.keys() and (is_sure or keys == {"f", "s"})


def names_a_side(column: Column) -> bool:
    """Whether all its cells are statuses, and some are left or interval censored."""
    if not column.is_text:
        return False
    words = _words(column)
    found = {words.get(key) for key in _keys(column)}
    return None not in found and not found.isdisjoint((LEFT, INTERVAL))


def limit_marks(column: Column) -> list[str]:
    """The cells that mark a value as below a limit of detection."""
    if not column.is_text:
        return []
    levels, keys = column.levels[:MAX_LEVELS], _keys(column)
    is_qualifier = keys - _UNDETECTED - _QUALIFIERS <= {*_WORDS, *_DETECTS}
    marks = {key for key in keys if _WORDS.get(key) == LEFT and "left" not in key and key != "lc"}
    # Among other text, ND may be North Dakota.
    marks = marks | _UNDETECTED if is_qualifier else marks - {"nd"}
    return [level for level in levels if _key(level) in marks and not (_key(level) == "u" and "f" in keys)]


def telling_levels(column: Column) -> tuple[list[str], list[str]]:
    """The cells whose text speaks of units that did not fail, and those that speak of failure."""
    if not column.is_text:
        return [], []
    levels, keys = column.levels[:MAX_LEVELS], _keys(column)
    is_coded = {"f", "c"} <= keys or {"f", "s"} <= keys or keys in ({"+"}, {"+", ""}, {"d", "a"})
    words = {level: word(level) for level in levels if is_coded or len(_key(level)) > 2}
    survivors = [level for level in words if words[level] == RIGHT and _key(level) != "right"]
    survivors += ["*"] * (keys == {"*", ""})
    for block in map(dict.fromkeys, column.blocks()):
        if len(survivors) < MAX_LEVELS and _PROSE.search("\n".join(block).lower()):
            survivors += [cell for cell in block if _PROSE.search(cell.lower())]
    failures = [level for level in words if words[level] == FAILED and headings.mentions_failure(level)]
    return list(dict.fromkeys(survivors)), failures if len(keys) > 1 else []


def is_binary(column: Column) -> bool:
    truths = [_truth(level, column) for level in column.levels[:MAX_LEVELS] if level]
    return bool(truths) and all(truth in (0, 1) for truth in truths)


def meanings(table: Table, entry: Status) -> dict[str, float]:
    """FAILED, RIGHT, LEFT or INTERVAL for each distinct cell, or NaN."""
    column, levels = entry.column, entry.column.levels[:MAX_LEVELS]
    if entry.values:
        return _by_values(table, entry)
    if entry.role == "left_censored":
        return {level: _limit(column, level) for level in levels}
    words = _words(column)
    return {level: _meaning(table, column, entry.role, level, words) for level in levels}


def code_advice(column: Column) -> str:
    """The options that would say what a column's codes mean."""
    name, codes = column.name, sorted(filter(None, column.levels))[:6]
    if is_binary(column):
        return (
            f"Pass {spelled('failed', name)} if 1 or true marks a failure, {spelled('censored', name)} if it "
            f"marks a survivor, or {spelled('left_censored', name)} if it marks an upper limit."
        )
    if len(codes) <= 2:
        cures = [f"{spelled('failed', f'{name}={code}')} if {code} marks a failure" for code in codes[::-1]]
        return f"Pass {', or '.join(cures)}."
    return (
        f"List the codes of failures with {spelled('failed', f'{name}=VALUES')}, and those of any upper "
        f"limits with {spelled('left_censored', f'{name}=VALUES')}."
    )


def _keys(column: Column) -> set[str]:
    return {_key(level) for level in column.levels[:MAX_LEVELS]}


def _words(column: Column) -> Mapping[str, float]:
    """The words as this column uses them. Beside "working" alone, "left" is what an employee did."""
    keys = _keys(column)
    initials = keys & _INITIALS.keys()
    if len(initials) > 1 and ("i" in keys or keys <= {"l", "r", "e"}):
        return _WORDS | _INITIALS
    if "none" in keys and ("interval" in keys or {"left", "right"} <= keys):
        return _WORDS | {"none": FAILED}
    others = {_WORDS.get(key) for key in keys - {"left"}}
    if "left" in keys and "right" not in keys and others.isdisjoint((FAILED, INTERVAL)):
        return _WORDS | {"left": math.nan}
    return _WORDS


def _limit(column: Column, level: str) -> float:
    """What a cell means in a column that marks upper limits."""
    key, truth = _key(level), _truth(level, column)
    if not math.isnan(truth):
        return {1.0: LEFT, 0.0: FAILED}.get(truth, math.nan)
    if not level:
        return math.nan if _has_both_codes(column) else FAILED
    if key in (*_VAGUE, *_UNDETECTED, "*", "x"):
        return LEFT
    return FAILED if key in (*_DETECTS, *_QUALIFIERS) else _WORDS.get(key, math.nan)


def _has_both_codes(column: Column) -> bool:
    """Whether each kind of row has a code, so that a blank is a missing value and not an unmarked row."""
    levels = [level for level in column.levels[:MAX_LEVELS] if level]
    is_coded = any(not math.isnan(_truth(level, column)) or word(level) == FAILED for level in levels)
    return len(levels) > 1 and is_coded and not limit_marks(column)


def _key(cell: str) -> str:
    return re.sub(r"[\s_.-]", "", headings.folded(cell))


def _truth(level: str, column: Column) -> float:
    """The cell as a number. F is false only beside T."""
    if _key(level) == "f" and "t" in map(_key, column.levels[:MAX_LEVELS]):
        return 0.0
    return _TRUTHS.get(_key(level), number(level.replace(",", "."), "."))


def _meaning(table: Table, column: Column, role: str, level: str, words: Mapping[str, float]) -> float:
    truth = _truth(level, column)
    if math.isnan(truth):
        return words.get(_key(level), math.nan)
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
    codes = sorted(filter(None, column.levels))[:6]
    raise DataError(
        f"{table.source}: the column {column.name!r} holds {', '.join(codes)[:80]}, and programs disagree on "
        f"which of these means failed and which censored. {code_advice(column)}"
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
    missing = {"na", "n/a", "nan", "?"} | (
        {""} if entry.role == "failed" or _has_both_codes(column) else set()
    )
    known = [level for level in levels if listed[level] or _key(level) not in missing]
    words = _words(column)
    return {level: _by_listing(entry.role, listed[level], words.get(_key(level)), level) for level in known}


def _by_listing(role: str, is_listed: bool, meaning: float | None, level: str) -> float:
    """A list parts the cells in two, but does not undo a word that names a side."""
    if role == "left_censored":
        return LEFT if is_listed else RIGHT if meaning == RIGHT and not is_vague(level) else FAILED
    if meaning in (LEFT, INTERVAL) and _key(level) != "nd":
        return meaning
    return FAILED if is_listed == (role == "failed") else RIGHT
