"""Lindley's expansion, and for each loss the rule and the derivatives that the expansion needs."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from ..specs.loss import DECISION, TARGET, Mean
from ..symbolic.natural import merge_powers
from .document import Block, Display, Equation, Section, prose, stated
from .losses import ChosenLoss
from .notation import Label, Over
from .writer import Writer

# With more parameters, the chain rule is written once with running indices.
_MAX_SPELLED_OUT = 2


def bayes_sections(writer: Writer, losses: Sequence[ChosenLoss]) -> Iterator[Section]:
    if losses:
        bayes = _Bayes(writer, losses)
        yield bayes.lindley()
        yield from map(bayes.loss, losses)


class _Bayes:
    def __init__(self, writer: Writer, losses: Sequence[ChosenLoss]) -> None:
        self.writer, self.h = writer, writer.entropy
        self.u, self.decision, self.cost = writer.label("U"), writer.label("d", "delta"), writer.label("L")
        names = dict.fromkeys(c.name for loss in losses for c in loss.rule.spec.constants)
        self.constants = {name: sp.Symbol(writer.letters.take(name), real=True) for name in names}
        self.indices = [writer.letters.take(letter, "a", "b", "p", "o") for letter in "jlsp"]

    def lindley(self) -> Section:
        j, k, r, s = self.indices
        u, loglik = self.u, self.writer.loglik
        rho, sigma = self.writer.label("rho", "eta"), self.writer.label("sigma", "tau")
        terms = (
            u,
            Over((u.sub(j, k) + 2 * u.sub(j) * rho.sub(k)) * sigma.sub(j, k), *map(Label.of, (j, k))) / 2,
            Over(
                loglik.sub(j, k, r) * sigma.sub(j, k) * sigma.sub(r, s) * u.sub(s),
                *map(Label.of, self.indices),
            )
            / 2,
        )
        opening = prose(
            "Let {} be either entropy and {} its estimate. Each Bayes rule needs the posterior means of "
            "some functions {} of the entropy. Lindley's expansion approximates such a mean by",
            *(self.h, self.decision, u),
        )
        closing = prose(
            "Each index runs over the parameters, {} is the log of the prior density, and {} is the inverse "
            "of the observed information. Everything is evaluated at the maximum-likelihood estimates.",
            *(rho, sigma),
        )
        return Section("Bayes estimates", (opening, Display((Equation(Mean(u), terms, "~"),)), closing))

    def loss(self, loss: ChosenLoss) -> Section:
        rule = loss.rule
        values = loss.values or [self.constants[c.name] for c in rule.spec.constants]
        names = dict(zip((c.symbol for c in rule.spec.constants), values, strict=True))
        names |= {DECISION: self.decision, TARGET: self.h}
        blocks = self._rule(loss, names)
        needed = [merge_powers(term.xreplace(names)) for term in rule.terms or [rule.slope]]
        for i, function in enumerate(term for term in needed if term.has(self.h)):
            blocks += [
                prose("and of" if i else "The rule needs the posterior mean of"),
                self._derivatives(function),
            ]
        return Section(loss.title, tuple(blocks), level=2)

    def _rule(self, loss: ChosenLoss, names: dict[sp.Expr, sp.Expr]) -> list[Block]:
        rule, mle = loss.rule, self.h.sub("ML")

        def balanced(u: sp.Expr, mean: sp.Expr) -> sp.Expr:
            return loss.weight * u.xreplace({self.h: mle}) + (1 - loss.weight) * mean

        cost = rule.spec.loss.xreplace(names)
        formula = (Mean(rule.slope) if rule.rule is None else _tidy(rule.rule)).xreplace(names)
        formula = formula.replace(Mean, lambda u: balanced(u, Mean(u)) if u.has(self.h) else u)
        left = sp.S.Zero if rule.rule is None else self.decision
        kind = (
            "equation of its minimiser" if rule.rule is None else "rule" if rule.spec.rule else "Bayes rule"
        )
        blocks: list[Block] = [prose(f"The loss and the {kind} are")]
        blocks.append(Display((stated(self.cost, balanced(cost, cost)), stated(left, formula))))
        if rule.spec.rule is not None:
            blocks.append(prose("This rule is a convention, and need not minimise the expected loss."))
        return [*blocks, prose("Here {} is the maximum-likelihood estimate.", mle)] if loss.weight else blocks

    def _derivatives(self, function: sp.Expr) -> Display:
        u, h = self.u, self.h
        first, second = (_slope(function, h, order) for order in (1, 2))
        names = [parameter.name for parameter in self.writer.spec.parameters]
        pairs = list(combinations_with_replacement(names, 2))
        if len(names) > _MAX_SPELLED_OUT:
            names, pairs = self.indices[:1], [(self.indices[0], self.indices[1])]
        equations = [stated(u, function), stated(u.sub(h.stem), first), stated(u.sub(h.stem, h.stem), second)]
        equations += [stated(u.sub(a), first * h.sub(a)) for a in names]
        equations += [
            stated(u.sub(a, b), second * h.sub(a) * h.sub(b) + first * h.sub(a, b)) for a, b in pairs
        ]
        return Display(tuple(equations))


@cache
def _slope(function: sp.Expr, h: Label, order: int) -> sp.Expr:
    return merge_powers(sp.factor_terms(function.diff(h, order)))


def _tidy(rule: sp.Expr) -> sp.Expr:
    """Without reciprocals of reciprocals. That is sound, as a mean under a root or a log is positive."""

    def is_inverse(expr: sp.Expr) -> bool:
        return bool(expr.is_Pow and expr.exp == -1)

    def turns(expr: sp.Expr) -> bool:
        return bool(expr.is_Pow and (is_inverse(expr.base) or (expr.base.is_Mul and expr.exp == -sp.S.Half)))

    rule = rule.replace(sp.log, lambda a: -sp.log(a.base) if is_inverse(a) else sp.log(a))
    rule = rule.replace(turns, lambda power: (1 / power.base) ** -power.exp)
    return rule.replace(Mean, lambda u: Mean(merge_powers(u)))
