"""The kernels that every family gets. docs/architecture.md lists what the runtime does with each."""

from dataclasses import replace
from itertools import combinations_with_replacement

import sympy as sp

from ...runtime.formats import INTEGRAND_SUMS, LOG_CUMULATIVE_HAZARD, LOG_INTEGRAND, RENYI_CONVERGES
from ..expressions import functions as fn
from ..expressions.support import Support, T
from ..symbolic.components import from_the_larger_term
from ..symbolic.derivation import Derivation
from ..symbolic.entropy import ORDER, PowerIntegral
from ..symbolic.forms import LOG_HAZARD, Forms
from ..symbolic.grouping import regroup
from ..symbolic.moments import Moments
from ..symbolic.natural import distribute, plain
from ..symbolic.stirling import without_large_terms
from ..symbolic.symmetry import LOG_UNIT, ORIGIN
from .captions import equation, family_equations
from .kernel import Kernel, KernelBuilder, Slope, at_upper
from .program import ALONG_ROW

Equations = dict[str, str]

_RESOLUTION = sp.Rational(3, 10**14)
_PEAK, _MOMENT, _CENTRE = sp.symbols("_peak _moment _centre", real=True)


def model_kernels(derivation: Derivation) -> list[Kernel]:
    builder, shown = KernelBuilder(derivation.spec.parameters), family_equations(derivation)
    forms = from_the_larger_term(replace(derivation.forms, log_pdf=regroup(derivation.forms.log_pdf)))
    _likelihood(builder, forms, shown)
    _distribution(builder, forms, shown)
    _coordinates(builder, derivation.symmetry.coordinates)
    if derivation.power_integral is not None:
        _closed_entropy(builder, derivation.power_integral, shown)
    if derivation.moments is not None:
        _closed_moments(builder, derivation.moments)
    if derivation.density_sign is not None:
        summary = "A number at each row with the sign of the density, which is negative for some parameters."
        builder.add("density_sign", summary, [shown["f(x)"]], "map", [derivation.density_sign])
    _integrands(builder, forms, derivation.spec.support, shown)
    return builder.kernels


def _log_interval(lower: sp.Expr) -> sp.Expr:
    """log(S(a) - S(b)), from the log cumulative hazard at both ends."""
    upper = at_upper(lower)
    # Ends that differ only in their last digits give no value. Under truncation noise passes for a peak.
    resolved = upper - lower - _RESOLUTION * (1 + fn.Select(lower, lower, -lower))
    log_hazard_between = upper + fn.LogGumbelCdf(sp.log(fn.Select(resolved, upper - lower, -1)))
    # Where S(b) is nothing beside S(a), the upper end may have overflowed, and is not needed.
    beyond = upper - fn.Select(lower, lower, 0) - 8
    return -sp.exp(lower, evaluate=False) + fn.Select(beyond, 0, fn.LogGumbelCdf(log_hazard_between))


def _likelihood(builder: KernelBuilder, forms: Forms, shown: Equations) -> None:
    rows = {
        "exact": ("log f(x)", "log f(x)", forms.log_pdf),
        "right": ("log S(x)", "log S(x)", forms.log_survival),
        "left": ("log F(x)", "log F(x)", forms.log_cdf),
        "interval": ("log(F(x_upper) - F(x))", "F(x)", _log_interval(forms.log_cumulative_hazard)),
    }
    for kind, (term, left, expr) in rows.items():
        summary = f"The weighted sum of {term} over {kind}{'' if kind == 'exact' else '-censored'} rows."
        for order in (0, 2, 3):
            builder.add(f"{kind}_{order}", summary, [shown[left]], "sum", [expr], order)


def _distribution(builder: KernelBuilder, forms: Forms, shown: Equations) -> None:
    density, survival = [shown["log f(x)"]], [shown["log S(x)"]]
    builder.add("log_pdf", "The log density at each row.", density, "map", [forms.log_pdf])
    builder.add(
        "log_survival", "The log survival function at each row.", survival, "map", [forms.log_survival]
    )
    builder.add(
        "log_cdf", "The log distribution function at each row.", [shown["log F(x)"]], "map", [forms.log_cdf]
    )
    summary = "The log cumulative hazard, log(-log S(x)), at each row."
    builder.add(LOG_CUMULATIVE_HAZARD, summary, survival, "map", [forms.log_cumulative_hazard])
    log_hazard = regroup(sp.Add(*distribute(forms.log_pdf - forms.log_survival)))
    if set(distribute(forms.log_survival)) <= set(distribute(forms.log_pdf)):
        for order in (0, 2):
            summary = "The weighted sum of log h(x), from which log S(x) has cancelled."
            builder.add(f"log_hazard_{order}", summary, [shown["h(x)"]], "sum", [log_hazard], order)
    slope = Slope(forms.log_pdf + forms.log_jacobian, ALONG_ROW)
    if forms.integrates == "hazard":
        slope -= sp.exp(forms.log_integrand)  # the integral's derivative in its upper limit
    builder.add(
        "density_slope", "The derivative in t of log(f(x) dx/dt) at each row.", density, "map", [slope]
    )
    if forms.quantile is not None:
        summary = "The t at which the log cumulative hazard is z, where each row holds a z."
        inverse = [shown["t(z)"]]
        builder.add("quantile", summary, inverse, "map", [forms.quantile.xreplace({LOG_HAZARD: T})])
        # A uniform variable serves as either tail's probability, so the cheaper is taken.
        drawn = sp.log(-sp.log(T + sp.Rational(1, 2**54)))
        draws = [forms.quantile.xreplace({LOG_HAZARD: tail}) for tail in (drawn, fn.OtherTail(drawn))]
        cheaper = min(draws, key=lambda draw: len(draw.atoms(sp.Function)))
        summary = "A random t(z), from a uniform number in each row that stands for S or for F."
        builder.add("draw", summary, inverse, "map", [cheaper])


def _coordinates(builder: KernelBuilder, coordinates: tuple[sp.Expr, ...]) -> None:
    summary = "The unconstrained parameters of origin + exp(log_unit) * x, from those of x."
    moved = [equation(f"new u{i}", coordinate) for i, coordinate in enumerate(coordinates)]
    builder.add("coordinates", summary, moved, "once", coordinates, 2, (ORIGIN, LOG_UNIT))


def _least(conditions: tuple[sp.Expr, ...]) -> sp.Expr:
    least = sp.S.One
    for condition in conditions:
        least = fn.Select(least - condition, condition, least)
    return least


def _keeping_digits(builder: KernelBuilder, expr: sp.Expr) -> list[sp.Expr]:
    return [without_large_terms(expr, {parameter.symbol for parameter in builder.parameters}, ORDER)]


def _closed_moments(builder: KernelBuilder, moments: Moments) -> None:
    summary, least = (
        "A number that is positive where the mean of x^order is finite.",
        _least(moments.conditions),
    )
    shown = [equation("c", sp.Min(1, *moments.conditions, evaluate=False))]
    builder.add("moment_converges", summary, shown, "once", [least], 0, [ORDER])
    log, ratio = _keeping_digits(builder, moments.log), moments.relative_variance
    for order in (0, 2):
        summary = "M, the log of the mean of x^order."
        builder.add(f"log_moment_{order}", summary, [equation("M", moments.log)], "once", log, order, [ORDER])
        if ratio is not None:
            summary, shown = "The variance over the squared mean.", [equation("ratio", plain(ratio))]
            builder.add(f"relative_variance_{order}", summary, shown, "once", [ratio], order)


def _closed_entropy(builder: KernelBuilder, integral: PowerIntegral, shown: Equations) -> None:
    least = _least(integral.conditions)
    shannon, log, slope = (
        _keeping_digits(builder, e) for e in (integral.shannon, integral.log, integral.slope)
    )
    summary, power = (
        "A number that is positive where the integral of f^order converges.",
        ["K(order) = (1 - order) H(order)", shown["H(order)"]],
    )
    builder.add(RENYI_CONVERGES, summary, [shown["c"]], "once", [least], 0, [ORDER])
    for order in (0, 2):
        builder.add(f"shannon_{order}", "Shannon's entropy.", [shown["H"]], "once", shannon, order)
        summary = "K, the log of the integral of f^order."
        builder.add(f"power_{order}", summary, power, "once", log, order, [ORDER])
        summary = "The derivative in the order of K, the log of the integral of f^order."
        builder.add(f"power_slope_{order}", summary, power, "once", slope, order, [ORDER])


def _integrands(builder: KernelBuilder, forms: Forms, support: Support, shown: Equations) -> None:
    """Each integrand is scaled by exp(-peak), and has a guide that gives the log of its size."""
    constants = (_PEAK, ORDER, _MOMENT, _CENTRE)
    distance = fn.Select(_MOMENT, _MOMENT * support.log_distance(_CENTRE), 0)
    log_integrand = ORDER * forms.log_pdf + forms.log_jacobian + distance
    formulas = ["g = f(x)^order |x - x(centre)|^moment dx/dt", shown["log f(x)"]]
    builder.add(
        LOG_INTEGRAND,
        "The log of the integrand g at each row.",
        formulas,
        "map",
        [log_integrand],
        0,
        constants,
    )
    integrand = sp.exp(log_integrand - _PEAK, evaluate=False)
    for order in (0, 2):
        summary = "The weighted sums of g and of g log f(x), over exp(peak)."
        outputs = [integrand, integrand * forms.log_pdf]
        builder.add(f"{INTEGRAND_SUMS}_{order}", summary, formulas, "sum", outputs, order, constants)
    density = sp.exp(forms.log_pdf + forms.log_jacobian - _PEAK, evaluate=False)
    scores = [Slope(forms.log_pdf, i) for i in range(len(builder.parameters))]
    products = [density * a * b for a, b in combinations_with_replacement(scores, 2)]
    summary = "The weighted sum of the expected information's integrand g, over exp(peak), for each i <= j."
    formulas = ["g = (d log f/du_i) (d log f/du_j) f(x) dx/dt", shown["log f(x)"]]
    builder.add("information_0", summary, formulas, "sum", products, 0, [_PEAK], inner_order=1)
    if forms.log_integrand is not None:
        name = "f(x)" if forms.integrates == "pdf" else "h(x)"
        builder.add(
            "rate", f"The log of {name} dx/dt at each row.", [shown[name]], "map", [forms.log_integrand]
        )
        summary = f"The weighted sum of {name} dx/dt, over exp(peak)."
        rate = sp.exp(forms.log_integrand - _PEAK, evaluate=False)
        for order in range(4):
            builder.add(f"rate_{order}", summary, [shown[name]], "sum", [rate], order, [_PEAK])
