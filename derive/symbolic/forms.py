"""From any one form of a distribution to the logs of all of them, as functions of T."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions import functions as fn
from ..expressions import inverse
from ..expressions.numeric import agree, evaluate
from ..expressions.probes import Probes
from ..expressions.support import T
from ..specs.model import ModelSpec
from . import antiderivatives
from .accuracy import Accuracy
from .singularities import Filler
from .stable import Stabiliser

# With no closed form, the runtime integrates and passes exp(OFFSET) * MASS to the kernel. For a
# density that is the smaller tail, and SIDE is positive when it is the upper one.
OFFSET, SIDE, MASS = sp.symbols("_offset _side _mass", real=True)
LOG_HAZARD = sp.Symbol("_log_hazard", real=True)


@dataclass(frozen=True)
class Forms:
    log_jacobian: sp.Expr
    """log dx/dT."""
    log_pdf: sp.Expr
    log_cdf: sp.Expr
    log_survival: sp.Expr
    log_cumulative_hazard: sp.Expr
    """One function that keeps its digits in both tails."""
    quantile: sp.Expr | None
    """The T at which the cumulative hazard has the log LOG_HAZARD."""
    integrates: str | None = None
    """What the runtime must integrate numerically: "pdf", "hazard" or nothing."""
    log_integrand: sp.Expr | None = None


def complete(given: Mapping[str, sp.Expr], x: sp.Symbol) -> dict[str, sp.Expr]:
    """The given forms, with those that follow from them without integration."""
    forms = dict(given)
    if "cumulative_hazard" in forms:
        forms.setdefault("survival", sp.exp(-forms["cumulative_hazard"]))
    if "survival" in forms:
        forms.setdefault("cdf", 1 - forms["survival"])
    if "cdf" in forms:
        forms.setdefault("survival", 1 - forms["cdf"])
        slope = forms["hazard"] * forms["survival"] if "hazard" in forms else forms["cdf"].diff(x)
        forms.setdefault("pdf", slope)
    return forms


def derive_forms(spec: ModelSpec, probes: Probes) -> Forms:
    return stable_forms(forms_on_line(spec, probes), spec, probes)


def forms_on_line(spec: ModelSpec, probes: Probes) -> dict[str, sp.Expr]:
    """As functions of T, with singularities filled in. One that has no closed integral stands alone."""
    support, filler = spec.support, Filler(spec.parameters, probes)
    given = complete(spec.forms, support.x)
    if any(form.has(fn.BetaInc) for form in given.values()):
        given = {"pdf": given.get("pdf", next(iter(given.values())))}
        if given["pdf"].has(fn.BetaInc):
            raise SpecError(
                f"{spec.defined_by}: betainc inside a density is not supported. Build the family from "
                "generators, as in exponentiated(beta(weibull))."
            )
    forms = {name: filler.value(support.on_line(form)) for name, form in given.items()}
    return forms if "cdf" in forms else _integrated(forms, support.jacobian, probes)


def stable_forms(forms: Mapping[str, sp.Expr], spec: ModelSpec, probes: Probes) -> Forms:
    stabiliser, filler = Stabiliser(probes), Filler(spec.parameters, probes)
    log_jacobian = stabiliser.log(spec.support.jacobian)
    if "cdf" not in forms:
        ((name, form),) = forms.items()
        return numerical_forms(name, filler.log(stabiliser.log(form)), log_jacobian)
    accuracy = Accuracy(forms["cdf"], probes)
    log_pdf, log_cdf, log_survival = (accuracy.log(forms[name]) for name in ("pdf", "cdf", "survival"))
    if log_pdf is None:
        log_pdf = stabiliser.log(forms["pdf"])
    elif not spec.defective and (
        log_cdf is None or log_survival is None or filler.has_hole(log_cdf + log_survival)
    ):
        # Integrating the density is slower than a closed form, but it has no cancellation.
        return numerical_forms("pdf", filler.log(log_pdf), log_jacobian)
    log_cdf = stabiliser.log(forms["cdf"]) if log_cdf is None else log_cdf
    log_survival = stabiliser.log(forms["survival"]) if log_survival is None else log_survival
    log_hazard = _log_cumulative_hazard(log_cdf, log_survival, stabiliser)
    return closed_forms(log_jacobian, filler.log(log_pdf), log_cdf, log_survival, log_hazard, probes)


def closed_forms(
    log_jacobian: sp.Expr,
    log_pdf: sp.Expr,
    log_cdf: sp.Expr,
    log_survival: sp.Expr,
    log_hazard: sp.Expr,
    probes: Probes,
) -> Forms:
    return Forms(log_jacobian, log_pdf, log_cdf, log_survival, log_hazard, _quantile(log_hazard, probes))


def _integrated(forms: dict[str, sp.Expr], jacobian: sp.Expr, probes: Probes) -> dict[str, sp.Expr]:
    if "pdf" in forms and "hazard" in forms:
        survival = forms["pdf"] / forms["hazard"]
        return {**forms, "survival": survival, "cdf": 1 - survival}
    if "pdf" in forms:
        tails = antiderivatives.tails(forms["pdf"] * jacobian, probes)
        return forms if tails is None else {**forms, "cdf": tails[0], "survival": tails[1]}
    total = antiderivatives.cumulative(forms["hazard"] * jacobian, probes)
    if total is None:
        return forms
    survival = sp.exp(-total)
    return {"pdf": forms["hazard"] * survival, "survival": survival, "cdf": 1 - survival}


def numerical_forms(name: str, log_form: sp.Expr, log_jacobian: sp.Expr) -> Forms:
    log_integral = OFFSET + sp.log(MASS)
    if name == "hazard":
        log_hazard, log_pdf = log_integral, log_form - sp.exp(log_integral)
    else:
        smaller = sp.log(-log_integral)
        log_hazard, log_pdf = fn.Select(SIDE, smaller, fn.OtherTail(smaller)), log_form
    log_cdf, log_survival = fn.LogGumbelCdf(log_hazard), -sp.exp(log_hazard)
    return Forms(
        log_jacobian, log_pdf, log_cdf, log_survival, log_hazard, None, name, log_form + log_jacobian
    )


def _log_cumulative_hazard(log_cdf: sp.Expr, log_survival: sp.Expr, stabiliser: Stabiliser) -> sp.Expr:
    direct = stabiliser.log(log_survival)
    if not any(term.has(T) for term in direct.atoms(sp.log)):
        return direct
    # The log of log S underflows with F, so the lower tail is taken from log F.
    return fn.Select(log_cdf + 1, sp.log(-log_survival), fn.OtherTail(sp.log(-log_cdf)))


def _quantile(log_hazard: sp.Expr, probes: Probes) -> sp.Expr | None:
    solution = inverse.solve(log_hazard, T, LOG_HAZARD)
    if solution is None:
        return None
    marked = [point for point in probes.landmarks(log_hazard) if abs(evaluate(log_hazard, point)) < 50]
    points = [{**point, LOG_HAZARD: evaluate(log_hazard, point)} for point in probes.points[:4] + marked]
    return solution if all(agree(evaluate(solution, point), point[T]) for point in points) else None
