"""What each name in a claims file means."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Self, TypeAlias

import sympy as sp

from ....runtime.errors import SpecError
from ...specs.loss import DECISION, TARGET
from ..claims import ClaimsFile, Formula, Malformed, Range
from .coordinates import Coordinates
from .family import Family
from .nodes import FAILURES, REMOVED
from .operations import Operations, losses
from .quantities import Quantities
from .reader import ClaimReader

_HEAD = re.compile(r"([A-Za-z]\w*)\s*(?:\(([\w\s,]+)\))?", re.ASCII)
_WORD = re.compile(r"[A-Za-z_]\w*")

Meaning: TypeAlias = sp.Expr | Callable[[], sp.Expr]


class _Names(Mapping[str, sp.Expr]):
    """A name is worked out on first use, so a faulty definition spoils only the claims that need it."""

    def __init__(self, meanings: dict[str, Meaning]) -> None:
        self.meanings, self.open = meanings, set[str]()

    def __getitem__(self, name: str) -> sp.Expr:
        meaning = self.meanings[name]
        if isinstance(meaning, sp.Basic):
            return meaning
        if name in self.open:
            raise SpecError(f"{name} is defined in terms of itself.")
        self.open.add(name)
        try:
            self.meanings[name] = meaning()
        finally:
            self.open.remove(name)
        return self.meanings[name]

    def __contains__(self, name: object) -> bool:
        return name in self.meanings

    def __iter__(self) -> Iterator[str]:
        return iter(self.meanings)

    def __len__(self) -> int:
        return len(self.meanings)


class Scope:
    """A quantity that a claim `defines` means that claim's truth, or for the `paper` its printed form."""

    def __init__(self, file: ClaimsFile, family: Family, paper: bool) -> None:
        self.file, self.family, self.paper = file, family, paper
        self.operations = Operations(family, lambda: self.coordinates).table()
        self.names = _Names(self._standard_names())
        self.macros: set[str] = set()
        self._reading_coordinates = False
        self._declare_symbols()
        self._declare_definitions()

    def _standard_names(self) -> dict[str, Meaning]:
        family = self.family
        return {
            **{name: spec.loss for name, spec in losses().items() if not spec.constants},
            **family.forms,
            "sf": family.forms["survival"],
            "cumulative_hazard": -family.forms["log_survival"],
            "shannon": lambda: family.shannon,
            "loglik": lambda: family.loglik,
            "likelihood": lambda: sp.exp(family.loglik),
            **Quantities(family).names(),
            "I": sp.I,
            **{"d": DECISION, "H": TARGET, "n": family.size, "m": FAILURES},
            "R": REMOVED if family.progressive else sp.S.Zero,
            **family.variables,
        }

    def _declare_symbols(self) -> None:
        meanings, standard = self.names.meanings, _Names(dict(self.names.meanings))
        for name, text in self.file.symbols.items():
            reader = ClaimReader(text, standard, self.operations)
            # A formula may use the paper's other names, and waits until they are known.
            is_plain = text.isidentifier()
            meanings[name] = (
                _read(reader, f"symbols.{name}") if is_plain else partial(self.read, text, f"symbols.{name}")
            )
        meanings.update({symbol.name: symbol for symbol in self.family.variables.values()})
        meanings.update(self.constants(self.file.constants))

    def constants(self, ranges: Mapping[str, Range]) -> dict[str, sp.Expr]:
        """A range for a parameter, for x or for the sample's size restricts it and declares nothing."""
        kept = {*self.family.variables, *self.file.symbols, *self.file.coordinates, "n"}
        kept |= {"m", "R"} if self.family.progressive else set()
        return {name: _constant(name, limits) for name, limits in ranges.items() if name not in kept}

    def _declare_definitions(self) -> None:
        meanings = self.names.meanings
        for head, text in self.file.definitions.items():
            if not (match := _HEAD.fullmatch(head)):
                raise SpecError(f'definitions: {head!r} is not a name, or a function such as "u(a, b)".')
            if arguments := _WORD.findall(match[2] or ""):
                self.macros.add(match[1])
                counts = range(len(arguments), len(arguments) + 1)
                self.operations[match[1]] = counts, cache(partial(self._expand, head, text, arguments))
            else:
                meanings[head] = partial(self.read, text, f"definitions.{head}")
        for claim in self.file.claims:
            if isinstance(claim, Formula) and claim.defines:
                meanings[claim.defines] = partial(
                    self.read, claim.printed if self.paper else claim.truth, claim.label
                )
            elif isinstance(claim, Malformed) and claim.defines:
                meanings[claim.defines] = partial(_refuse, claim)
        meanings.update({name: partial(self._coordinate, name) for name in self.file.coordinates})

    def _expand(self, head: str, text: str, names: list[str], *values: sp.Expr) -> sp.Expr:
        try:
            return self.read(text, f"definitions.{head}", dict(zip(names, values, strict=True)))
        except RecursionError:
            raise SpecError(f"{head} is defined in terms of itself.") from None

    def _coordinate(self, name: str) -> sp.Symbol:
        return next(symbol for symbol in self.coordinates.meanings if symbol.name == name)

    @cached_property
    def _declared_coordinates(self) -> Coordinates:
        self._reading_coordinates = True
        try:
            meanings = {
                name: self.read(text, f"coordinates.{name}") for name, text in self.file.coordinates.items()
            }
        finally:
            self._reading_coordinates = False
        symbols = (
            sp.Symbol(name, **{"positive" if m.is_positive else "real": True}) for name, m in meanings.items()
        )
        return Coordinates(dict(zip(symbols, meanings.values(), strict=True)), self.family.parameters)

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates({}, ()) if self._reading_coordinates else self._declared_coordinates

    def reader(self, text: str, local: Mapping[str, sp.Expr] | None = None) -> ClaimReader:
        names = ChainMap(dict(local or {}), self.names)  # type: ignore[arg-type]
        return ClaimReader(text, names, self.operations, self.family.x, self.macros)

    def read(self, text: str, field: str, local: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
        try:
            return self.reader(text, local).read()
        except SpecError as error:
            raise SpecError(f"{field}: {error}") from None


def _read(reader: ClaimReader, field: str) -> sp.Expr:
    try:
        return reader.read()
    except SpecError as error:
        raise SpecError(f"{field}: {error}") from None


def _refuse(claim: Malformed) -> sp.Expr:
    raise SpecError(f"{claim.defines} is defined by {claim.label}, which cannot be read.")


def _constant(name: str, limits: Range) -> sp.Expr:
    if limits.low == limits.high:
        return sp.Rational(str(limits.low))
    is_positive = not isinstance(limits.low, str) and (
        limits.low > 0 or (limits.low == 0 and not limits.integer)
    )
    facts = {"positive" if is_positive else "real": True}
    return sp.Symbol(name, **facts, **({"integer": True} if limits.integer else {}))


@dataclass(frozen=True)
class Readings:
    """The two ways to read a file: by correct mathematics, and by the paper's own formulas."""

    correct: Scope
    paper: Scope

    @classmethod
    def of(cls, file: ClaimsFile, spec: str) -> Self:
        family = Family(spec, file.symbols, file.progressive)
        return cls(Scope(file, family, paper=False), Scope(file, family, paper=True))

    def under(self, sample: str) -> "Readings":
        """For a claim that may name another kind of sample than its file does."""
        is_own = not sample or (sample == "progressive") == self.correct.family.progressive
        return self if is_own else self._other_sample

    @cached_property
    def _other_sample(self) -> "Readings":
        file, family = self.correct.file, self.correct.family.other_sample()
        return Readings(Scope(file, family, paper=False), Scope(file, family, paper=True))

    def sources(self, *texts: str) -> tuple[str, ...]:
        """The labels of the claims whose quantities some formulas use, directly or not."""
        file = self.correct.file
        defining = [claim for claim in file.claims if isinstance(claim, Formula) and claim.defines]
        bodies = {head.partition("(")[0].strip(): text for head, text in file.definitions.items()}
        bodies |= {claim.defines: f"{claim.truth} {claim.via} {claim.printed}" for claim in defining}
        # A derivative in one coordinate holds the others still, so it depends on them all.
        bodies |= dict.fromkeys(file.coordinates, " ".join(file.coordinates.values()))
        used, waiting = set(), _WORD.findall(" ".join(texts))
        while waiting:
            if (name := waiting.pop()) not in used:
                used.add(name)
                waiting += _WORD.findall(bodies.get(name, ""))
        return tuple(claim.label for claim in defining if claim.defines in used)
