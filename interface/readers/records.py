"""From lines of text to columns, a block at a time so that memory stays near the file's size."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from entrofit.readers import headings, limits
from entrofit.readers.header import Record
from entrofit.readers.numbers import looks_grouped
from entrofit.readers.table import BLOCK, TEXT, Column, Table
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError

WHOLE_LINES, ALIGNED, SPACES, TABS = "", "  ", " ", "\t\t"

_Block = tuple[Ints, list[str]]

_CHUNK = 1 << 20
_GAPS = {ALIGNED: re.compile(r"\s{2,}"), SPACES: re.compile(r"(?<!\s)\s++(?![(\[])")}
_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT = re.compile(r"# +[^\W\d]")


def split(lines: Iterable[str], separator: str, source: str, first_row: int = 1) -> Iterator[Record]:
    """The rows that are not blank."""
    if separator in (WHOLE_LINES, ALIGNED, SPACES):
        records: Iterator[Record] = enumerate(map(_by_space, lines, repeat(separator)), first_row)
    elif separator == TABS:
        records = ((row, list(filter(None, cells))) for row, cells in _by_csv(lines, "\t", source, first_row))
    else:
        records = _by_csv(lines, separator, source, first_row)
    return (record for record in records if any(record[1]))


def to_table(text: str, names: list[str], separator: str, source: str, first_row: int) -> Table:
    """`text` is the data, under the headings `names`."""
    width = len(names)
    limits.require_shape(source, text.count("\n"), width)
    rows: list[Ints] = [np.empty(0, np.int64)]
    parts: list[list[NDArray[Any]]] = [[np.empty(0, TEXT)] for _ in names]
    for numbers, flat in _blocks(text, names, separator, source, first_row):
        cells = [np.strings.strip(np.array(flat[i::width], dtype=TEXT)) for i in range(width)]
        filled = np.logical_or.reduce([column != "" for column in cells])
        keep = slice(None) if filled.all() else filled
        rows.append(numbers[keep])
        for part, column in zip(parts, cells, strict=True):
            part.append(column[keep])
    columns = [Column(name, i, np.concatenate(parts.pop(0))) for i, name in enumerate(names, 1)]
    return Table(source, columns, np.concatenate(rows), separator)


def numeric_table(text: str, names: list[str], separator: str, source: str, first_row: int) -> Table | None:
    """The fast way, for a large text of nothing but plain numbers. None if it is anything else."""
    # Between semicolons a point may group thousands.
    if len(text) < _CHUNK or separator not in (",", "\t", WHOLE_LINES):
        return None
    limits.require_shape(source, text.count("\n"), len(names))
    blocks: list[Floats] = []
    for chunk in _chunks(text):
        if (block := _plain_numbers(chunk, separator, len(names))) is None:
            return None
        if not blocks and any(map(looks_grouped, block.T)):
            return None
        blocks.append(block)
    columns = [Column(name, i + 1, np.concatenate([b[:, i] for b in blocks])) for i, name in enumerate(names)]
    return Table(source, columns, np.arange(first_row, first_row + columns[0].cells.size), separator)


def _plain_numbers(chunk: str, separator: str, width: int) -> Floats | None:
    if not chunk.strip() or chunk.encode().translate(None, b"0123456789.eE+-\n" + separator.encode()):
        return None
    lines = chunk.split("\n")
    try:
        block = np.loadtxt(lines, delimiter=separator or ",", ndmin=2)
    except ValueError:
        return None
    return block if block.shape == (len(lines), width) and np.isfinite(block).all() else None


def _by_space(line: str, separator: str) -> list[str]:
    line = line.strip()
    if separator == WHOLE_LINES:
        line = line.rstrip(",; \t")
        return [line[1:-1].strip() if line.count('"') == 2 and line[0] == line[-1] == '"' else line]
    line = line.removeprefix("# ") if _COMMENT.match(line) and separator == SPACES else line
    if '"' in line:
        return [quoted.strip() or bare for quoted, bare in _QUOTED_OR_BARE.findall(line)]
    return (
        _GAPS[separator].split(line) if separator == ALIGNED or "(" in line or "[" in line else line.split()
    )


def _by_csv(lines: Iterable[str], separator: str, source: str, first_row: int) -> Iterator[Record]:
    # Padding after a closing quote is harmless, but strict mode is what catches an unclosed one.
    padding = re.compile(rf'" +(?=[{separator}]|$)')
    ended = ((padding.sub('"', line) if '" ' in line else line) + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    row = first_row
    try:
        for record in reader:
            yield row, [cell.strip() for cell in record]
            row = first_row + reader.line_num
    except csv.Error as error:
        raise DataError(f"{source}, row {row}: this is not valid CSV ({error}). Check its quotes.") from None


def _chunks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield text[start:end]
        start = end + 1


def _blocks(text: str, names: list[str], separator: str, source: str, row: int) -> Iterator[_Block]:
    if '"' in text:
        lines = chain.from_iterable(chunk.split("\n") for chunk in _chunks(text))
        yield from _fitted(split(lines, separator, source, row), names, separator, source)
        return
    for chunk in _chunks(text):
        rows = chunk.split("\n")
        if _is_regular(chunk, rows, separator, len(names)):
            flat = chunk.replace("\n", separator).split(separator) if separator else rows
            yield np.arange(row, row + len(rows)), flat
        else:
            yield from _fitted(split(rows, separator, source, row), names, separator, source)
        row += len(rows)


def _is_regular(chunk: str, lines: list[str], separator: str, width: int) -> bool:
    if "#" in chunk or separator in (ALIGNED, SPACES, TABS):
        return False
    if separator == WHOLE_LINES:
        return not any(mark in chunk for mark in ",;")
    return set(map(str.count, lines, repeat(separator))) == {width - 1}


def _fitted(records: Iterator[Record], names: list[str], separator: str, source: str) -> Iterator[_Block]:
    width = len(names)
    # Writers leave off empty cells at the end, which is safe to undo only for remarks.
    needed = max(
        (i for i, name in enumerate(names, 1) if name and headings.role(name) != "remark"), default=width
    )
    # An empty cell past the header may have been pushed there by a decimal comma, if it can be empty at all.
    is_safe = separator != "," or headings.role(names[-1]) in (
        "time",
        "failed",
        "censored",
        "status",
        "count",
    )
    data = (record for record in records if len(record[1]) > 1 or not _COMMENT.match(record[1][0]))
    while batch := list(islice(data, BLOCK)):
        flat: list[str] = []
        may_overhang = is_safe or (len({len(cells) for _, cells in batch}) == 1 and len(batch) > 1)
        for row, cells in batch:
            if len(cells) != width:
                if len(cells) < needed or any(cells[width:]) or (cells[width:] and not may_overhang):
                    raise DataError(f"{source}, row {row}: {_ragged(cells, names, separator)}")
                cells = [*cells, *[""] * width][:width]
            flat += cells
        yield np.array([row for row, _ in batch]), flat


def _ragged(cells: list[str], names: list[str], separator: str) -> str:
    cure = "Give every row one cell per column, and put nothing under the table."
    if separator == "," and len(cells) > len(names):
        cure += " Put a cell in quotes if it has a comma."
    elif len(cells) < len(names):
        cure = f"There is none for the column {names[len(cells)][:60] or len(cells) + 1!r}. {cure}"
    return f"{separator.join(cells)[:60]!r} has {len(cells)} cell(s), but the table has {len(names)}. {cure}"
