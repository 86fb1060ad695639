"""Chooses and runs a posterior method."""

import inspect
import warnings
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit.runtime.bayes.conjugate import Conjugate
from entrofit.runtime.bayes.lindley import Lindley
from entrofit.runtime.bayes.mcmc import Mcmc
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.prior_spelling import resolve_prior
from entrofit.runtime.bayes.quadrature import MAX_PARAMETERS, Quadrature
from entrofit.runtime.bayes.tierney_kadane import TierneyKadane
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError, unknown
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood

METHODS: dict[str, type[Posterior]] = {
    kind.method: kind for kind in (Quadrature, Mcmc, Conjugate, Lindley, TierneyKadane)
}


@dataclass(frozen=True)
class Recipe:
    """All that a posterior was made from."""

    likelihood: Likelihood
    fit: Fit | None
    prior: object
    method: str
    options: Mapping[str, Any]

    def run(self) -> Posterior:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # given the first time
            return make_posterior(self.likelihood, self.fit, self.prior, self.method, deepcopy(self.options))

    def by(self, method: str | None) -> Posterior:
        """The same posterior by another method."""
        return make_posterior(self.likelihood, self.fit, self.prior, method, {})


def default_method(free: int) -> str:
    return Quadrature.method if free <= MAX_PARAMETERS else Mcmc.method


def posterior_method(name: object, options: Mapping[str, Any]) -> type[Posterior]:
    if not isinstance(name, str) or name not in METHODS:
        raise EntrofitError(unknown("posterior method", name, METHODS))
    for option in options:
        known = inspect.getfullargspec(METHODS[name].__init__).kwonlyargs
        if option not in known:
            raise EntrofitError(
                unknown(f"option of {name}", option, known)
                if known
                else f"{name} takes no options, so remove {option}."
            )
    return METHODS[name]


def make_posterior(
    likelihood: Likelihood, fit: Fit | None, prior: object, method: str | None, options: Mapping[str, Any]
) -> Posterior:
    kind = posterior_method(default_method(len(likelihood.free)) if method is None else method, options)
    if options.get("seed", 0) is None:
        options = {**options, "seed": np.random.SeedSequence().entropy}
    before = deepcopy(options)  # running the chains advances a generator
    with np.errstate(all="ignore"):
        posterior = kind(likelihood, resolve_prior(likelihood, prior), fit, **options)
    given = dict(prior) if isinstance(prior, Mapping) else prior
    posterior._recipe = Recipe(likelihood, fit, given, kind.method, before)
    return posterior
