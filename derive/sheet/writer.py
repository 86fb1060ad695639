"""What the sections of one sheet share: its letters, and what it has defined so far."""

from collections.abc import Iterable, Iterator

from ..symbolic.derivation import Derivation
from ..symbolic.natural import natural_forms
from .calculus import Calculus
from .document import Block, Display, Equation, multiplied_out, prose, stated
from .notation import Area, Label, Letters, special
from .sums import integral


class Writer:
    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.spec = derivation, derivation.spec
        self.forms = natural_forms(derivation, special)
        self.letters = Letters(parameter.name for parameter in self.spec.parameters)
        self.calculus = Calculus(self.forms.x, [p.symbol for p in self.spec.parameters], self.letters)
        self.index, self.dummy = self.letters.take("i"), self.letters.take("t", "s")
        self.loglik, self.entropy = self.label("ell"), self.label("H")
        self._defined: set[Label] = set()

    def label(self, *wanted: str) -> Label:
        return Label.of(self.letters.take(*wanted))

    def display(self, equations: Iterable[Equation], indexed: bool = False) -> list[Block]:
        """The equations, and then the abbreviations that they are the first to use."""
        display = Display(tuple(equations), indexed)
        definitions = tuple(self._definitions(display.equations))
        return [display, prose("where"), Display(definitions, indexed)] if definitions else [display]

    def _definitions(self, equations: Iterable[Equation]) -> Iterator[Equation]:
        used = {symbol for equation in equations for term in equation.terms for symbol in term.free_symbols}
        new = [label for label in self.calculus.definitions if label in used - self._defined]
        self._defined.update(new)
        definitions = [self._definition(label) for label in new]
        if definitions:
            yield from self._definitions(definitions)
        yield from definitions

    def _definition(self, label: Label) -> Equation:
        meaning = self.calculus.definitions[label]
        if isinstance(meaning, Area):
            return Equation(label, integral(self.calculus, meaning))
        equation = multiplied_out(label, meaning) if label.subscripts else stated(label, meaning)
        return Equation(label, tuple(map(self.calculus.shown, equation.terms)))
