"""The closed form from which the mean and the variance follow: M(s), the log of the mean of x^s."""

from dataclasses import dataclass

import sympy as sp

from ..expressions import functions as fn
from ..expressions.probes import Probes
from ..expressions.support import Support
from .entropy import ORDER, closed_integral
from .forms import MASS, Forms
from .laws import tidy
from .stable import Stabiliser


@dataclass(frozen=True)
class Moments:
    log: sp.Expr
    """With the power s written as ORDER."""
    conditions: tuple[sp.Expr, ...]
    """The moment exists where all of these are positive."""

    @property
    def relative_variance(self) -> sp.Expr | None:
        """The variance over the squared mean, if it can exist and its gamma functions cancel."""
        second, first = (self.log.subs(ORDER, s).replace(sp.loggamma, _shifted) for s in (2, 1))
        excess = tidy(second - 2 * first)
        if excess.has(sp.loggamma) or any(c.subs(ORDER, 2).is_nonpositive for c in self.conditions):
            return None
        ratio = sp.Mul(*map(sp.exp, sp.Add.make_args(excess)))
        return fn.Expm1(excess) if ratio.has(sp.exp) else sp.factor(ratio - 1)


def _shifted(a: sp.Expr) -> sp.Expr:
    """log Gamma(a), with the whole number in its argument brought to 0 by the recurrence."""
    number, rest = sp.expand(a).as_coeff_Add()
    steps = int(sp.floor(number)) if rest != 0 else 0
    logs = [sp.log(a - k) for k in range(1, steps + 1)] + [-sp.log(a + k) for k in range(-steps)]
    return sp.loggamma(number + rest - steps) + sp.Add(*logs)


def closed_moments(forms: Forms, support: Support, probes: Probes) -> Moments | None:
    if forms.log_pdf.has(MASS) or support.low != 0:
        return None
    log_power = ORDER * Stabiliser(probes).log(support.position)
    found = closed_integral(log_power + forms.log_pdf + forms.log_jacobian, 0, probes)
    return found and Moments(*found)
