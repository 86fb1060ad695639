"""The author's abbreviations, such as z_i and A(x), where a formula uses them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Items, flat, text_of
from ...specs.latex.parser import UnknownName
from ...specs.latex.pieces import ATOM, Piece, call, power
from ...specs.latex.signs import words
from .calculus import IndexNeeded
from .notation import LIFETIMES, Definition, Notation, subscripts
from .observations import Observations
from .prose import Surroundings

_RESERVED = words("x n m d e E H I R Phi Gamma beta gamma psi zeta pi Ei")
"""Names that the language of claims needs for itself."""
_BESIDE, _NEAR, _IN_SIGHT = 3, 12, 60
"""Distances in lines, at which a definition is trusted against a rival, in the prose, and in a display."""
_UNIVERSAL = (("Gamma", 1), ("B", 2), ("beta", 2), ("psi", 1), ("Psi", 1), ("Phi", 1))
"""Special functions, with their numbers of arguments, on which all authors agree."""


class Abbreviations(Observations):
    writes_out = False
    """Whether each is replaced by its formula, as a spec needs."""

    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation, around, line)
        self.definitions: dict[str, str] = {}
        """The abbreviations used, as a claims file would give them."""
        self.used: dict[Definition, tuple[str, list[str]]] = {}
        """The name of each, and the equation's constants that it takes as further arguments."""
        self._open: list[Definition] = []

    def abbreviation(self, stem: str, scripts: Scripts) -> Piece | None:
        """By the nearest definition that fits."""
        if not (fits := self._fitting(stem, scripts)):
            return None
        definition = min(fits, key=lambda d: abs(d.line - self.line))
        try:
            value = self._applied(definition, fits[definition])
        except UnknownName:
            # The prose only set the letter to some value, unless it is a complement such as 1 - a.
            if definition.is_inline and definition.is_bare and not stem.endswith("_bar"):
                return None
            raise
        if self._is_doubtful(definition, has_rival=len({d.bodies[-1] for d in fits}) > 1):
            self.doubts.append(f"The {stem} here may not be the one defined at line {definition.line}.")
        return self.raised(power(value, self.exponent(scripts)))

    def _is_doubtful(self, definition: Definition, has_rival: bool) -> bool:
        distance = abs(definition.line - self.line)
        if not definition.is_bare:
            return has_rival and distance > _BESIDE
        is_captured = self.variable in self.bound and self.variable in flat(definition.bodies[-1])
        return is_captured or distance > (
            _BESIDE if has_rival else _NEAR if definition.is_inline else _IN_SIGHT
        )

    def _fitting(self, stem: str, scripts: Scripts) -> dict[Definition, list[Items]]:
        """The definitions that account for the most subscripts, each with the subscripts that are left."""
        named = [d for d in self.notation.definitions if (d.stem, d.primes) == (stem, scripts.primes)]
        if (stem, self.argument_count()) in _UNIVERSAL and not scripts.below:
            named = [d for d in named if d.formals and {r"\int", "Gamma"}.isdisjoint(flat(d.bodies[-1]))]
        rests = {d: self._indices(d, subscripts(scripts.below)) for d in named if d not in self._open}
        fits = {definition: rest for definition, rest in rests.items() if rest is not None}
        most = max((len(definition.labels) for definition in fits), default=0)
        return {definition: rest for definition, rest in fits.items() if len(definition.labels) == most}

    def _indices(self, definition: Definition, parts: list[Items]) -> list[Items] | None:
        """The subscripts that are not part of the name, if the definition fits them."""
        labels, rest = list(definition.labels), []
        for part in parts:
            if (text := text_of(part)) in labels:
                labels.remove(text)
            elif text not in self.bound and self.lists_parameter(part):
                return None
            else:
                rest.append(part)
        takes_x = len(definition.indices) == 1 or bool(set(definition.formals[:1]) & set(LIFETIMES))
        is_complete = len(rest) == len(definition.indices) or (takes_x and len(rest) < 2)
        return rest if is_complete and not labels else None

    def _applied(self, definition: Definition, indices: list[Items]) -> Piece:
        """One that picks an observation is a function of the lifetime, with z_i and z(t) as values."""
        is_general = definition.stem in ("Gamma", "gamma", "B", "I")
        formals = [name for name in definition.formals if is_general or not self.is_parameter(name)]
        if len(definition.indices) == 1 and not formals and (row := self._by_observation(definition)):
            place = self.observation(indices[0]) if indices else self._actuals(["x"])[0]
            return self._call(definition, row, {"x": place})
        if len(indices) > len(definition.indices):
            actuals = [self.observation(indices[0])]
        else:
            actuals = [*map(self.parse, indices), *(self._actuals(formals) if definition.formals else [])]
        letters = [*definition.indices, *formals]
        if len(actuals) != len(set(letters)) or len(actuals) != len(letters):
            raise SpecError(f"{definition.stem} is used with other arguments than it is defined with.")
        names = {letter: letter for letter in letters}
        if letters and letters[0] in LIFETIMES and "x" not in letters:
            names[letters[0]] = "x"
        return self._call(definition, names, dict(zip(names.values(), actuals, strict=True)))

    def _by_observation(self, definition: Definition) -> dict[str, str] | None:
        """The binding of its index, if that only picks an observation."""
        with self._inside(definition, {}), suppress(IndexNeeded):
            row = dict(self.by_row(definition.indices[0]))
            with self.binding(row):
                self._body_of(definition)
            return row
        return None

    def _actuals(self, formals: list[str]) -> list[Piece]:
        """The arguments that come next, without those that only list the parameters."""
        given = self.peek_arguments()
        is_fitting = len(given) >= len(formals) and all(map(self.lists_parameter, given[len(formals) :]))
        if not is_fitting and (formals or len(given) > 1 or _is_one_name(given[0])):
            raise SpecError("an abbreviation is used with other arguments than it is defined with.")
        if is_fitting:
            self.arguments()
        return [self.parse(argument) for argument in given[: len(formals)]]

    @contextmanager
    def _inside(self, definition: Definition, bound: dict[str, str]) -> Iterator[None]:
        outer, self.bound = self.bound, bound
        self._open.append(definition)
        try:
            yield
        finally:
            self.bound = outer
            self._open.pop()

    def _body_of(self, definition: Definition) -> Piece:
        """The last of the formulas that it is said to equal, or else the first."""
        *earlier, last = definition.bodies
        try:
            return self.parse(last)
        except UnknownName:
            if earlier:
                return self.parse(earlier[0])
            raise

    def _call(self, definition: Definition, bound: dict[str, str], actuals: dict[str, Piece]) -> Piece:
        """It is written out where its own reading is in doubt, so that each reading has its own text."""
        asked = self.choose.count
        if definition not in self.used:
            with self._inside(definition, bound):
                body = self._body_of(definition)
            names = set(re.findall(r"[A-Za-z]\w*", body.text))
            if "x" in actuals and actuals["x"].text != "x" and names & {"sum", "prod", "mean"}:
                raise SpecError(f"{definition.stem} holds both one observation and a sum over them all.")
            if self.writes_out or self.choose.count > asked:
                return _written_out(body, actuals)
            extra = [name for name in self.constants if name in names and name not in actuals]
            self.used[definition] = self._name(definition), extra
            self.definitions[_applying(self.used[definition][0], [*actuals, *extra]).text] = body.text
        name, extra = self.used[definition]
        return _applying(name, [*actuals.values(), *extra])

    def _name(self, definition: Definition) -> str:
        """A number keeps it apart from its namesakes, and from the words of the language of claims."""
        name = definition.name
        position = [d for d in self.notation.definitions if d.name == name].index(definition)
        is_taken = name in (*_RESERVED, *self.names.values()) or re.fullmatch("[a-z]{3,}", name)
        return f"{name}_{position + 1}" if position or is_taken else name


def _is_one_name(items: Items) -> bool:
    """A(1 + x) is a product where A(beta) was defined, but A(t) is A at another place."""
    return len(items) == 1


def _applying(name: str, arguments: Sequence[Piece | str]) -> Piece:
    return call(name, *arguments) if arguments else Piece(name)


def _written_out(body: Piece, actuals: dict[str, Piece]) -> Piece:
    def actual(word: re.Match[str]) -> str:
        return actuals[word[0]].at_least(ATOM) if word[0] in actuals else word[0]

    return Piece(re.sub(r"\b[A-Za-z]\w*\b(?!\()", actual, body.text), body.binding)
