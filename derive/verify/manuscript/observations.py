"""The variables of one equation: its lifetime, its constants and the sample."""

from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Group, Items, split
from ...specs.latex.parser import Parser, spelled
from ...specs.latex.pieces import Piece, call, power
from ..claims import Range
from .calculus import Calculus, IndexNeeded
from .notation import Notation
from .prose import Surroundings


class Observations(Calculus):
    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation.names)
        self.notation, self.around, self.line = notation, around, line
        self.variable = ""
        """The letter of the lifetime in this equation, if it is about one."""
        self.constants: dict[str, Range] = {}
        self.doubts: list[str] = []
        self.uses_removals = False

    def declared(self, stem: str, below: Items = ()) -> str | None:
        if stem not in self.bound and spelled(stem, below) in self.constants:
            return spelled(stem, below)
        if stem not in self.bound and stem == self.variable and not below:
            if self.row_index:
                raise IndexNeeded(self.row_index)
            return "x"
        return super().declared(stem, below)

    def fresh(self, letter: str) -> str:
        if letter == "x" and not self.variable and not self.bound:
            return letter
        with self.binding({f"constant {name}": name for name in self.constants}):
            return super().fresh(letter)

    def observation(self, below: Items) -> Piece:
        """x_i, which may also be written x_{(i)} or x_{i:m:n}."""
        index = split(below, (":", ","))[0]
        index = index[0].items if len(index) == 1 and isinstance(index[0], Group) else index
        return Piece("x") if self.is_row(index) else call("x", self.parse(index))

    def of_sample(self, stem: str, scripts: Scripts) -> Piece | None:
        value = None if scripts.primes else self._of_sample(stem, scripts.below)
        return value and power(value, self.exponent(scripts))

    def _of_sample(self, stem: str, below: Items) -> Piece | None:
        own = self.notation.variable or "x"
        if stem in ("n", "m", "N") and not below:
            return Piece(stem.lower())
        if stem.lower() in (f"{own}_bar", "x_bar") and not below:
            return call("mean", "x")
        if stem == own and not below and self.row_index:
            self.doubts.append(f"An {own} in a sum has no subscript.")
            return Piece("x")
        if stem in ("R", "r") and below:
            self.uses_removals = True
            return Piece("R") if self.is_row(below) else call("R", self.parse(below))
        if stem.lower() in ("x", "t", "y", own) and below:
            if stem.lower() not in (own, "x", "t") and self.notation.variable:
                self.doubts.append(f"The {stem} with a subscript may not be the observed lifetimes.")
            return self.observation(below)
        return None

    def peek_arguments(self) -> list[Items]:
        rest = list(self.rest)
        found, self.rest = self.arguments() or [], rest
        return [part for argument in found for part in split(argument, ("|",))]

    def is_parameter(self, name: str) -> bool:
        """Whether it is one of the family's, or a bold letter for all of them."""
        return name.endswith("_vector") or Parser.declared(self, name) in self.notation.parameters

    def lists_parameter(self, items: Items) -> bool:
        is_one_name = bool(items) and items[1:2] in ((), ("_",))
        return is_one_name and self.is_parameter(spelled(str(items[0]), items[2:]))
