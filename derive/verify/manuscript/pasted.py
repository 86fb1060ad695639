"""A claim whose formula is pasted from the paper as LaTeX."""

from collections.abc import Container
from dataclasses import replace

from ....runtime.errors import SpecError
from ...specs.composite import read_family
from ...specs.latex.grammar import Choices, Scripts, readings
from ...specs.latex.parser import UnknownName, as_typed, spelled
from ...specs.latex.pieces import Piece, call, power
from ...specs.latex.reading import right_side
from ..claims import Claim, ClaimsFile, Formula, Malformed
from .calculus import IndexNeeded
from .glossary import LAW_LETTERS
from .notation import Notation, notation_of
from .prose import Surroundings
from .quantities import EquationParser


def with_latex_read(file: ClaimsFile, spec: str) -> ClaimsFile:
    """The file with a printed formula for each claim that gives `latex` in its place."""
    if not any(_is_pasted(claim) for claim in file.claims):
        return file
    try:
        notation = notation_of(read_family(spec), file.symbols, LAW_LETTERS)
    except SpecError as error:
        raise SpecError(f"model: {error}") from None
    defined = [claim.defines for claim in file.claims if isinstance(claim, Formula) and claim.defines]
    others = (*file.constants, *file.coordinates, *filter(str.isidentifier, file.definitions), *defined)
    notation.names = {name: name for name in others if name not in ("x", notation.variable)} | notation.names
    return replace(file, claims=tuple(_read(c, file, notation) if _is_pasted(c) else c for c in file.claims))


def _is_pasted(claim: Claim) -> bool:
    return isinstance(claim, Formula) and bool(claim.latex) and not claim.printed


class _PastedParser(EquationParser):
    """The claims file has declared the abbreviations."""

    functions: Container[str] = ()
    plain_names: Container[str] = ()

    def abbreviation(self, stem: str, scripts: Scripts) -> Piece | None:
        if spelled(stem, scripts.below) in self.functions and self.argument_count():
            return self.applied(spelled(stem, scripts.below), self.arguments() or [], scripts)
        if stem in self.plain_names and scripts.below:
            place = self.observation(scripts.below)
            return power(
                Piece(stem) if place.text == "x" else call("at", stem, "x", place), self.exponent(scripts)
            )
        return None


def _read(claim: Claim, file: ClaimsFile, notation: Notation) -> Claim:
    assert isinstance(claim, Formula)

    def read(choose: Choices) -> tuple[str, list[str]]:
        parser = _PastedParser(choose, notation, Surroundings(), 0)
        parser.functions = [head.partition("(")[0].strip() for head in file.definitions if "(" in head]
        parser.quantities.append(claim.truth)
        parser.plain_names, parser.variable = file.definitions, notation.variable or "x"
        parser.constants = {
            name: limits for name, limits in claim.constants.items() if name not in ("x", parser.variable)
        }
        return parser.formula(right_side(claim.latex)).text, parser.doubts

    try:
        found = readings(read)
    except UnknownName as error:
        cause = (
            f"latex: {as_typed(error.name)} is not a known name. Declare it under [symbols] or [constants]."
        )
        return Malformed(claim.label, cause, claim.defines)
    except (SpecError, IndexNeeded) as error:
        return Malformed(claim.label, f"latex: {error}", claim.defines)
    printed, *others = dict.fromkeys(text for text, _ in found)
    return replace(
        claim, printed=printed, others=tuple(others), doubt=claim.doubt or next(iter(found[0][1]), "")
    )
