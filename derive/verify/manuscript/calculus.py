"""Sums, products, integrals and derivatives in a manuscript's formulas."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import takewhile

from ....runtime.errors import SpecError
from ...specs.latex.grammar import BIG_OPERATORS, Choices
from ...specs.latex.groups import Group, Item, Items, inside, is_digit, is_name, split
from ...specs.latex.parser import Parser
from ...specs.latex.pieces import Piece, call

_MAX_ORDER = 8
_ROW = ""
"""What an index is bound to while it only picks an observation."""
_OUTER_ROW = " "


class IndexNeeded(Exception):
    """An index is used as a number, so its sum cannot be written as one over the sample."""


class Calculus(Parser):
    def __init__(self, choose: Choices, names: Mapping[str, str]) -> None:
        super().__init__(choose, names)
        self.bound: dict[str, str] = {}
        self.sample_limits: set[str] = set()
        """Where the sums and products over the sample were said to end."""

    @contextmanager
    def binding(self, names: Mapping[str, str]) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, **names}
        try:
            yield
        finally:
            self.bound = outer

    def by_row(self, index: str) -> Mapping[str, str]:
        """Binds an index to the observation of the enclosing sum over the sample."""
        return {**{name: _OUTER_ROW for name, text in self.bound.items() if text == _ROW}, index: _ROW}

    @property
    def row_index(self) -> str | None:
        return next((name for name, text in self.bound.items() if text == _ROW), None)

    def is_row(self, index: Items) -> bool:
        return len(index) == 1 and isinstance(index[0], str) and self.bound.get(index[0]) == _ROW

    def declared(self, stem: str, below: Items = ()) -> str | None:
        if stem not in self.bound or below:
            return super().declared(stem, below)
        if self.bound[stem] in (_ROW, _OUTER_ROW):
            raise IndexNeeded(stem)
        return self.bound[stem]

    def is_variable(self, stem: str) -> bool:
        return stem in self.bound or super().is_variable(stem)

    def operator(self, sign: str) -> Piece:
        if sign == r"\int":
            return self._integral()
        if sign == r"\partial":
            return self._inline_derivative()
        return self._over_index(sign) if sign in BIG_OPERATORS else super().operator(sign)

    def _over_index(self, sign: str) -> Piece:
        scripts = self.scripts()
        head, *start = split(scripts.below, ("=",))
        indices = (
            [str(part[0]) for part in split(head, (",",)) if len(part) == 1 and is_name(part[0])]
            if head
            else ["i"]
        )
        if len(indices) != len(split(head, (",",))) or len(start) > 1 or bool(start) != bool(scripts.above):
            raise SpecError(f"the limits of a {sign} are not understood.")
        low, high = (self.parse(start[0]), self.parse(scripts.above)) if start else (Piece("1"), Piece("m"))
        rest, name = list(self.rest), "sum" if sign == r"\sum" else "prod"
        if len(indices) == 1 and low.text == "1" and self.is_sample_size(high.text):
            self.sample_limits.add(high.text)
            try:
                with self.binding(self.by_row(indices[0])):
                    return call(name, self._body(sign, indices))
            except IndexNeeded as need:
                if need.args != (indices[0],):
                    raise
                self.rest = rest
        if not start:
            raise SpecError(f"a {sign} has no limits.")
        with self.binding({index: self.fresh(index) for index in indices}):
            value = self._body(sign, indices)
            for index in reversed(indices):
                value = call("series" if name == "sum" else "product", value, self.bound[index], low, high)
        return value

    def is_sample_size(self, text: str) -> bool:
        return text in ("n", "m")

    def fresh(self, letter: str) -> str:
        """A name for a bound variable that hides no other."""
        taken = {"x", *self.bound.values(), *self.names.values()}
        return next(name for k in range(len(taken) + 1) if (name := f"{letter}{k or ''}") not in taken)

    def _body(self, sign: str, indices: list[str]) -> Piece:
        """One term, and any further ones that use the index."""

        def ends() -> bool:
            ahead = self._term_ahead(0)
            if _rebinds(ahead[ahead[:1] in (("/",), ("*",)) :], indices):
                return True
            is_constant = bool(ahead) and not _uses(ahead, indices)
            return is_constant and (sign == r"\sum" or self.choose("end of a product", ahead))

        value = self.signed(lambda: self.term(ends))
        while sign == r"\sum" and self.peek() in ("+", "-") and _uses(self._term_ahead(1), indices):
            value = self.added(value)
        return value

    def _term_ahead(self, skip: int) -> Items:
        return tuple(takewhile(lambda item: item not in ("+", "-"), self.rest[::-1][skip:]))

    def _integral(self) -> Piece:
        scripts = self.scripts()
        if bool(scripts.below) != bool(scripts.above):
            raise SpecError("an integral has only one limit.")
        limits = [self.parse(limit) for limit in (scripts.below, scripts.above) if limit]
        while isinstance(group := self.peek(), Group) and not group.is_visible and "d" in group.items:
            self.rest[-1:] = reversed(group.items)
        ahead = self.rest[::-1]
        end = self._differential(ahead)
        del self.rest[-end - 2 :]
        return self.integral(tuple(ahead[:end]) or ("1",), str(ahead[end + 1]), limits)

    def _differential(self, ahead: list[Item]) -> int:
        """The position of the d that ends the integrand."""
        depth = 1
        for position, item in enumerate(ahead[:-1]):
            is_last = ahead[position + 2 : position + 3] in ([], ["+"], ["-"])
            depth += item == r"\int"
            depth -= item == "d" and is_name(ahead[position + 1]) and (is_last or not self.is_variable("d"))
            if not depth:
                return position
        raise SpecError("an integral does not end with a differential such as dx.")

    def integral(self, body: Items, letter: str, limits: list[Piece]) -> Piece:
        if not limits:
            raise SpecError("an integral has no limits.")
        with self.binding({letter: (name := self.fresh(letter))}):
            return call("integral", self.parse(body), name, *limits)

    def fraction(self, top: Items, bottom: Items) -> Piece:
        if top and inside(top[0])[:1] == (r"\partial",):
            top = (*inside(top[0]), *top[1:])
        is_plain = top[:1] == bottom[:1] == ("d",) and not self.is_variable("d")
        if not is_plain and top[:1] != (r"\partial",):
            return super().fraction(top, bottom)
        variables = self._variables(bottom, top[0])
        order, body = (top[2:3], top[3:]) if top[1:2] == ("^",) else (("1",), top[1:])
        if order != (str(len(variables)),):
            raise SpecError("the order of a derivative does not match its denominator.")
        return self.derivative(body or self._take_term(), variables)

    def _take_term(self) -> Items:
        term = self._term_ahead(0)
        del self.rest[len(self.rest) - len(term) :]
        return term

    def _inline_derivative(self) -> Piece:
        term = (r"\partial", *self._take_term())
        if term[1:2] == ("_",) and len(term) > 3:
            return self.derivative(term[3:], [self.parse((name,)) for name in inside(term[2])])
        if len(parts := split(term, ("/",))) != 2:
            raise SpecError("a derivative is not understood.")
        top, bottom = parts
        return self.fraction(
            top, bottom[0].items if len(bottom) == 1 and isinstance(bottom[0], Group) else bottom
        )

    def _variables(self, bottom: Items, sign: Item) -> list[Piece]:
        bottom = tuple(
            part for item in bottom for part in (inside(item) if sign in inside(item) else (item,))
        )
        first, *parts = split(bottom, (sign,))
        variables = []
        for part in parts:
            part = inside(part[0]) if len(part) == 1 else part
            order, name = (part[1:2], part[2:]) if part[:1] == ("^",) else (("1",), part)
            order, name = (name[-1:], name[:-2]) if name[-2:-1] == ("^",) else (order, name)
            variable = self.parse(name)
            if (
                first
                or not variable.text.isidentifier()
                or not is_digit(order[0])
                or int(str(order[0])) > _MAX_ORDER
            ):
                raise SpecError("a derivative's denominator is not understood.")
            variables += [variable] * int(str(order[0]))
        return variables

    def derivative(self, body: Items, variables: list[Piece]) -> Piece:
        return call("diff", self.parse(body), *variables)


def _rebinds(items: Items, indices: list[str]) -> bool:
    """Whether they start with another sum or product over the same index."""
    with suppress(IndexError):
        limits = items[2] if items[1] == "_" else items[4] if items[1] == "^" else "i"
        return items[0] in (r"\sum", r"\prod") and inside(limits)[0] in indices
    return False


def _uses(items: Items, indices: list[str]) -> bool:
    """Whether an index occurs, other than in a later sum of its own."""
    for position, item in enumerate(items):
        if _rebinds(items[position : position + 5], indices):
            return False
        if _uses(item.items, indices) if isinstance(item, Group) else item in indices:
            return True
    return False
