"""From lines of text to columns, a block at a time so that memory stays near the file's size."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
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
from entrofit.workers import worker_count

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


def numeric_table(
    text: str, start: int, names: list[str], separator: str, source: str, first_row: int
) -> Table | None:
    """The fast way, for a large text that has nothing but plain numbers from `start` on. Otherwise None."""
    # Between semicolons a point may group thousands.
    if len(text) - start < _CHUNK or separator not in (",", "\t", WHOLE_LINES):
        return None
    chunks = _chunks(text, 4 * _CHUNK, start)
    read = partial(_plain_numbers, separator=separator, width=len(names))
    if (first := read(next(chunks))) is None or any(map(looks_grouped, first)):
        return None
    blocks = [first]
    limits.require_shape(source, len(first[0]), len(names))
    with ThreadPoolExecutor(threads := min(worker_count(None), 4)) as pool:
        while batch := list(islice(chunks, 2 * threads)):
            for block in pool.map(read, batch):
                if block is None:
                    return None
                blocks.append(block)
            limits.require_shape(source, sum(len(block[0]) for block in blocks), len(names))
    columns = [Column(name, i + 1, np.concatenate([b[i] for b in blocks])) for i, name in enumerate(names)]
    return Table(source, columns, np.arange(first_row, first_row + columns[0].cells.size), separator)


def _plain_numbers(chunk: str, separator: str, width: int) -> list[Floats] | None:
    """By columns."""
    import pandas

    raw = chunk.encode()
    kinds = raw.translate(_kinds(separator))
    if b"?" in kinds or raw.endswith(b"\n"):
        return None
    options: dict[str, object] = {"header": None, "na_filter": False, "skip_blank_lines": False}
    # Before 3.1, its quick conversion is exact only for up to 16 characters with no exponent.
    is_old = tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1)
    if is_old and (b"e" in kinds or b"0" * 17 in kinds):
        options["float_precision"] = "round_trip"
    try:
        frame = pandas.read_csv(io.BytesIO(raw), sep=separator or ",", dtype=np.float64, **options)
    except ValueError:
        return None
    columns = [frame[name].to_numpy() for name in frame]
    return columns if len(columns) == width and all(np.isfinite(c).all() for c in columns) else None


@cache
def _kinds(separator: str) -> bytes:
    """A table that makes 0 of a digit or a point, e of an exponent, and ? of what no plain number has."""
    kinds = (
        dict.fromkeys("0123456789.", "0") | dict.fromkeys("eE", "e") | dict.fromkeys(f"+-\n{separator}", " ")
    )
    return "".join(kinds.get(chr(code), "?") for code in range(256)).encode()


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


def _chunks(text: str, size: int = _CHUNK, start: int = 0) -> Iterator[str]:
    while start < len(text):
        end = text.find("\n", start + size)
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
