"""The levels of a column that is taken as categories."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Ints
from entrofit.runtime.errors import DataError, unknown


def level_name(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return (
        repr(float(value) + 0.0).removesuffix(".0")
        if isinstance(value, float | np.floating)
        else str(value).strip()
    )


def sorted_levels(column: Any) -> tuple[list[str], Ints]:
    """With each row's place among them. Levels that are all numbers are in the order of their values."""
    found, places = np.unique(column, return_inverse=True)
    levels = list(map(level_name, found.tolist()))
    if None in (numbers := list(map(_number, levels))):
        return levels, places
    order = np.argsort(np.array(numbers), kind="stable")
    return [levels[i] for i in order], np.argsort(order)[places]


def place_of_level(name: str, levels: Sequence[str], value: object) -> int:
    """A level may be given in another case, or as the same number in other digits."""
    text = level_name(value)
    for found in (
        [i for i, level in enumerate(levels) if level == text],
        [i for i, level in enumerate(levels) if level.casefold() == text.casefold()],
        [i for i, level in enumerate(levels) if _number(level) == _number(text) is not None],
    ):
        if len(found) == 1:
            return found[0]
    raise DataError(f"The data have no such {name}. {unknown('level', text, levels[:50])}")


def _number(text: str) -> float | None:
    try:
        return value if np.isfinite(value := float(text)) else None
    except ValueError:
        return None
