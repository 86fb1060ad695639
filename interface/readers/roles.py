"""The record of which column holds what, and how an option names a column."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from entrofit.parsing.columns import matching
from entrofit.readers import headings, kinds
from entrofit.readers.status import Status
from entrofit.readers.table import Column, Table
from entrofit.runtime.errors import DataError, unknown


@dataclass
class Roles:
    columns: dict[str, Column] = field(default_factory=dict)
    """The columns of numbers and of dates, by role."""
    statuses: list[Status] = field(default_factory=list)
    """Several must agree."""
    spare: list[Column] = field(default_factory=list)
    """Those that have no role yet, and that the caller did not set aside."""
    named: frozenset[str] = frozenset()
    """The roles that the caller gave."""

    @property
    def tells_failures(self) -> bool:
        """Whether some column already says which units failed."""
        if "failures" in self.columns or any(entry.role != "left_censored" for entry in self.statuses):
            return True
        if self.statuses:
            return not kinds.is_lifetime(self.lifetime)
        return "end" in self.columns and headings.mentions_failure(self.columns["end"].heading)

    @property
    def has_marks(self) -> bool:
        """Whether some values are written with <."""
        return self.lifetime.is_text and bool(np.strings.startswith(self.lifetime.cells, "<").any())

    @property
    def has_limits(self) -> bool:
        return self.has_marks or any(entry.role == "left_censored" for entry in self.statuses)

    @property
    def has_times(self) -> bool:
        return not self.columns.keys().isdisjoint(("time", "lower", "upper", "start", "end"))

    @property
    def lifetime(self) -> Column:
        """The column in which each lifetime ends."""
        return next(
            self.columns[role] for role in ("time", "upper", "lower", "end", "start") if role in self.columns
        )

    def take(self, **columns: Column) -> None:
        """Gives each of these spare columns its role."""
        self.columns |= columns
        self.spare = [column for column in self.spare if column not in columns.values()]


def find(table: Table, name: object) -> Column:
    """The column with this heading, or with it less its unit, or at this position."""
    text = str(name)
    found = [table.columns[i] for i in matching([c.heading for c in table.columns], text)]
    if len(found := found or [c for c in table.columns if str(c.position) == text]) > 1:
        places = " or ".join(str(column.position) for column in found[:20])
        raise DataError(f"{table.source}: the column {text!r} appears twice. Give its position, {places}.")
    if not found:
        raise DataError(f"{table.source}: {unknown('column', text, [c.name for c in table.columns[:50]])}")
    return found[0]


def names(columns: Sequence[Column]) -> str:
    return ", ".join(repr(column.name) for column in columns[:20])
