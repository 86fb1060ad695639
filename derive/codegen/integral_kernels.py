"""A family's kernels for integrals: their closed forms where there are any, and their integrands."""

from dataclasses import replace
from itertools import combinations_with_replacement

import sympy as sp

from ...runtime.formats import INTEGRAND_SUMS, LOG_INTEGRAND, RENYI_CONVERGES, STANDARD
from ..expressions import functions as fn
from ..expressions.support import Support, T
from ..symbolic.entropy import ORDER, PowerIntegral
from ..symbolic.forms import Forms
from ..symbolic.moments import Moments
from ..symbolic.natural import plain
from ..symbolic.placing import following
from ..symbolic.stirling import without_large_terms
from .captions import Equations, equation
from .kernel import KernelBuilder, Slope, least
from .program import ALONG_ROW

_PEAK, _MOMENT, _CENTRE = sp.symbols("_peak _moment _centre", real=True)
_CONSTANTS = (_PEAK, ORDER, _MOMENT, _CENTRE)
_INTEGRAND = "g = f(x)^order |x - x(centre)|^moment dx/dt"


def _keeping_digits(builder: KernelBuilder, expr: sp.Expr) -> list[sp.Expr]:
    return [without_large_terms(expr, {parameter.symbol for parameter in builder.parameters}, ORDER)]


def closed_moments(builder: KernelBuilder, moments: Moments) -> None:
    summary = "A number that is positive where the mean of x^order is finite."
    shown = [equation("c", sp.Min(1, *moments.conditions, evaluate=False))]
    builder.add("moment_converges", summary, shown, "once", [least(moments.conditions)], 0, [ORDER])
    log, ratio = _keeping_digits(builder, moments.log), moments.relative_variance
    for order in (0, 2):
        summary = "M, the log of the mean of x^order."
        builder.add(f"log_moment_{order}", summary, [equation("M", moments.log)], "once", log, order, [ORDER])
        if ratio is not None:
            summary, shown = "The variance over the squared mean.", [equation("ratio", plain(ratio))]
            builder.add(f"relative_variance_{order}", summary, shown, "once", [ratio], order)


def closed_entropy(builder: KernelBuilder, integral: PowerIntegral, shown: Equations) -> None:
    shannon, log, slope = (
        _keeping_digits(builder, e) for e in (integral.shannon, integral.log, integral.slope)
    )
    summary, power = (
        "A number that is positive where the integral of f^order converges.",
        ["K(order) = (1 - order) H(order)", shown["H(order)"]],
    )
    builder.add(RENYI_CONVERGES, summary, [shown["c"]], "once", [least(integral.conditions)], 0, [ORDER])
    for order in (0, 2):
        builder.add(f"shannon_{order}", "Shannon's entropy.", [shown["H"]], "once", shannon, order)
        summary = "K, the log of the integral of f^order."
        builder.add(f"power_{order}", summary, power, "once", log, order, [ORDER])
        summary = "The derivative in the order of K, the log of the integral of f^order."
        builder.add(f"power_slope_{order}", summary, power, "once", slope, order, [ORDER])


def guide(builder: KernelBuilder, forms: Forms, support: Support, shown: Equations) -> sp.Expr:
    """Adds the kernel that gives the log of an integrand's size, and returns that."""
    distance = fn.Select(_MOMENT, _MOMENT * support.log_distance(_CENTRE), 0)
    log_integrand = ORDER * forms.log_pdf + forms.log_jacobian + distance
    summary, formulas = "The log of the integrand g at each row.", [_INTEGRAND, shown["log f(x)"]]
    builder.add(LOG_INTEGRAND, summary, formulas, "map", [log_integrand], 0, _CONSTANTS)
    return log_integrand


def information(builder: KernelBuilder, forms: Forms, support: Support, shown: Equations) -> None:
    density = sp.exp(forms.log_pdf + forms.log_jacobian - _PEAK, evaluate=False)
    scores = [Slope(forms.log_pdf, i) for i in range(len(builder.parameters))]
    if support.moves:  # a score holds x still, and not t
        builder = replace(builder, prefix=builder.prefix + STANDARD)
        slope = Slope(following(forms.log_pdf, forms, T), ALONG_ROW) * sp.exp(-forms.log_jacobian)
        scores = [score - slope * Slope(support.position, i) for i, score in enumerate(scores)]
    products = [density * a * b for a, b in combinations_with_replacement(scores, 2)]
    summary = "The weighted sum of the expected information's integrand g, over exp(peak), for each i <= j."
    formulas = ["g = (d log f/du_i) (d log f/du_j) f(x) dx/dt", shown["log f(x)"]]
    builder.add("information_0", summary, formulas, "sum", products, 0, [_PEAK], inner_order=1)


def integrands(builder: KernelBuilder, forms: Forms, support: Support, shown: Equations) -> None:
    """Each is scaled by exp(-peak)."""
    integrand = sp.exp(guide(builder, forms, support, shown) - _PEAK, evaluate=False)
    for order in (0, 2):
        summary = "The weighted sums of g and of g log f(x), over exp(peak)."
        outputs, formulas = [integrand, integrand * forms.log_pdf], [_INTEGRAND, shown["log f(x)"]]
        builder.add(f"{INTEGRAND_SUMS}_{order}", summary, formulas, "sum", outputs, order, _CONSTANTS)
    if forms.log_integrand is not None:
        rates(builder, forms.log_integrand, "f(x)" if forms.integrates == "pdf" else "h(x)", shown)


def rates(builder: KernelBuilder, log_rate: sp.Expr, name: str, shown: Equations) -> None:
    """What the runtime integrates for a tail that has no closed form."""
    builder.add("rate", f"The log of {name} dx/dt at each row.", [shown[name]], "map", [log_rate])
    summary = f"The weighted sum of {name} dx/dt, over exp(peak)."
    rate = sp.exp(log_rate - _PEAK, evaluate=False)
    for order in range(4):
        builder.add(f"rate_{order}", summary, [shown[name]], "sum", [rate], order, [_PEAK])
