"""What a sheet says, apart from any format."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from ..symbolic.grouping import distribute
from ..symbolic.natural import merge_powers


@dataclass(frozen=True)
class Equation:
    left: sp.Expr
    terms: tuple[sp.Expr, ...]
    """In the order of reading. A line may break between any two."""
    relation: str = "="

    @property
    def right(self) -> sp.Expr:
        return sp.Add(*self.terms)


@dataclass(frozen=True)
class Display:
    equations: tuple[Equation, ...]
    indexed: bool = False
    """Whether x stands for the i-th observation."""


@dataclass(frozen=True)
class Prose:
    text: str
    """With {} for each insert. A user's words go in the inserts."""
    inserts: tuple[sp.Basic | str, ...] = ()
    indexed: bool = False


Block = Display | Prose


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]
    level: int = 1


@dataclass(frozen=True)
class Sheet:
    title: str
    sections: tuple[Section, ...]
    parameters: tuple[str, ...]
    index: str
    """The letter that counts the observations."""
    dummy: str
    """The letter of a variable of integration."""


def prose(text: str, *inserts: sp.Basic | str) -> Prose:
    return Prose(text, inserts)


def ordered(terms: Iterable[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Positive terms first, and simple ones before the others."""
    return tuple(sorted(terms, key=lambda t: (bool(t.as_coeff_Mul()[0] < 0), sp.default_sort_key(t))))


def stated(left: sp.Expr, right: sp.Expr) -> Equation:
    return Equation(left, ordered(sp.Add.make_args(right)))


def multiplied_out(left: sp.Expr, right: sp.Expr) -> Equation:
    return stated(left, sp.Add(*map(merge_powers, distribute(right))))
