"""Cells such as "319 h", which carry their unit."""

import re
from typing import NamedTuple

from entrofit.readers.numbers import is_number
from entrofit.readers.units import USAGE

# Letters that also stand for a status or a multiple, such as F, C, k and M, are left out.
_OTHER = re.compile(
    r"[mµμun]s|[mcµμun]?m|[kMG]?Pa|[kp]si|k?N|[km]?V|[kmµμu]?g|lbf?|%|pp[mbt]|ops|operations|starts|shots"
    r"|[^\W\d]{1,6}/(?:100 ?)?[^\W\d]{1,3}[23]?"
)
_QUANTITY = re.compile(r"(.*?\d\.?\s?\+?)\s?((?:[^\W\d]|%)[^+]*?)\.?\s?(\+?)")
_LONGEST = 60


class Quantity(NamedTuple):
    number: str
    """The cell without its unit, but with any mark of censoring."""
    unit: str


def quantity(cell: str) -> Quantity | None:
    """The parts of a number that is followed by a known unit."""
    if len(cell) > _LONGEST or cell[:1].isalpha():
        return None
    # An exponent's letter would pass for the start of the unit.
    parts = _QUANTITY.fullmatch(re.sub(r"(?<=\d)[eE](?=[-+]?\d)", "\0", cell))
    if not parts or not (unit := _unit(parts[2])):
        return None
    number = parts[1].replace("\0", "e").strip() + parts[3]
    return Quantity(number, unit) if is_number(number) else None


def _unit(text: str) -> str | None:
    if text in ("S", "D", "W", "J"):
        return None
    if _OTHER.fullmatch(text):
        return re.sub("^[uμ]", "µ", re.sub("(?<=[/md])l$", "L", text))
    return USAGE.get(text.lower())
