"""From a loss to its Bayes rule, by solving E[dL/dd] = 0."""

import math
import operator
from collections import defaultdict
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions import inverse
from ..expressions.landmarks import at_landmarks
from ..expressions.numeric import Point, agree, evaluate
from ..expressions.probes import ANY, parameter_points
from ..specs.loss import DECISION, TARGET, LossSpec, Mean

_MAX_EXPANDED_OPERATIONS = 60
_STEP = sp.Symbol("_step", real=True)


@dataclass(frozen=True)
class BayesRule:
    spec: LossSpec
    slope: sp.Expr
    """dL/dd. Without a closed rule, the runtime finds the root of its mean."""
    rule: sp.Expr | None
    """The estimator, in terms of `Mean`."""
    equivariance: str | None
    """"shift" or "scale", if the rule follows the target so. That lets the runtime avoid overflow."""

    @property
    def terms(self) -> tuple[sp.Expr, ...]:
        """The functions U(H) whose posterior means the rule needs."""
        means = () if self.rule is None else self.rule.atoms(Mean)
        return tuple(sorted((mean.args[0] for mean in means), key=sp.default_sort_key))


def derive_rule(spec: LossSpec) -> BayesRule:
    slope = spec.loss.diff(DECISION)
    points = parameter_points(spec.constants, 3, 1.0)
    rule = spec.rule
    if rule is None:
        _check_minimum(spec.loss, points)
        rule = _solve(slope)
    return BayesRule(spec, slope, rule, None if rule is None else _equivariance(rule, points))


def _check_minimum(loss: sp.Expr, points: list[Point]) -> None:
    for point in points:
        least, *others = (evaluate(loss, {**point, TARGET: 1.5, DECISION: d}) for d in (1.5, 1.499, 1.501))
        if not all(least < other for other in others):
            raise SpecError("loss: it must be least where the decision d equals the target H, and it is not.")


def _solve(slope: sp.Expr) -> sp.Expr | None:
    """Solves an equation of the form a(d) E[U(H)] + b(d) E[V(H)] = 0."""
    degree = sum(abs(power.exp) for power in slope.atoms(sp.Pow) if power.exp.is_Integer)
    if sp.count_ops(slope) + 4 * degree > _MAX_EXPANDED_OPERATIONS:
        return None
    groups: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand(slope)):
        rest, of_target = term.as_independent(TARGET, as_Add=False)
        if of_target.has(DECISION):
            return None
        constant, of_decision = rest.as_independent(DECISION, as_Add=False)
        groups[of_decision] += constant * (1 if of_target == 1 else Mean(sp.powsimp(of_target)))
    if len(groups) != 2:
        return None
    (first, a), (second, b) = sorted(groups.items(), key=lambda group: sp.default_sort_key(group[0]))
    return inverse.solve(sp.powsimp(second / first), DECISION, sp.cancel(-a / b))


def _equivariance(rule: sp.Expr, points: list[Point]) -> str | None:
    """It is tested on a posterior of two atoms, which are moved a little and then to the rule's landmarks."""

    def estimate(*atoms: sp.Expr) -> sp.Expr:
        return rule.replace(Mean, lambda u: sum(u.subs(TARGET, h) for h in atoms) / 2)

    bases = [{**point, _STEP: 2} for point in points]
    for kind, move, steps in (("shift", operator.add, ANY), ("scale", operator.mul, (0, math.inf))):
        moved, wanted = estimate(move(1, _STEP), move(3, _STEP)), move(estimate(1, 3), _STEP)
        tests = bases + at_landmarks(moved, bases, {_STEP: steps})
        if all(agree(evaluate(moved, point), evaluate(wanted, point)) for point in tests):
            return kind
    return None
