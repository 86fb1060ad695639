"""The pieces of a display, before they are set for a terminal, a web page or LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from entrofit.display.numbers import MISSING

Row = dict[str, Any]


@dataclass(frozen=True)
class Grid:
    """Columns of labels, then columns of numbers."""

    labels: Sequence[str]
    numbers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def without_blanks(self, keep: int = 0) -> "Grid":
        """Leaves out the columns of numbers, after the first `keep`, that have nothing to say."""
        first, places = len(self.labels), range(len(self.labels) + len(self.numbers))
        kept = [
            i for i in places if i < first + keep or any(row[i] not in ("", MISSING) for row in self.rows)
        ]
        numbers = [self.numbers[i - first] for i in kept[first:]]
        return Grid(self.labels, numbers, [[row[i] for i in kept] for row in self.rows])


@dataclass(frozen=True)
class Note:
    """A problem or a warning."""

    text: str


Block = str | Grid | Note
