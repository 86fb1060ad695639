"""A target's estimates from fits, with confidence intervals of any kind."""

from functools import cached_property

import numpy as np

from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation.batches import EstimateBatch
from entrofit.runtime.estimation.bootstrap import MAX_RESAMPLES, Bootstrap
from entrofit.runtime.estimation.delta import delta_interval, delta_method
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.profile import profile_interval
from entrofit.runtime.estimation.sides import kept_ends, two_sided_level
from entrofit.runtime.models.information import expected_covariances
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.targets.target import Target

KINDS = ("delta", "profile", "bootstrap", "bootstrap_t")


def check_kinds(interval: object, information: object) -> None:
    if interval is not None and interval not in KINDS:
        raise EntrofitError(unknown("confidence interval", interval, KINDS))
    if information not in ("observed", "expected"):
        raise EntrofitError(unknown("information", information, ("observed", "expected")))
    if information == "expected" and interval not in ("delta", None):
        raise EntrofitError('The expected information is for interval="delta" only.')


class Frequentist:
    """The delta method takes a batch of any size, and the other intervals a batch of one."""

    def __init__(self, fits: Fits, n: int | None = None) -> None:
        """`n` is the size of a block's samples, which the expected information takes to be complete."""
        self._fits, self._n = fits, n
        self._last: tuple[object, Bootstrap] | None = None

    @np.errstate(all="ignore")
    def estimate(
        self,
        target: Target,
        interval: str | None,
        level: float,
        *,
        side: str = "both",
        information: str = "observed",
        resamples: int = 2000,
        seed: Seed = 0,
    ) -> EstimateBatch:
        check_kinds(interval, information)
        fits, level = self._fits, two_sided_level(level, side)
        covariances = fits.covariances if information == "observed" else self._expected
        found = delta_method(fits, target, covariances)
        if interval is None:
            return found
        # A value that has underflowed has no standard error, and may still have a wide interval.
        is_fixed = not len(fits.likelihood.parameters.free)
        if interval == "delta" or is_fixed or found.problems.first:
            both = delta_interval(fits, target, covariances, found, level)
            found.lower, found.upper = kept_ends(*both, side, target.bounds)
            return found
        if interval == "profile":
            ends, found.warning = profile_interval(fits, target, level)
            problem = "the target could not be computed in the likelihood region"
        elif np.isnan(found.stderr.item()):
            ends = np.full(2, np.nan)
            problem = (
                'the bootstrap fails for a parameter on its boundary; use interval="profile", or a posterior'
            )
        else:
            bootstrap = self._bootstrap(resamples, seed)
            found.resamples = bootstrap.count
            ends, found.failed = (
                bootstrap.percentile(target, level)
                if interval == "bootstrap" or not found.stderr.item() > 0
                else bootstrap.studentised(target, level, found.value, found.stderr)
            )
            problem = "too few resamples gave an estimate for an interval of this level"
        found.lower, found.upper = kept_ends(ends[:1], ends[1:], side, target.bounds)
        found.problems.add(np.isnan(found.lower) | np.isnan(found.upper), problem)
        return found

    @cached_property
    def _expected(self) -> Floats:
        sample = self._fits.likelihood.sample
        n = sample.n if sample and sample.n_failures == sample.n and not sample.truncation else self._n
        if n is None:
            raise EntrofitError(
                'The expected information is that of a complete sample. Use information="observed".'
            )
        found = expected_covariances(self._fits.laws(), self._fits.likelihood.parameters.free, n)
        if self._n is None and self._fits.likelihood.family.standard and np.isnan(found).any():
            raise EntrofitError(
                "The expected information is infinite, as the density is too steep where its support ends. "
                'Use information="observed".'
            )
        return found

    def _bootstrap(self, resamples: int, seed: Seed) -> Bootstrap:
        """The last one is kept, so that further targets and intervals share its fits."""
        key = (whole_number(resamples, "resamples", 1, MAX_RESAMPLES), seed)
        if self._last is None or self._last[0] != key or not isinstance(seed, int):
            self._last = key, Bootstrap(self._fits, key[0], generator(seed))
        return self._last[1]
