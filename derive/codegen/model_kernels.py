"""The kernels that every family gets. docs/architecture.md lists what the runtime does with each."""

from dataclasses import replace
from itertools import combinations_with_replacement

import sympy as sp

from ..expressions import functions as fn
from ..expressions.support import Support, T
from ..symbolic.derivation import Derivation
from ..symbolic.entropy import ORDER, PowerIntegral
from ..symbolic.forms import LEVEL, Forms
from ..symbolic.grouping import regroup
from ..symbolic.symmetry import LOG_UNIT, ORIGIN
from .kernel import Kernel, KernelBuilder, Slope, at_upper
from .program import ALONG_ROW

_PEAK, _MOMENT, _CENTRE = sp.symbols("_peak _moment _centre", real=True)


def model_kernels(derivation: Derivation) -> list[Kernel]:
    builder = KernelBuilder(derivation.spec.parameters)
    forms = replace(derivation.forms, log_pdf=regroup(derivation.forms.log_pdf))
    _likelihood(builder, forms)
    _distribution(builder, forms)
    summary = "The unconstrained parameters in the data's own units, from those of the standardised times."
    builder.add("coordinates", summary, "once", derivation.symmetry.coordinates, 2, (ORIGIN, LOG_UNIT))
    if derivation.power_integral is not None:
        _closed_entropy(builder, derivation.power_integral)
    _integrands(builder, forms, derivation.spec.support)
    return builder.kernels


def _log_interval(level: sp.Expr) -> sp.Expr:
    """log(S(a) - S(b)), from the log cumulative hazard at both ends."""
    upper = at_upper(level)
    log_hazard_between = upper + fn.LogGumbelCdf(sp.log(upper - level))
    # Where S(b) is nothing beside S(a), the upper end may have overflowed, and is not needed.
    beyond = upper - fn.Select(level, level, 0) - 8
    return -sp.exp(level, evaluate=False) + fn.Select(beyond, 0, fn.LogGumbelCdf(log_hazard_between))


def _likelihood(builder: KernelBuilder, forms: Forms) -> None:
    rows = {
        "exact": ("log f", forms.log_pdf),
        "right": ("log S", forms.log_survival),
        "left": ("log F", forms.log_cdf),
        "interval": ("log(F(upper) - F)", _log_interval(forms.log_cumulative_hazard)),
    }
    for kind, (term, expr) in rows.items():
        for order in (0, 2, 3):
            builder.add(f"{kind}_{order}", f"The sum of {term} over {kind} rows.", "sum", [expr], order)


def _distribution(builder: KernelBuilder, forms: Forms) -> None:
    builder.add("log_pdf", "log f at each row.", "map", [forms.log_pdf])
    builder.add("log_survival", "log S at each row.", "map", [forms.log_survival])
    builder.add("log_cdf", "log F at each row.", "map", [forms.log_cdf])
    builder.add("level", "log(-log S) at each row.", "map", [forms.log_cumulative_hazard])
    slope = Slope(forms.log_pdf + forms.log_jacobian, ALONG_ROW)
    if forms.integrates == "hazard":
        slope -= sp.exp(forms.log_integrand)  # the integral's derivative in its upper limit
    builder.add("density_slope", "The derivative in t of log(f dx/dt) at each row.", "map", [slope])
    if forms.quantile is not None:
        summary = "The line coordinate at which log(-log S) has the value in each row."
        builder.add("quantile", summary, "map", [forms.quantile.xreplace({LEVEL: T})])
        # A uniform variable serves as either tail's probability, so the cheaper is taken.
        level = sp.log(-sp.log(T + sp.Rational(1, 2**54)))
        draws = [forms.quantile.xreplace({LEVEL: tail}) for tail in (level, fn.OtherTail(level))]
        cheaper = min(draws, key=lambda draw: len(draw.atoms(sp.Function)))
        builder.add(
            "draw", "A random line coordinate, from a uniform number in [0, 1) in each row.", "map", [cheaper]
        )


def _closed_entropy(builder: KernelBuilder, integral: PowerIntegral) -> None:
    margin = sp.S.One
    for condition in integral.conditions:
        margin = fn.Select(margin - condition, condition, margin)
    builder.add("margin", "Positive where the integral of f^order converges.", "once", [margin], 0, [ORDER])
    for order in (0, 2):
        builder.add(f"shannon_{order}", "Shannon's entropy.", "once", [integral.shannon], order)
        builder.add(
            f"power_{order}", "The log of the integral of f^order.", "once", [integral.log], order, [ORDER]
        )
        summary = "The derivative in the order of the log of the integral of f^order."
        builder.add(f"power_slope_{order}", summary, "once", [integral.slope], order, [ORDER])


def _integrands(builder: KernelBuilder, forms: Forms, support: Support) -> None:
    """Each integrand is scaled by exp(-peak), and has a guide that gives the log of its size."""
    constants = (_PEAK, ORDER, _MOMENT, _CENTRE)
    distance = fn.Select(_MOMENT, _MOMENT * support.log_distance(_CENTRE), 0)
    tilt = ORDER * forms.log_pdf + forms.log_jacobian + distance
    builder.add("tilt", "log(f^order |x - centre|^moment dx/dt) at each row.", "map", [tilt], 0, constants)
    tilted = sp.exp(tilt - _PEAK, evaluate=False)
    for order in (0, 2):
        summary = "The sums of exp(tilt) and of exp(tilt) log f."
        builder.add(f"tilted_{order}", summary, "sum", [tilted, tilted * forms.log_pdf], order, constants)
    density = sp.exp(forms.log_pdf + forms.log_jacobian - _PEAK, evaluate=False)
    scores = [Slope(forms.log_pdf, i) for i in range(len(builder.parameters))]
    products = [density * a * b for a, b in combinations_with_replacement(scores, 2)]
    for order in (0, 1):
        summary = "The sum of the density times each product of two scores."
        builder.add(f"information_{order}", summary, "sum", products, order, [_PEAK], inner_order=1)
    if forms.log_integrand is not None:
        builder.add("rate", f"The log of the {forms.integrates} in t.", "map", [forms.log_integrand])
        rate = sp.exp(forms.log_integrand - _PEAK, evaluate=False)
        for order in range(4):
            builder.add(
                f"rate_{order}", f"The sum of the {forms.integrates} in t.", "sum", [rate], order, [_PEAK]
            )
