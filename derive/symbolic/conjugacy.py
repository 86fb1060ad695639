"""Finds what has a closed form under a gamma posterior."""

from collections.abc import Sequence

import sympy as sp

from ..expressions.numeric import Point, agree, evaluate, mp
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from .forms import Forms


def gamma_forms(forms: Forms, parameters: Sequence[Parameter], probes: Probes) -> dict[str, tuple[str, ...]]:
    """For each parameter p, the kinds of row whose log-likelihood is a log p - b p + c."""
    rows = {"exact": forms.log_pdf, "right": forms.log_survival, "left": forms.log_cdf}
    found = {
        parameter.name: tuple(
            kind
            for kind, expr in rows.items()
            if all(_has_gamma_form(expr, parameter.symbol, point) for point in probes.points[:4])
            and all(_has_gamma_form(expr, parameter.symbol, point, True) for point in probes.landmarks(expr))
        )
        for parameter in parameters
        if parameter.domain == "positive" and not forms.integrates
    }
    return {name: kinds for name, kinds in found.items() if "exact" in kinds}


def _has_gamma_form(expr: sp.Expr, symbol: sp.Symbol, point: Point, may_overflow: bool = False) -> bool:
    # Doubling p adds a constant to a log p, and doubles b p, so second differences double.
    values = [evaluate(expr, {**point, symbol: point[symbol] * 2**k}) for k in range(-2, 2)]
    first, second = (values[k] - 2 * values[k + 1] + values[k + 2] for k in range(2))
    if not mp.isfinite(size := sum(map(abs, values))):
        return may_overflow
    return agree(size + second, size + 2 * first)


def exponents(term: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(p, q) if the term is variable^p exp(q variable), whose mean under a gamma law is known."""
    relative_slope = sp.expand(sp.powsimp(sp.expand(variable * term.diff(variable) / term)))
    p, q = relative_slope.coeff(variable, 0), relative_slope.coeff(variable, 1)
    rebuilt = variable**p * sp.exp(q * variable)
    return (p, q) if not (p + q).has(variable) and sp.powsimp(sp.expand(term / rebuilt)) == 1 else None
