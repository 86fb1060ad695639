"""The quantities that a standard notation names: f(x), P(X > x), E(X^r), the likelihood and their slopes."""

import re
from itertools import pairwise

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Scripts
from ...specs.latex.groups import Group, Items, flat, inside, split, text_of
from ...specs.latex.pieces import SUM, Piece, call, power, product
from ..claims import Range
from .arguments import SHARE, WHOLE, Arguments
from .glossary import VARIATES
from .notation import LIFETIMES, subscripts

_TAILS = {"<": "cdf", "<=": "cdf", ">": "survival", ">=": "survival"}
_SIZES = Range(1, 6, integer=True)
_DATA = ("x", "t", "y", "d", "data", r"\dots")


class Functionals(Arguments):
    in_derivative = False

    def formula(self, items: Items) -> Piece:
        value = self.parse(items)
        return Piece(re.sub(r"\b(ln|log)\(likelihood\)", "loglik", value.text), value.binding)

    def of_lifetime(self, form: str, scripts: Scripts) -> Piece:
        is_inverse = scripts.above == ("-", "1")
        if is_inverse and form == "cdf":
            return self.quantity(call("quantile", self.argument(SHARE)), Scripts())
        if is_inverse or any(isinstance(item, Group) for item in scripts.above[:1]):
            raise SpecError("a superscript on a function is not understood.")
        value = self._subscripted_law(form, scripts.below) if scripts.below else Piece(form)
        value = call("diff", value, *["x"] * scripts.primes) if scripts.primes else value
        place = self.argument(None)
        if place.text != "x" or form == "mean_residual_life":
            value = call(form, place) if value.text == form else call("at", value, "x", place)
        return self.quantity(value, scripts)

    def _subscripted_law(self, form: str, below: Items) -> Piece:
        """That of an order statistic, or the family's own under a label."""
        rank = _rank(below)
        if rank and form in ("pdf", "cdf") and not self.lists_parameter(rank[0]):
            return self._order_law(form, rank)
        label = "".join(sign for sign in flat(below) if sign.isalnum())
        if label.lower() in ("x", "t", self.notation.variable):
            self._note_variate(label)
            return Piece(form)
        if not all(map(self.lists_parameter, subscripts(below))):
            if len(label) < 2 or not label.isalpha():
                raise SpecError(f"the subscript {label} may mark another law.")
            self.doubts.append(f"The subscript {label} may mark another law.")
        return Piece(form)

    def probability(self, event: Items) -> Piece:
        variates = ("X", "T", self.notation.variable.upper())
        if len(event) < 3 or event[0] not in variates or event[1] not in _TAILS:
            raise SpecError("P(...) is not about a tail of the lifetime.")
        self._note_variate(str(event[0]))
        form, place = _TAILS[str(event[1])], self.free(event[2:], None)
        return Piece(form) if place.text == "x" else call(form, place)

    def expectation(self, items: Items) -> Piece:
        variate = self._variate(items)
        if any(pair == (variate, "_") for pair in pairwise(flat(items))):
            return self._order_moment(items)
        if len(items) == 3 and items[:2] == (variate, "^"):
            return call("moment", self.free(inside(items[2]), WHOLE))
        with self.binding({variate: "x"} if variate else {}):
            value = self.formula(items)
        if slopes := re.fullmatch(r"(-?)diff\(loglik, (\w+), (\w+)\)", value.text):
            self.doubts.append("The information may be that of one observation, or of a censored sample.")
            return Piece(f"{'' if slopes[1] else '-'}n*information({slopes[2]}, {slopes[3]})", SUM)
        if not variate:
            raise SpecError("E(...) is not of a function of the lifetime.")
        return Piece("mean") if value.text == "x" else call("expect", value)

    def _order_moment(self, items: Items) -> Piece:
        """A plain X_i may be one of the sample or one of its order statistics, so it is not read."""
        rank = _rank(inside(items[2])) if items[1:2] == ("_",) and items[3:-1] in ((), ("^",)) else None
        if rank is None or len(items) not in (3, 5):
            raise SpecError("a mean holds an indexed lifetime, which is not plainly an order statistic.")
        exponent = self.free(inside(items[4]), WHOLE) if items[3:] else None
        return call("integral", product([power(Piece("x"), exponent), self._order_law("pdf", rank)]))

    def _order_law(self, form: str, rank: tuple[Items, Items]) -> Piece:
        size = self.free(rank[1], _SIZES)
        return call(f"order_{form}", self.free(rank[0], Range(1, size.text, integer=True)), size)

    def _note_variate(self, letter: str) -> None:
        is_defined = any(d.stem == letter and d.is_bare and not d.labels for d in self.notation.definitions)
        own = self.notation.variable
        if letter.lower() != (own or "x") and (is_defined or (own and letter.lower() not in ("x", "t"))):
            self.doubts.append(f"{letter} may not be the lifetime.")

    def variance(self, items: Items) -> Piece:
        if items != (self._variate(items),):
            raise SpecError("a variance is not of the lifetime itself.")
        return Piece("variance")

    def _variate(self, items: Items) -> str | None:
        """The letter of the random lifetime."""
        signs, own = set(flat(items)), self.notation.variable
        if self.variable in signs:
            raise SpecError("a mean holds both the random lifetime and a fixed one.")
        found = next((s for s in (*VARIATES, own or "x") if s in signs and self.declared(s) is None), None)
        if found:
            self._note_variate(found)
        return found

    def likelihood(self, name: str, scripts: Scripts) -> Piece | None:
        """A parameter in its subscript marks a derivative, and so does a prime if there is only one."""
        parameters = list(map(Piece, self.notation.parameters))
        marks = [] if scripts.below == ("n",) else subscripts(scripts.below)
        if not all(map(self.lists_parameter, marks)) or (scripts.primes and len(parameters) > 1):
            return None
        arguments = self.peek_arguments()
        self.arguments()
        self.check_listed([argument for argument in arguments if not self._is_data(argument)])
        variables = [*map(self.parse, marks), *parameters * scripts.primes]
        return self.quantity(call("diff", "loglik", *variables) if variables else Piece(name), scripts)

    def _is_data(self, argument: Items) -> bool:
        """As in L(theta; x_1, ..., x_n) or L(theta | data)."""
        stem = next(flat(argument), "").partition("_")[0].lower()
        return (stem in _DATA or text_of(argument) == "data") and not self.lists_parameter(argument)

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

    def integral(self, body: Items, letter: str, limits: list[Piece]) -> Piece:
        """Papers integrate a density over the whole line, meaning that it is zero off its support."""
        support = self.notation.support
        low, high = (Piece(f"{float(end):.17g}") for end in (support.low, support.high))
        if set(flat(body)) & self.notation.letters.keys() or letter == (self.notation.variable or "x"):
            first, last = limits or (low, high)
            limits = [low if first.text == "-inf" else first, high if last.text == "inf" else last]
        return super().integral(body, letter, limits)


def _rank(below: Items) -> tuple[Items, Items] | None:
    """The r and n of a subscript such as r:n, (r) or X_{(r)}."""
    if len(below) == 3 and below[0] in VARIATES and below[1] == "_":
        below = inside(below[2])
    match below:
        case (Group("(", items),):
            parts = split(items, (":", ","))
            return parts[0], parts[1] if len(parts) > 1 else ("n",)
    parts = split(below, (":", ","))
    return (parts[0], parts[1]) if len(parts) == 2 else None
