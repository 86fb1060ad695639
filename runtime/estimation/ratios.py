"""Likelihood-ratio tests that some coefficients are 0."""

import math
from collections.abc import Collection
from typing import NamedTuple

from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.models.covariates import with_fixed

_NOISE = 1e-6


class RatioTest(NamedTuple):
    degrees_of_freedom: int
    statistic: float
    p_value: float
    problem: str | None


class Ratios:
    """For one fit. Each smaller model is fitted once."""

    def __init__(self, fit: Fits) -> None:
        self._likelihood, self._logliks = fit.likelihood, {frozenset[str](): fit.loglik().item()}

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
            self._logliks[names] = (
                Fits(with_fixed(self._likelihood, dict.fromkeys(names, 0.0))).loglik().item()
            )
        return self._logliks[names]
