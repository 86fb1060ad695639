"""Estimators, worked out from a likelihood or a loss."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import sympy as sp

from ...expressions import inverse
from .nodes import Area, Mean, Operator, Root, bind, free


def solve(equation: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The root of a(v) A + b(v) B in closed form. Any other equation is solved numerically."""
    groups: dict[sp.Expr, sp.Expr] = {}
    hidden = {node: sp.Dummy(positive=node.is_positive) for node in _constant_operators(equation, variable)}
    for term in sp.Add.make_args(sp.expand(equation.xreplace(hidden))):
        constant, varying = term.as_independent(variable, as_Add=False)
        groups[varying] = groups.get(varying, 0) + constant
    if len(groups) == 2 and not any(varying.has(Operator) for varying in groups):
        (first, a), (second, b) = sorted(groups.items(), key=lambda group: sp.default_sort_key(group[0]))
        root = inverse.solve(sp.powsimp(second / first), variable, sp.cancel(-a / b))
        if root is not None:
            return root.xreplace({symbol: node for node, symbol in hidden.items()})
    return bind(Root, equation, variable)


def _constant_operators(expr: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    return sorted((node for node in expr.atoms(Operator) if variable not in free(node)), key=str)


@cache
def covariance(loglik: sp.Expr, parameters: tuple[sp.Symbol, ...]) -> sp.Matrix:
    """The inverse of the observed information, by cofactors so that nothing is simplified."""
    size = len(parameters)
    generic = sp.Matrix(size, size, lambda i, j: sp.Symbol(f"_entry{min(i, j)}{max(i, j)}"))
    entries = {
        generic[i, j]: -loglik.diff(a).diff(b)
        for (i, a), (j, b) in product(enumerate(parameters), repeat=2)
        if i <= j
    }
    return (generic.adjugate() / generic.det()).xreplace(entries)


def delta_variance(target: sp.Expr, loglik: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Expr:
    sigma, slopes = covariance(loglik, tuple(parameters)), [target.diff(p) for p in parameters]
    return sp.Add(*(slopes[i] * sigma[i, j] * slopes[j] for i, j in product(range(len(slopes)), repeat=2)))


def lindley(u: sp.Expr, log_prior: sp.Expr, loglik: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Expr:
    """Lindley's expansion of the posterior mean of u, about the point at which it is evaluated."""
    sigma, indices = covariance(loglik, tuple(parameters)), range(len(parameters))

    def slope(function: sp.Expr, *which: int) -> sp.Expr:
        return slope(function.diff(parameters[min(which)]), *sorted(which)[1:]) if which else function

    pairs = list(product(indices, repeat=2))
    curvature = sum((slope(u, i, j) + 2 * slope(u, i) * slope(log_prior, j)) * sigma[i, j] for i, j in pairs)
    skews = [sum(slope(loglik, i, j, k) * sigma[i, j] for i, j in pairs) for k in indices]
    return u + (curvature + sum(skews[k] * sigma[k, j] * slope(u, j) for k, j in pairs)) / 2


def posterior_means(
    expr: sp.Expr, log_kernel: sp.Expr, parameter: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> sp.Expr:
    """Each E(U(H)) as the mean of U(parameter), under the density proportional to exp(log_kernel)."""

    def exact(body: sp.Expr, target: sp.Symbol) -> sp.Expr:
        function = body.xreplace({target: parameter})
        kernels = [_gamma_kernel(log_kernel + extra, parameter) for extra in (sp.log(function), 0)]
        if (low, high) == (0, sp.oo) and kernels[0] and kernels[1]:
            (shape, rate), (shape0, rate0) = kernels[0], kernels[1]
            scale = function.subs(parameter, 1) * sp.exp(rate - rate0)
            return sp.gammasimp(sp.gamma(shape) / sp.gamma(shape0)) * sp.powsimp(
                scale * rate0**shape0 / rate**shape
            )
        above, below = (bind(Area, f * sp.exp(log_kernel), parameter, low, high) for f in (function, 1))
        return above / below

    return expr.replace(Mean, exact)


def _gamma_kernel(log_kernel: sp.Expr, parameter: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The shape and rate, if the kernel is p^(shape - 1) exp(-rate p)."""
    slope = sp.expand(parameter * sp.expand_log(log_kernel, force=True).diff(parameter))
    rate = -slope.diff(parameter)
    return None if parameter in free(rate) else (sp.expand(slope + rate * parameter + 1), rate)
