"""The words and codes that say how a row was censored, and how to spot a column of them."""

import math
import re
from collections.abc import Mapping

from entrofit.readers import headings
from entrofit.readers.numbers import number
from entrofit.readers.table import MAX_LEVELS, Column

FAILED, RIGHT, LEFT, INTERVAL = 1.0, 0.0, -1.0, 2.0
EXACT_OR_RIGHT = (FAILED, RIGHT)
NAMES = {FAILED: "failed", RIGHT: "right censored", LEFT: "left censored", INTERVAL: "interval censored"}

_VOCABULARY = {
    FAILED: """f d e fail failed failure dead death died deceased event observed exact uncensored notcensored
        broken broke complete relapse relapsed ausfall ausgefallen defekt defaillant defaillance panne decede
        fallo falla fallado falha guasto muerto отказ 失效 故障 死亡 =""",
    RIGHT: """s c a + rc cens censor censored rightcensored right susp suspend suspended suspension alive
        living survived survivor surviving running stillrunning working operating inservice runout unfailed
        notfailed nofailure noevent withdrawn removed lost losttofollowup zensiert censure censurado censurato
        suspendu suspendido intakt vivant vivo ltfu 截尾 删失 未失效 打ち切り >""",
    LEFT: "lc left leftcensored < bdl bql blq <lod <loq <dl <mdl <rl belowlod belowdetection",
    INTERVAL: "ic interval intervalcensored",
}
_WORDS = {word: meaning for meaning, words in _VOCABULARY.items() for word in words.split()}
_INITIALS = {"l": LEFT, "i": INTERVAL, "r": RIGHT}
_VAGUE = ("c", "cens", "censor", "censored", "zensiert", "censure", "censurado", "censurato")
_EXACT = ("exact", "fail", "failed", "failure", "uncensored", "observed")
# These are no status by themselves: a unit in which no crack was detected is a survivor.
_NON_DETECTS = ("nd", "nondetect", "nondetected", "notdetected", "undetected", "nn")
_DETECTS = ("detect", "detected", "quantified")
# A laboratory writes U beside a value that it did not detect, and these beside one that it did.
_UNDETECTED, _QUALIFIERS = {"u", "uj", "lt"}, {"", "j", "b", "e", "d", "=", "eq"}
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
_PROSE = re.compile(
    r"censor|suspen|surviv|alive|withdr|run.?out|\bstill\b|(not|n't|no|never) fail|follow.?up"
    r"|preventive|preventative|\bretired|decommission|ongoing"
    r"|\b(scheduled|planned)|(test|trial) (stop|end|termin)"
)
_BELOW_A_LIMIT = re.compile(r"<|(below|under|less than) .*(detect|limit|quanti|\blo[dq]\b)")


def normal(cell: str) -> str:
    """Without case, accents, spaces or punctuation between words."""
    return re.sub(r"[\s_.-]", "", headings.folded(cell))


def keys_of(column: Column) -> set[str]:
    return {normal(level) for level in column.levels[:MAX_LEVELS]}


def word(cell: str) -> float | None:
    return _WORDS.get(normal(cell))


def words_among(keys: set[str]) -> Mapping[str, float]:
    """What words mean in this company. Beside "alive" and "dead", "left" is what a patient did."""
    initials = keys & _INITIALS.keys()
    if len(initials) > 1 and ("i" in keys or keys <= {"l", "r", "e"}):
        return _WORDS | _INITIALS
    if "none" in keys and ("interval" in keys or {"left", "right"} <= keys):
        return _WORDS | {"none": FAILED}
    if "left" in keys and keys.isdisjoint(("right", "interval", "ic", *_EXACT)):
        return {key: meaning for key, meaning in _WORDS.items() if key != "left"}
    return _WORDS


def truth_of(level: str, column: Column) -> float:
    """The cell as a number. F is false only beside T."""
    if normal(level) == "f" and "t" in map(normal, column.levels[:MAX_LEVELS]):
        return 0.0
    return _TRUTHS.get(normal(level), number(level.replace(",", "."), "."))


def is_vague(cell: str) -> bool:
    """Whether a code for a censored row leaves the side open, as 1 and "censored" do."""
    return word(cell) is None or normal(cell) in _VAGUE


def says_running(cell: str) -> bool:
    return word(cell) == RIGHT or normal(cell) in ("active", "ongoing", "present", "current", "stillworking")


def _is_word(key: str) -> bool:
    """Two Latin letters are a code, but two Chinese characters are a word."""
    return len(key) > 1 + key.isascii()


def is_worded(column: Column) -> bool:
    """Whether its words make it a status under any heading. Letters alone could be grades or sizes."""
    keys = keys_of(column)
    sure = {key for key in keys if _is_word(key) and key not in ("left", "right")}
    is_sure = any(_WORDS.get(key) in (FAILED, INTERVAL) or key == "leftcensored" for key in sure)
    return keys <= _WORDS.keys() and (is_sure or keys == {"f", "s"})


def may_be_codes(column: Column) -> bool:
    """A quick test of the first cells, which spares most columns a search of them all."""
    keys = set(map(normal, column.texts(0, MAX_LEVELS))) - {"none", *_INITIALS, *_UNDETECTED, *_QUALIFIERS}
    return column.is_text and keys <= {*_WORDS, *_DETECTS, *_NON_DETECTS}


def names_a_side(column: Column) -> bool:
    """Whether all its cells are statuses, and some are left or interval censored."""
    if not may_be_codes(column):
        return False
    words = words_among(keys_of(column))
    found = {words.get(key) for key in keys_of(column)}
    return None not in found and not found.isdisjoint((LEFT, INTERVAL))


def limit_marks(column: Column) -> list[str]:
    """The cells that mark a value as below a limit of detection."""
    if not column.is_text:
        return []
    levels, keys = column.levels[:MAX_LEVELS], keys_of(column)
    is_qualifier = keys - _UNDETECTED - _QUALIFIERS <= {*_WORDS, *_DETECTS, *_NON_DETECTS}
    marks = {key for key in keys if _WORDS.get(key) == LEFT and "left" not in key and key != "lc"}
    marks |= set(_NON_DETECTS)
    # Among other text, ND may be North Dakota.
    marks = marks | _UNDETECTED if is_qualifier else marks - {"nd", "nn"}
    # Beside failed or censored, U is unfailed or uncensored.
    marks -= {"u"} if keys & {"f", "c"} else set()
    return [level for level in levels if normal(level) in marks or _BELOW_A_LIMIT.match(level[:200].lower())]


def telling_levels(column: Column) -> tuple[list[str], list[str]]:
    """The cells whose text speaks of units that did not fail, and those that speak of failure."""
    if not column.is_text:
        return [], []
    levels, keys = column.levels[:MAX_LEVELS], keys_of(column)
    is_coded = {"f", "c"} <= keys or {"f", "s"} <= keys or keys in ({"+"}, {"+", ""}, {"d", "a"}, {"u", "c"})
    words = {level: word(level) for level in levels if is_coded or _is_word(normal(level))}
    survivors = [level for level in words if words[level] == RIGHT and normal(level) != "right"]
    survivors += ["*"] * (keys == {"*", ""})
    for block in map(dict.fromkeys, column.blocks()):
        if len(survivors) < MAX_LEVELS and _PROSE.search("\n".join(block).lower()):
            survivors += [cell for cell in block if _PROSE.search(cell.lower())]
    failures = [level for level in words if words[level] == FAILED and headings.mentions_failure(level)]
    return list(dict.fromkeys(survivors)), failures if len(keys) > 1 else []


def is_binary(column: Column) -> bool:
    truths = [truth_of(level, column) for level in column.levels[:MAX_LEVELS] if level]
    return bool(truths) and all(truth in (0, 1) for truth in truths)


def limit_meaning(column: Column, level: str) -> float:
    """What a cell means in a column that marks upper limits."""
    key, truth = normal(level), truth_of(level, column)
    if not math.isnan(truth):
        return {1.0: LEFT, 0.0: FAILED}.get(truth, math.nan)
    if not level:
        return math.nan if has_both_codes(column) else FAILED
    if key in (*_VAGUE, *_UNDETECTED, *_NON_DETECTS, "*", "x"):
        return LEFT
    return FAILED if key in (*_DETECTS, *_QUALIFIERS) else _WORDS.get(key, math.nan)


def has_both_codes(column: Column) -> bool:
    """Whether each kind of row has a code, so that a blank is a missing value and not an unmarked row."""
    levels = [level for level in column.levels[:MAX_LEVELS] if level]
    is_coded = any(not math.isnan(truth_of(level, column)) or word(level) == FAILED for level in levels)
    return len(levels) > 1 and is_coded and not limit_marks(column)
