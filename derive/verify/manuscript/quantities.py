"""The family's own quantities in a manuscript's formulas: f(x), E(X^r), the log-likelihood and the rest."""

import math
import re
from itertools import pairwise

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Group, Items, flat, inside, is_name, split
from ...specs.latex.parser import UnknownName, spelled
from ...specs.latex.pieces import SUM, Piece, call, power
from ..claims import Range
from .abbreviations import Abbreviations
from .glossary import OF_X, VARIATES, Guess, guess
from .notation import LIFETIMES, Notation, subscripts
from .prose import Surroundings

POSITIVE, WHOLE, SHARE = Range(0, math.inf), Range(1, math.inf, integer=True), Range(0, 1, assumed=True)

_LIKELIHOODS = ("ell", "l", "L", "LL", "logL")
_VECTORS = (
    "theta",
    "Theta",
    "xi",
    "Psi",
    "Phi",
    "Omega",
    "psi",
    "phi",
    "varphi",
    "vartheta",
    "zeta",
    "eta",
    "Delta",
)
_ARGUMENTS = {
    "quantile": SHARE,
    "mgf": POSITIVE,
    "characteristic": Range(-math.inf, math.inf),
    "moment": WHOLE,
}
_TOPIC_LETTERS = ("S", "s", "Sh", "R", "T", "f", *VARIATES)
_SPECIAL_WORDS = {"K": "bessel", "I": "bessel", "E": "exponential integral"}


class EquationParser(Abbreviations):
    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation, around, line)
        self.quantities: list[str] = []
        self.on_left = self.in_derivative = False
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
                    self._declare_unknown(error, items)
        finally:
            self.on_left = False

    def formula(self, items: Items) -> Piece:
        value = self.parse(items)
        return Piece(re.sub(r"\b(ln|log)\(likelihood\)", "loglik", value.text), value.binding)

    def _declare_unknown(self, error: UnknownName, items: Items) -> None:
        """Only a power or the limit of an integral can be free. Any other name might be a function."""
        name, signs = error.name, list(flat(items))
        if name in self.constants or name == self.variable or name in _outside_scripts(items):
            raise error
        if name in LIFETIMES and not self.variable and r"\int" in signs and not {"e", r"\exp"} & set(signs):
            self.variable = name
        elif "_" in name or "'" in name or name.isupper():
            raise error
        else:
            self.constants[name] = (
                WHOLE if not {"e", r"\exp", "f"} & set(signs) or _is_power_of_x(name, signs) else POSITIVE
            )

    def named(self, stem: str, scripts: Scripts) -> Piece:
        if (
            self.declared(stem, scripts.below) is not None
            and not scripts.primes
            and self.argument_count() < 2
        ):
            return super().named(stem, scripts)
        if spelled(stem, scripts.below) in self.notation.euler:
            return power(Piece("EulerGamma"), self.exponent(scripts))
        steps = (
            (self._standard, self._guessed, self.of_sample)
            if self.on_left
            else (self._standard, self.abbreviation, self._guessed, self.of_sample)
        )
        for step in steps:
            if value := step(stem, scripts):
                return value
        if stem == "gamma" and not scripts.below and self.argument_count() < 2 and not self.on_left:
            self.doubts.append("The gamma here may not be Euler's constant.")
            return power(Piece("EulerGamma"), self.exponent(scripts))
        if (
            stem == "i"
            and not scripts.below
            and (self.on_left or re.search(r"characteristic|\bI\b", " ".join(self.quantities)))
        ):
            return power(Piece("I"), self.exponent(scripts))
        return super().named(stem, scripts)

    def means_special(self, letter: str) -> bool:
        if letter in _SPECIAL_WORDS and not re.search(
            _SPECIAL_WORDS[letter], f"{self.around.before.text} {self.around.after.text}", re.I
        ):
            self.doubts.append(f"The {letter} here may not be the special function of that name.")
        return not self.on_left

    def _quantity(self, value: Piece, scripts: Scripts) -> Piece:
        self.quantities.append(value.text)
        return self.raised(power(value, self.exponent(scripts)))

    def _standard(self, stem: str, scripts: Scripts) -> Piece | None:
        quantity, count = self.notation.letters.get(spelled(stem, scripts.below)), self.argument_count()
        if quantity:
            scripts = Scripts((), scripts.above, scripts.primes)
        quantity = quantity or self.notation.letters.get(stem)
        if quantity in OF_X and (count or self.in_derivative):
            found = guess(stem, scripts, self._first_argument(), self.around) if stem in ("h", "S") else None
            return self._as_guessed(found, stem, scripts) if found else self._of_x(quantity, scripts)
        if quantity and quantity not in (*OF_X, "loglik", "likelihood"):
            return self._as_guessed(Guess(quantity), stem, scripts)
        is_score = stem == "U" and bool(scripts.below) and self.around.mentions(r"\bscores?\b")
        if stem in _LIKELIHOODS or is_score or quantity in ("loglik", "likelihood"):
            return self._likelihood(
                quantity or (self.notation.capital_l if stem == "L" else "loglik"), scripts
            )
        if (
            stem in ("E", "Var", "V", "P")
            and count == 1
            and "".join(flat(scripts.below)) in ("", "f", *VARIATES)
        ):
            (items,) = self.arguments() or [()]
            return self._quantity(
                self._probability(items) if stem == "P" else self._mean(stem, items), scripts
            )
        return None

    def _first_argument(self) -> str:
        return "".join(flat((self.peek_arguments() or [()])[0]))

    def _argument(self, role: Range | None) -> Piece:
        """The first argument of a quantity, whose others must only list the parameters."""
        first, *others = self.peek_arguments() or [(self.variable or self.notation.variable or "x",)]
        self.arguments()
        self._check_listed(others)
        return self._free(first, role)

    def _free(self, items: Items, role: Range | None) -> Piece:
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

    def _check_listed(self, arguments: list[Items]) -> None:
        names = [
            self.parse(a).text for a in arguments if self.lists_parameter(a) and "_vector" not in str(a[0])
        ]
        for argument in arguments:
            if not self.lists_parameter(argument) and not (len(argument) == 1 and argument[0] in _VECTORS):
                raise SpecError(
                    f"it has the argument {''.join(flat(argument))}, which is no parameter of the model."
                )
        if names and set(names) != set(self.notation.parameters):
            self.doubts.append(
                "It lists only some of the model's parameters, so it may be about a special case."
            )

    def _of_x(self, quantity: str, scripts: Scripts) -> Piece:
        if scripts.above == ("-", "1") and quantity == "cdf":
            return self._quantity(call("quantile", self._argument(SHARE)), Scripts())
        form = self._of_order(quantity, scripts.below) if scripts.below else None
        if scripts.above == ("-", "1") or any(isinstance(item, Group) for item in scripts.above[:1]):
            raise SpecError("a superscript on a function is not understood.")
        place, value = self._argument(None), form or Piece(quantity)
        value = call("diff", value, *["x"] * scripts.primes) if scripts.primes else value
        if place.text != "x" or quantity == "mean_residual_life":
            value = call(quantity, place) if value.text == quantity else call("at", value, "x", place)
        return self._quantity(value, scripts)

    def _of_order(self, quantity: str, below: Items) -> Piece | None:
        """The law of an order statistic, as in f_{r:n} or f_{X_{(r)}}. Any other subscript is a label."""
        rank = (
            inside(below[2]) if below[0] in VARIATES and below[1:2] == ("_",) and len(below) == 3 else below
        )
        is_bracketed = len(rank) == 1 and isinstance(rank[0], Group)
        parts = split(rank[0].items if isinstance(rank[0], Group) else rank, (":", ",")) if rank else []
        is_rank = (len(parts) == 2 or (len(parts) == 1 and is_bracketed)) and not self.lists_parameter(
            parts[0]
        )
        if is_rank and quantity in ("pdf", "cdf"):
            size = self._free(parts[-1] if len(parts) == 2 else ("n",), Range(1, 6, integer=True))
            return call(f"order_{quantity}", self._free(parts[0], Range(1, size.text, integer=True)), size)
        label = "".join(sign for sign in flat(below) if sign.isalnum())
        is_own = label.lower() in ("x", self.notation.variable) or all(
            map(self.lists_parameter, subscripts(below))
        )
        if not is_own and (len(label) < 2 or not label.isalpha()):
            raise SpecError(f"the subscript {label} may mark another law.")
        if not is_own:
            self.doubts.append(f"The subscript {label} may mark another law.")
        return None

    def _likelihood(self, quantity: str, scripts: Scripts) -> Piece | None:
        parts = [] if scripts.below == ("n",) else subscripts(scripts.below)
        if not all(map(self.lists_parameter, parts)) or (
            scripts.primes and len(self.notation.parameters) > 1
        ):
            return None
        arguments = self.peek_arguments()
        self.arguments()
        self._check_listed([argument for argument in arguments if not self._is_data(argument)])
        variables = [*map(self.parse, parts), *map(Piece, list(self.notation.parameters) * scripts.primes)]
        return self._quantity(call("diff", "loglik", *variables) if variables else Piece(quantity), scripts)

    def _is_data(self, argument: Items) -> bool:
        """As in L(theta; x_1, ..., x_n) or L(theta | data)."""
        stem = next(flat(argument), "").partition("_")[0].lower()
        return stem in ("x", "t", "y", "data", r"\dots", "d") and not self.lists_parameter(argument)

    def derivative(self, body: Items, variables: list[Piece]) -> Piece:
        outer, self.in_derivative = self.in_derivative, True
        value, self.in_derivative = self.formula(body), outer
        if value.text == "likelihood":
            self.doubts.append("L may be the likelihood or its logarithm.")
        slope = call("diff", "loglik" if value.text == "likelihood" else value, *variables)
        self.quantities += [slope.text] * bool(self.quantities)
        return slope

    def fraction(self, top: Items, bottom: Items) -> Piece:
        """The lifetime may be named first in a denominator, as in dF(x)/dx."""
        if self.on_left and bottom[:1] in (("d",), (r"\partial",)) and not self.variable:
            self.variable = next((s for s in flat(bottom) if s in LIFETIMES and self.declared(s) is None), "")
        return super().fraction(top, bottom)

    def _mean(self, stem: str, items: Items) -> Piece:
        if self.variable and self.variable in flat(items):
            raise SpecError("a mean holds both the random lifetime and a fixed one.")
        letters = [name for name in (*VARIATES, self.notation.variable or "x") if self.declared(name) is None]
        used = [name for name in letters if name in flat(items)]
        if used and used[0].lower() not in ("x", self.notation.variable or used[0].lower()):
            self.doubts.append(f"{used[0]} may not be the lifetime.")
        if stem == "E" and len(items) == 3 and items[1] == "^" and used == [items[0]]:
            return call("moment", self._free(inside(items[2]), WHOLE))
        with self.binding(dict.fromkeys(used[:1], "x")):
            value = self.formula(items)
        if stem == "E" and (slopes := re.fullmatch(r"(-?)diff\(loglik, (\w+), (\w+)\)", value.text)):
            self.doubts.append("The information may be that of one observation, or of a censored sample.")
            return Piece(f"{'' if slopes[1] else '-'}n*information({slopes[2]}, {slopes[3]})", SUM)
        if not used or (stem != "E" and value.text != "x"):
            raise SpecError(f"{stem}(...) is not of a function of the lifetime.")
        return Piece("mean" if stem == "E" else "variance") if value.text == "x" else call("expect", value)

    def _probability(self, items: Items) -> Piece:
        if (
            len(items) < 3
            or str(items[0]).lower() not in ("x", "t", self.notation.variable)
            or items[0] not in VARIATES
        ):
            raise SpecError("P(...) is not about the lifetime alone.")
        if items[1] not in ("<", "<=", ">", ">="):
            raise SpecError("P(...) is not about a tail.")
        quantity, place = "cdf" if items[1] in ("<", "<=") else "survival", self._free(items[2:], None)
        return Piece(quantity) if place.text == "x" else call(quantity, place)

    def _guessed(self, stem: str, scripts: Scripts) -> Piece | None:
        if (stem, scripts) == ("sigma", Scripts(scripts.below, ("2",))) and self.around.mentions("variance"):
            return self._quantity(Piece("variance"), Scripts()) if scripts.below in ((), ("X",)) else None
        key = (
            stem,
            "".join(
                flat(i for part in subscripts(scripts.below) if not self.lists_parameter(part) for i in part)
            ),
        )
        fresh, known = (
            guess(stem, scripts, self._first_argument(), self.around),
            self.notation.remembered.get(key),
        )
        found = (
            (fresh or known)
            if self.on_left and not self.in_derivative and not key[1]
            else known or (fresh if self.on_left or stem in ("R", "Q", "mu") else None)
        )
        if not found or (found.quantity in OF_X and not self.argument_count()):
            return None
        self.guesses[key] = found
        return self._as_guessed(found, stem, scripts)

    def _as_guessed(self, found: Guess, stem: str, scripts: Scripts) -> Piece:
        quantity = found.quantity
        if not found.is_sure:
            self.doubts.append(f"{stem} may not stand for the {quantity.replace('_', ' ')} here.")
        if quantity in OF_X:
            return self._of_x(quantity, scripts)
        if quantity in _ARGUMENTS:
            role = _ARGUMENTS[quantity]
            is_called = self.argument_count() and (not scripts.below or scripts.below[0] in VARIATES)
            if scripts.primes and quantity != "moment":
                raise SpecError(f"a prime on {stem} is not understood.")
            value = self._argument(role) if is_called else self._free(scripts.below, role)
            return self._quantity(call(quantity, value), scripts)
        return self._quantity(self._summary(quantity, scripts), scripts)

    def _summary(self, quantity: str, scripts: Scripts) -> Piece:
        """An entropy or a mean. A parameter in its subscript marks a derivative."""
        marks = subscripts(scripts.below)
        arguments = (
            self.peek_arguments() if self.on_left or self._first_argument() in (*VARIATES, "f") else []
        )
        if arguments:
            self.arguments()
        others = [
            a
            for a in (*arguments, *marks)
            if not self.lists_parameter(a) and "".join(flat(a)) not in (*_TOPIC_LETTERS, "x")
        ]
        slopes = [self.parse(mark) for mark in marks if self.lists_parameter(mark)]
        if slopes and not self.around.mentions("gradient|hessian|derivative"):
            self.doubts.append("A parameter in a subscript may not mark a derivative.")
        value = Piece(quantity)
        if quantity in ("renyi", "tsallis"):
            value = call(
                quantity, self._free(others.pop(0) if others else self._order_on_the_right(), POSITIVE)
            )
        if scripts.primes or any(
            len(a) != 1 or not (a[0] in _VECTORS or "_vector" in str(a[0])) for a in others
        ):
            raise SpecError(f"the arguments or subscripts of the {quantity} are not understood.")
        return call("diff", value, *slopes) if slopes else value

    def _order_on_the_right(self) -> Items:
        """The letter in the 1 - r by which both entropies divide."""
        signs = list(flat(self.right))
        pairs = zip(pairwise(signs), signs[2:], strict=False)
        letters = (c if a == "1" else a for (a, minus), c in pairs if minus == "-" and "1" in (a, c))
        found = next(
            (
                name
                for name in letters
                if is_name(name) and name != "e" and (name in self.constants or self.declared(name) is None)
            ),
            None,
        )
        if found is None:
            raise SpecError("the entropy's order is not named.")
        return (found,)

    def integral(self, body: Items, letter: str, limits: list[Piece]) -> Piece:
        """Papers integrate a density over the whole line, meaning that it is zero off its support."""
        low, high = (
            Piece(f"{end:g}") for end in map(float, (self.notation.support.low, self.notation.support.high))
        )
        has_law = bool(set(flat(body)) & self.notation.letters.keys())
        if has_law or letter == (self.notation.variable or "x"):
            first, last = limits or (low, high)
            limits = [low if first.text == "-inf" else first, high if last.text == "inf" else last]
        return super().integral(body, letter, limits)


def _outside_scripts(items: Items) -> set[str]:
    names: set[str] = set()
    for before, item in pairwise(("", *items)):
        if before not in ("^", "_", r"\exp"):
            names |= _outside_scripts(item.items) if isinstance(item, Group) else {item}
    return names


def _is_power_of_x(name: str, signs: list[str]) -> bool:
    return bool(re.search(f"\\b[xXtT] \\^ (\\{{ )?{re.escape(name)}\\b", " ".join(signs)))
