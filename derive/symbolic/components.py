"""Sums in a formula whose terms can differ by any factor, as the parts of a mixture do."""

from dataclasses import replace
from itertools import combinations

import sympy as sp

from ..expressions import functions as fn
from ..expressions.landmarks import WAVES
from ..expressions.support import T
from ..specs.model import ModelSpec
from .forms import Forms
from .grouping import distribute


def may_have_several_peaks(forms: Forms) -> bool:
    """Whether the density is a sum of terms other than powers of x, or oscillates."""
    log_form = forms.log_pdf if forms.log_integrand is None else forms.log_integrand
    terms = (
        term.as_independent(T, as_Add=False) for term in sp.Add.make_args(sp.expand_mul(log_form, deep=False))
    )
    sums = (f for weight, f in terms if isinstance(f, fn.Softplus | sp.log) and not weight.is_negative)
    return any(wave.has(T) for wave in log_form.atoms(*WAVES)) or any(map(_is_mixed, sums))


def is_mixture(spec: ModelSpec) -> bool:
    """Whether the formula is a weighted sum of laws, two of which each have a parameter of their own."""
    if not spec.forms or spec.defined_by not in ("pdf", "cdf", "survival"):
        return False
    x, formula = spec.support.x, spec.forms[spec.defined_by]
    sums = (factor for factor in sp.Mul.make_args(formula) if factor.is_Add)
    for total in sums:
        shapes = [term.as_independent(x, as_Add=False)[1].free_symbols for term in distribute(total)]
        if any(a - b and b - a for a, b in combinations(shapes, 2)):
            return True
    return False


def _is_mixed(function: sp.Expr) -> bool:
    inner = function.args[0]
    return bool(inner.diff(T).has(T)) if isinstance(function, fn.Softplus) else inner.has(T)


def from_the_larger_term(forms: Forms) -> Forms:
    """The same forms, with each log(a + b) taken from whichever term is the larger at that place."""
    if may_have_several_peaks(forms) and not forms.integrates:
        # The log of a sum that is nearly 1 has few digits, so there it comes from the other tail.
        early = fn.Log1p(-sp.exp(forms.log_cdf))
        forms = replace(forms, log_survival=fn.Select(forms.log_cdf + 7, forms.log_survival, early))
    logs = ("log_pdf", "log_cdf", "log_survival", "log_cumulative_hazard", "log_integrand")
    found = {name: getattr(forms, name) for name in logs if getattr(forms, name) is not None}
    return replace(
        forms, **{name: form.replace(lambda e: e.is_Add, _balanced) for name, form in found.items()}
    )


def _balanced(total: sp.Expr) -> sp.Expr:
    """log a + softplus(log b - log a) loses all its digits where log a is hugely negative."""
    for term in total.args:
        weight, function = term.as_independent(T, as_Add=False)
        if isinstance(function, fn.Softplus) and _is_mixed(function):
            gap, first = function.args[0], total - term
            second = first + sp.Add(*(weight * part for part in sp.Add.make_args(gap)))
            if any(part.has(T) and part not in sp.Add.make_args(second) for part in sp.Add.make_args(first)):
                return fn.Select(gap, second + weight * fn.excess(-gap), first + weight * fn.excess(gap))
    return total
