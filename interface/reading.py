"""The record of how a table was read, for showing beside a result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from entrofit.stored import Fields, Stored, public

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
    "cause": "the cause",
    "covariate": "a covariate",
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


@public
@dataclass(frozen=True)
class Reading(Stored):
    """Which columns of a file or a frame were read as what. A sample that was read has one as `reading`.

    Attributes
    ----------
    columns : tuple
        The columns that were used. Each has its `heading`, its `position` from 1, its `role`, and `values`,
        which pairs each code in the column with what it was taken to mean.
    set_aside : tuple of str
        The columns that were not used.
    unit : str or None
        The unit of lifetimes that came from dates, or from cells such as "319 h".
    as_of : str or None
        The date, in ISO form, on which the units with no end date were still working.
    date_order : {"dmy", "mdy", "ymd"} or None
        The order of day, month and year, if any date needed one.
    doubts : tuple of str
        A sentence on each column that was set aside although it has the shape of a status, a count or an
        entry. Each is also a `DataWarning`.
    source : str
        What messages call the data, which for a file is its path.
    dropped : int
        How many rows were left out, as was asked, because a covariate had no value.

    Examples
    --------
    >>> import entrofit as ef
    >>> ef.read_sample({"Pump": ["A", "B"], "Hours": [310, 564]}).reading.describe()
    "Read 'Hours' as the time, with every unit failed. Set aside 'Pump'."
    """

    columns: tuple[ColumnReading, ...]
    set_aside: tuple[str, ...]
    unit: str | None
    as_of: str | None
    date_order: str | None
    doubts: tuple[str, ...]
    source: str = field(compare=False)
    dropped: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Give the reading as plain values.

        Returns
        -------
        dict
            It has "columns", "set_aside", "unit", "as_of", "date_order", "doubts" and "dropped".
        """
        return {
            "columns": [column.to_dict() for column in self.columns],
            "set_aside": list(self.set_aside),
            "unit": self.unit,
            "as_of": self.as_of,
            "date_order": self.date_order,
            "doubts": list(self.doubts),
            "dropped": self.dropped,
        }

    def describe(self) -> str:
        """Put the reading into words.

        Returns
        -------
        str
            A sentence on the columns that were used, another on any that were not, and any doubts.
        """
        used = _listed([column.describe() for column in self.columns])
        details = f", with {_listed(self._details())}" if self._details() else ""
        rest = f" Set aside {_listed([repr(name) for name in self.set_aside])}." if self.set_aside else ""
        rest += f" Dropped {self.dropped} row(s) in which a covariate has no value." * bool(self.dropped)
        return " ".join([f"Read {used}{details}.{rest}", *self.doubts[:_MOST_SHOWN]])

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

    def _store(self) -> Fields:
        return self.to_dict() | {"source": self.source}

    def _restore(self, fields: Fields) -> None:
        columns = [ColumnReading(**c | {"values": tuple(c["values"].items())}) for c in fields["columns"]]
        lists = {name: tuple(fields[name]) for name in ("set_aside", "doubts")}
        super()._restore(fields | lists | {"columns": tuple(columns)})


def plain_reading(reading: Reading | None) -> dict[str, Any]:
    """How the plain values of a result begin."""
    return {"reading": reading and reading.to_dict()}


def _listed(items: Sequence[str]) -> str:
    if len(items) > _MOST_SHOWN + 1:
        items = [*items[:_MOST_SHOWN], f"{len(items) - _MOST_SHOWN} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
