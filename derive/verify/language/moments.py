"""Means of x^k log(x)^j in closed form, from the moment generating function of log X."""

import sympy as sp

from ...expressions.numeric import agree, evaluate
from ...expressions.probes import Probes
from ...expressions.support import T
from ...symbolic.derivation import Derivation
from ...symbolic.forms import MASS
from ...symbolic.laws import match
from ...symbolic.natural import from_line, plain
from ...symbolic.stable import Stabiliser
from .nodes import Operator, Provided, expanded_terms

POWER = sp.Symbol("_power", real=True)
_MAX_TERMS = 100
_MAX_LOGS = 4


def mellin(derivation: Derivation) -> sp.Expr | None:
    """log E[X^POWER], where the law on (0, inf) is a gamma, beta or normal one in disguise."""
    forms, support, probes = derivation.forms, derivation.spec.support, Probes(derivation.spec.parameters)
    if forms.log_pdf.has(MASS) or support.moves or (support.low, support.high) != (0, sp.oo):
        return None
    for law in match(forms.log_pdf + forms.log_jacobian + POWER * T, Stabiliser(probes)):
        if all(agree(evaluate(law.log_total, {**point, POWER: 0}), 0) for point in probes.points[:4]):
            parts = (law.log_total, sp.S.One, *law.conditions)
            return Provided(*(plain(from_line(part, support)) for part in parts))
    return None


def closed_mean(function: sp.Expr, x: sp.Symbol, transform: sp.Expr) -> sp.Expr | None:
    if function.has(Operator) or expanded_terms(function) > _MAX_TERMS:
        return None
    log_moment, _, *conditions = transform.args
    means, needs = [], set()
    for term in sp.Add.make_args(sp.expand(function)):
        constant, varying = term.as_independent(x, as_Add=False)
        if (shape := _shape(varying, x)) is None:
            return None
        means.append(constant * sp.exp(log_moment).diff(POWER, shape[1]).subs(POWER, shape[0]))
        needs |= {sp.expand(condition.subs(POWER, shape[0])) for condition in conditions}
    mean = _tidy(sp.Add(*means))
    open_needs = sorted((need for need in needs if not need.is_positive), key=str)
    if mean.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        return None
    sign = 1 if function.is_nonnegative else -1 if function.is_nonpositive else 0
    return Provided(mean, sp.Integer(sign), *open_needs) if open_needs else mean


def _tidy(mean: sp.Expr) -> sp.Expr:
    mean = mean.replace(sp.loggamma, lambda a: sp.log(sp.gamma(a)))
    mean = mean.replace(lambda f: isinstance(f, sp.polygamma) and f.is_number, sp.expand_func)
    return sp.expand(mean).replace(sp.exp, lambda a: _as_power(sp.exp(a)))


def _as_power(expr: sp.Expr) -> sp.Expr:
    """exp(a log b) as b^a."""
    logs = [f for f in sp.Mul.make_args(expr.args[0]) if isinstance(f, sp.log)] if expr.func == sp.exp else []
    return logs[0].args[0] ** (expr.args[0] / logs[0]) if len(logs) == 1 else expr


def _shape(term: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, int] | None:
    """(k, j), if the term is x^k log(x)^j."""
    power, logs = sp.S.Zero, 0
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(term) if factor != 1):
        if base == x and not exponent.has(x):
            power += exponent
        elif base == sp.log(x) and exponent.is_Integer and 0 < exponent <= _MAX_LOGS:
            logs += int(exponent)
        else:
            return None
    return power, logs
