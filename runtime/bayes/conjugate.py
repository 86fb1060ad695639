"""The gamma posterior of one free parameter whose likelihood is p^m exp(-T p)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes.belief import Belief, Term
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.bayes.quadrature import Grid, GridBelief
from entrofit.runtime.compiled.likelihood import log_likelihoods
from entrofit.runtime.compiled.rows import KINDS
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.targets import Target, resolve_target
from entrofit.runtime.jets import Jet


def gamma_prior(likelihood: Likelihood, prior: Prior, present: int) -> tuple[float, float]:
    """The prior's shape and rate, if the posterior is gamma for these kinds of row."""
    model, free = likelihood.model, likelihood.free
    forms = model._module.GAMMA_FORMS
    if len(free) != 1 or model.parameters[free[0]] not in forms:
        cure = f"Fix every parameter but {' or '.join(forms)}" if forms else 'Use method="quadrature"'
        raise EntrofitError(
            f"The likelihood of {model.name} does not have gamma form in one free parameter. {cure}."
        )
    name = model.parameters[free[0]]
    if others := [kind for bit, kind in enumerate(KINDS) if present >> bit & 1 and kind not in forms[name]]:
        raise EntrofitError(
            f"With {others[0]} censored or truncated rows the likelihood of {model.name} does not have "
            f'gamma form in {name}. Use method="quadrature".'
        )
    marginal = prior.marginals.get(int(free[0]))
    if prior.name == "jeffreys":  # the information of a gamma form in log p is constant
        return 0.0, 0.0
    if marginal is None or marginal.gamma is None or prior.derived is not None:
        raise EntrofitError(
            f'The conjugate method needs a gamma, flat or jeffreys prior for {name}. Use method="quadrature".'
        )
    return marginal.gamma


def gamma_posterior(
    members: Members, free: int, loglik: Jet, prior: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The shape and the rate. In log p the log-likelihood has slope m - T p and curvature -T p."""
    exposure = -loglik.hessian[:, free, free]
    count = np.round(loglik.gradient[:, free] + exposure, 9)
    return prior[0] + count, prior[1] + exposure * np.exp(-members.coordinate_values()[:, free])


class GammaBelief(Belief):
    """About the parameter itself. `fallback` takes the means that have no closed form."""

    undefined = "a posterior mean that the rule needs is infinite"

    def __init__(self, shape: Floats, rate: Floats, fallback: "Conjugate | None" = None) -> None:
        self._shape, self._rate, self._fallback = shape, rate, fallback
        self.centre = shape / rate

    def reaches_zero(self) -> Flags:
        return np.zeros(len(self.centre), np.bool_)

    def origin(self, terms: Sequence[Term]) -> Floats:
        """The point from which the first exponential term has a mean of 1."""
        q = next((term.exponents[1] for term in terms if term.exponents and term.exponents[1]), 0)
        return (
            np.where(self._rate > q, -self._shape * np.log1p(-q / self._rate) / q, self.centre)
            if q
            else self.centre
        )

    def deviation(self) -> Floats:
        return np.asarray(np.sqrt(self._shape) / self._rate)

    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        from scipy.special import poch

        if term.exponents == (1, 0):
            return (self.centre - origin) / unit
        if term.exponents is None or (term.exponents[0] != 0 and origin.any()):
            assert self._fallback is not None
            return self._fallback._on_grid(self._fallback._parameter).mean(term, origin, unit)
        (p, q), shape, rate = term.exponents, self._shape, self._rate * unit
        mean = poch(shape, p) / rate**p * np.exp(-(shape + p) * np.log1p(-q / rate) - q * origin / unit)
        return np.where((shape + p > 0) & (rate > q), mean, np.nan)

    def error(self, changes: Floats) -> float:
        return 0.0

    def quantiles(self, ps: Floats) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self._shape, ps) / self._rate)


class Conjugate(Posterior):
    """The parameter has closed forms. Any other target is integrated over the same posterior."""

    method = "conjugate"
    exact = True

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        super().__init__(likelihood, prior, fit)
        constants = gamma_prior(likelihood, prior, likelihood.present)
        members, free = likelihood.members(likelihood.start[None], 2), int(likelihood.free[0])
        for _ in range(2):  # the second time near the peak, where m is not lost beside T p
            loglik = members.unpack(log_likelihoods(likelihood.problem(2), members.us))
            shape, rate = gamma_posterior(members, free, loglik, constants)
            members = replace(
                members,
                us=members.us
                - np.eye(len(likelihood.start))[free] * np.log(abs(loglik.hessian[0, free, free]) + 1e-300),
            )
        self.shape, self.rate = shape.item(), rate.item()
        if not (self.shape > 0 and 0 < self.rate < math.inf):
            raise ImproperPosteriorError(
                f"The posterior is gamma({self.shape:g}, {self.rate:g}), which is improper. "
                "Use a prior with a positive shape and rate."
            )
        self._parameter = resolve_target(self.model, self.model.parameters[free])

    @cached_property
    def _grid(self) -> Grid:
        return Grid(Density(self._likelihood, self._prior, self._given_fit))

    def _on_grid(self, target: Target) -> Belief:
        return GridBelief(target, target(self._grid.members).value, self._grid)

    def _belief(self, target: Target) -> Belief:
        if target.name != self._parameter.name:
            return self._on_grid(target)
        return GammaBelief(np.array([self.shape]), np.array([self.rate]), self)
