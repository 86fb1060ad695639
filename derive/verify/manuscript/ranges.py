"""The ranges that follow an equation or stand beside it in the prose, such as 0 < p < 1."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ....runtime.errors import SpecError
from ...specs.latex.groups import split
from ...specs.latex.parser import UnknownName
from ...specs.latex.relations import Clause, clauses
from ...specs.latex.tokens import Token, source_of, word
from ..claims import Range
from .calculus import IndexNeeded
from .notation import items_of
from .quantities import EquationParser

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+|inf)")


class Ranges:
    """The ranges of one claim, by name."""

    def __init__(self, parser: EquationParser) -> None:
        self.parser, notation = parser, parser.notation
        self.natural = {
            **notation.parameters,
            **({"x": notation.support} if parser.variable else {}),
            **parser.constants,
        }
        self.found = dict(parser.constants)
        self._lifetime: Range | None = None
        """The range of x as it is printed, which may be wider than the support."""

    def follow_off_the_support(self) -> None:
        """Where a law is claimed beyond an end of its support, it is tested a little way past that end."""
        if (
            (printed := self._lifetime) is None
            or isinstance(printed.low, str)
            or isinstance(printed.high, str)
        ):
            return
        support = self.parser.notation.support
        low, high = max(printed.low, float(support.low) - 1), min(printed.high, float(support.high) + 1)
        # "x < 1" alone says nothing of the lower end.
        low = max(low, float(support.low)) if printed.low == -math.inf and printed.high < math.inf else low
        if low < float(support.low) or high > float(support.high):
            self.found["x"] = Range(low, min(high, low + 4))

    def add(self, stated: Iterable[Clause], assumed: bool) -> None:
        """In "a, b > 0" the first clause is a bare name, which shares the range that follows it."""
        waiting: list[Sequence[Token]] = []
        for clause in _opened(stated):
            if not assumed and _is_fragment(clause):
                self.parser.doubts.append(
                    f"We could not tell what `{source_of(clause.members[0])}` adds to it."
                )
            elif not clause.relations:
                waiting.append(clause.members[0])
                continue
            position = int(len(clause.members) == 3)
            for member in (*(name for name in waiting if len(name) <= 3), clause.members[position]):
                members = (*clause.members[:position], tuple(member), *clause.members[position + 1 :])
                self._add(replace(clause, members=members), assumed)
            waiting = []

    def _add(self, clause: Clause, assumed: bool) -> None:
        for (left, right), relation in zip(pairwise(clause.members), clause.relations, strict=True):
            try:
                if relation == r"\in":
                    self._interval(left, right, assumed)
                elif relation in ("<", "<=", ">", ">="):
                    self._order(*((left, right) if "<" in relation else (right, left)), assumed)
                elif relation == "=" and self._text(left) in self.parser.notation.parameters:
                    raise SpecError("a special case")
            except (UnknownName, IndexNeeded):
                continue
            except SpecError:
                shown = f"{source_of(left)} {relation} {source_of(right)}"
                self.parser.doubts.append(f"It may be meant only for {shown}, which we could not impose.")

    def _text(self, tokens: Sequence[Token]) -> str:
        return self.parser.parse(items_of(tokens)).text

    def _interval(self, left: Sequence[Token], right: Sequence[Token], assumed: bool) -> None:
        name = self._text(left)
        if name not in self.natural or word(right[:1]) == r"\reals":
            return
        if word(right[:1]) in ("N", "Z") and name in self.parser.constants:
            self.found[name] = Range(1, self.found[name].high, integer=True)
            return
        ends = split(items_of(right[1:-1]), (",",))
        if word(right[:1]) not in ("(", "[") or len(ends) != 2:
            raise SpecError("not an interval")
        low, high = (self.parser.parse(end).text for end in ends)
        self._narrow(name, low, high, assumed)

    def _order(self, small: Sequence[Token], large: Sequence[Token], assumed: bool) -> None:
        low, high = self._text(small), self._text(large)
        if (bars := re.fullmatch(r"abs\((\w+)\)", low)) and bars[1] in self.natural:
            return self._narrow(
                bars[1], f"-{high}" if _NUMBER.fullmatch(high) else f"-({high})", high, assumed
            )
        names = [name for name in (low, high) if name in self.natural]
        if not names and not set(re.findall(r"\w+", f"{low} {high}")) & self.natural.keys():
            return None
        if not names and (moved := self._divided(high, low)):
            return self._narrow(*moved, "inf", assumed)
        if not names:
            raise SpecError("no variable stands alone")
        # A range is given to whichever can take any value: t in t < rate, and shape in r < shape.
        name = min(names, key=lambda n: (self.natural[n].integer, n in self.parser.notation.parameters))
        return self._narrow(name, *((low, "inf") if name == high else ("-inf", high)), assumed)

    def _divided(self, product: str, bound: str) -> tuple[str, str] | None:
        """a*b > c is a > c/b, for positive parameters."""
        first, *others = factors = product.split("*")
        are_positive = all(name in self.natural and self.natural[name].low == 0 for name in factors)
        return (first, f"({bound})/({'*'.join(others)})") if are_positive and others else None

    def _narrow(self, name: str, low: str, high: str, assumed: bool) -> None:
        if name == "x" and not assumed:
            so_far = self._lifetime or Range(-math.inf, math.inf)
            self._lifetime = Range(
                _tighter(so_far.low, low, is_low=True), _tighter(so_far.high, high, is_low=False)
            )
        old = self.found.get(name, self.natural[name])
        ends = _tighter(old.low, low, is_low=True), _tighter(old.high, high, is_low=False)
        if not any(isinstance(end, str) for end in ends) and not float(ends[0]) < float(ends[1]):
            raise SpecError("the range is empty")
        if ends != (old.low, old.high) or (not assumed and name in self.parser.notation.parameters):
            self.found[name] = Range(*ends, old.integer, (assumed or old.assumed) and not old.integer)


def _tighter(old: float | str, new: str, is_low: bool) -> float | str:
    if not _NUMBER.fullmatch(new):
        return old if is_low and old == 0 and new.startswith("-") else new
    if isinstance(old, str):
        return old
    return max(old, float(new)) if is_low else min(old, float(new))


def _is_fragment(clause: Clause) -> bool:
    """Whether it may be more of the formula, cut off by a stray comma."""
    signs = [token.text for token in clause.members[0]]
    is_formula = not clause.relations and len(signs) > 3 and bool({"+", "-", "^", r"\frac"} & set(signs))
    return is_formula or signs[:1] in (["+"], ["*"], ["/"]) or r"\sum" in signs


def _opened(stated: Iterable[Clause]) -> Iterator[Clause]:
    """A range may stand in brackets."""
    for clause in stated:
        tokens = clause.members[0]
        if not clause.relations and (word(tokens[:1]), word(tokens[-1:])) == ("(", ")"):
            yield from clauses(tokens[1:-1])
        else:
            yield clause
