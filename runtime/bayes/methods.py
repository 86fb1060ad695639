"""Chooses and runs a posterior method."""

import numpy as np

from entrofit.runtime.bayes.lindley import Lindley
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import resolve_prior
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood

METHODS = {"lindley": Lindley}


def make_posterior(likelihood: Likelihood, fit: Fit | None, prior: object, method: str) -> Posterior:
    if method not in METHODS:
        raise EntrofitError(unknown("method", method, METHODS))
    with np.errstate(all="ignore"):
        return METHODS[method](likelihood, resolve_prior(likelihood, prior), fit)
