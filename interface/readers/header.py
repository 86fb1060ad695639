"""Finds the header among titles and export details."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from entrofit.readers import headings
from entrofit.readers.kinds import is_formula, is_value
from entrofit.readers.numbers import is_number

HEAD_ROWS = 200

Record = tuple[int, list[str]]
"""A row that is not blank: its number, and its trimmed cells."""

_SPOILT_VALUE = re.compile(
    r"(n/?a|nan|null|none|missing|#\S+|[-+]?inf)$|(approx\w*|about|ca|circa|over|under)\W*\d|[lo]\d[\d.,]*$"
    r"|[^\w#]*[\d.,]+\s*(\w{0,6}|\W*)$",
    re.IGNORECASE,
)


class Header(NamedTuple):
    names: list[str]
    start: int
    """The index of the first record of data."""


def find_header(records: Sequence[Record], wanted: Sequence[str]) -> Header | None:
    """The row above the data that looks most like a header. `wanted` are the names that options give."""
    best: tuple[int, int] | None = None
    found, past_numbers = 0, False
    for index, (_, cells) in enumerate(records[:HEAD_ROWS]):
        filled = [cell for cell in cells if cell]
        is_wider = best is None or best[1] < len(filled) or any(_is_wanted(c, wanted) for c in filled[:200])
        if _is_data(filled, wanted) and not (is_wider and _heads_numbers(records, index)):
            # Export details above the header may have dates in them.
            if is_number(filled[0]) or (best and best[0] >= 2 and any(map(is_number, filled))):
                break
            past_numbers = True
        elif not _is_spoilt(filled):
            merit = (0 if _is_title(records, index) else _score(filled, wanted), len(filled))
            if (
                best is None
                or merit > best
                or (merit == best and not past_numbers and _is_title(records, found))
            ):
                best, found, past_numbers = merit, index, False
    if best is None:
        return None
    has_units = found + 1 < len(records) and _is_units(records[found + 1][1])
    return Header(records[found][1], found + 1 + has_units)


def known_names(cells: Sequence[str], wanted: Sequence[str]) -> int:
    return sum(_is_wanted(cell, wanted) or headings.role(cell) is not None for cell in cells)


def _is_wanted(cell: str, wanted: Sequence[str]) -> bool:
    return any(headings.same(cell, name) for name in wanted if not name.isdigit())


def _is_data(filled: list[str], wanted: Sequence[str]) -> bool:
    # Beside usual names, a number such as a year can head a column.
    if not any(map(is_value, filled)):
        return False
    return len(filled) < 3 or _score([cell for cell in filled[:200] if not is_value(cell)], wanted) < 4


def _heads_numbers(records: Sequence[Record], index: int) -> bool:
    """Whether its amounts and dates stand over plain numbers, as the headings "26 kV" and "28 kV" do."""
    cells, below = records[index][1], records[index + 1][1] if index + 1 < len(records) else []
    if len(cells) < 2 or any(map(is_number, cells)) or any(map(is_formula, cells)):
        return False
    under = [other for cell, other in zip(cells[:200], below, strict=False) if other and is_value(cell)]
    return bool(under) and all(map(is_number, under))


def _is_spoilt(filled: list[str]) -> bool:
    """Whether the row is data with a bad value, which must be reported and not taken for a header."""
    return bool(_SPOILT_VALUE.match(filled[0][:200])) if len(filled) == 1 else "NA" in filled[:2]


def _score(filled: list[str], wanted: Sequence[str]) -> int:
    if len(filled) == 2 and filled[1][0].isdigit():
        return 0
    return sum(2 if _names_data(cell, wanted) else headings.mentions_time(cell) for cell in filled[:200])


def _names_data(cell: str, wanted: Sequence[str]) -> bool:
    # Single letters and words such as "failed" are values as well as names.
    usual = len(cell) > 1 and headings.role(cell) in ("time", "lower", "upper", "status", "count", "removed")
    return usual or _is_wanted(cell, wanted)


def _is_title(records: Sequence[Record], index: int) -> bool:
    """Whether it is a sentence above another row of text, or is parted from one by a blank row."""
    if index + 1 == len(records):
        return False
    row, cells = records[index + 1]
    has_value = any(is_value(cell) or _SPOILT_VALUE.match(cell[:200]) for cell in cells)
    above, [first, *rest] = records[index]
    is_sentence = not any(rest) and len(first.split()) > 2 and headings.role(first) is None
    return (row > above + 1 or is_sentence) and not has_value and not _is_units(cells)


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    if any(map(is_value, filled)):
        return False
    bracketed = all(cell[0] in "([" and cell[-1] in ")]" for cell in filled)
    return bool(filled) and (
        bracketed or any(cell.lower().strip("()[].") in headings.UNITS for cell in filled)
    )
