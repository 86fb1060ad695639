"""Likelihood-ratio tests that some coefficients are 0."""

import math
from collections.abc import Collection
from typing import NamedTuple

from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.interior import climbs
from entrofit.runtime.estimation.maximum import Outcome
from entrofit.runtime.estimation.newton import CONVERGED, MAX_STEPS
from entrofit.runtime.models.covariates import with_fixed
from entrofit.runtime.models.likelihood import Likelihood

_NOISE = 1e-6


class RatioTest(NamedTuple):
    degrees_of_freedom: int
    statistic: float
    p_value: float
    problem: str | None


class Ratios:
    """For one fit. Each smaller model is fitted once."""

    def __init__(self, fit: Fits) -> None:
        self._fit, self._logliks = fit, {frozenset[str](): fit.loglik().item()}

    def test(self, tested: Collection[str], absent: Collection[str]) -> RatioTest:
        """The coefficients that are `absent` are 0 in both models."""
        from scipy.special import chdtrc

        statistic = 2 * (self._without(frozenset(absent)) - self._without(frozenset([*tested, *absent])))
        if math.isnan(statistic):
            return RatioTest(len(tested), math.nan, math.nan, "a smaller model's likelihood has no maximum")
        if statistic < -_NOISE:
            return RatioTest(len(tested), math.nan, math.nan, "the model without this term has a higher peak")
        return RatioTest(
            len(tested), max(statistic, 0.0), float(chdtrc(len(tested), max(statistic, 0.0))), None
        )

    def _without(self, names: frozenset[str]) -> float:
        if names not in self._logliks:
            smaller = with_fixed(self._fit.likelihood, dict.fromkeys(names, 0.0))
            fit = Fits(smaller, outcome=self._with_the_same_labels(smaller), interior=self._fit.interior)
            self._logliks[names] = fit.loglik().item()
        return self._logliks[names]

    def _with_the_same_labels(self, smaller: Likelihood) -> Outcome | None:
        """A whole search would give a part's term to another part, so this only climbs from the fit."""
        if not self._fit.likelihood.parameters.orderings or smaller.parameters.orderings:
            return None
        start, axes = smaller.start(), smaller.parameters.axes
        start[:, axes] = self._fit.us[:, axes]
        found = climbs(smaller, start, MAX_STEPS)
        return found, int(found.status[0] != CONVERGED), None
