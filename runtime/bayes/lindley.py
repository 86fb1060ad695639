"""Lindley's (1980) expansion of a posterior mean about the maximum-likelihood estimate.

The expansion is the same in any coordinates, so it is taken in the well-conditioned working ones.
"""

from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.belief import NEIGHBOURHOOD, Belief, Doubts, Term
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.compiled.likelihood import log_likelihoods
from entrofit.runtime.errors import ImproperPosteriorError
from entrofit.runtime.estimation.delta import standard_error
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.targets import Target
from entrofit.runtime.jets import Jet, layout


def displacement(members: Members, covariance: Floats, third: Floats, prior: Prior) -> Floats:
    """The posterior mean of u less its maximum-likelihood estimate, or NaN near an edge of the prior."""
    pull = prior.slope(members) + np.einsum("nijk,nij->nk", third, covariance) / 2
    for i, marginal in prior.marginals.items():
        if marginal.bounds != (-np.inf, np.inf):
            jet = members.coordinates()[i]
            room = np.minimum(jet.value - marginal.bounds[0], marginal.bounds[1] - jet.value)
            pull[room < NEIGHBOURHOOD * standard_error(jet.gradient, covariance)] = np.nan
    return np.asarray(np.einsum("nij,nj->ni", covariance, pull))


class LindleyBelief(Belief):
    """By the chain rule, the expansion for any U(H) needs only the drift and the spread of H."""

    undefined = "the sample is too small for Lindley's expansion, which gives a mean of an impossible sign"

    def __init__(self, target: Target, jet: Jet, covariance: Floats, moved: Floats) -> None:
        self._target, self.centre, self._moved = target, jet.value, moved
        self._drift = (jet.gradient * moved).sum(axis=1) + (jet.hessian * covariance).sum(axis=(1, 2)) / 2
        self._spread = standard_error(jet.gradient, covariance)

    def check(self, doubts: Doubts) -> None:
        doubts.add(
            ~np.isfinite(self._moved.sum(axis=1)),
            "the prior is zero or not smooth near the fitted parameters",
        )
        if (lost := ~np.isfinite(self.centre + self._drift + self._spread)).any():
            doubts.add(lost, f"at the fitted parameters {self._target.fault(self.centre[lost][0])}")

    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        value, slope, curvature = term((self.centre - origin) / unit)
        return np.asarray(value + slope * (self._drift / unit) + curvature * (self._spread / unit) ** 2 / 2)

    def reaches_zero(self) -> Flags:
        return abs(self.centre) <= NEIGHBOURHOOD * self._spread

    def deviation(self) -> Floats:
        return self._spread


class Lindley(Posterior):
    method = "lindley"

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        super().__init__(likelihood, prior, fit)
        self._members, self._covariance = self._fit._members(2), self._fit._covariance[None]
        third = log_likelihoods(likelihood.problem(3), self._members.us)[
            :, layout(self._covariance.shape[1], 3)
        ]
        self._moved = displacement(self._members, self._covariance, third, prior)
        if prior.is_formula:
            propriety.check_far_field(Density(likelihood, prior, self._fit))

    @cached_property
    def _reservation(self) -> str | None:
        """The literature expands under improper priors as a matter of course, so this is no refusal."""
        try:
            if not self._prior.proper:
                propriety.check(Density(self._likelihood, self._prior, self._fit))
        except ImproperPosteriorError:
            return "the posterior is improper, so this expands a mean that does not exist"
        return None

    def _belief(self, target: Target) -> Belief:
        return LindleyBelief(target, target(self._members), self._covariance, self._moved)
