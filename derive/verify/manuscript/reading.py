"""A manuscript as a claims file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ....runtime.errors import SpecError, unknown
from ...specs.composite import read_family
from ...specs.latex.macros import Include, expand
from ...specs.model import ModelSpec
from ...specs.typography import plain
from ..claims import ClaimsFile
from .collection import Collection
from .displays import Scanner
from .equations import Equation, equations
from .glossary import LAW_LETTERS, QUANTITIES
from .law import find_law
from .notation import notation_of

MAX_EQUATIONS = 2000


@dataclass(frozen=True)
class Manuscript:
    file: ClaimsFile
    spec: str
    letters: tuple[str, ...]
    """The author's names for the parameters."""


def read_manuscript(
    text: str, spec: str | None, sample: str | None, symbols: Mapping[str, str], include: Include
) -> Manuscript:
    """With no `spec`, the family is the manuscript's own. `include` may raise FileNotFoundError."""
    absent: list[str] = []

    def included(name: str) -> str:
        try:
            return include(name)
        except FileNotFoundError:
            absent.append(f"{name}: this included file was not found.")
            return ""

    scanner = Scanner(expand(text, included)).scan()
    found = [equation for display in scanner.displays for equation in equations(display)]
    _check_count(found)
    note, letters = "", dict(LAW_LETTERS)
    if spec is None:
        law = find_law(found, scanner.passages)
        spec, letters = law.spec, dict(law.letters)
        note = f"The family is the manuscript's own, from equation {law.equation.place}. "
        note += _domains(read_family(spec))
    model = read_family(spec)
    notation = notation_of(model, _symbols(symbols, model), letters)
    for passage in scanner.passages:
        notation.read_prose(passage)
    collection = Collection(notation, sample)
    collection.gather(found)
    file = ClaimsFile(
        source="",
        model="",
        progressive=sample == "progressive",
        symbols=notation.symbols,
        constants={},
        definitions=collection.definitions,
        coordinates={},
        data={},
        example=None,
        claims=tuple(collection.claims),
        note=note,
        omitted=(*absent, *collection.omitted),
    )
    return Manuscript(file, spec, tuple(notation.parameters))


def _check_count(found: list[Equation]) -> None:
    if not found:
        raise SpecError(
            r"there is no display equation. Only those in equation, align, \[...\] and the like are read."
        )
    if len(found) > MAX_EQUATIONS:
        raise SpecError(f"there are {len(found)} equations, and the limit is {MAX_EQUATIONS}.")


def _domains(model: ModelSpec) -> str:
    listed = ", ".join(
        f"{p.name} is {p.domain}"
        if p.domain in ("real", "positive")
        else "{} is between {} and {}".format(p.name, *p.ends)
        for p in model.parameters
    )
    return f"It is checked where {listed}, and the support is ({model.support.low}, {model.support.high})."


def _symbols(given: Mapping[str, str], model: ModelSpec) -> dict[str, str]:
    """Python keeps the word lambda for itself, so the bundled families call that parameter lam."""
    own = [parameter.name for parameter in model.parameters]
    symbols = {_name(name): plain(text.strip(), own) for name, text in given.items()}
    for name, text in symbols.items():
        if text.isidentifier() and text not in (*own, *QUANTITIES, "x", "n", "m", "EulerGamma"):
            raise SpecError(f"symbols.{name}: {unknown('parameter', text, own)}")
    is_free = "lam" in own and "lam" not in symbols.values() and "lambda" not in (*symbols, *own)
    return symbols | ({"lambda": "lam"} if is_free else {})


def _name(typed: str) -> str:
    r"""\theta_{1} as theta_1, and \bar{G} as G_bar."""
    name = re.sub(r"\\(?:bar|overline)\W*(\w+)\W*", r"\1_bar", typed.replace("\u03bb", "lambda"))
    name = plain(re.sub(r"[\\{}\s]", "", name))
    if not (name.isidentifier() and name.isascii()):
        raise SpecError(f"symbols: {typed!r} is not a name. Write a Greek letter as in theta or theta_1.")
    return name
