"""The record of how a table was read, for showing beside a result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_ROLES = {
    "time": "the time",
    "status": "the status",
    "left_censored": "the mark of an upper limit",
    "count": "the number of units",
    "removed": "the survivors removed",
    "inspected": "the number inspected",
    "failures": "the number found failed",
    "lower": "the lower end",
    "upper": "the upper end",
    "entry": "the entry into observation",
    "start": "the start date",
    "end": "the end date",
    "as_of": "the date on which a unit with no end date was still working",
    "group": "the group",
}
_ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}
_MOST_SHOWN = 8


@dataclass(frozen=True)
class ColumnReading:
    """One column that was used.

    `heading` is empty in a file with no header, and `position` counts from 1. `values` pairs each code in
    the column with what it was taken to mean, such as ("F", "failed") or ("+", "right censored").
    """

    heading: str
    position: int
    role: str
    values: tuple[tuple[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "heading": self.heading,
            "position": self.position,
            "role": self.role,
            "values": dict(self.values),
        }

    def describe(self) -> str:
        """A phrase such as "'Event' as the status (F: failed; S: right censored)"."""
        codes: dict[str, list[str]] = {}
        for value, meaning in self.values:
            codes.setdefault(meaning, []).append(value or "blank")
        legend = "; ".join(f"{_listed(values)}: {meaning}" for meaning, values in codes.items())
        name = repr(self.heading) if self.heading else f"column {self.position}"
        return f"{name} as {_ROLES[self.role]}" + (f" ({legend})" if legend else "")


@dataclass(frozen=True)
class Reading:
    """Which columns were read as what, and which were not read.

    `unit` is the unit of lifetimes that came from dates or from cells such as "319 h". `as_of` is in ISO
    form. `date_order` is "dmy", "mdy" or "ymd" if any date needed one.

    >>> Reading((ColumnReading("Hours", 2, "time"),), set_aside=("Pump",)).describe()
    "Read 'Hours' as the time, with every unit failed. Set aside 'Pump'."
    """

    columns: tuple[ColumnReading, ...] = ()
    set_aside: tuple[str, ...] = ()
    unit: str | None = None
    as_of: str | None = None
    date_order: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The same facts as plain values, fit for JSON."""
        return {
            "columns": [column.to_dict() for column in self.columns],
            "set_aside": list(self.set_aside),
            "unit": self.unit,
            "as_of": self.as_of,
            "date_order": self.date_order,
        }

    def describe(self) -> str:
        """A sentence on the columns that were used, and another on any that were not."""
        if not self.columns:
            return "Read the values and their censoring as they were given."
        used = _listed([column.describe() for column in self.columns])
        details = f", with {_listed(self._details())}" if self._details() else ""
        rest = f" Set aside {_listed([repr(name) for name in self.set_aside])}." if self.set_aside else ""
        return f"Read {used}{details}.{rest}"

    def _details(self) -> list[str]:
        details = []
        if self.unit:
            details.append(f"times in {self.unit}")
        if self.date_order:
            details.append(f"the {_ORDERS[self.date_order]} first in dates")
        if self.as_of:
            details.append(f"units that have no end date still working on {self.as_of}")
        elif not any(c.values or c.role in ("upper", "removed", "inspected", "as_of") for c in self.columns):
            details.append("every unit failed")
        return details


def _listed(items: Sequence[str]) -> str:
    if len(items) > _MOST_SHOWN + 1:
        items = [*items[:_MOST_SHOWN], f"{len(items) - _MOST_SHOWN} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
