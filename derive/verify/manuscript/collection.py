"""Gathers a manuscript's claims in order, following what its earlier equations have settled."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ....runtime.errors import SpecError
from ...specs.latex.tokens import word
from ..claims import Formula
from .equations import Equation
from .notation import Definition, Notation
from .transcription import NoQuantity, Transcriber, Transcript, explanation

_LIKELIHOOD = re.compile(r"(\\ln|\\log)?\(?(L|l|ell)($|[()])")
_ROUTES = {"pdf": "diff(cdf, x)", "survival": "1 - cdf"}
_SOURCES = {"loglik": "ell", "shannon": "H", "cdf": "F"}
"""The quantities from which papers derive others, and our names for their printed versions."""


class Collection:
    def __init__(self, notation: Notation, sample: str | None) -> None:
        self.notation, self.given, self.sample = notation, sample, sample or "complete"
        self.claims: list[Formula] = []
        self.definitions: dict[str, str] = {}
        self._left_out: list[tuple[Equation, str, Definition | None]] = []
        self._used: set[Definition] = set()
        self._labels = Counter[str]()
        self._latest: dict[str, int] = {}
        """For each source, the position of the claim that last gave it."""
        self._sample_doubt = ""

    def gather(self, equations: Sequence[Equation]) -> None:
        """An abbreviation may be defined after its use, so those come first."""
        defined = [self._define(equation) for equation in equations]
        self.notation.capital_l = "likelihood"
        for equation, definition in zip(equations, defined, strict=True):
            try:
                self._add(equation, list(Transcriber(equation, self.notation).steps()))
            except SpecError as error:
                if equation.clause.members and "likelihood" in equation.around.lead:
                    self._note_likelihood(equation, error)
                self._left_out.append((equation, explanation(error), definition))

    def _define(self, equation: Equation) -> Definition | None:
        try:
            if Transcriber(equation, self.notation).start == 0:
                return None
        except NoQuantity:
            pass
        except SpecError:
            return None
        return self.notation.define(equation.clause)

    @property
    def omitted(self) -> tuple[str, ...]:
        used = "it defines an abbreviation, which is checked where it is used."
        return tuple(f"{e.place}: {used if d in self._used else why}" for e, why, d in self._left_out)

    def _add(self, equation: Equation, steps: list[tuple[int, Transcript | SpecError]]) -> None:
        last, final = steps[-1]
        self._note_likelihood(equation, final)
        for position, step in steps:
            label = equation.label if position == last else equation.label_of(position)
            if isinstance(step, SpecError):
                self._left_out.append((replace(equation, label=label), explanation(step), None))
            elif position == last or step.claim.printed != step.claim.truth:
                self._keep(replace(step.claim, label=self._unique(label)), step, equation)

    def _unique(self, label: str) -> str:
        self._labels[label] += 1
        return label if self._labels[label] == 1 else f"{label}, part {self._labels[label]}"

    def _note_likelihood(self, equation: Equation, step: Transcript | SpecError) -> None:
        """The derivatives that follow a likelihood are of the same kind of sample."""
        if isinstance(step, Transcript) and step.claim.truth in ("loglik", "likelihood"):
            self._note_sample(equation, step)
        elif isinstance(step, SpecError) and _LIKELIHOOD.match(word(equation.clause.members[0])):
            self._sample_doubt = (
                f"It follows the likelihood at line {equation.line}, which we could not read."
            )
            self._latest.pop("loglik", None)

    def _note_sample(self, equation: Equation, step: Transcript) -> None:
        has_m = any(token.text == "m" for token in equation.clause.members[-1])
        is_censored = step.parser.uses_removals or (has_m and self.given == "progressive")
        self.sample, self._sample_doubt = "progressive" if is_censored else "complete", step.claim.doubt
        may_be_other = has_m or self.given or equation.around.mentions(r"(?<!un)censor|record|ranked")
        if may_be_other and not is_censored and self.given != "complete":
            self._sample_doubt = self._sample_doubt or "The sample may not be complete."

    def _keep(self, claim: Formula, step: Transcript, equation: Equation) -> None:
        parser = step.parser
        self.definitions.update(parser.definitions)
        self._used.update(parser.used)
        self.notation.remembered.update(parser.guesses)
        self.notation.variable = self.notation.variable or parser.variable
        if re.search(r"\b(loglik|likelihood)\b", claim.truth) or parser.uses_removals:
            sample = "progressive" if parser.uses_removals else self.sample
            claim = replace(claim, sample=sample, doubt=claim.doubt or self._sample_doubt)
        note = f"It is in {equation.file}." if equation.file else ""
        self.claims.append(replace(claim, via=self._route(claim), note=note))
        if claim.truth in _SOURCES and not claim.others and not parser.constants:
            self._latest[claim.truth] = len(self.claims) - 1

    def _route(self, claim: Formula) -> str:
        """The truth through the author's own earlier formula, so that a slip is blamed where it was made."""
        route = _ROUTES.get(claim.truth, claim.truth)
        source = next((s for s in self._latest if re.search(rf"\b{s}\b", route) and s != claim.truth), None)
        if source is None or (earlier := self.claims[self._latest[source]]).sample != claim.sample:
            return ""
        position = self._latest[source]
        name = earlier.defines or f"{_SOURCES[source]}_eq{position + 1}"
        self.claims[position] = replace(earlier, defines=name)
        return re.sub(rf"\b{source}\b(?!\()", name, route)
