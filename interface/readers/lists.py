"""From a bare list of numbers to a table of one column."""

import re

from entrofit.readers.table import Column, Table, first_line
from entrofit.runtime.errors import DataError

_STARTS_WITH_NUMBER = re.compile(r'[\s,;"]*[-+\u2212]?\.?[0-9]')
_SEPARATORS = {";": re.compile(";"), "\t": re.compile("\t"), ",": re.compile(r",\s"), " ": re.compile(" +")}
_ANY_SEPARATOR = re.compile(r"[\s,;]")
# One number with a decimal comma or grouped thousands, or a line with such a group in it (1,050).
_MAYBE_ONE_NUMBER = re.compile(r"^[-+]?(\d+,\d+|\d{1,3}([,\s]\d{3})+([.,]\d+)?)$|\d[,\s]0\d\d")


def is_list(text: str) -> bool:
    """Whether the text starts with a number, and so has no header."""
    return _STARTS_WITH_NUMBER.match(first_line(text)) is not None


def parse_list(text: str, source: str) -> Table:
    """Numbers one to a line, or all on one line. A block of them may be a table that lost its header."""
    lines = {row: line for row, raw in enumerate(text.split("\n"), 1) if (line := _trimmed(raw))}
    if len(lines) == 1:
        [(row, line)] = lines.items()
        return _across(line, row, source)
    for row, line in lines.items():
        if _ANY_SEPARATOR.search(line):
            raise DataError(
                f"{source}, row {row}: {line[:40]!r} is not a single plain number, and there is no header. "
                "Name the columns in a first row (such as time,failed), or put one number on each line, "
                "with a decimal point and no thousands separators."
            )
    return Table(source, [Column(None, [_unquoted(line) for line in lines.values()])], list(lines), "\n")


def _across(line: str, row: int, source: str) -> Table:
    separator = next((mark for mark, pattern in _SEPARATORS.items() if pattern.search(line)), ",")
    if separator in ", " and _MAYBE_ONE_NUMBER.search(line):
        raise DataError(
            f"{source}, row {row}: {line[:40]!r} is ambiguous, as its separators could be part of a number. "
            "Put one number on each line, with a decimal point and no thousands separators."
        )
    parts = _SEPARATORS[separator].split(line)
    if len(parts) == 1:
        parts = line.split(",")
    cells = [_unquoted(part.strip()) for part in parts]
    if separator in ", " and any("," in cell for cell in cells):
        raise DataError(
            f"{source}, row {row}: the commas are ambiguous, as only some of the numbers are spaced apart. "
            "Put one number on each line, with a decimal point and no thousands separators."
        )
    return Table(source, [Column(None, cells)], [row] * len(cells), separator)


def _trimmed(line: str) -> str:
    return line.strip().rstrip(",; \t")


def _unquoted(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
