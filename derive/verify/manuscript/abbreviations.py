"""The lifetime, the observations and the author's abbreviations in a manuscript's formulas."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts
from ...specs.latex.groups import Group, Items, flat, split, text_of
from ...specs.latex.parser import UnknownName, spelled
from ...specs.latex.pieces import ATOM, Piece, call, power
from ...specs.latex.signs import words
from ..claims import Range
from .calculus import Calculus, IndexNeeded
from .notation import LIFETIMES, Definition, Notation, subscripts
from .prose import Surroundings

_RESERVED = words("x n m d e E H I R Phi Gamma beta gamma psi zeta pi Ei")
"""Names that the language of claims needs for itself."""
_BESIDE, _NEAR, _IN_SIGHT = 3, 12, 60
"""Distances in lines, at which a definition is trusted against a rival, in the prose, and in a display."""
_UNIVERSAL = (("Gamma", 1), ("B", 2), ("beta", 2), ("psi", 1), ("Psi", 1), ("Phi", 1))
"""Special functions, with their numbers of arguments, on which all authors agree."""


class Abbreviations(Calculus):
    def __init__(self, choose: Choices, notation: Notation, around: Surroundings, line: int) -> None:
        super().__init__(choose, notation.names)
        self.notation, self.around, self.line = notation, around, line
        self.variable = ""
        """The letter of the lifetime in this equation, if it is about one."""
        self.constants: dict[str, Range] = {}
        self.doubts: list[str] = []
        self.uses_removals = self.writes_out = False
        self.definitions: dict[str, str] = {}
        """The abbreviations used, as a claims file would give them."""
        self.used: dict[Definition, tuple[str, list[str]]] = {}
        self._open: list[Definition] = []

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

    def abbreviation(self, stem: str, scripts: Scripts) -> Piece | None:
        if (
            (stem, self.argument_count()) in _UNIVERSAL
            and not scripts.below
            and not self._is_own_function(stem)
        ):
            return None
        parts = subscripts(scripts.below)
        named = (d for d in self.notation.definitions if (d.stem, d.primes) == (stem, scripts.primes))
        fits = [
            (d, rest) for d in named if d not in self._open and (rest := self._indices(d, parts)) is not None
        ]
        if not fits:
            return None
        most = max(len(d.labels) for d, _ in fits)
        fits = [(d, rest) for d, rest in fits if len(d.labels) == most]
        definition, indices = min(fits, key=lambda fit: abs(fit[0].line - self.line))
        distance, is_bare = (
            abs(definition.line - self.line),
            not definition.indices and not definition.formals,
        )
        is_loose = definition.is_inline and is_bare
        try:
            value = self._applied(definition, indices)
        except UnknownName:
            if is_loose:  # then the prose only happened to set the letter equal to something
                return None
            raise
        has_rival = len({d.bodies[-1] for d, _ in fits}) > 1 and distance > _BESIDE
        if has_rival or (is_bare and distance > (_NEAR if is_loose else _IN_SIGHT)):
            self.doubts.append(f"The {stem} here may not be the one defined at line {definition.line}.")
        return self.raised(power(value, self.exponent(scripts)))

    def _is_own_function(self, stem: str) -> bool:
        """Whether the author gives a special function's letter to something else."""
        bodies = [set(flat(d.bodies[-1])) for d in self.notation.definitions if d.stem == stem and d.formals]
        return bool(bodies) and not any(signs & {r"\int", "Gamma"} for signs in bodies)

    def _indices(self, definition: Definition, parts: list[Items]) -> list[Items] | None:
        """The subscripts that are not part of the name, if the definition fits them."""
        labels, rest = list(definition.labels), []
        for part in parts:
            if (text := text_of(part)) in labels:
                labels.remove(text)
            elif text not in self.bound and self.declared(text) in self.notation.parameters:
                return None
            else:
                rest.append(part)
        takes_x = len(definition.indices) == 1 or bool(set(definition.formals[:1]) & set(LIFETIMES))
        return (
            rest
            if not labels and (len(rest) == len(definition.indices) or (takes_x and len(rest) < 2))
            else None
        )

    def _applied(self, definition: Definition, indices: list[Items]) -> Piece:
        """One that picks an observation is a function of the lifetime, with z_i and z(t) as values."""
        is_general = definition.stem in ("Gamma", "gamma", "B", "I")
        formals = [f for f in definition.formals if is_general or not self.is_parameter(f)]
        if len(definition.indices) == 1 and not formals:
            try:
                with self._inside(definition, {}), self.binding(self.by_row(definition.indices[0])):
                    self._body_of(definition)
            except IndexNeeded:
                pass
            else:
                place = self.observation(indices[0]) if indices else self._actuals(["x"])[0]
                return self._call(definition, dict(self.by_row(definition.indices[0])), {"x": place})
        if len(indices) > len(definition.indices):
            actuals = [self.observation(indices[0])]
        else:
            actuals = [*map(self.parse, indices), *(self._actuals(formals) if definition.formals else [])]
        letters = [*definition.indices, *formals]
        if len(actuals) != len(letters):
            raise SpecError(f"{definition.stem} is used with other arguments than it is defined with.")
        names = ["x" if f == letters[0] and f in LIFETIMES and "x" not in letters else f for f in letters]
        return self._call(
            definition, dict(zip(letters, names, strict=True)), dict(zip(names, actuals, strict=True))
        )

    def is_parameter(self, name: str) -> bool:
        with self._inside(None, {}):
            return name.endswith("_vector") or self.declared(name) in self.notation.parameters

    def _actuals(self, formals: list[str]) -> list[Piece]:
        """The arguments that come next, without those that only list the parameters."""
        if not formals and not all(self.lists_parameter(a) for a in self.peek_arguments()):
            return []
        given = [part for argument in self.arguments() or [] for part in split(argument, ("|",))]
        if len(given) < len(formals) or not all(map(self.lists_parameter, given[len(formals) :])):
            raise SpecError("an abbreviation is used with other arguments than it is defined with.")
        return [self.parse(argument) for argument in given[: len(formals)]]

    def peek_arguments(self) -> list[Items]:
        rest = list(self.rest)
        found, self.rest = self.arguments() or [], rest
        return [part for argument in found for part in split(argument, ("|",))]

    def lists_parameter(self, items: Items) -> bool:
        return (
            bool(items)
            and self.is_parameter(spelled(str(items[0]), items[2:]))
            and items[1:2] in ((), ("_",))
        )

    @contextmanager
    def _inside(self, definition: Definition | None, bound: dict[str, str]) -> Iterator[None]:
        outer, self.bound = self.bound, bound
        self._open += [definition] if definition else []
        try:
            yield
        finally:
            self.bound = outer
            del self._open[len(self._open) - bool(definition) :]

    def _body_of(self, definition: Definition) -> Piece:
        """The last of the formulas that it is said to equal that can be read."""
        *earlier, last = definition.bodies
        try:
            return self.parse(last)
        except SpecError as error:
            if earlier and isinstance(error, UnknownName):
                return self.parse(earlier[0])
            raise

    def _call(self, definition: Definition, bound: dict[str, str], actuals: dict[str, Piece]) -> Piece:
        """It is written out where its own reading is in doubt, so that each reading has its own text."""
        asked = self.choose.count
        if definition not in self.used:
            with self._inside(
                definition,
                {k: v for k, v in bound.items() if k in (*definition.indices, *definition.formals)},
            ):
                body = self._body_of(definition)
            used = set(re.findall(r"[A-Za-z]\w*", body.text))
            if "x" in actuals and actuals["x"].text != "x" and used & {"sum", "prod", "mean"}:
                raise SpecError(f"{definition.stem} holds both one observation and a sum over them all.")
            if self.writes_out or self.choose.count > asked:
                return _written_out(body, actuals)
            extra = [name for name in self.constants if name in used and name not in actuals]
            self.used[definition] = name, _ = self._name(definition), extra
            formals = [*actuals, *extra]
            self.definitions[call(name, *formals).text if formals else name] = body.text
        name, extra = self.used[definition]
        return call(name, *actuals.values(), *extra) if actuals or extra else Piece(name)

    def _name(self, definition: Definition) -> str:
        def spell(d: Definition) -> str:
            return "_".join(
                [
                    d.stem,
                    *(re.sub(r"\W", "", label, flags=re.ASCII) for label in d.labels),
                    *["prime"] * d.primes,
                ]
            )

        name = spell(definition)
        position = [d for d in self.notation.definitions if spell(d) == name].index(definition)
        is_taken = (
            name in _RESERVED
            or name in self.names.values()
            or (len(name) > 2 and name.isalpha() and name.islower())
        )
        return f"{name}_{position + 1}" if position or is_taken else name


def _written_out(body: Piece, actuals: dict[str, Piece]) -> Piece:
    def actual(word: re.Match[str]) -> str:
        return actuals[word[0]].at_least(ATOM) if word[0] in actuals else word[0]

    return Piece(re.sub(r"\b[A-Za-z]\w*\b(?!\()", actual, body.text), body.binding)
