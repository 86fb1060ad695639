"""The arguments of a quantity. On the left of an equation they declare its variables."""

import math

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Items, is_name, text_of
from ...specs.latex.pieces import Piece, power
from ...specs.latex.signs import words
from ..claims import Range
from .abbreviations import Abbreviations
from .glossary import VARIATES
from .notation import LIFETIMES, Notation
from .prose import Surroundings

POSITIVE, WHOLE, SHARE = Range(0, math.inf), Range(1, math.inf, integer=True), Range(0, 1, assumed=True)

_VECTORS = words("theta Theta xi Psi Phi Omega psi phi varphi vartheta zeta eta Delta")
"""The letters that papers use for all the parameters together."""


class Arguments(Abbreviations):
    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation, around, line)
        self.on_left = False
        self.quantities: list[str] = []
        """The text of each quantity of the family that has been read."""

    def quantity(self, value: Piece, scripts: Scripts) -> Piece:
        """Records it, and raises it to a power that stands before its arguments or after them."""
        self.quantities.append(value.text)
        return self.raised(power(value, self.exponent(scripts)))

    def first_argument(self) -> str:
        return text_of((self.peek_arguments() or [()])[0])

    def argument(self, role: Range | None) -> Piece:
        """The first one. The others must only list the parameters."""
        first, *others = self.peek_arguments() or [(self.variable or self.notation.variable or "x",)]
        self.arguments()
        self.check_listed(others)
        return self.free(first, role)

    def free(self, items: Items, role: Range | None) -> Piece:
        """On the left, a new letter is declared: as the lifetime if it has no other role."""
        name = str(items[0]) if len(items) == 1 and is_name(items[0]) else None
        if name and self.on_left and self.declared(name) is None:
            if role is not None and name not in VARIATES:
                self.constants[name] = role
            elif name in LIFETIMES and not self.variable:
                self.variable = name
        value = self.parse(items)
        if self.on_left and value.text in self.notation.parameters:
            raise SpecError(f"the parameter {value} stands where a variable belongs.")
        return value

    def is_vector(self, items: Items) -> bool:
        text = text_of(items)
        return text.endswith("_vector") or (text in _VECTORS and not self.lists_parameter(items))

    def check_listed(self, arguments: list[Items]) -> None:
        named = [argument for argument in arguments if not self.is_vector(argument)]
        if strange := next((text_of(a) or "nothing" for a in named if not self.lists_parameter(a)), None):
            raise SpecError(f"it has the argument `{strange}`, which is no parameter of the model.")
        if named and {self.parse(argument).text for argument in named} != set(self.notation.parameters):
            self.doubts.append("It lists only some of the parameters, so it may be about a special case.")
