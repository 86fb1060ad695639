"""The column that gives each failure's cause."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from entrofit.readers import codes
from entrofit.readers.codes import FAILED, RIGHT
from entrofit.readers.options import spelled
from entrofit.readers.roles import find
from entrofit.readers.spare import refuse_formula
from entrofit.readers.table import MAX_LEVELS, Column, Table
from entrofit.runtime.arrays import Floats, Labels
from entrofit.runtime.errors import DataError

_NO_CAUSE = ("", "0", "-", "none", "na", "n/a", "nan")
_NOT_KNOWN = ("?", "unknown", "masked")


class Causes(NamedTuple):
    column: Column
    labels: Labels
    """Empty where a row has no cause, or none that is known."""
    statuses: Floats
    """What the column says of each row, where no other tells which units failed."""
    meanings: dict[str, float]


def read_causes(table: Table, name: object) -> Causes:
    column = find(table, name)
    refuse_formula(table, column)
    cells = np.where(column.blank, "", np.array(list(chain.from_iterable(column.blocks())), np.str_))
    levels, back = np.unique(cells, return_inverse=True)
    meanings = {level: RIGHT if _means_none(level) else FAILED for level in levels.tolist()}
    labels = [
        level * (meaning == FAILED and level.lower() not in _NOT_KNOWN) for level, meaning in meanings.items()
    ]
    shown = meanings if len(meanings) <= MAX_LEVELS else {}
    return Causes(column, np.array(labels, np.str_)[back], np.array(list(meanings.values()))[back], shown)


def refuse_doubtful_code(table: Table, causes: Causes) -> None:
    """Where nothing else marks a survivor, S or C may do so, or may be a cause."""
    name, levels = causes.column.name, list(causes.meanings)
    for code in (level for letter in "sc" for level in levels if level.lower() == letter):
        if RIGHT not in causes.meanings.values():
            raise DataError(
                f"{table.source}: {code!r} in {name!r} may be a cause, or may mark a survivor. "
                f"If it marks one, pass {spelled('censored', f'{name}={code}')}. "
                f"If every unit failed, pass {spelled('failed', f'{name}=' + ','.join(levels))}."
            )


def _means_none(level: str) -> bool:
    """A single letter may be a cause's code."""
    return level.lower() in _NO_CAUSE or (len(level) > 2 and codes.word(level) == RIGHT)
