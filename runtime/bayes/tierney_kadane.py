"""Tierney and Kadane's (1986) approximation: a posterior mean as a ratio of two Laplace integrals.

It depends on the coordinates. These are the unconstrained ones, in which posteriors are nearest to normal.
"""

from collections.abc import Callable

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.belief import NEIGHBOURHOOD, Belief, Doubts, Term
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode, find_mode
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import Target

_TILT = 0.02
_NEARLY_CONSTANT = 1e-4


def _exact_mode(function: Callable[[Floats], Floats], near: Mode) -> Mode | None:
    mode = find_mode(function, near.point, near.frame, 1e-3)
    return mode and find_mode(function, mode.point, mode.frame, 1e-4)


class LaplaceBelief(Belief):
    undefined = "a Laplace integral that the rule needs has no peak"

    def __init__(self, target: Target, density: Density, mode: Mode) -> None:
        self._target, self._density, self._mode = target, density, mode
        steps = np.vstack([np.zeros(density.size), mode.frame.T, -mode.frame.T])
        values = self._values(density.working(mode.point + 1e-3 * steps))
        self.centre = values[:1]
        self._spread = (
            np.hypot.reduce(np.append(np.subtract(*values[1:].reshape(2, -1)), 0.0), keepdims=True) / 2e-3
        )

    def _values(self, us: Floats) -> Floats:
        return self._target(self._density.likelihood.members(us)).value

    def check(self, doubts: Doubts) -> None:
        doubts.add(
            ~np.isfinite(self.centre + self._spread),
            f"at the posterior mode {self._target.fault(self.centre[0])}",
        )

    def reaches_zero(self) -> Flags:
        return abs(self.centre) <= NEIGHBOURHOOD * self._spread

    def deviation(self) -> Floats:
        return self._spread

    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        def function(h: Floats) -> Floats:
            return np.asarray(term((h - origin) / unit)[0] + 0 * h)

        value, slope, curvature = term((self.centre - origin) / unit)
        change = abs(slope * self._spread / unit)
        if not change > 0:
            return function(self.centre)
        if change < _NEARLY_CONSTANT * abs(value):  # its changes would be lost beside the function itself
            drift = self.mean(Term(lambda h: (h, 1, 0)), self.centre, unit)
            return np.asarray(value + slope * drift + curvature * (self._spread / unit) ** 2 / 2)
        if (function(self.centre + np.array([-1, 1]) * self._spread / 2) * value > 0).all():
            return np.asarray(value * np.exp(self._log_mean(lambda h: np.log(function(h) / value))))
        # A function that changes sign has no logarithm. Its mean is the slope of its log moment
        # generating function at zero (Tierney, Kass and Kadane 1989).
        tilt = _TILT / change
        rise = self._log_mean(lambda h: tilt * (function(h) - value)) - self._log_mean(
            lambda h: tilt * (value - function(h))
        )
        return np.asarray(value + rise / (2 * tilt))

    def _log_mean(self, log_function: Callable[[Floats], Floats]) -> float:
        def tilted(vs: Floats) -> Floats:
            heights, us = self._density.evaluate(vs)
            return np.fmax(heights + log_function(self._values(us)), -np.inf)

        mode = _exact_mode(tilted, self._mode)
        return np.nan if mode is None else mode.log_mass - self._mode.log_mass


class TierneyKadane(Posterior):
    method = "tierney_kadane"

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        super().__init__(likelihood, prior, fit)
        self._density = Density(likelihood, prior, fit)
        propriety.check(self._density)
        mode = _exact_mode(self._density, self._density.mode)
        if mode is None:
            raise EntrofitError('The posterior has no smooth peak to expand about. Use method="quadrature".')
        self._mode = mode

    def _belief(self, target: Target) -> Belief:
        return LaplaceBelief(target, self._density, self._mode)
