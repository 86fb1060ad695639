"""The gamma posterior of one free parameter whose likelihood is p^m exp(-T p)."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.grid import Grid
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.bayes.posterior import Posterior, exact_method
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.bayes.quadrature import GridMarginal
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.kernels.loading import KINDS
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.targets.target import Target


class Conjugate(Posterior):
    """The parameter has closed forms, for any batch. Other targets are integrated, for a batch of one."""

    method = "conjugate"
    exact = True

    def __init__(self, fits: Fits, prior: Prior) -> None:
        super().__init__(fits, prior)
        shape, rate = gamma_prior(self.likelihood, prior, self.likelihood.kinds)
        count, exposure = _sufficient_statistics(self.likelihood)
        self.shape, self.rate = shape + count, rate + exposure
        for i in np.flatnonzero(~((self.shape > 0) & (self.rate > 0) & (self.rate < np.inf))).tolist():
            self.refusals[i] = ImproperPosteriorError(
                f"The posterior is gamma({self.shape[i]:g}, {self.rate[i]:g}), which is improper. "
                "Use a prior with a positive shape and rate."
            )
            self.shape[i] = np.nan

    def marginal(self, target: Target) -> Marginal:
        if [target.name] != self.likelihood.parameters.free_names:
            return GridMarginal(target, self._grid)
        return _Gamma(target, self.shape, self.rate, lambda: GridMarginal(target, self._grid))

    @cached_property
    def _grid(self) -> Grid:
        return Grid(Density(self.fits, self.prior))


def gamma_prior(likelihood: Likelihood, prior: Prior, kinds: int) -> tuple[float, float]:
    """The prior's shape and rate, if the posterior is gamma for these kinds of row."""
    family, free = likelihood.family, likelihood.parameters.free_names
    forms, present = family.gamma_forms, [kind for bit, kind in enumerate(KINDS) if kinds >> bit & 1]
    if likelihood.settings is not None:
        raise EntrofitError("A model with covariates has no conjugate posterior. Use the default method.")
    if len(free) != 1 or (name := free[0]) not in forms:
        cure = f"Use {exact_method(likelihood)}"
        if names := [each for each in forms if set(present) <= set(forms[each])]:
            cure = f"Fix every parameter but {' or '.join(names)}, and give that one a gamma prior"
        raise EntrofitError(
            f"The likelihood of {family.name} does not have gamma form in one free parameter. {cure}."
        )
    if others := [kind for kind in present if kind not in forms[name]]:
        raise EntrofitError(
            f"With {others[0]} censored or truncated rows the likelihood of {family.name} does not have "
            f'gamma form in {name}. Use method="quadrature".'
        )
    own = prior.independent.get(family.parameters.index(name))
    if prior.name == "jeffreys":  # the information of a gamma form in log p is constant
        return 0.0, 0.0
    if own is None or own.gamma is None or prior.derived is not None:
        raise EntrofitError(
            f'The conjugate method needs a gamma, flat or jeffreys prior for {name}. Use method="quadrature".'
        )
    return own.gamma


def _sufficient_statistics(likelihood: Likelihood) -> tuple[Floats, Floats]:
    """m and T. In log p the log-likelihood has slope m - T p and curvature -T p."""
    (free,), us = likelihood.parameters.free, likelihood.start()
    curvature = Jet.unpack(likelihood.jets(us, 2), us.shape[1]).hessian[:, free, free]
    us[:, free] -= np.log(abs(curvature) + 1e-300)  # where T p is 1, so that m is not lost beside it
    loglik = Jet.unpack(likelihood.jets(us, 2), us.shape[1])
    exposure, log_p = -loglik.hessian[:, free, free], likelihood.laws(us).unconstrained_values()[:, free]
    return np.round(loglik.gradient[:, free] + exposure, 9), exposure * np.exp(-log_p)


class _Gamma(Marginal):
    """Of the parameter itself. `integrated` takes the means that have no closed form."""

    undefined = "a posterior mean that the rule needs is infinite"

    def __init__(
        self, target: Target, shape: Floats, rate: Floats, integrated: Callable[[], Marginal]
    ) -> None:
        self.target, self.centre = target, shape / rate
        self._shape, self._rate, self._integrated = shape, rate, integrated

    def reaches_zero(self) -> Flags:
        return np.zeros(len(self.centre), np.bool_)

    def origin(self, transforms: Sequence[Transform]) -> Floats:
        """The point from which the first exponential transform has a mean of 1."""
        q = next((each.exponents[1] for each in transforms if each.exponents and each.exponents[1]), 0)
        if not q:
            return self.centre
        return np.where(self._rate > q, -self._shape * np.log1p(-q / self._rate) / q, self.centre)

    def deviation(self) -> Floats:
        return np.asarray(np.sqrt(self._shape) / self._rate)

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        from scipy.special import poch

        if transform.exponents == (1, 0):
            return (self.centre - origin) / unit
        if transform.exponents is None or (transform.exponents[0] != 0 and origin.any()):
            return self._integrated().mean(transform, origin, unit)
        (p, q), shape, rate = transform.exponents, self._shape, self._rate * unit
        mean = poch(shape, p) / rate**p * np.exp(-(shape + p) * np.log1p(-q / rate) - q * origin / unit)
        return np.where((shape + p > 0) & (rate > q), mean, np.nan)

    def error(self, changes: Floats) -> float:
        return 0.0

    def quantiles(self, ps: Floats) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self._shape[:, None], ps) / self._rate[:, None])
