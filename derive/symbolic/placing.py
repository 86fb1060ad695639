"""A law whose support moves, as a function of the place that a time has on the line of the envelope."""

from dataclasses import replace

import sympy as sp

from ..expressions import functions as fn
from ..expressions.support import Support, T
from .forms import MASS, OFFSET, SIDE, Forms


def own_place(support: Support) -> sp.Expr:
    """The support's own T, from the envelope's."""
    return fn.Bracket(support.place(fn.Bracket(support.envelope.position)))


def within(support: Support, inside: sp.Expr, below: sp.Expr, above: sp.Expr) -> sp.Expr:
    """One of three values, as the envelope's T is inside the support, below it or above it."""
    above_low, below_high = support.room(fn.Bracket(support.envelope.position))
    return fn.Select(above_low, fn.Select(below_high, inside, above), below)


def following(expr: sp.Expr, forms: Forms, place: sp.Expr) -> sp.Expr:
    """The expression at a place that has derivatives of its own.

    The runtime integrates up to the place's value. The rest of the way has no length, and Gauss's rule of two
    points gives it its first four derivatives.
    """
    if forms.log_integrand is None or not expr.has(MASS):
        return expr.xreplace({T: place})
    start = fn.Frozen(place)
    step = fn.Bracket(place - start)
    nodes = (start + step * (3 + side * sp.sqrt(3)) / 6 for side in (-1, 1))
    rest = (
        step * sp.Add(*(sp.exp(forms.log_integrand.xreplace({T: fn.Bracket(t)}) - OFFSET) for t in nodes)) / 2
    )
    return expr.xreplace({T: place, MASS: MASS + (-SIDE if forms.integrates == "pdf" else 1) * rest})


def on_the_envelope(forms: Forms, support: Support | None) -> Forms:
    if support is None or not support.moves:
        return forms
    envelope, place = support.envelope, own_place(support)

    def placed(expr: sp.Expr, below: sp.Expr, above: sp.Expr) -> sp.Expr:
        return within(support, following(expr, forms, place), below, above)

    return replace(
        forms,
        log_jacobian=sp.expand_log(sp.log(envelope.jacobian)),
        log_pdf=placed(forms.log_pdf, -sp.oo, -sp.oo),
        log_cdf=placed(forms.log_cdf, -sp.oo, sp.S.Zero),
        log_survival=placed(forms.log_survival, sp.S.Zero, -sp.oo),
        log_cumulative_hazard=placed(forms.log_cumulative_hazard, -sp.oo, sp.oo),
        quantile=None,
    )
