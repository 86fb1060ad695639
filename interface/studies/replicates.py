"""A study's estimates from its replicates, by the very objects that a user's own call makes."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from entrofit.likelihoods import wants_interior
from entrofit.runtime.arrays import Ints
from entrofit.runtime.bayes.mcmc import REMOTE_TAIL
from entrofit.runtime.bayes.methods import METHODS
from entrofit.runtime.bayes.posterior import MATERIAL, Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError, first_sentence
from entrofit.runtime.estimation.batches import EstimateBatch, Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.intervals import Frequentist
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.plain import block_likelihood
from entrofit.runtime.samples.rows import Rows
from entrofit.studies.cell import Cell, Output

Value = TypeVar("Value")


class Replicates:
    """A block of samples, as one batch. Work that several estimators need is done once."""

    def __init__(self, cell: Cell, rows: Rows, causes: Ints | None) -> None:
        self._cell, self._rows, self._causes = cell, rows, causes
        self._done: dict[Hashable, Any] = {}

    def estimate(self, output: Output) -> EstimateBatch:
        estimator, prior, held = (
            output.estimator,
            output.prior,
            tuple(sorted(output.parameters.fixed.items())),
        )
        if prior is None or output.loss is None:
            fits = self._fits(output, held, estimator.method)
            frequentist = self._once(fits, lambda: self._frequentist(fits))
            return frequentist.estimate(
                output.target, estimator.interval, estimator.level, **self._options(output)
            )
        fits = self._fits(output, held, "mle")
        key = (fits, estimator.method, prior.name, repr(estimator.options))
        posterior = self._once(key, lambda: self._posterior(output, fits, prior))
        marginal = self._once((posterior, output.target), lambda: posterior.marginal(output.target))
        side = str(estimator.options.get("side", "both"))
        return posterior.estimate(marginal, output.loss, estimator.interval, estimator.level, side)

    def _fits(self, output: Output, held: Hashable, method: str) -> Fits:
        interior = wants_interior(output.estimator.options.get("maximum", "global"))
        return self._once(
            (held, method, interior),
            lambda: Fits(self._likelihood(output, method), method, interior=interior),
        )

    def _likelihood(self, output: Output, method: str) -> Likelihood:
        return block_likelihood(
            self._cell.sampler,
            output.parameters,
            self._rows,
            output.near,
            method,
            self._causes,
            self._cell.settings,
        )

    def _frequentist(self, fits: Fits) -> Frequentist:
        return Frequentist(fits, self._cell.design.n)

    def _posterior(self, output: Output, fits: Fits, prior: Prior) -> Posterior:
        options = {key: value for key, value in self._options(output).items() if key != "side"}
        return METHODS[output.estimator.method](fits, prior, **options)

    def _options(self, output: Output) -> dict[str, Any]:
        return {key: value for key, value in output.estimator.options.items() if key != "maximum"}

    def _once(self, key: Hashable, work: Callable[[], Value]) -> Value:
        if key not in self._done:
            self._done[key] = work()
        found: Value = self._done[key]
        return found


class Replicate(Replicates):
    """One sample, for the estimators that cannot take a batch. It has its scheme, and a seed of its own."""

    def __init__(self, cell: Cell, rows: Rows, causes: Ints | None, seed: int) -> None:
        super().__init__(cell, rows, causes)
        self._seed = seed

    def estimate(self, output: Output) -> EstimateBatch:
        try:
            found = super().estimate(output)
            is_doubted = output.estimator.method == "mcmc" and found.warning
            if is_doubted and not found.error <= MATERIAL * found.stderr.item():
                raise EntrofitError(f"the estimate rests on {REMOTE_TAIL}")
            return found
        except EntrofitError as error:
            problems, missing = Problems(1), np.full(1, np.nan)
            problems.add(True, first_sentence(error))
            return EstimateBatch(missing, missing, problems, missing, missing)

    def _likelihood(self, output: Output, method: str) -> Likelihood:
        return self._cell.alone(output, self._rows, self._causes, method)

    def _frequentist(self, fits: Fits) -> Frequentist:
        return Frequentist(fits.require())

    def _posterior(self, output: Output, fits: Fits, prior: Prior) -> Posterior:
        posterior = super()._posterior(output, fits, prior).require()
        if posterior.method == "mcmc" and posterior.warning:
            raise EntrofitError("the chains have not converged")
        return posterior

    def _options(self, output: Output) -> dict[str, Any]:
        is_random = output.prior is None or output.estimator.method == "mcmc"
        return super()._options(output) | ({"seed": self._seed} if is_random else {})
