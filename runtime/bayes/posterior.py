"""A posterior, by any method."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from entrofit.runtime.bayes.belief import Belief
from entrofit.runtime.bayes.losses import resolve_loss
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.estimate import Estimate
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import Target, resolve_target


class Posterior(ABC):
    """`Fit.posterior` returns one."""

    method: str

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        self._likelihood, self._prior, self._given_fit = likelihood, prior, fit
        self.model, self.sample, self.prior = likelihood.model, likelihood.sample, prior.name

    @cached_property
    def _fit(self) -> Fit:
        return self._given_fit or Fit(self._likelihood)

    @abstractmethod
    def _belief(self, target: Target) -> Belief: ...

    def estimate(self, target: str = "shannon", loss: str = "squared") -> Estimate:
        """The Bayes estimate under a loss. Its `stderr` is the posterior standard deviation."""
        wanted, rule = resolve_target(self.model, target), resolve_loss(loss, self.model._derive)
        with np.errstate(all="ignore"):
            belief = self._belief(wanted)
            mle = wanted(self._fit._members(0)).value if rule.weight else None
            value, doubts = rule.decide(belief, mle, wanted.bounds)
            stderr = belief.deviation().item() if doubts.problem is None else np.nan
        return Estimate(wanted.name, self.method, rule.name, value.item(), stderr, problem=doubts.problem)

    def __repr__(self) -> str:
        return (
            f"<Posterior of {self.model.name} on {self.sample.n} units by {self.method}; prior {self.prior}>"
        )
