"""The stable forms of a composite, from those of its parts. Nothing about a part is derived twice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions import functions as fn
from ..expressions.probes import Probes
from ..expressions.support import ImageSupport, Support, T, V
from ..specs.generator import G1, G2, S1, S2, GeneratorSpec
from .forms import LOG_HAZARD, MASS, Forms, closed_forms, numerical_forms
from .grouping import regroup
from .stable import Stabiliser

DENSITIES = sp.symbols("_g1 _g2", positive=True)

_NESTED = (
    "that would need one numerical integral inside another, which is not supported. "
    "Choose a baseline whose distribution function has a closed form, or add that form to its spec as a hint."
)


def through_formula(outer: Forms, baseline: Forms) -> Forms:
    """`outer` is what the generator makes of the standard exponential law."""
    own = {-sp.exp(T): baseline.log_survival, fn.LogGumbelCdf(T): baseline.log_cdf}

    def composed(log: sp.Expr) -> sp.Expr:
        """A term that is a multiple of log G or log S is taken from the baseline, which is quicker."""
        terms = (term.as_independent(T, as_Add=False) for term in sp.Add.make_args(log))
        return sp.Add(
            *(c * (own.get(f) or (-own[-f] if -f in own else at_baseline(f, baseline))) for c, f in terms)
        )

    log_pdf = baseline.log_pdf + composed(outer.log_pdf + sp.exp(T))
    if outer.integrates:
        if baseline.integrates:
            raise SpecError(_NESTED)
        return numerical_forms("pdf", regroup(log_pdf), baseline.log_jacobian)
    quantile = None
    if outer.quantile is not None and baseline.quantile is not None:
        quantile = baseline.quantile.xreplace({LOG_HAZARD: outer.quantile})
    return replace(
        baseline,
        log_pdf=log_pdf,
        log_cdf=composed(outer.log_cdf),
        log_survival=composed(outer.log_survival),
        log_cumulative_hazard=at_baseline(outer.log_cumulative_hazard, baseline),
        quantile=quantile,
    )


def at_baseline(expr: sp.Expr, baseline: Forms) -> sp.Expr:
    # Far out, the exponential of the baseline's own exponential overflows where it no longer matters.
    guarded = expr.replace(
        lambda e: isinstance(e, fn.Softplus) and e.has(sp.exp(T)), lambda e: fn.excess(*e.args)
    )
    return guarded.xreplace({T: baseline.log_cumulative_hazard})


def carrier(image: ImageSupport, support: Support, probes: Probes) -> Callable[[sp.Expr], sp.Expr]:
    """Takes a function of the baseline's T to one of the new T."""
    if support == image:
        return image.turned
    place = Stabiliser(probes).value(image.original.place(image.inverse.xreplace({V: support.position})))
    return lambda expr: expr.xreplace({T: place})


def through_variable(baseline: Forms, image: ImageSupport, support: Support, probes: Probes) -> Forms:
    stabiliser, carried = Stabiliser(probes), carrier(image, support, probes)
    lifetime = sp.Symbol("_lifetime", positive=True) if image.original.envelope.low >= 0 else V
    slope = image.forward.xreplace({V: lifetime}).diff(lifetime).xreplace({lifetime: image.original.position})
    log_pdf = carried(baseline.log_pdf - stabiliser.log(slope))
    log_jacobian = (
        carried(baseline.log_jacobian + stabiliser.log(slope))
        if support == image
        else stabiliser.log(support.jacobian)
    )
    if baseline.integrates and carried(T) != T:
        if log_pdf.has(MASS):
            raise SpecError(_NESTED)
        return numerical_forms("pdf", log_pdf, log_jacobian)
    if baseline.integrates:
        return replace(baseline, log_pdf=log_pdf, log_jacobian=log_jacobian)
    log_cdf, log_survival = map(carried, (baseline.log_cdf, baseline.log_survival)[:: image.direction])
    level = (
        baseline.log_cumulative_hazard
        if image.direction > 0
        else fn.OtherTail(baseline.log_cumulative_hazard)
    )
    return closed_forms(log_jacobian, log_pdf, log_cdf, log_survival, carried(level), probes)


def density_terms(generator: GeneratorSpec) -> tuple[sp.Expr, sp.Expr]:
    """Each part's term in the density. Of two ways to write them, the one with fewer differences."""
    ways = [
        tuple(
            sign * (form.diff(cdf) - form.diff(survival)) * g
            for cdf, survival, g in zip((G1, G2), (S1, S2), DENSITIES, strict=True)
        )
        for form, sign in ((generator.forms["survival"], -1), (generator.forms["cdf"], 1))
    ]
    first, second = min(ways, key=lambda terms: sum(len(term.atoms(sp.Add)) for term in terms))
    return first, second


def combined(
    generators: Sequence[GeneratorSpec], parts: Sequence[Forms], probes: Probes
) -> tuple[Forms, list[sp.Expr]]:
    """With the log of each part's term in the density."""
    if any(part.integrates for part in parts):
        raise SpecError("each part needs a distribution function in closed form, and one has none.")
    if not generators:
        return parts[0], [parts[0].log_pdf]
    (rest, later), first, stabiliser = (
        combined(generators[1:], parts[1:], probes),
        parts[0],
        Stabiliser(probes),
    )
    logs = {G1: first.log_cdf, S1: first.log_survival, G2: rest.log_cdf, S2: rest.log_survival}
    logs |= dict(zip(DENSITIES, (first.log_pdf, rest.log_pdf), strict=True))
    own, others = density_terms(generators[0])
    terms = [
        _log(own, logs, stabiliser),
        *(_log(others, logs | {DENSITIES[1]: term}, stabiliser) for term in later),
    ]
    log_cdf, log_survival = (
        _log(generators[0].forms[name], logs, stabiliser) for name in ("cdf", "survival")
    )
    level = fn.Select(log_cdf + 1, sp.log(-log_survival), fn.OtherTail(sp.log(-log_cdf)))
    if log_survival.has(fn.LogAddExp):  # the log of a sum that is nearly 1 has few digits
        log_survival = fn.Select(log_cdf + 7, log_survival, fn.Log1p(-sp.exp(log_cdf)))
    return Forms(
        first.log_jacobian, _log(own + others, logs, stabiliser), log_cdf, log_survival, level, None
    ), terms


def _log(expr: sp.Expr, logs: Mapping[sp.Expr, sp.Expr], stabiliser: Stabiliser) -> sp.Expr:
    """Of sums and products of positive terms, whose logs are known."""
    if expr in logs or not expr.has(*logs):
        return logs[expr] if expr in logs else stabiliser.log(expr)
    if expr.is_Pow and not expr.exp.has(*logs):
        return expr.exp * _log(expr.base, logs, stabiliser)
    if expr.is_Mul and stabiliser.sign(expr.as_independent(*logs)[0]) == 1:
        return sp.Add(*(_log(factor, logs, stabiliser) for factor in expr.args))
    if expr.is_Add:
        first, *rest = expr.args
        return fn.LogAddExp(_log(first, logs, stabiliser), _log(sp.Add(*rest), logs, stabiliser))
    raise SpecError("write the cdf and the survival of two parts as sums and products of positive terms.")
