"""What a sheet's XML says and the libraries leave out: merged cells, and formulas that have no result."""

from collections.abc import Mapping
from typing import IO, NamedTuple
from xml.parsers import expat

Place = tuple[int, int]
"""A cell's row and column, counted from 1."""


class Markup(NamedTuple):
    merges: list[tuple[Place, Place]]
    """The first and last cell of each."""
    formulas: dict[Place, str]
    """The text of those that were never calculated."""


class Scanner:
    """Goes through XML in constant memory. Names come without their prefixes, which writers choose freely."""

    def scan(self, file: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, attributes: self.opened(
            _local(tag), {_local(name): value for name, value in attributes.items()}
        )
        parser.EndElementHandler = lambda tag: self.closed(_local(tag))
        parser.CharacterDataHandler = self.text
        parser.ParseFile(file)

    def opened(self, tag: str, attributes: Mapping[str, str]) -> None:
        """Called at the start of each element."""

    def closed(self, tag: str) -> None:
        """Called at the end of each element."""

    def text(self, text: str) -> None:
        """Called with each piece of text."""


def _local(name: str) -> str:
    return name.rpartition(":")[2]
