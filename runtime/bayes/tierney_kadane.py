"""Tierney and Kadane's (1986) approximation: a posterior mean as a ratio of two Laplace integrals.

It depends on the coordinates. These are the unconstrained ones, in which posteriors are nearest to normal.
The peaks and their curvatures are found by central differences.
"""

from collections.abc import Callable

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.marginal import IDENTITY, NEIGHBOURHOOD, Marginal, Transform
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.peaks import misplaced, shares
from entrofit.runtime.bayes.posterior import Posterior, exact_method
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.regularity import irregularities
from entrofit.runtime.targets.target import Target

_STEP = 0.02
_NEARLY_CONSTANT = 1e-4


def _exact_mode(density: Density, near: Mode) -> Mode | None:
    mode = density.find_mode(near.point, near.root, 1e-3)
    return mode and density.find_mode(mode.point, mode.root, 1e-4)


class _Laplace(Marginal):
    undefined = "a Laplace integral that the rule needs has no peak"

    def __init__(self, target: Target, density: Density, mode: Mode) -> None:
        self.target, self._density, self._mode = target, density, mode
        steps = np.vstack([np.zeros(density.size), mode.root.T, -mode.root.T])
        values = self._values(density.working(mode.point + 1e-3 * steps))
        self.centre = values[:1]
        self._spread = (
            np.hypot.reduce(np.append(np.subtract(*values[1:].reshape(2, -1)), 0.0), keepdims=True) / 2e-3
        )

    def _values(self, us: Floats) -> Floats:
        return self.target(self._density.likelihood.laws(us)).value

    def check(self, problems: Problems) -> None:
        problems.add(
            ~np.isfinite(self.centre + self._spread),
            f"at the posterior mode {self.target.fault(self.centre[0])}",
        )

    def reaches_zero(self) -> Flags:
        return abs(self.centre) <= NEIGHBOURHOOD * self._spread

    def deviation(self) -> Floats:
        return self._spread

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        def function(h: Floats) -> Floats:
            return np.asarray(transform((h - origin) / unit)[0] + 0 * h)

        value, slope, curvature = transform((self.centre - origin) / unit)
        change = abs(slope * self._spread / unit)
        if not change > 0:
            return function(self.centre)
        if change < _NEARLY_CONSTANT * abs(value):  # its changes would be lost beside the function itself
            drift = self.mean(IDENTITY, self.centre, unit)
            return np.asarray(value + slope * drift + curvature * (self._spread / unit) ** 2 / 2)
        if (function(self.centre + np.array([-1, 1]) * self._spread / 2) * value > 0).all():
            return np.asarray(value * np.exp(self._log_mean(lambda h: np.log(function(h) / value))))
        # A function that changes sign has no logarithm. Its mean is the slope of its log moment
        # generating function at zero (Tierney, Kass and Kadane 1989).
        step = _STEP / change
        rise = self._log_mean(lambda h: step * (function(h) - value)) - self._log_mean(
            lambda h: step * (value - function(h))
        )
        return np.asarray(value + rise / (2 * step))

    def _log_mean(self, log_function: Callable[[Floats], Floats]) -> float:
        mode = _exact_mode(
            self._density.times(lambda laws: log_function(self.target(laws).value)), self._mode
        )
        return np.nan if mode is None else mode.log_mass - self._mode.log_mass


class TierneyKadane(Posterior):
    method = "tierney_kadane"

    def __init__(self, fits: Fits, prior: Prior) -> None:
        super().__init__(fits, prior)
        self._density = Density(fits, prior)
        propriety.check(self._density)
        mode = _exact_mode(self._density, self._density.mode)
        if mode is None:
            raise EntrofitError(
                f"The posterior has no smooth peak to expand about. Use {exact_method(self.likelihood)}."
            )
        self._mode = mode

    def marginal(self, target: Target) -> Marginal:
        return _Laplace(target, self._density, self._mode)

    @property
    def warning(self) -> str | None:
        return irregularities(self.fits).first or misplaced(
            1 - shares(self._density.peaks)[0], "its heaviest peak"
        )
