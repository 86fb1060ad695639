"""A posterior, by any method. A method is a subclass that gives the marginal posterior of a target."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from entrofit.runtime.bayes import credible
from entrofit.runtime.bayes.labels import check_labels
from entrofit.runtime.bayes.losses import Loss
from entrofit.runtime.bayes.marginal import Marginal
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError, first_sentence, unknown
from entrofit.runtime.estimation.batches import EstimateBatch, Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.sides import kept_ends, two_sided_level
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.targets.target import Target

MAX_GRID_PARAMETERS = 3
# A numerical error, or a distance from the exact value, matters past this many standard deviations.
MATERIAL = 0.1


def exact_method(likelihood: Likelihood) -> str:
    """How a user asks for an exact method that takes this many free parameters."""
    is_small = len(likelihood.parameters.free) <= MAX_GRID_PARAMETERS
    return 'method="quadrature"' if is_small else 'method="mcmc"'


class Posterior(ABC):
    """The keyword arguments of a subclass are the method's options.

    Most methods take a batch of one, and raise an error where there is no posterior. Those that take any
    batch put each sample's error in `refusals` instead.
    """

    method: ClassVar[str]
    exact: ClassVar[bool] = False
    """False for a method that approximates means and gives no intervals."""

    def __init__(self, fits: Fits, prior: Prior) -> None:
        """`fits` are by maximum likelihood, and need have found no maximum."""
        check_labels(fits, prior)
        self.fits, self.likelihood, self.prior = fits, fits.likelihood, prior
        self.refusals: dict[int, EntrofitError] = {}

    @abstractmethod
    def marginal(self, target: Target) -> Marginal: ...

    @property
    def warning(self) -> str | None:
        """A reservation about every estimate, for a batch of one."""
        return None

    def require(self) -> "Posterior":
        """For a batch of one: the posterior, or the error that says why there is none."""
        for error in self.refusals.values():
            raise error
        return self

    def problems(self) -> Problems:
        """The samples that have no posterior."""
        return self.add_refusals(Problems(len(self.fits)))

    def add_refusals(self, problems: Problems) -> Problems:
        reasons: dict[str, list[int]] = {}
        for sample, error in self.refusals.items():
            reasons.setdefault(first_sentence(error), []).append(sample)
        for reason, samples in reasons.items():
            problems.add(np.isin(np.arange(len(self.fits)), samples), reason)
        return problems

    def interval_kind(self, interval: str | None) -> str | None:
        """The kind of credible interval that is asked for, where "auto" is the usual one if there is any."""
        if interval is None or interval == "auto":
            return credible.KINDS[0] if interval and self.exact else None
        if interval not in credible.KINDS:
            raise EntrofitError(unknown("credible interval", interval, credible.KINDS))
        if not self.exact:
            raise EntrofitError(
                f"{self.method} approximates means only. For a credible interval, use "
                f"{exact_method(self.likelihood)}."
            )
        return interval

    @np.errstate(all="ignore")
    def estimate(
        self, marginal: Marginal, loss: Loss, interval: str | None, level: float, side: str = "both"
    ) -> EstimateBatch:
        """The Bayes estimates, with the posterior standard deviation as their `stderr`."""
        problems, missing = self.problems(), np.full(len(self.fits), np.nan)
        marginal.check(problems)
        stderr = missing if problems.flags.all() else np.where(problems.flags, np.nan, marginal.deviation())
        mle = self.fits.jet(marginal.target).value if loss.weight else None
        if loss.weight:
            reason = "a balanced loss needs the maximum-likelihood estimate, and there is none"
            problems.add(self.fits.failed, reason)
        found = EstimateBatch(
            missing if problems.flags.all() else loss.decide(marginal, mle, problems), stderr, problems
        )
        if len(self.fits) == 1 and not problems.first:

            def decide(other: Marginal) -> float:
                return float(loss.decide(other, mle, Problems(1)).item())

            found.error = marginal.error(
                np.array([decide(each) for each in marginal.coarser()]) - found.value
            )
            marginal.review(found, decide)
        if interval:
            kind = (
                interval if side == "both" else credible.KINDS[0]
            )  # the shortest one-sided bound is a quantile
            ends = credible.credible_interval(marginal.quantiles, kind, two_sided_level(level, side))
            found.lower, found.upper = kept_ends(*ends, side, marginal.target.bounds)
        return found
