"""From a list of numbers, as pasted from a paper, to a table of one column."""

import re
from collections import Counter

import numpy as np

from entrofit.readers.numbers import is_number
from entrofit.readers.options import spelled
from entrofit.readers.quantities import quantity
from entrofit.readers.table import TEXT, Column, Table
from entrofit.runtime.errors import DataError

_OPENING = re.compile(
    r"\A\s*(?:[^\W\d][^\n:]{0,300}:[ \t]*|[^\W\d][\w .]{0,40}(?:=|<-|\b(?:are|were)\b) *)?"
    r"(?:c?\(|\[|\{)?(?=\s*[-+\u2212<>]?\.?\d)"
)
_CONTENT = re.compile(r"[^\s,;]")
_LAST_ITEM = re.compile(r"(?:, *+|(?<! ) ++|^)and\b", re.MULTILINE)
_BREAK = re.compile(r"(?<! ) ++(?!\+(?!\S))")
_SHOWN_APART = re.compile(r"[;\t&]|,\s")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?\+?")
_ONE_NUMBER = re.compile(r"[-+]?(\d+,\d+|[1-9]\d{0,2}([, ]\d{3})+([.,]\d+)?)")
_ONE_A_LINE = "Put one number on each line, under the heading time."


def unwrapped(text: str) -> str:
    """Without a label and a bracket before the first number, as in `x = c(1, 2)`."""
    return _OPENING.sub(lambda opening: "\n" * opening[0].count("\n"), text, count=1)


def parse_list(text: str, source: str, first_row: int, decimal: str | None) -> Table:
    """Numbers in reading order, however the lines are wrapped."""
    body = _LAST_ITEM.sub(", ", unwrapped(text)) if "and" in text else unwrapped(text)
    is_closed = body.rstrip().endswith((".", ")", "]", "}"))
    lines = body.rstrip().removesuffix(".").rstrip(")]}").replace('"', "").split("\n")
    rows = [(row, line.strip()) for row, line in enumerate(lines, first_row) if _CONTENT.search(line)]
    if not rows:
        raise DataError(f"{source} has no data. Put one time on each line.")
    is_continued = len(rows) > 1 and all(line[-1] in ",;" for _, line in rows[:-1])
    split = _split([line.strip(",; \t") for _, line in rows], source, decimal, is_closed or is_continued)
    if not is_closed and _could_be_table(split, is_continued):
        raise DataError(
            f"{source}, row {rows[0][0]}: there is no header, so these lines could be a table or one wrapped "
            "list. Name the columns in a first row (such as time,failed) or by position, as in "
            f"{spelled('time', '1')}, or end the list with a full stop."
        )
    cells = np.array([cell for line in split for cell in line], dtype=TEXT)
    numbers = np.repeat([row for row, _ in rows], list(map(len, split)))
    return Table(source, [Column("", 1, cells)], numbers, is_list=True)


def _split(lines: list[str], source: str, decimal: str | None, is_prose: bool) -> list[list[str]]:
    if len(lines) == 1 and _ONE_NUMBER.fullmatch(lines[0]) and not is_prose:
        if decimal is None:
            raise _ambiguous(source, lines[0])
        if is_number(lines[0]):
            return [lines]
    split = [_items(line) for line in lines]
    joined = [cell for line in split for cell in line if "," in cell]
    if not joined or decimal == "," or any(";" in line or "\t" in line for line in lines):
        return split
    if _commas_are_in_numbers(joined, sum(map(len, split)), len(lines), source, decimal):
        return split
    return [[part for cell in line for part in cell.split(",")] for line in split]


def _items(line: str) -> list[str]:
    """A space parts two numbers, unless it groups thousands between stronger separators."""
    if _SHOWN_APART.search(line):
        cells = [cell.strip() for cell in re.split(r"[;\t&]|,\s", line)]
        return [
            item
            for cell in cells
            for item in ([cell] if " " not in cell or is_number(cell) or quantity(cell) else cell.split())
        ]
    # A zero-padded group, as in 1 050, is part of a number.
    return [line] if re.search(r"\d 0\d\d", line) else _BREAK.split(line)


def _commas_are_in_numbers(
    joined: list[str], total: int, lines: int, source: str, decimal: str | None
) -> bool:
    """Whether the commas with no space after them are decimal marks or part thousands."""
    is_spaced = total > lines
    if is_spaced and all(map(_GROUPED.fullmatch, joined)):
        return True
    may_be_decimals = is_spaced and not decimal and all(c.count(",") == 1 and "." not in c for c in joined)
    if may_be_decimals and 2 * len(joined) > total:
        return True
    if padded := next((cell for cell in joined if re.search(r"\d,0\d", cell)), None):
        raise _ambiguous(source, padded)
    if may_be_decimals:
        raise _ambiguous(source, joined[0])
    return False


def _could_be_table(split: list[list[str]], is_continued: bool) -> bool:
    width, height = Counter(map(len, split)).most_common(1)[0]
    if len(split) == 1 or max(map(len, split)) == 1:
        return False
    columns = zip(*(line for line in split[:1000] if len(line) == width), strict=True)
    if height > 1 and not (is_continued and len(split[-1]) < width) and any(map(_is_coded, columns)):
        return True
    return (
        not is_continued and max(map(len, split)) < 4 and 2 * height > len(split) and len(split[-1]) >= width
    )


def _is_coded(cells: tuple[str, ...]) -> bool:
    """Whether a column looks like flags, removals or row numbers."""
    is_index = cells == tuple(str(i + 1) for i in range(len(cells)))
    return is_index or set(cells) <= {"0", "1", "2"} or ("0" in cells and all(map(str.isdigit, cells)))


def _ambiguous(source: str, text: str) -> DataError:
    return DataError(
        f"{source}: {text[:40]!r} is ambiguous, as its separators could be part of a number. "
        f"{_ONE_A_LINE} Or name the decimal mark, as in {spelled('decimal', ',')}."
    )
