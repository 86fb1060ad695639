"""From one equation to the claims that it makes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ....runtime.errors import SpecError
from ...specs.formula import MAX_LENGTH
from ...specs.latex.grammar import Choices, readings
from ...specs.latex.groups import Items, flat, split, text_of
from ...specs.latex.parser import UnknownName, as_typed
from ..claims import Formula
from .arguments import POSITIVE
from .calculus import IndexNeeded
from .equations import Equation
from .glossary import OF_X
from .notation import Notation, inline_clauses, items_of
from .quantities import EquationParser
from .ranges import Ranges

_FREE_CONSTANTS = ("C", "c", "K", "A", "const", "constant", "Const", "kappa")
_INDICATOR = re.compile(
    r"\*?(I|I_vector|(\\mathbf)?1)(_\{?\(0,\\infty\)\}?(\([a-z]\))?|[_(\[{\\]+[a-z]>=?0[)\]}\\]+)"
)
_OTHER_LAWS = re.compile(
    r"truncated|(length|size)\W+biased|conditional|posterior|\bprior\b|baseline|\bparent\b|order statistic|"
    r"\brecords?\b|special case|sub-?model|reduces to|mixture|empirical|\bprofile\b|\bpseudo|spacing|"
    r"regression|(series|parallel)\W+system|in (series|parallel)|(negative|average|minus the)\W+log\W*lik|"
    r"(single|one|each|per) observation",
    re.IGNORECASE,
)


class NoQuantity(SpecError):
    """No side of an equation is a quantity of the family."""


@dataclass(frozen=True)
class Transcript:
    claim: Formula
    parser: EquationParser


class Transcriber:
    def __init__(self, equation: Equation, notation: Notation) -> None:
        self.equation, self.notation = equation, notation
        if not equation.clause.is_equation:
            raise SpecError(
                "it is not an equation." if equation.clause.members else "it is too long to read."
            )
        self.members = [items_of(member) for member in equation.clause.members]
        self._note_capital_l()
        self.start = self._start()
        """The position of the member that names the quantity."""

    def _parser(self, choose: Choices) -> EquationParser:
        parser = EquationParser(choose, self.notation, self.equation.around, self.equation.line)
        parser.right = self.members[-1]
        return parser

    def _note_capital_l(self) -> None:
        """Authors write L for the likelihood, for its logarithm and for a loss, and l for the first two."""
        left, last = self.members[0], set(self.members[-1])
        if left[:1] not in (("L",), ("l",), ("ell",)) or {"_", "'", "^"} & set(left):
            return
        signs = {sign for member in self.members[1:] for sign in flat(member)}
        if not signs & {r"\sum", r"\prod", "n", "N", "m", "L"}:
            raise NoQuantity
        is_product = not last & {r"\ln", r"\log", "+", "-"} and bool(signs & {r"\prod", r"\exp", "e"})
        if left[0] == "L":
            self.notation.capital_l = "likelihood" if is_product else "loglik"
        elif is_product and r"\prod" in last:
            self.members[0], self.notation.capital_l = ("L", *left[1:]), "likelihood"

    def _start(self) -> int:
        """The first quantity, or a later name for it: in m_r = E(X^r) = ..., the second says more."""
        found: int | None = None
        faults: list[SpecError] = []
        for position, member in enumerate(self.members[:-1]):
            parser = self._parser(Choices())
            try:
                text = parser.left_side(member).text
            except SpecError as error:
                faults += [error] * (not isinstance(error, UnknownName) or bool(parser.quantities))
                text, parser.quantities = "", []
            is_name = text in ("loglik", *parser.quantities) and not text.startswith(
                ("diff(cdf", "diff(surv")
            )
            if found is not None and not (is_name and not parser.doubts):
                break
            found = position if parser.quantities else found
        if found is None:
            raise faults[0] if faults else NoQuantity
        return found

    def steps(self) -> Iterator[tuple[int, Transcript | SpecError]]:
        """Each later member of the chain, with its position."""
        last = len(self.members) - 1
        ends_in_zero = self.members[last] == ("0",) and last > self.start + 1
        for position in range(self.start + 1, last + 1 - ends_in_zero):
            try:
                yield position, self._transcript(position)
            except SpecError as error:
                yield position, error

    def _transcript(self, position: int) -> Transcript:
        found = readings(lambda choose: self._read(position, choose))
        first = found[0]
        if len({each.claim.truth for each in found}) > 1:
            raise SpecError("its left side can be read in several ways. Add brackets.")
        texts = list(dict.fromkeys(each.claim.printed for each in found))
        if max(map(len, [*texts, *first.parser.definitions.values()])) > MAX_LENGTH:
            raise SpecError(f"as plain text it is past the limit of {MAX_LENGTH} characters.")
        for other in found[1:]:
            first.parser.definitions.update(other.parser.definitions)
        return Transcript(replace(first.claim, others=tuple(texts[1:])), first.parser)

    def _read(self, position: int, choose: Choices) -> Transcript:
        parser, equation = self._parser(choose), self.equation
        try:
            truth = parser.left_side(self.members[self.start]).text
            printed = self._printed(parser, truth, self.members[position])
        except IndexNeeded as need:
            raise SpecError(f"the index {need} is used outside its sum.") from None
        self._check_relations(truth, printed, position)
        if parser.uses_removals and "n" in parser.sample_limits:
            raise SpecError(
                "it runs over n units, but only m failures are seen. If n counts those, give --symbol n=m."
            )
        ranges = Ranges(parser)
        ranges.add(equation.ranges, assumed=False)
        if truth in ("pdf", "cdf", "survival"):
            ranges.follow_off_the_support()
        carried = equation.around.carried if "series(" in printed else ()
        ranges.add(inline_clauses(carried + equation.around.nearby.maths), assumed=True)
        doubt = next(iter([*parser.doubts, *self._doubts(parser, truth, printed)]), "")
        claim = Formula(equation.label, "", truth, printed, constants=ranges.found, doubt=doubt)
        is_exact = (
            truth in ("loglik", "likelihood") and r"\propto" not in equation.clause.relations[:position]
        )
        return Transcript(
            replace(claim, up_to="omissions" * is_exact, latex=equation.latex, line=equation.line), parser
        )

    def _printed(self, parser: EquationParser, truth: str, items: Items) -> str:
        """A likelihood may have a free constant as its first factor, and its logarithm as a term."""
        if truth in ("loglik", "likelihood"):
            parts = (
                [items[:1]] if truth == "likelihood" and items[1:2] != ("^",) else split(items, ("+", "-"))
            )
            names = (text_of(part).removeprefix(r"\ln").removeprefix(r"\log").strip("()") for part in parts)
            parser.constants |= {name: POSITIVE for name in names if self._is_free(parser, name, items)}
        is_law = truth in OF_X and self.notation.support == POSITIVE
        return parser.formula(_without_indicator(items) if is_law else items).text

    def _is_free(self, parser: EquationParser, name: str, items: Items) -> bool:
        """The same letters also abbreviate sums, and those must be written out."""
        if name not in _FREE_CONSTANTS or list(flat(items)).count(name) != 1 or parser.is_variable(name):
            return False
        meanings = (d.bodies[-1] for d in self.notation.definitions if d.stem == name)
        return not any(parser.is_parameter(sign) for body in meanings for sign in flat(body))

    def _check_relations(self, truth: str, printed: str, position: int) -> None:
        relations = self.equation.clause.relations[self.start : position]
        if r"\approx" in relations:
            raise SpecError("it is an approximation.")
        if r"\propto" in relations and truth not in ("loglik", "likelihood"):
            raise SpecError("it states a proportion, and does not say in which variables.")
        is_number = not re.search(r"[A-Za-z]", printed)
        may_be_constant = re.fullmatch(r"diff\((loglik, \w+,|shannon|renyi).*", truth) or truth in (
            "skewness",
            "kurtosis",
        )
        if is_number and not may_be_constant:
            raise SpecError("it sets a quantity equal to a number, as an equation to solve does.")

    def _doubts(self, parser: EquationParser, truth: str, printed: str) -> Iterator[str]:
        around, own = self.equation.around, self.notation.variable
        if own and parser.variable not in ("", own, "x", "t"):
            yield f"It is in {parser.variable}, not {own}, so it may be about another variable."
        if self.equation.may_run_on:
            yield "The next row may be a part of it."
        other = _OTHER_LAWS.search(around.sentence)
        if other and truth in (*OF_X, "mean", "variance", "loglik", "likelihood"):
            yield f'The text before it says "{other[0]}", so it may be about another law.'
        if (
            truth == "hazard"
            and re.search("density|pdf", around.lead)
            and not around.mentions("hazard|failure")
        ):
            yield "The text before it speaks of a density, so h may not be the hazard."
        if "series(" in printed and re.search("integer|whole number", around.nearby.text, re.IGNORECASE):
            yield "The text confines something to whole numbers."


def _without_indicator(items: Items) -> Items:
    """A last factor such as I(x > 0) only repeats the support."""
    start = next(
        (k for k in range(max(1, len(items) - 6), len(items)) if _INDICATOR.fullmatch(text_of(items[k:]))),
        None,
    )
    return items[:start]


def explanation(error: SpecError) -> str:
    """Why an equation was not judged."""
    if isinstance(error, NoQuantity):
        return "its left side is not a quantity that we know."
    if not isinstance(error, UnknownName):
        return str(error)
    cure = f" If it is a parameter, give --symbol {error.name}=NAME."
    may_be_parameter = re.fullmatch(r"[A-Za-z]+(_\d)?", error.name) and error.name not in ("x", "t", "i", "j")
    return f"`{as_typed(error.name)}` is not a known name.{cure if may_be_parameter else ''}"
