"""A posterior, by any method."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes import credible
from entrofit.runtime.bayes.belief import Belief
from entrofit.runtime.bayes.diagnostics import Diagnostics
from entrofit.runtime.bayes.losses import Loss, resolve_loss
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError, NoMaximumError, unknown
from entrofit.runtime.estimate import Estimate, Estimates
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import Target, resolve_target
from entrofit.runtime.results import Result, Row
from entrofit.runtime.spelling import number

if TYPE_CHECKING:
    from entrofit.runtime.bayes.methods import Recipe

_MATERIAL_ERROR = 0.1  # in posterior standard deviations


class Posterior(Result, ABC):
    """`entrofit.posterior` and `Fit.posterior` return one.

    >>> import entrofit as ef
    >>> posterior = ef.posterior("exponential", [1, 2, 5], {"rate": "gamma(1, 2)"})
    >>> round(posterior.estimate("rate").value, 6)
    0.4
    """

    method: str
    exact = False
    """False for a method that approximates means and gives no intervals."""
    diagnostics: Diagnostics | None = None
    """Those of the chains, for MCMC."""
    _recipe: "Recipe"

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        self._likelihood, self._prior, self._given_fit = likelihood, prior, fit
        self.model, self.sample, self.prior = likelihood.model, likelihood.sample, prior.name

    @cached_property
    def _fit(self) -> Fit:
        return self._given_fit or Fit(self._likelihood)

    @cached_property
    def _reservation(self) -> str | None:
        """A warning for every estimate."""
        return self.diagnostics.problem if self.diagnostics else None

    @abstractmethod
    def _belief(self, target: Target) -> Belief: ...

    def estimate(
        self,
        target: str | Target = "shannon",
        loss: str | Loss = "squared",
        interval: str | None = "auto",
        level: float = 0.95,
    ) -> Estimate:
        """The Bayes estimate under a loss. Its `stderr` is the posterior standard deviation.

        `interval` is "equal_tailed", "hpd" or None. By default it is the first, where the method has one.
        """
        wanted, rule = resolve_target(self.model, target), resolve_loss(loss, self.model._derive)
        kind, level = self._interval_kind(interval), number(level, "The level", "unit")
        with np.errstate(all="ignore"):
            belief = self._belief(wanted)
            value, error, problem = self._decide(belief, wanted, rule)
            stderr = belief.deviation().item() if belief.sound() else math.nan
            ends = credible.credible_interval(belief.quantiles, kind, level) if kind else (math.nan, math.nan)
            warning = None if problem else self._reservation or _caution(stderr, error)
        level_given = level if kind else None
        return Estimate(
            wanted.name,
            self.method,
            rule.name,
            value,
            stderr,
            *ends,
            problem,
            kind,
            level_given,
            error,
            warning,
        )

    def _interval_kind(self, interval: str | None) -> str | None:
        if interval is None or interval == "auto":
            return credible.KINDS[0] if interval and self.exact else None
        if interval not in credible.KINDS:
            raise EntrofitError(unknown("credible interval", interval, credible.KINDS))
        if not self.exact:
            raise EntrofitError(
                f'{self.method} approximates means only. For a credible interval, use method="quadrature".'
            )
        return interval

    def _decide(self, belief: Belief, target: Target, loss: Loss) -> tuple[float, float, str | None]:
        """The estimate, its numerical error, and the problem."""
        mle: Floats | None = None
        if loss.weight:
            try:
                mle = target(self._fit._members(0)).value
            except NoMaximumError:
                return (
                    math.nan,
                    math.nan,
                    "a balanced loss needs the maximum-likelihood estimate, and there is none",
                )
        value, doubts = loss.decide(belief, mle, target.bounds)
        if doubts.problem:
            return math.nan, math.nan, doubts.problem
        others = np.array([loss.decide(rough, mle, target.bounds)[0].item() for rough in belief.rougher()])
        return value.item(), belief.error(others - value), None

    def to_dict(self) -> dict[str, Any]:
        """`estimates` has each free parameter's posterior mean."""
        return {
            "model": self.model.name,
            "n": self.sample.n,
            "method": self.method,
            "prior": self.prior,
            "fixed": dict(self._likelihood.fixed),
            "estimates": self._rows(),
            "diagnostics": self.diagnostics.to_dict() if self.diagnostics else None,
        }

    def _parameter_estimates(self) -> Estimates:
        return Estimates(self.estimate(self.model.parameters[i]) for i in self._likelihood.free)

    def _rows(self) -> list[Row]:
        return self._parameter_estimates()._rows()

    def __reduce__(self) -> tuple[object, ...]:
        # Kernels' addresses mean nothing in another process, so the posterior is computed again there.
        return self._recipe.run, ()

    def __repr__(self) -> str:
        return (
            f"<Posterior of {self.model.name} on {self.sample.n} units by {self.method}; prior {self.prior}>"
        )


def _caution(stderr: float, error: float) -> str | None:
    if math.isnan(stderr):
        return "the posterior standard deviation is infinite"
    if error > _MATERIAL_ERROR * stderr > 0:
        return f"the numerical error is {error / stderr:.2g} posterior standard deviations"
    return None
