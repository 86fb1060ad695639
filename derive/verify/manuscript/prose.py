"""The words around an equation, which say what its letters mean and where it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...specs.latex.tokens import Token

MATH = "\0"
"""Stands in the text for each piece of inline mathematics."""

_STOP = re.compile(r"(?<!\bi\.e)(?<!\be\.g)(?<!\bEq)(?<!\bal)(?<!\b[a-z]\.[a-z])[.?!](?=\s|$)|\n\n")
_CONTINUATION = re.compile(r"[\s,;]*([a-z(\0]|Here|This|The (above|series|sum|last|integral)|Note|It |Where)")


@dataclass(frozen=True)
class Passage:
    text: str = ""
    maths: tuple[Sequence[Token], ...] = ()

    def part(self, start: int, end: int) -> "Passage":
        first = self.text.count(MATH, 0, start)
        return Passage(self.text[start:end], self.maths[first : first + self.text.count(MATH, start, end)])

    def last_sentence(self) -> "Passage":
        end = len(self.text.rstrip(". \n"))
        return self.part(max((stop.end() for stop in _STOP.finditer(self.text, 0, end)), default=0), end)

    def first_sentence(self) -> "Passage":
        """If it goes on about what came before."""
        start = len(self.text) - len(self.text.lstrip())
        stop = _STOP.search(self.text, start)
        is_about = _CONTINUATION.match(self.text)
        return self.part(start, stop.start() if stop else len(self.text)) if is_about else Passage()


@dataclass(frozen=True)
class Surroundings:
    heading: str = ""
    before: Passage = Passage()
    """Since the last display or heading."""
    after: Passage = Passage()
    earlier: str = ""
    """The prose of the same section that comes before `before`."""
    carried: tuple[Sequence[Token], ...] = ()
    """The mathematics beside the last display, if this one is said to follow from it."""

    @property
    def widened(self) -> "Surroundings":
        """With the whole section so far."""
        return Surroundings(self.heading, Passage(f"{self.earlier} {self.before.text}"))

    @property
    def lead(self) -> str:
        """The sentence that leads to the equation."""
        return self.before.last_sentence().text

    @property
    def sentence(self) -> str:
        """The lead, with its beginning if that came before an earlier display."""
        is_resumed = self.before.text.lstrip(", \n")[:1].islower() and not _STOP.search(
            self.before.text.strip()
        )
        return Passage(f"{self.earlier} {self.lead}").last_sentence().text if is_resumed else self.lead

    @property
    def nearby(self) -> Passage:
        before, after = self.before.last_sentence(), self.after.first_sentence()
        return Passage(f"{before.text} {after.text}", before.maths + after.maths)

    def mentions(self, pattern: str) -> bool:
        return bool(re.search(pattern, f"{self.heading}. {self.before.text}", re.IGNORECASE))

    def topic(self, patterns: dict[str, str]) -> str | None:
        """The key whose pattern ends nearest to the equation. Of two that end together, the first."""
        text = f"{self.heading}. {self.before.text}"
        ends = {
            key: max((match.end() for match in re.finditer(pattern, text, re.IGNORECASE)), default=0)
            for key, pattern in patterns.items()
        }
        return max(ends, key=ends.__getitem__) if any(ends.values()) else None
