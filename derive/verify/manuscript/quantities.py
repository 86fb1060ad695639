"""Decides what each name in an equation is: a variable, a quantity, an abbreviation or a constant."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Group, Items, flat, is_name, text_of
from ...specs.latex.parser import UnknownName, spelled
from ...specs.latex.pieces import Piece, call, power
from ..claims import Range
from .arguments import POSITIVE, SHARE, WHOLE
from .functionals import Functionals
from .glossary import OF_X, ORDERED, VARIATES, Guess, entropy_named_e, guess, with_order
from .notation import LIFETIMES, Notation, subscripts
from .prose import Surroundings

_LIKELIHOODS = ("ell", "l", "L", "LL", "logL")
_ROLES = {"quantile": SHARE, "mgf": POSITIVE, "characteristic": Range(-math.inf, math.inf), "moment": WHOLE}
_LABELS = ("S", "s", "Sh", "R", "T", "f", "x", *VARIATES)
"""The subscripts and arguments of an entropy that only say which it is, and of what."""
_SPECIAL_WORDS = {"K": "bessel", "I": "bessel", "E": "exponential integral"}


class EquationParser(Functionals):
    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation, around, line)
        self.guesses: dict[tuple[str, str], Guess] = {}
        self.right: Items = ()
        """The equation's last member, which may name the order of an entropy."""

    def left_side(self, items: Items) -> Piece:
        """It declares the variables of the equation."""
        self.on_left = True
        try:
            while True:
                try:
                    return self.formula(items)
                except UnknownName as error:
                    self._declare(error, items)
        finally:
            self.on_left = False

    def _declare(self, error: UnknownName, items: Items) -> None:
        """Only a power or the limit of an integral can be free. Any other name might be a function."""
        name, signs = error.name, list(flat(items))
        is_taken = name in self.constants or name == self.variable
        if is_taken or name not in signs or name in _outside_scripts(items) or name.isupper():
            raise error
        if re.search(rf"\b[xXtT] \^ (\{{ )?{name}\b", " ".join(signs)):
            self.constants[name] = WHOLE
        elif name in LIFETIMES and not self.variable and r"\int" in signs and not {"e", r"\exp"} & set(signs):
            self.variable = name
        else:
            self.constants[name] = POSITIVE

    def named(self, stem: str, scripts: Scripts) -> Piece:
        is_factor = not scripts.primes and self.argument_count() < 2
        if is_factor and self.declared(stem, scripts.below) is not None:
            return super().named(stem, scripts)
        # The left side of an abbreviation's own definition must not be read through it.
        own = () if self.on_left else (self.abbreviation,)
        for step in (self._euler, self._standard, *own, self._guessed, self.of_sample, self._usual_constant):
            if value := step(stem, scripts):
                return value
        return super().named(stem, scripts)

    def _euler(self, stem: str, scripts: Scripts) -> Piece | None:
        is_euler = spelled(stem, scripts.below) in self.notation.euler and self.argument_count() < 2
        return power(Piece("EulerGamma"), self.exponent(scripts)) if is_euler else None

    def _usual_constant(self, stem: str, scripts: Scripts) -> Piece | None:
        if scripts.below or self.argument_count() > 1:
            return None
        if stem == "gamma" and not self.on_left:
            if not any("shannon" in text for text in self.quantities):
                self.doubts.append("The gamma here may not be Euler's constant.")
            return power(Piece("EulerGamma"), self.exponent(scripts))
        is_complex = self.on_left or re.search(r"characteristic|\bI\b", " ".join(self.quantities))
        return power(Piece("I"), self.exponent(scripts)) if stem == "i" and is_complex else None

    def special(self, stem: str, scripts: Scripts) -> Piece | None:
        """Authors often name the branch of Lambert's function in words, or not at all."""
        if stem == "W" and not scripts.below and self.argument_count() == 1:
            if re.search(r"(negative|lower)\W+(real\W+)?branch", self.around.nearby.text):
                scripts = replace(scripts, below=("-", "1"))
            elif "principal" not in self.around.nearby.text:
                self.doubts.append("W may be the other branch of Lambert's function.")
        return super().special(stem, scripts)

    def means_special(self, letter: str) -> bool:
        prose = f"{self.around.before.text} {self.around.after.text}".lower()
        if _SPECIAL_WORDS.get(letter, "") not in prose:
            self.doubts.append(f"The {letter} here may not be the special function of that name.")
        return not self.on_left

    def _standard(self, stem: str, scripts: Scripts) -> Piece | None:
        """A letter whose meaning is the same in all papers, or that the user has given."""
        letters, count = self.notation.letters, self.argument_count()
        if scripts.below and spelled(stem, scripts.below) in letters:
            stem, scripts = spelled(stem, scripts.below), Scripts((), scripts.above, scripts.primes)
        name = letters.get(stem)
        if name in OF_X and (count or self.in_derivative):
            other = guess(stem, scripts, self.first_argument(), self.around) if stem in ("h", "S") else None
            return self._as_guessed(other or Guess(name), stem, scripts)
        if name in ("loglik", "likelihood") or stem in _LIKELIHOODS:
            return self.likelihood(name or (self.notation.capital_l if stem == "L" else "loglik"), scripts)
        if name and name not in OF_X:
            return self._as_guessed(Guess(name), stem, scripts)
        if stem == "U" and scripts.below and self.around.mentions(r"\bscores?\b"):
            return self.likelihood("loglik", scripts)
        if stem == "E" and self.first_argument() in VARIATES and (named := entropy_named_e(self.around)):
            return self._as_guessed(named, stem, scripts)
        operators = {"E": self.expectation, "Var": self.variance, "V": self.variance, "P": self.probability}
        if stem in operators and count == 1 and text_of(scripts.below) in ("", "f", *VARIATES):
            return self.quantity(operators[stem](*self.arguments() or [()]), scripts)
        return None

    def _guessed(self, stem: str, scripts: Scripts) -> Piece | None:
        """A letter whose meaning comes from the prose, or from an earlier equation."""
        if stem == "sigma" and scripts in (Scripts((), ("2",)), Scripts(("X",), ("2",))):
            return self.quantity(Piece("variance"), Scripts()) if self.around.mentions("variance") else None
        key = (
            stem,
            "".join(text_of(part) for part in subscripts(scripts.below) if not self.lists_parameter(part)),
        )
        may_be_new = self.on_left or stem in ("Q", "mu") or (stem == "R" and not scripts.below)
        fresh = guess(stem, scripts, self.first_argument(), self.around) if may_be_new else None
        known = self.notation.remembered.get(key)
        is_redefined = self.on_left and not self.in_derivative and not key[1]
        found = (fresh or known) if is_redefined else (known or fresh)
        if not found or (found.quantity in OF_X and not self.argument_count()):
            return None
        self.guesses[key] = found
        return self._as_guessed(found, stem, scripts)

    def _as_guessed(self, found: Guess, stem: str, scripts: Scripts) -> Piece:
        name = found.quantity
        if name not in (*OF_X, *_ROLES):
            return self.quantity(self._summary(found, stem, scripts), scripts)
        self._note(found, stem)
        if name in OF_X:
            return self.of_lifetime(name, scripts)
        if scripts.primes and name != "moment":
            raise SpecError(f"a prime on {stem} is not understood.")
        is_called = self.argument_count() and (not scripts.below or scripts.below[0] in VARIATES)
        value = self.argument(_ROLES[name]) if is_called else self.free(scripts.below, _ROLES[name])
        return self.quantity(call(name, value), scripts)

    def _note(self, found: Guess, stem: str) -> None:
        if not found.is_sure:
            self.doubts.append(f"{stem} may stand for something other than `{found.quantity}` here.")

    def _summary(self, found: Guess, stem: str, scripts: Scripts) -> Piece:
        """An entropy or a mean. A parameter in its subscript marks a derivative."""
        marks = subscripts(scripts.below)
        orders = [part for part in (*self._summary_arguments(), *marks) if self._is_order(part)]
        orders = orders or (self._order_on_the_right() if found.quantity in ORDERED else [])
        has_logarithm = bool(self._order_on_the_right()) and not {r"\ln", r"\log"}.isdisjoint(
            flat(self.right)
        )
        found = with_order(found, bool(orders), has_logarithm, self.around)
        if scripts.primes or len(orders) != (found.quantity in ORDERED):
            raise SpecError(f"the arguments or subscripts of `{found.quantity}` are not understood.")
        self._note(found, stem)
        value = call(found.quantity, self.free(orders[0], POSITIVE)) if orders else Piece(found.quantity)
        slopes = [self.parse(mark) for mark in marks if self.lists_parameter(mark)]
        if slopes and not self.around.mentions("gradient|hessian|derivative"):
            self.doubts.append("A parameter in a subscript may not mark a derivative.")
        return call("diff", value, *slopes) if slopes else value

    def _summary_arguments(self) -> list[Items]:
        """On the right, a bracket after an entropy is more likely a factor."""
        if not self.on_left and self.first_argument() not in (*VARIATES, "f"):
            return []
        arguments = self.peek_arguments()
        self.arguments()
        return arguments

    def _is_order(self, part: Items) -> bool:
        is_vector = self.is_vector(part) and (text_of(part),) not in self._order_on_the_right()
        return not (self.lists_parameter(part) or text_of(part) in _LABELS or is_vector)

    def _order_on_the_right(self) -> list[Items]:
        """The letter in the 1 - r by which Renyi's and Tsallis's entropies divide, if there is one."""
        differences = re.findall(r"(?<= 1 - )\w+|\w+(?= - 1 )", f" {' '.join(flat(self.right))} ")
        names = (name for name in differences if is_name(name) and name not in ("e", "gamma_E"))
        order = next((name for name in names if name in self.constants or self.declared(name) is None), None)
        return [(order,)] if order else []


def _outside_scripts(items: Items) -> set[str]:
    names: set[str] = set()
    for before, item in pairwise(("", *items)):
        if before not in ("^", "_", r"\exp"):
            names |= _outside_scripts(item.items) if isinstance(item, Group) else {item}
    return names
