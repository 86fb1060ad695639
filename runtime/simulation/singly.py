"""Estimators that take one sample at a time, exactly as a user's own call would."""

import warnings
from collections.abc import Sequence

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.methods import METHODS
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError
from entrofit.runtime.estimate import Estimate
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.methods import FITS
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.simulation.batched import Shared
from entrofit.runtime.simulation.cell import Cell, Ready
from entrofit.runtime.simulation.tally import Outcomes


class _Replicate(Shared):
    def __init__(self, cell: Cell, lower: Floats, upper: Floats, seed: int) -> None:
        super().__init__()
        self._cell, self._ends, self._seed = cell, (lower, upper), seed

    def estimate(self, ready: Ready) -> Estimate:
        try:
            return self._estimate(ready)
        except EntrofitError as error:
            return Estimate(
                ready.target.name, ready.estimator.method, problem=str(error).partition(". ")[0].rstrip(".")
            )

    def _likelihood(self, ready: Ready) -> Likelihood:
        cell = self._cell
        sample = self.once("sample", lambda: cell.arm.experiment.sample(cell.law, *self._ends))
        return self.once(ready.setting, lambda: Likelihood(cell.study.model, sample, ready.fixed))

    def _fit(self, ready: Ready, method: str) -> Fit:
        return self.once((ready.setting, method), lambda: FITS[method](self._likelihood(ready)))

    def _fit_if_any(self, ready: Ready) -> Fit | None:
        try:
            return self._fit(ready, "mle")
        except EntrofitError:
            return None

    def _estimate(self, ready: Ready) -> Estimate:
        estimator, prior, loss = ready.estimator, ready.prior, ready.loss
        if prior is None or loss is None:
            fit = self._fit(ready, estimator.method)
            return fit.estimate(
                ready.target, estimator.interval, estimator.level, seed=self._seed, **estimator.options
            )
        options = (
            {**estimator.options, "seed": self._seed} if estimator.method == "mcmc" else estimator.options
        )
        posterior = self.once(
            (ready.setting, estimator.method, prior.name, repr(options)),
            lambda: METHODS[estimator.method](
                self._likelihood(ready), prior, self._fit_if_any(ready), **options
            ),
        )
        if posterior.diagnostics is not None and posterior.diagnostics.problem:
            raise EntrofitError("the chains have not converged")
        return posterior.estimate(ready.target, loss, estimator.interval, estimator.level)


def outcomes_singly(cell: Cell, outputs: Sequence[Ready], rows: Rows, seeds: Sequence[int]) -> list[Outcomes]:
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        replicates = (_Replicate(cell, *line) for line in zip(rows[0], rows[1], seeds, strict=True))
        table = [[replicate.estimate(ready) for ready in outputs] for replicate in replicates]
    return [_outcomes(column) for column in zip(*table, strict=True)]


def _outcomes(estimates: Sequence[Estimate]) -> Outcomes:
    values, lower, upper = np.array([(e.value, e.lower, e.upper) for e in estimates]).T
    return Outcomes(values, lower, upper, next((e.problem for e in estimates if e.problem), None))
