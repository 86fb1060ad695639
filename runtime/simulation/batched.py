"""Estimators that take a whole block of samples at once, in compiled loops."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.belief import Belief
from entrofit.runtime.bayes.conjugate import GammaBelief, gamma_posterior
from entrofit.runtime.bayes.lindley import LindleyBelief, displacement
from entrofit.runtime.estimation.delta import delta_interval, standard_error
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.information import expected_covariances
from entrofit.runtime.jets import Jet, layout
from entrofit.runtime.simulation.cell import Ready
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.replicates import Replicates, fit_block
from entrofit.runtime.simulation.tally import Outcomes

Value = TypeVar("Value")

_NO_MAXIMUM = "the likelihood has no finite maximum"


class Shared:
    """Work that several estimators need is done once."""

    def __init__(self) -> None:
        self._done: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work: Callable[[], Value]) -> Value:
        if key not in self._done:
            self._done[key] = work()
        found: Value = self._done[key]
        return found


class Block(Shared):
    def __init__(self, law: Law, rows: Rows, n: int) -> None:
        super().__init__()
        self._law, self._rows, self._n = law, rows, n

    def outcomes(self, ready: Ready) -> Outcomes:
        if ready.loss is None:
            return self._classical(ready)
        belief = self._lindley(ready) if ready.gamma is None else self._conjugate(ready, ready.gamma)
        mle = self._jet(ready, "mle").value if ready.loss.weight else None
        values, doubts = ready.loss.decide(belief, mle, ready.target.bounds)
        problem = (ready.gamma is None and self._unfitted(ready, "mle")) or doubts.problem
        if ready.estimator.interval is None:
            return Outcomes(values, None, None, problem)
        level = ready.estimator.level
        lower, upper = belief.quantiles(np.array([[1 - level], [1 + level]]) / 2)
        return Outcomes(values, lower, upper, problem)

    def _fits(self, ready: Ready, method: str) -> Replicates:
        return self.once(
            (ready.setting, method), lambda: fit_block(self._law, self._rows, ready.start, ready.free, method)
        )

    def _unfitted(self, ready: Ready, method: str) -> str | None:
        return _NO_MAXIMUM if np.isnan(self._fits(ready, method).members.us[:, 0]).any() else None

    def _jet(self, ready: Ready, method: str) -> Jet:
        return self.once(
            (ready.setting, method, ready.target.name),
            lambda: ready.target(self._fits(ready, method).members),
        )

    def _classical(self, ready: Ready) -> Outcomes:
        estimator, target = ready.estimator, ready.target
        fits, jet = self._fits(ready, estimator.method), self._jet(ready, estimator.method)
        lost = ~np.isfinite(jet.value + fits.members.us[:, 0])
        values, problem = np.where(lost, np.nan, jet.value), self._unfitted(ready, estimator.method)
        if problem is None and lost.any():
            problem = f"at the fitted parameters {target.fault(jet.value[lost][0])}"
        if estimator.interval is None:
            return Outcomes(values, None, None, problem)
        covariances = fits.covariances
        if estimator.options.get("information") == "expected":
            covariances = self.once(
                (ready.setting, estimator.method, 0),
                lambda: expected_covariances(fits.members, ready.free, self._n),
            )
        stderr = standard_error(jet.gradient, covariances)
        return Outcomes(values, *delta_interval(values, stderr, target.bounds, estimator.level), problem)

    def _lindley(self, ready: Ready) -> Belief:
        fits, prior = self._fits(ready, "mle"), ready.prior
        assert prior is not None
        third = self.once((ready.setting, 3), lambda: fits.jets[:, layout(len(ready.start), 3)])
        key = (ready.setting, "lindley", prior.name)
        moved = self.once(key, lambda: displacement(fits.members, fits.covariances, third, prior))
        return self.once(
            (*key, ready.target.name),
            lambda: LindleyBelief(ready.target, self._jet(ready, "mle"), fits.covariances, moved),
        )

    def _conjugate(self, ready: Ready, prior: tuple[float, float]) -> Belief:
        fits = self._fits(ready, "mle")
        members = replace(fits.members, us=np.repeat(ready.start[None], len(fits.members), axis=0))
        loglik: Floats = self.once((ready.setting, 2), lambda: fits.log_likelihoods(members.us))
        shape, rate = gamma_posterior(members, int(ready.free[0]), members.unpack(loglik), prior)
        return GammaBelief(np.where((shape > 0) & (rate > 0), shape, np.nan), rate)
