"""The parametric bootstrap of one fit."""

from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.delta import standard_error
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.models.causes import draw_causes, masked_share
from entrofit.runtime.models.plain import block_likelihood
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.numerics.scales import constrain, unconstrain
from entrofit.runtime.samples.resampling import repeat_by_setting, repeat_experiment
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.targets.target import Target

MAX_RESAMPLES = 10_000_000

# Enough to hide Python's overhead, and few enough for the processor's cache. Seeded results depend on it.
_BLOCK_ROWS = 100_000


def resample(
    fit: Fits, count: int, rng: np.random.Generator, record: Callable[[Rows], Rows] = lambda block: block
) -> Iterator[tuple[Rows, Fits]]:
    """Blocks of samples from the fitted law, as `record` would write them down, each with its fits."""
    sample, parameters = fit.likelihood.sample, fit.likelihood.parameters
    assert sample is not None
    if isinstance(laws := fit.laws(), RegressionLaws) and fit.likelihood.settings is not None:
        columns = laws.coefficients.design.matrix()
        design, sampler, settings = repeat_by_setting(
            sample, laws.observed(), fit.likelihood.settings, columns
        )
    else:
        (design, sampler), settings = repeat_experiment(sample, laws), None
    size = max(1, _BLOCK_ROWS // design.width)
    for done in range(0, count, size):
        with machine_code:
            block = record(design.draw(sampler, rng, min(size, count - done)))
            causes = draw_causes(sampler.law, block, rng, masked_share(sample))
            likelihood = block_likelihood(sampler, parameters, block, fit.us, fit.method, causes, settings)
            fits = Fits(likelihood, fit.method, interior=fit.interior)
        yield block, fits


class Bootstrap:
    """Refits to resamples, from which any target's intervals follow."""

    def __init__(self, fit: Fits, count: int, rng: np.random.Generator) -> None:
        blocks = [(fits.us, fits.covariances) for _, fits in resample(fit, count, rng)]
        us, covariances = map(np.concatenate, zip(*blocks, strict=True))
        fitted = np.flatnonzero(~np.isnan(us[:, 0]))
        self._us, self._covariances = us.take(fitted, axis=0), covariances.take(fitted, axis=0)
        self._likelihood, self.count = fit.likelihood, count
        self._jets: WeakKeyDictionary[Target, Jet] = WeakKeyDictionary()

    def percentile(self, target: Target, level: float) -> tuple[Floats, int]:
        """The interval's ends, and how many resamples failed."""
        return self._quantiles(target(self._likelihood.laws(self._us)).value, level)

    def studentised(self, target: Target, level: float, value: Floats, stderr: Floats) -> tuple[Floats, int]:
        """Bootstrap-t. The upper quantile of the pivot gives the lower end, and the lower one the upper."""
        if (jet := self._jets.get(target)) is None:  # intervals of several levels share it
            jet = self._jets[target] = target(self._likelihood.laws(self._us, 2))
        centre, slope = unconstrain(value, target.bounds)
        resampled, slopes = unconstrain(jet.value, target.bounds)
        pivots = (resampled - centre) / (standard_error(jet.gradient, self._covariances) * slopes)
        quantiles, failed = self._quantiles(pivots, level)
        return constrain(centre - quantiles[::-1] * stderr * slope, target.bounds), failed

    def _quantiles(self, values: Floats, level: float) -> tuple[Floats, int]:
        values = np.sort(values[~np.isnan(values)])
        rank = int((len(values) + 1) * (1 - level) / 2 + 1e-9)
        enough = rank >= 1 and 2 * len(values) >= self.count
        return values[[rank - 1, -rank]] if enough else np.full(2, np.nan), self.count - len(values)
