"""A law under which some units never fail: how many do, and the law of those."""

from typing import NamedTuple

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions import functions as fn
from ..expressions.numeric import Point, agree, evaluate
from ..expressions.probes import Probes
from ..expressions.series import LogRelativeExp
from ..expressions.support import T
from ..specs.model import ModelSpec
from .forms import Forms, forms_on_line, numerical_forms, stable_forms
from .stable import Stabiliser

_FAR = 10**9


class Failures(NamedTuple):
    share: sp.Expr
    """The probability that a unit ever fails."""
    log_share: sp.Expr
    forms: Forms


def derive_failures(spec: ModelSpec, forms: Forms, probes: Probes) -> Failures | None:
    """None if every unit fails after all."""
    given, stabiliser = forms_on_line(spec, probes), Stabiliser(probes)
    if "survival" not in given or forms.integrates:
        raise SpecError(
            "defective: such a law needs a survival function in closed form. Give that, or the cdf."
        )
    survival = given["survival"].replace(LogRelativeExp, lambda _, z: sp.log((sp.exp(z) - 1) / z))
    if (limit := _limit(survival, probes.points[:6] + probes.landmarks(survival, _FAR))) is not None:
        if limit == 0:
            return None
        rest = (given["survival"] - limit) / (1 - limit)
        own = {"pdf": given["pdf"] / (1 - limit), "cdf": 1 - rest, "survival": rest}
        return Failures(1 - limit, stabiliser.log(1 - limit), stable_forms(own, spec, probes))
    for symbol in (parameter.symbol for parameter in spec.parameters if not parameter.symbol.is_positive):
        sides = [[point for point in probes.points if side * point[symbol] > 0] for side in (-1, 1)]
        limits = [each for points in sides if (each := _limit(survival, points[:6])) is not None]
        if len(limits) == 2:
            logs = (
                Stabiliser(probes.only(points)).log(1 - each)
                for each, points in zip(limits, sides, strict=True)
            )
            share, log_share = fn.Select(-symbol, *(1 - each for each in limits)), fn.Select(-symbol, *logs)
            return Failures(
                share, log_share, numerical_forms("pdf", forms.log_pdf - log_share, forms.log_jacobian)
            )
    raise SpecError(
        "defective: the level at which survival ends could not be found. Write it as p + (1 - p)*S."
    )


def failures_through(outer: Forms, baseline: Failures, forms: Forms) -> Failures:
    """Of a generator's formula on such a law. `outer` is what it makes of the standard exponential."""
    log_share = outer.log_cdf.xreplace({T: fn.OtherTail(sp.log(-baseline.log_share))})
    own = numerical_forms("pdf", forms.log_pdf - log_share, forms.log_jacobian)
    return Failures(sp.exp(log_share), log_share, own)


def _limit(expr: sp.Expr, points: list[Point]) -> sp.Expr | None:
    """As T grows, if one formula gives it at all the points. Each part's own limit is seen numerically."""
    far = [{**point, T: _FAR} for point in points]

    def of(node: sp.Expr) -> sp.Expr:
        if not node.has(T):
            return node
        values = [evaluate(node, point) for point in far]
        for whole in (0, 1):
            if all(agree(value, whole, 1e-30) for value in values):
                return sp.Integer(whole)
        return sp.nan if node.is_Atom else node.func(*map(of, node.args))

    limit = of(expr)
    return limit if all(agree(evaluate(limit, point), evaluate(expr, point)) for point in far) else None
