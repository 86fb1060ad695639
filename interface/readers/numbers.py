"""From cells to numbers, in any convention that the cells themselves settle."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from entrofit.readers.options import spelled
from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Floats

_EVIDENCE = 10_000
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u221e": "inf", "\u200b": ""})
# Stricter than float(), which takes 1_000 and nan.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+]?\d+)?|[-+]?inf(?:inity)?",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in (".,", ",.")
}
_UNUSUAL = {mark: re.compile(rf"[^-+0-9eE{mark}\n]") for mark in ".,"}
_TIMES_TEN = re.compile(r" ?[x\u00d7] ?10\^")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def number(cell: str, mark: str) -> float:
    """NaN if the cell is not a number with this decimal mark."""
    text = _ascii(cell)
    if not (form := _FORMS[mark].fullmatch(text)):
        return math.nan
    value = float((text.replace(form[1], "") if form[1] else text).replace(mark, "."))
    # An overflow would otherwise pass for an open end.
    return math.nan if math.isinf(value) and text[-1].isdigit() else value


def is_number(cell: str) -> bool:
    """In either convention, and with or without a mark of censoring."""
    return any(form.fullmatch(_bare(cell)) for form in _FORMS.values())


def numbers(column: Column, mark: str) -> Floats:
    """The column's values, with NaN where a cell is blank or bad."""
    if not column.is_text:
        return column.cells.astype(np.float64)
    return np.concatenate([_block(cells, mark) for cells in column.blocks()])


def decimal_mark(table: Table, columns: Sequence[Column], times: Sequence[Column]) -> str:
    """One cell such as 1,5 or 1.5 settles what 1,234 means in the others. `times` are those of one unit."""
    cells = [cell for column in columns for cell in islice(_marked(column), _EVIDENCE)]
    doubtful = {
        mark: [c for c in cells if mark in c[2] and _MAYBE_THOUSANDS.fullmatch(c[2])] for mark in ".,"
    }
    settled = {mark: [c[2] for c in cells if _settles(c[2], mark)] for mark in ".,"}
    mark, group = ",." if len(settled[","]) > len(settled["."]) else ".,"
    if settled[mark]:
        # One slip of the finger must not multiply every other cell by a thousand.
        is_slip = len(settled[mark]) == 1 and group not in settled[mark][0] and len(doubtful[group]) > 2
        suspects = doubtful[group] if is_slip else []
    else:
        suspects = doubtful[","] or (
            doubtful["."] if doubtful["."] and _groups_with_points(table, times) else []
        )
    if suspects:
        raise table.cell_error(
            *suspects[0][:2],
            "is ambiguous: its mark could part decimals or thousands. "
            f"Name the decimal mark with {spelled('decimal', '.')} or {spelled('decimal', ',')}.",
        )
    return mark


def looks_grouped(values: Floats) -> bool:
    """Whether the fractions are nearer to the whole numbers as thousands, as 1.176 is to 319 and 564."""
    values = values[(values >= 1) & (values < 1000)]
    whole, fractions = values[values % 1 == 0], values[values % 1 != 0]
    return bool(whole.size and fractions.size and np.median(whole) > math.sqrt(1000) * np.median(fractions))


def _ascii(cell: str) -> str:
    if not cell.isascii():
        # Normalising a footnote's superscript would make it one more digit.
        wide = (unicodedata.normalize("NFKC", c) if c.isspace() or c > "\uff00" else c for c in cell[:400])
        cell = "".join(wide).translate(_SIGNS) + cell[400:]
    return _TIMES_TEN.sub("e", cell) if "^" in cell else cell


def _bare(cell: str) -> str:
    return _ascii(cell).lstrip("<>\u2264\u2265 ").rstrip("+ ")


def _block(cells: list[str], mark: str) -> Floats:
    joined = "\n".join(cells)
    if not _UNUSUAL[mark].search(joined):
        plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
        with contextlib.suppress(ValueError):
            values = np.fromiter(
                map(float, (c or "nan" for c in plain) if "" in plain else plain), np.float64
            )
            return np.where(np.isinf(values), np.nan, values)
    return np.array([number(cell, mark) for cell in cells])


def _marked(column: Column) -> Iterator[tuple[Column, int, str]]:
    """The cells with a point or a comma in them."""
    start = 0
    for cells in column.blocks() if column.is_text else ():
        joined = "".join(cells)
        if "." in joined or "," in joined or not joined.isascii():
            texts = enumerate(map(_bare, cells), start)
            yield from ((column, index, text) for index, text in texts if "." in text or "," in text)
        start += len(cells)


def _settles(text: str, mark: str) -> bool:
    other = "," if mark == "." else "."
    return bool(_FORMS[mark].fullmatch(text)) and not _FORMS[other].fullmatch(text)


def _groups_with_points(table: Table, times: Sequence[Column]) -> bool:
    """Whether the file may be from a locale that writes 1.234 for a thousand and more."""
    texts = [text for column in table.columns if column.is_text for text in column.texts()]
    if any(_settles(text, ",") for text in texts):
        return True
    cells = [_bare(cell) for column in times for cell in column.texts(0, _EVIDENCE)]
    if looks_grouped(np.array([number(cell, ".") for cell in cells])):
        return True
    # A sheet keeps as text the very numbers that its own locale could not read.
    is_foreign = table.separator == ";" or (table.is_sheet and any(map(str.isdigit, cells)))
    return is_foreign and not any(_settles(text, ".") for text in texts)
