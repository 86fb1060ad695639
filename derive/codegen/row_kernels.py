"""A family's kernels of rows: its likelihood, and its distribution functions.

Where one takes a support that moves, its rows are on the line of the envelope. With None they are on its own.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ...runtime.formats import LOG_CUMULATIVE_HAZARD
from ..expressions import functions as fn
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from ..expressions.support import Support, T
from ..symbolic.forms import LOG_HAZARD, MASS, OFFSET, Forms
from ..symbolic.grouping import distribute, regroup
from ..symbolic.placing import following, on_the_envelope, own_place, within
from ..symbolic.stable import Stabiliser
from ..symbolic.symmetry import LOG_FACTOR, LOG_UNIT, ORIGIN, unconstrained
from .captions import Equations, equation
from .kernel import KernelBuilder, Slope, at_upper, least
from .program import ALONG_ROW

_RESOLUTION, _INTEGRAL_RESOLUTION = sp.Rational(3, 10**14), sp.Rational(1, 10**10)


def _log_interval(lower: sp.Expr) -> sp.Expr:
    """log(S(a) - S(b)), from the log cumulative hazard at both ends."""
    upper = at_upper(lower)
    # Ends that differ only in their last digits give no value. Under truncation noise passes for a peak.
    resolved = upper - lower - _RESOLUTION * (1 + fn.Select(lower, lower, -lower))
    log_hazard_between = upper + fn.LogGumbelCdf(sp.log(fn.Select(resolved, upper - lower, -1)))
    # Where S(b) is nothing beside S(a), the upper end may have overflowed, and is not needed.
    beyond = upper - fn.Select(lower, lower, 0) - 8
    return -sp.exp(lower, evaluate=False) + fn.Select(beyond, 0, fn.LogGumbelCdf(log_hazard_between))


def likelihood(
    builder: KernelBuilder, forms: Forms, support: Support | None, shown: Equations, is_fitted: bool = True
) -> None:
    """A law that only targets use needs no intervals, and no third derivatives."""
    forms = on_the_envelope(forms, support)
    rows = {
        "exact": ("log f(x)", "log f(x)", forms.log_pdf),
        "right": ("log S(x)", "log S(x)", forms.log_survival),
        "left": ("log F(x)", "log F(x)", forms.log_cdf),
    }
    if is_fitted:
        between = _log_interval(forms.log_cumulative_hazard)
        if support is not None and support.moves:
            between = within(support, between, at_upper(forms.log_cdf), -sp.oo)
        rows["interval"] = ("log(F(x_upper) - F(x))", "F(x)", between)
    for kind, (term, left, expr) in rows.items():
        summary = f"The weighted sum of {term} over {kind}{'' if kind == 'exact' else '-censored'} rows."
        for order in (0, 2, 3) if is_fitted else (0, 2):
            builder.add(f"{kind}_{order}", summary, [shown[left]], "sum", [expr], order)
            if is_fitted and order == 2 and kind in ("exact", "right"):
                builder.add_for_each_row()


def cause(builder: KernelBuilder, forms: Forms, shown: Equations) -> None:
    """Here f is the density of a failure from one cause, and F is its integral, which the runtime takes."""
    log_cdf, density = OFFSET + sp.log(MASS), [shown["log f(x)"]]
    gap = at_upper(log_cdf) - log_cdf
    between = at_upper(log_cdf) + fn.LogGumbelCdf(sp.log(fn.Select(gap - _INTEGRAL_RESOLUTION, gap, -1)))
    for kind, expr in {"exact": forms.log_pdf, "left": log_cdf, "interval": between}.items():
        summary = f"The weighted sum of the log-likelihood of {kind} rows that failed from this cause."
        for order in (0, 2, 3):
            builder.add(f"{kind}_{order}", summary, density, "sum", [expr], order)
    builder.add("log_pdf", "The log density of such a failure at each row.", density, "map", [forms.log_pdf])
    builder.add("log_cdf", "The log probability of one before each row.", density, "map", [log_cdf])


def distribution(builder: KernelBuilder, own: Forms, support: Support | None, shown: Equations) -> None:
    forms, density, survival = on_the_envelope(own, support), [shown["log f(x)"]], [shown["log S(x)"]]
    builder.add("log_pdf", "The log density at each row.", density, "map", [forms.log_pdf])
    builder.add(
        "log_survival", "The log survival function at each row.", survival, "map", [forms.log_survival]
    )
    builder.add(
        "log_cdf", "The log distribution function at each row.", [shown["log F(x)"]], "map", [forms.log_cdf]
    )
    summary = "The log cumulative hazard, log(-log S(x)), at each row."
    builder.add(LOG_CUMULATIVE_HAZARD, summary, survival, "map", [forms.log_cumulative_hazard])
    if set(distribute(forms.log_survival)) <= set(distribute(forms.log_pdf)):
        log_hazard = regroup(sp.Add(*distribute(forms.log_pdf - forms.log_survival)))
        for order in (0, 2):
            summary = "The weighted sum of log h(x), from which log S(x) has cancelled."
            builder.add(f"log_hazard_{order}", summary, [shown["h(x)"]], "sum", [log_hazard], order)
    log_pdf = following(forms.log_pdf, forms, T) if forms is own else forms.log_pdf
    slope = Slope(log_pdf + forms.log_jacobian, ALONG_ROW)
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


def placing(builder: KernelBuilder, standard: KernelBuilder, forms: Forms, support: Support) -> None:
    """What joins the line of a support that moves to that of its envelope."""
    place, position = within(support, own_place(support), -sp.oo, sp.oo), support.position
    log_position = Stabiliser(Probes(builder.parameters, support)).log(position)
    ends = [_envelope_place(end, support.envelope) for end in (support.low, support.high)]
    builder.add("ends", "The t of each end of the support.", [], "once", ends, 1)
    outer = log_position if support.envelope == Support(0, sp.oo) else support.envelope.place(position)
    standard.add("outer_place", "The envelope's t at each row.", [], "map", [outer])
    for order in (0, 2):
        builder.add(f"place_{order}", "The weighted sum of the support's own t.", [], "sum", [place], order)
        standard.add(f"position_{order}", "The weighted sum of x.", [], "sum", [position], order)
        standard.add(
            f"log_position_{order}", "The weighted sum of log |x|.", [], "sum", [log_position], order
        )
        standard.add(
            f"log_jacobian_{order}", "The weighted sum of log dx/dt.", [], "sum", [forms.log_jacobian], order
        )


def _envelope_place(end: sp.Expr, envelope: Support) -> sp.Expr:
    if isinstance(end, fn.Select):
        return fn.Select(end.args[0], *(_envelope_place(branch, envelope) for branch in end.args[1:]))
    if end in (envelope.low, envelope.high):
        return -sp.oo if end == envelope.low else sp.oo
    return envelope.place(end)


def coordinates(builder: KernelBuilder, moved: tuple[sp.Expr, ...]) -> None:
    summary = "The unconstrained parameters of origin + exp(log_unit) * x, from those of x."
    shown = [equation(f"new u{i}", coordinate) for i, coordinate in enumerate(moved)]
    builder.add("coordinates", summary, shown, "once", moved, 2, (ORIGIN, LOG_UNIT))


def moves(builder: KernelBuilder, rescaled: tuple[sp.Expr, ...], proportional: tuple[sp.Expr, ...]) -> None:
    """As `coordinates`, with a factor on the hazard too. Its log and the log unit are two more variables."""
    *us, log_unit, log_factor = unconstrained(len(rescaled) + 2)
    moved = [u.xreplace(dict(zip(us, proportional, strict=True))) for u in rescaled]
    shown = [equation(f"new u{i}", coordinate) for i, coordinate in enumerate(moved)]
    outputs = [u.xreplace({LOG_UNIT: log_unit, LOG_FACTOR: log_factor}) for u in moved]
    variables = [*builder.parameters, *(Parameter(s.name, "real") for s in (LOG_UNIT, LOG_FACTOR))]
    summary = "The parameters in other units and with a proportional hazard, whose logs are the last two u's."
    for order in (2, 3):
        replace(builder, parameters=variables).add(
            f"moved_{order}", summary, shown, "once", outputs, order, [ORIGIN]
        )


def density_sign(builder: KernelBuilder, signs: Sequence[sp.Expr], shown: Equations) -> None:
    summary = "A number at each row with the sign of the density, which is negative for some parameters."
    builder.add("density_sign", summary, [shown["f(x)"]], "map", [least(signs[1:], signs[0])])


def centres(builder: KernelBuilder, places: Sequence[sp.Expr]) -> None:
    summary = "Each t, on the support's own line, at which a step or a narrow peak may lie. Some may be NaN."
    builder.add("centres", summary, [], "once", places)


def failing_share(builder: KernelBuilder, log_share: sp.Expr) -> None:
    for order in (0, 2):
        summary = "The log of the probability that a unit ever fails."
        builder.add(f"log_failing_{order}", summary, [], "once", [log_share], order)
