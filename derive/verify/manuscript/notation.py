"""What holds throughout a manuscript: the family's names, the author's abbreviations and the sample."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Grammar
from ...specs.latex.groups import Group, Items, is_name, nest, split, text_of
from ...specs.latex.parser import spelled
from ...specs.latex.relations import Clause, clauses
from ...specs.latex.signs import LETTERS, tidy
from ...specs.latex.tokens import Token
from ...specs.model import ModelSpec
from ..claims import Range
from .glossary import LAW_LETTERS, QUANTITIES, Guess
from .prose import MATH, Passage

LIFETIMES = ("x", "t", "y", "z", "w", "u", "v")

_INDICES = frozenset("ijklmnpqr")
_EULER = re.compile(
    f"{MATH}[^{MATH}.]{{0,25}}(?:is|denotes|being)\\W+(?:the\\W+)?Euler|Euler[^{MATH}.,]{{0,30}}{MATH}"
)


@dataclass(frozen=True)
class Definition:
    """An abbreviation, such as z_i = ... or A(x, r) = ..."""

    stem: str
    primes: int
    labels: tuple[str, ...]
    """The subscripts that are part of its name."""
    indices: tuple[str, ...]
    formals: tuple[str, ...]
    bodies: tuple[Items, ...]
    """What it is said to equal, in the order written."""
    line: int
    is_inline: bool

    @property
    def is_bare(self) -> bool:
        return not self.indices and not self.formals

    @property
    def name(self) -> str:
        labels = (re.sub(r"\W", "", label, flags=re.ASCII) for label in self.labels)
        return "_".join([self.stem, *labels, *["prime"] * self.primes])


def items_of(tokens: Iterable[Token]) -> Items:
    return nest(token.text for token in tokens)


def subscripts(below: Items) -> list[Items]:
    """They may be separated by commas, or stand side by side."""
    parts = split(below, (",",)) if below else []
    return [
        piece for part in parts for piece in ([(i,) for i in part] if all(map(_is_one, part)) else [part])
    ]


def _is_one(item: str | Group) -> bool:
    return isinstance(item, Group) or item[0].isalnum()


@dataclass
class Notation:
    names: dict[str, str] = field(default_factory=dict)
    """The text for each name that the family or the user declares."""
    parameters: dict[str, Range] = field(default_factory=dict)
    support: Range = field(default_factory=lambda: Range(0, math.inf))
    letters: dict[str, str] = field(default_factory=lambda: dict(LAW_LETTERS))
    """The quantity that a letter always stands for."""
    variable: str = ""
    """The letter of the lifetime, once a formula has shown it."""
    symbols: dict[str, str] = field(default_factory=dict)
    """What a claims file needs under [symbols]."""
    euler: set[str] = field(default_factory=set)
    definitions: list[Definition] = field(default_factory=list)
    remembered: dict[tuple[str, str], Guess] = field(default_factory=dict)
    """What a letter and its subscript stood for on the left of an earlier equation."""
    capital_l: str = "likelihood"

    def define(self, clause: Clause, is_inline: bool = False) -> Definition | None:
        """Records the equation, if its left side is one name."""
        with suppress(SpecError):
            if set(clause.relations) == {"="} and all(clause.members):
                left, *bodies = map(items_of, clause.members)
                if found := self._definition(left, tuple(bodies), clause.members[0][0].line, is_inline):
                    self.definitions.append(found)
                    return found
        return None

    def _definition(
        self, left: Items, bodies: tuple[Items, ...], line: int, is_inline: bool
    ) -> Definition | None:
        stem, cursor = left[0] if left else "", Grammar(Choices())
        if not isinstance(stem, str) or not stem or not is_name(stem) or left in (("n",), ("m",), ("N",)):
            return None
        with cursor.reading(left[1:]):
            scripts, arguments = cursor.scripts(), cursor.arguments() or []
        formals = [formal for argument in arguments for formal in split(argument, ("|",))]
        parts = [text_of(part) for part in subscripts(scripts.below)]
        if scripts.above or not all(len(formal) == 1 and is_name(formal[0]) for formal in formals):
            return None
        indices = tuple(part for part in parts if part in _INDICES and part not in self.names)
        labels = tuple(part for part in parts if part not in indices)
        names = tuple(str(formal[0]) for formal in formals)
        return Definition(stem, scripts.primes, labels, indices, names, bodies, line, is_inline)

    def read_prose(self, passage: Passage) -> None:
        """Takes in the abbreviations in a passage, and its letter for Euler's constant."""
        for clause in inline_clauses(passage.maths):
            if any(is_name(token.text) for token in clause.members[-1]):
                self.define(clause, is_inline=True)
        for match in _EULER.finditer(passage.text):
            for clause in list(inline_clauses(passage.part(*match.span()).maths))[:1]:
                with suppress(SpecError):
                    stem, *rest = items_of(clause.members[0]) or ("",)
                    self.euler.add(spelled(str(stem), tuple(rest[1:])))


def inline_clauses(maths: Iterable[Sequence[Token]]) -> Iterator[Clause]:
    return (clause for tokens in maths for clause in clauses(tidy(tokens)))


def notation_of(model: ModelSpec, symbols: Mapping[str, str], letters: Mapping[str, str]) -> Notation:
    """`symbols` gives the model's name for the author's: a parameter, x, a quantity or a formula."""
    own = [parameter.name for parameter in model.parameters]
    quantities = {name: text for name, text in symbols.items() if text in QUANTITIES and text not in own}
    variable = next((name for name, text in symbols.items() if text == "x"), "")
    renamed = {name: text for name, text in symbols.items() if name not in quantities and text != "x"}
    shown = {meaning: name for name, meaning in reversed(list(renamed.items()))}
    # A letter that the user has replaced is free to mean something else. A word is not.
    kept = (name for name in own if name not in shown or not (len(name) == 1 or name in (*LETTERS, "lam")))
    names = {name: shown.get(name, name) for name in kept} | {
        name: shown.get(text, name) if text in own else name for name, text in renamed.items()
    }
    parameters = {
        shown.get(p.name, p.name): Range(float(p.ends[0]), float(p.ends[1])) for p in model.parameters
    }
    support = Range(float(model.support.envelope.low), float(model.support.envelope.high))
    usual = {letter: quantity for letter, quantity in letters.items() if quantity not in quantities.values()}
    return Notation(names, parameters, support, usual | quantities, variable, renamed)
