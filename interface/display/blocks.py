"""The pieces of a display, before they are set for a terminal, a web page or LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    """Columns of labels, then columns of numbers."""

    labels: Sequence[str]
    numbers: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Note:
    """A problem or a warning."""

    text: str


Block = str | Grid | Note
