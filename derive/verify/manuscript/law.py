"""Takes the family from the manuscript's own distribution function or density."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ....runtime.errors import SpecError
from ...specs.latex.grammar import Choices, Scripts, readings
from ...specs.latex.groups import Items, flat, is_bracket, is_name, split, text_of
from ...specs.latex.parser import UnknownName, spelled
from ...specs.latex.pieces import Piece
from ...specs.latex.tokens import word
from ...specs.model import MAX_PARAMETERS, read_model
from ...symbolic.validity import check_model
from ..claims import Range
from .abbreviations import Abbreviations
from .calculus import IndexNeeded
from .equations import Equation
from .glossary import LAW_LETTERS
from .notation import LIFETIMES, Notation, inline_clauses, items_of
from .prose import Passage
from .quantities import EquationParser
from .ranges import Ranges

_OTHER_LETTERS = {"g": "pdf", "G": "cdf", "G_bar": "survival", "S": "survival", "h": "hazard"}
_PREFERENCE = ("cdf", "survival", "pdf", "hazard")
_LINE = Range(-math.inf, math.inf)
_SUPPORTS = ((0, math.inf), (0, 1), (-math.inf, math.inf))
_MAX_TRIED = 4


@dataclass(frozen=True)
class Law:
    spec: str
    equation: Equation
    letters: dict[str, str]


@dataclass(frozen=True)
class _Candidate:
    equation: Equation
    form: str
    letters: dict[str, str]
    variable: str
    parameters: tuple[str, ...]
    texts: tuple[str, ...]


class _LawParser(Abbreviations):
    """Every name that is nothing else is a parameter."""

    def named(self, stem: str, scripts: Scripts) -> Piece:
        is_known = self.declared(stem, scripts.below) is not None
        value = None if is_known else self.abbreviation(stem, scripts)
        if value:
            return value
        is_call = not is_known and self.peek_arguments()[:1] == [(self.variable,)]
        try:
            return super().named(stem, scripts)
        except UnknownName:
            if is_call or scripts.primes or not all(sign.isdigit() for sign in flat(scripts.below)):
                raise SpecError(f"{stem} is not defined.") from None
            raise

    def means_special(self, letter: str) -> bool:
        return False


def find_law(equations: Sequence[Equation], passages: Sequence[Passage]) -> Law:
    """The first formula with the most parameters that is a distribution. The others are special cases."""
    found = [
        c
        for letters in (LAW_LETTERS | {"R": "survival"}, _OTHER_LETTERS)
        for c in _candidates(equations, passages, letters)
    ]
    if not found:
        raise SpecError(
            "no equation gives F(x), S(x), f(x) or h(x) in a form that can be read. "
            "Name the family with --model."
        )
    most = max(len(candidate.parameters) for candidate in found)
    ranked = sorted((c for c in found if len(c.parameters) == most), key=_preference)
    faults = []
    for candidate in ranked[:_MAX_TRIED]:
        try:
            return Law(_spec(candidate), candidate.equation, _without_r(candidate.letters))
        except SpecError as error:
            faults.append(f"{candidate.equation.place} does not define a family: {error}")
    raise SpecError(f"{faults[0]} If the formula is right, write a spec for --model.")


def _preference(candidate: _Candidate) -> tuple[bool, int]:
    """G and g are the family only where they have more parameters than F and f."""
    return "G" in candidate.letters, _PREFERENCE.index(candidate.form)


def _without_r(letters: dict[str, str]) -> dict[str, str]:
    """R has other uses, so the prose must vouch for it each time."""
    return {letter: form for letter, form in letters.items() if letter != "R"}


def _candidates(
    equations: Sequence[Equation], passages: Sequence[Passage], letters: dict[str, str]
) -> Iterator[_Candidate]:
    notation = Notation()
    for equation in equations:
        notation.define(equation.clause)
    for passage in passages:
        notation.read_prose(passage)
    # Prose such as "with a = 1/b" reparametrises, and must not take a parameter away.
    notation.definitions = [
        d
        for d in notation.definitions
        if not (d.is_inline and d.is_bare) or d.stem.endswith("_bar") or _has_lifetime(d.bodies[-1])
    ]
    for equation in (equation for equation in equations if set(equation.clause.relations) == {"="}):
        letter = word(equation.clause.members[0][:1])
        if letter in letters and (letter != "R" or equation.around.mentions("surviv|reliab")):
            with suppress(SpecError, IndexNeeded):
                yield _candidate(equation, replace(notation, names={}), letters)


def _has_lifetime(items: Items) -> bool:
    return bool({"x", "t", "y"} & set(flat(items)))


def _candidate(equation: Equation, notation: Notation, letters: dict[str, str]) -> _Candidate:
    left, right = items_of(equation.clause.members[0]), items_of(equation.clause.members[-1])
    label = text_of(left[2:-1]).strip("{}")
    if not is_bracket(left[-1]) or left[1:-1][:1] not in ((), ("_",)) or (label and not label.isalpha()):
        raise SpecError("not a law")
    variable, *listed = split(list(flat(left[-1:]))[1:-1], (",", ";", "|"))
    if len(variable) != 1 or variable[0] not in LIFETIMES:
        raise SpecError("not a function of the lifetime")
    order = [spelled(str(a[0]), a[2:]) for a in listed if a and is_name(a[0]) and "_vector" not in str(a[0])]
    notation.names.update({name: name for name in order})

    def read(choose: Choices) -> str:
        parser = _LawParser(choose, notation, equation.around, equation.line)
        parser.variable, parser.writes_out = str(variable[0]), True
        return parser.parse(right).text

    while len(notation.names) <= 2 * MAX_PARAMETERS:
        try:
            texts = tuple(dict.fromkeys(readings(read)))
        except UnknownName as error:
            if error.name in notation.names:
                raise
            notation.names[error.name] = error.name
        else:
            used = tuple(name for name in notation.names if name in re.findall(r"\w+", texts[0]))
            return _Candidate(equation, letters[str(left[0])], letters, str(variable[0]), used, texts)
    raise SpecError("too many names")


def _spec(candidate: _Candidate) -> str:
    """Of several readings, just one must be a distribution."""
    valid, faults = [], []
    for text in candidate.texts:
        try:
            valid.append(_first_valid(candidate, text))
        except SpecError as error:
            faults.append(error)
    if len(valid) > 1:
        raise SpecError(f"it can be read as {' or as '.join(candidate.texts[:2])}.")
    if not valid:
        raise faults[0]
    return valid[0]


def _first_valid(candidate: _Candidate, text: str) -> str:
    """What the paper leaves unsaid is tried in turn: the support, and one parameter that stays below 1."""
    stated, faults = _stated(candidate), []
    ends = stated.get("x", _LINE)
    supports = [(ends.low, ends.high)] if ends != _LINE else _SUPPORTS
    for narrow in (None, *candidate.parameters):
        for low, high in supports[: 1 if narrow else None]:
            domains = {p: "unit" if p == narrow else _domain(p, stated.get(p)) for p in candidate.parameters}
            spec = _spec_text(candidate.form, text, f'["{low}", "{high}"]', domains)
            try:
                check_model(read_model(spec))
            except SpecError as error:
                faults.append(error)
            else:
                return spec
    raise faults[0]


def _stated(candidate: _Candidate) -> dict[str, Range]:
    equation, names = candidate.equation, candidate.parameters
    notation = Notation({name: name for name in names}, dict.fromkeys(names, _LINE), _LINE)
    parser = EquationParser(Choices(), notation, equation.around, equation.line)
    parser.variable = candidate.variable
    ranges = Ranges(parser)
    ranges.add([*equation.ranges, *inline_clauses(equation.around.nearby.maths)], assumed=False)
    return ranges.found


def _domain(name: str, stated: Range | None) -> str:
    if stated is None:
        return "real" if name == "mu" else "positive"
    return "unit" if stated.high == 1 else "real" if stated == _LINE else "positive"


def _spec_text(form: str, formula: str, support: str, domains: dict[str, str]) -> str:
    lines = ['name = "manuscript"', f'{form} = "{formula}"', f"support = {support}", "", "[parameters]"]
    return "\n".join([*lines, *(f'{name} = "{domain}"' for name, domain in domains.items()), ""])
