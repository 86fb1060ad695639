"""From the way a user writes a prior to a `Prior`."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from entrofit.derive.specs.typography import plain
from entrofit.parsing import spelling
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.parsing.cache import derived_module
from entrofit.parsing.designs import coding_of
from entrofit.parsing.estimands import read_estimand
from entrofit.parsing.names import aliased, aliases_of
from entrofit.parsing.parameters import by_name, free_names, named_by
from entrofit.parsing.targets import read_target
from entrofit.parsing.writing import parameters_table, quoted
from entrofit.runtime.arrays import Ints
from entrofit.runtime.bayes import objective
from entrofit.runtime.bayes.priors import ParameterPrior, Prior
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation.boundary import has_cliff
from entrofit.runtime.execution.policy import cached_by_mode
from entrofit.runtime.kernels.loading import kernels_of
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.numerics.scales import BOUNDS, Domain, bounds_of, unconstrain

_DERIVED = ("jeffreys", "reference", "mdi")
_IN_COORDINATES = re.compile(r"(.+?)\bin\s*(\(.*\))\s*", re.DOTALL)


@np.errstate(all="ignore")
def read_prior(likelihood: Likelihood, prior: object) -> Prior:
    found, tilt = _as_given(likelihood, prior), likelihood.parameters.tilt
    if tilt.any() and found.derived is None:  # a derived one is in working coordinates already
        found = replace(found, tilt=tilt)
    return (
        replace(found, derived=objective.where_valid(found.derived))
        if likelihood.family.may_be_invalid
        else found
    )


def _as_given(likelihood: Likelihood, prior: object) -> Prior:
    if not len(likelihood.parameters.free):
        raise EntrofitError("Every parameter is fixed, so there is no posterior. Free at least one.")
    if isinstance(prior, Mapping):
        return _per_parameter(likelihood, _for_each(likelihood, prior))
    if not isinstance(prior, str):
        example = ", ".join(f'"{name}": "gamma(1, 1)"' for name in free_names(likelihood))
        raise EntrofitError(
            f'A prior is text such as "jeffreys", or a mapping such as {{{example}}}, not {prior!r}.'
        )
    return _joint(likelihood, _tidied(prior, likelihood))


def _for_each(likelihood: Likelihood, priors: Mapping[str, object]) -> dict[str, object]:
    """The left side of a formula stands for those of its coefficients that have no prior of their own."""
    coding, free = coding_of(likelihood), free_names(likelihood)
    groups = {
        p.name: (p.intercept, *p.slopes) for p in (coding.predictors if coding else ()) if p.name in priors
    }
    own = by_name(named_by(likelihood), {key: text for key, text in priors.items() if key not in groups})
    shared = {name: priors[left] for left, names in groups.items() for name in names if name in free}
    _check_shared(likelihood, {name: text for name, text in shared.items() if name not in own})
    return shared | own


def _check_shared(likelihood: Likelihood, priors: Mapping[str, object]) -> None:
    """A prior that suits a positive parameter would fix the sign of its coefficients."""
    coding = coding_of(likelihood)
    for name in (n for p in (coding.predictors if coding else ()) for n in (*p.slopes, p.intercept)):
        if name in priors and not _uses_parameters(text := _tidied(priors[name], likelihood), likelihood):
            low, high = _parameter_prior(name, text, "real").bounds
            if not low < 0 < high:
                raise EntrofitError(
                    f"The prior {text} would fall on the coefficient {name}, and allow it only one sign. Use "
                    f"a prior such as normal(0, 10) for coefficients, or give this one to {name} by name."
                )


def _tidied(text: object, likelihood: Likelihood) -> str:
    """With words in place of any coefficients whose names are not words."""
    worded, aliases = aliased(str(text), likelihood.parameters.names)
    return " ".join(plain(worded, tuple(aliases)).split())


def _as_written(text: str, likelihood: Likelihood) -> str:
    names = dict(zip(aliases_of(likelihood.parameters.names), likelihood.parameters.names, strict=True))
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text)


def _uses_parameters(text: str, likelihood: Likelihood) -> bool:
    words = re.findall(r"([^\W\d]\w*(?:\.[A-Za-z]\w*)*)\b(?!\s*\()", text)
    return not set(words).isdisjoint(aliases_of(likelihood.parameters.names))


def _in_parameters(density: str, likelihood: Likelihood, over: list[str]) -> Ints:
    words = dict(zip(likelihood.parameters.names, aliases_of(likelihood.parameters.names), strict=True))
    domains = {words[name]: domain for name, domain in likelihood.parameters.domains.items()}
    return _formula(density, domains, [words[name] for name in over])


def _joint(likelihood: Likelihood, text: str) -> Prior:
    family, (name, arguments) = likelihood.family, spelling.split(text) or ("", [])
    if name in ("jeffreys", "reference") and has_cliff(likelihood):
        raise EntrofitError(
            f"The prior {name} does not exist for {family.name}: its density does not vanish at an end that "
            "a parameter moves, so it has no Fisher information. Give each parameter a prior."
        )
    if coding_of(likelihood) and name in ("reference", "mdi", *family.priors):
        raise EntrofitError(
            f"The prior {name} is for a single law, and this model has covariates. Use jeffreys, flat, or a "
            "prior for each coefficient, such as normal(0, 10)."
        )
    if name in family.priors:
        return replace(_named(likelihood, name, arguments), name=text)
    if found := _IN_COORDINATES.fullmatch(text):
        pairs = [pair.partition("=") for pair in (spelling.split(f"_{found[2]}") or ("", []))[1]]
        coordinates = {key.strip(): (target or key).strip() for key, _, target in pairs}
        return _in_coordinates(likelihood, text, found[1], coordinates)
    if name == "reference":
        if len(arguments) != 1:
            raise EntrofitError("A reference prior is for one target, as in reference(shannon).")
        anchor = likelihood.laws(likelihood.start())
        return Prior(
            text,
            derived=objective.Reference(
                read_target(family, arguments[0]), anchor, likelihood.parameters.free
            ),
        )
    if name in _DERIVED:
        spelling.numbers(name, arguments, {})
        return (
            Prior(name, derived=objective.jeffreys(likelihood.parameters.free))
            if name == "jeffreys"
            else _mdi(likelihood)
        )
    if name in bundled_names("priors") and not _uses_parameters(text, likelihood):
        _check_shared(likelihood, each := dict.fromkeys(likelihood.parameters.free_names, text))
        return _per_parameter(likelihood, each)
    if not _uses_parameters(text, likelihood) and re.search(r"[^\W\d]{2}", text):
        known = sorted({*_DERIVED, *family.priors, *bundled_names("priors")})
        raise EntrofitError(unknown("prior", name or text, known))
    joint = _in_parameters(text, likelihood, likelihood.parameters.free_names)
    return Prior(_as_written(text, likelihood), joint=joint, is_formula=True)


def _formula(density: str, domains: Mapping[str, Domain], over: list[str], change: str = "") -> Ints:
    text = (
        f"density = {quoted(density)}\nover = [{', '.join(map(quoted, over))}]\n{parameters_table(domains)}"
    )
    return kernels_of(derived_module("joint_priors", text + change))["log_density"]


def _named(likelihood: Likelihood, name: str, arguments: list[str]) -> Prior:
    density, coordinates, constants = likelihood.family.priors[name]
    values = (
        spelling.numbers(name, arguments, dict.fromkeys(constants, "real"))
        if arguments
        else constants.values()
    )
    for constant, value in zip(constants, values, strict=True):
        density = re.sub(rf"\b{constant}\b", f"({value!r})", density)
    if coordinates:
        return _in_coordinates(likelihood, name, density, coordinates)
    return Prior(
        name, joint=_in_parameters(density, likelihood, likelihood.parameters.free_names), is_formula=True
    )


def _in_coordinates(likelihood: Likelihood, name: str, density: str, coordinates: Mapping[str, str]) -> Prior:
    free = likelihood.parameters.free
    if len(coordinates) != len(free):
        raise EntrofitError(
            f"The prior {name} has {len(coordinates)} coordinate(s) for {len(free)} free parameter(s)."
        )
    targets = [
        read_estimand(likelihood, _as_written(text, likelihood)).target for text in coordinates.values()
    ]
    domains = {bounds: domain for domain, bounds in BOUNDS.items()}
    targets = [
        target if target.bounds in domains else replace(target, bounds=BOUNDS["real"]) for target in targets
    ]
    declared = {key: domains[target.bounds] for key, target in zip(coordinates, targets, strict=True)}
    if change := _closed_change(likelihood, list(coordinates.values())):
        return Prior(name, joint=_formula(density, declared, list(declared), change), is_formula=True)
    derived = objective.in_coordinates(_formula(density, declared, list(declared)), targets, free)
    probes = np.repeat(likelihood.start(), 2, axis=0)
    probes[:, free] += [[0.1], [1.1]]
    if not np.isfinite(derived(likelihood.laws(probes))).any():
        raise EntrofitError(
            f"The coordinates of the prior {name} do not determine the parameters. Choose others."
        )
    return Prior(name, derived=derived, is_formula=True)


def _closed_change(likelihood: Likelihood, formulas: list[str]) -> str:
    """The spec of a change of coordinates, if all have closed forms. The whole prior is then one kernel."""
    family = likelihood.family
    has_entropy = "shannon_0" in family.kernels and family.failures is None and family.standard is None
    known = {*family.parameters, "exp(", "log(", "sqrt(", *["shannon"] * has_entropy}
    words = re.findall(r"[^\W\d][\w.]*\(?", "".join(" + ".join(formulas).split()))
    if coding_of(likelihood) or not known.issuperset(words):
        return ""
    free, texts = (", ".join(map(quoted, each)) for each in (likelihood.parameters.free_names, formulas))
    return (
        f"\n[change]\nfamily = {quoted(family.kernels.module.SPEC)}\nfree = [{free}]\nformulas = [{texts}]\n"
    )


def _mdi(likelihood: Likelihood) -> Prior:
    """exp(-|H|) times a flat prior. Zellner's own exp(-H) usually gives an improper posterior."""
    entropy = read_target(likelihood.family, "shannon")
    flat = _per_parameter(likelihood, dict.fromkeys(likelihood.parameters.free_names, "flat"))
    return Prior("mdi", flat.independent, derived=lambda laws: -abs(entropy(laws).value))


def _per_parameter(likelihood: Likelihood, priors: Mapping[str, object]) -> Prior:
    parameters, free = likelihood.parameters, free_names(likelihood)
    for name in priors:
        if name not in free:
            raise EntrofitError(
                f"{name} is fixed, so it takes no prior. Remove the prior, or free the parameter."
            )
    if missing := [name for name in free if name not in priors]:
        example = "normal(0, 10)" if coding_of(likelihood) else "gamma(1, 1)"
        raise EntrofitError(
            f"There is no prior for {', '.join(missing)}. Each free parameter needs one, such as {example}."
        )
    texts = {name: _tidied(priors[name], likelihood) for name in free}
    formulas = [name for name in free if _uses_parameters(texts[name], likelihood)]
    independent = {
        parameters.names.index(n): _parameter_prior(n, texts[n], parameters.domains[n])
        for n in free
        if n not in formulas
    }
    density = " * ".join(f"({texts[name]})" for name in formulas)
    joint = _in_parameters(density, likelihood, formulas) if formulas else None
    return Prior(
        ", ".join(f"{n} ~ {_as_written(text, likelihood)}" for n, text in texts.items()),
        independent,
        joint,
        is_formula=bool(formulas),
    )


@cached_by_mode
def _parameter_prior(parameter: str, text: str, domain: Domain) -> ParameterPrior:
    name, arguments = spelling.split(text) or (text, [])
    if name in _DERIVED:
        raise EntrofitError(
            f"{name} is a prior for all the parameters together. Pass it alone, not for {parameter}."
        )
    module = bundled_module("priors", name)
    values = dict(zip(module.CONSTANTS, spelling.numbers(name, arguments, module.CONSTANTS), strict=True))
    whole = bounds_of(domain)
    low, high = np.clip([float(values.get(end, end)) for end in module.SUPPORT], *whole)
    if not low < high:
        raise EntrofitError(
            f"The prior {text} leaves no value for {parameter}, which is {domain}. Check its ends."
        )
    bounds = unconstrain(np.array([low, high]), whole)[0] if (low, high) != whole else (-math.inf, math.inf)
    logs = {
        key: math.log(v) if v else -math.inf for key, v in values.items() if module.CONSTANTS[key] != "real"
    }
    shape_and_rate = (
        (values.get("shape", 1.0), values.get("rate", 0.0)) if name in ("gamma", "flat") else None
    )
    proper = bool(values) and -math.inf not in logs.values()
    kind = "below" if math.isinf(whole[0]) else "above" if math.isinf(whole[1]) else "between"
    return ParameterPrior(
        kernels_of(module)[domain if isinstance(domain, str) else kind],
        (*(values | logs).values(), *(() if isinstance(domain, str) else domain)),
        (bounds[0], bounds[1]),
        proper,
        shape_and_rate,
    )
