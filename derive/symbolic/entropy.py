"""The closed form from which every entropy follows: K(r), the log of the integral of f^r.

Renyi's entropy is K(r) / (1 - r), and Shannon's is its limit, -K'(1).
"""

from dataclasses import dataclass

import sympy as sp

from ..expressions.numeric import agree, evaluate
from ..expressions.probes import Probes
from .forms import MASS, Forms
from .laws import match, tidy
from .stable import Stabiliser

ORDER = sp.Symbol("_order", positive=True)


@dataclass(frozen=True)
class PowerIntegral:
    log: sp.Expr
    conditions: tuple[sp.Expr, ...]
    """The integral converges where all of these are positive."""

    @property
    def slope(self) -> sp.Expr:
        return tidy(self.log.diff(ORDER))

    @property
    def shannon(self) -> sp.Expr:
        return tidy(sp.expand_func(-self.slope.subs(ORDER, 1)))

    @property
    def renyi(self) -> sp.Expr:
        return self.log / (1 - ORDER)


def power_integral(forms: Forms, probes: Probes) -> PowerIntegral | None:
    if forms.log_pdf.has(MASS):
        return None
    found = closed_integral(ORDER * forms.log_pdf + forms.log_jacobian, 1, probes)
    return found and PowerIntegral(*found)


def closed_integral(
    log_integrand: sp.Expr, plain: int, probes: Probes
) -> tuple[sp.Expr, tuple[sp.Expr, ...]] | None:
    """Its log, and what must be positive for it to converge. At the order `plain` it integrates to 1."""
    for law in match(log_integrand, Stabiliser(probes)):
        points = probes.suited_to(law.log_total.xreplace({ORDER: sp.Integer(plain)}))
        if all(agree(evaluate(law.log_total, {**point, ORDER: plain}), 0) for point in points):
            return tidy(law.log_total), tuple(c for c in law.conditions if not c.is_positive)
    return None
