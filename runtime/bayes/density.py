"""The posterior density as a function that can be evaluated in batches, or from compiled code."""

import ctypes
import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.modes import Mode, find_mode, matching_mode
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.compiled import calls
from entrofit.runtime.compiled import density as compiled
from entrofit.runtime.compiled.maximum import maximise
from entrofit.runtime.compiled.metropolis import walk
from entrofit.runtime.compiled.newton import CONVERGED
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood

_SCATTERED = 1000
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_KERNEL = ctypes.CFUNCTYPE(None, _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, ctypes.c_int64, _DOUBLES)


class Density:
    """`compiled/density.py` describes its coordinates, v."""

    def __init__(self, likelihood: Likelihood, prior: Prior, fit: Fit | None) -> None:
        self.likelihood, self.prior, self._fit = likelihood, prior, fit
        self.size = len(likelihood.free)
        model, count = likelihood.model, len(likelihood.start)
        kernels = np.zeros((count + 3, calls.RECORD_SIZE), np.int64)
        numbers = np.zeros((count, compiled.CONSTANTS + compiled.MAX_CONSTANTS))
        kernels[compiled.COORDINATES], numbers[:, compiled.START] = (
            model._kernels["coordinates"],
            likelihood.start,
        )
        if prior.joint is not None:
            kernels[compiled.JOINT] = prior.joint
        for i, marginal in prior.marginals.items():
            kernels[i] = marginal.kernel
            numbers[i, compiled.CONSTANTS :][: len(marginal.constants)] = marginal.constants
        bounded = [i for i, marginal in prior.marginals.items() if marginal.bounds != (-math.inf, math.inf)]
        bounded.sort(key=lambda i: len(model._module.FOLLOWS[i]))  # a squeeze must not undo an earlier one
        for i in bounded:
            low, high = prior.marginals[i].bounds
            unit = likelihood.members(likelihood.start[None], 2).coordinates()[i].gradient[0, i]
            numbers[i, compiled.LOW : compiled.SOFTNESS + 1] = low, high, min(unit, high - low) / 2
        origin, log_unit = likelihood.origin, likelihood.log_unit
        frames = np.array([origin, log_unit, -origin * math.exp(-log_unit), -log_unit])
        self._parts = (
            likelihood.problem(0),
            kernels,
            numbers,
            likelihood.free,
            np.array(bounded, np.int64),
            frames,
        )

    def evaluate(self, vs: Floats) -> tuple[Floats, Floats]:
        """The log density, up to a constant, and the working coordinates of each row."""
        heights, us = compiled.log_posteriors(self._parts, np.ascontiguousarray(vs))
        if self.prior.derived is not None and (possible := heights > -np.inf).any():
            heights[possible] += self.prior.derived(self.likelihood.members(us[possible]))
            heights[~(heights < np.inf)] = -np.inf
        return heights, us

    def working(self, vs: Floats) -> Floats:
        if len(self._parts[4]):
            return compiled.log_posteriors(self._parts, np.ascontiguousarray(vs))[1]
        us = np.repeat(self.likelihood.start[None], len(vs), axis=0)
        us[:, self.likelihood.free] = vs
        return us

    def __call__(self, vs: Floats) -> Floats:
        return self.evaluate(vs)[0]

    def walker(self) -> Callable[[Floats, Floats, Floats, int], tuple[Floats, Floats, int]]:
        """`compiled.metropolis.walk` on this density. It calls back into Python for a derived prior."""
        derived, count = self.prior.derived, len(self.likelihood.start)
        if derived is None:
            return partial(walk, self._parts)
        raised: list[BaseException] = []

        def evaluate(
            u: "ctypes._Pointer[ctypes.c_double]", *rest: "ctypes._Pointer[ctypes.c_double]"
        ) -> None:
            try:
                rest[-1][0] = -math.inf
                if not raised:
                    rest[-1][0] = derived(self.likelihood.members(np.array([u[:count]]))).item()
            except BaseException as error:  # it cannot cross compiled code, and is raised again below
                raised.append(error)

        def steps(v: Floats, moves: Floats, thresholds: Floats, thin: int) -> tuple[Floats, Floats, int]:
            callback, kernels = _KERNEL(evaluate), self._parts[1].copy()
            kernels[compiled.CALLBACK, calls.ADDRESS] = ctypes.cast(callback, ctypes.c_void_p).value or 0
            walked = walk((self._parts[0], kernels, *self._parts[2:]), v, moves, thresholds, thin)
            if raised:
                raise raised[0]
            return walked

        return steps

    @cached_property
    def mode(self) -> Mode:
        """Near enough to the highest point to lay a grid or start a chain."""
        start = self._start
        mode = matching_mode(self, *start) or find_mode(self, *start, tolerance=0.5)
        if mode is None and self.prior.proper:
            raise EntrofitError(
                "The posterior has no peak that floating point can resolve. Use the fit itself."
            )
        if mode is None:
            raise ImproperPosteriorError(
                f"The posterior under the prior {self.prior.name} is improper: it has no peak, and does not "
                "die away towards the edge of the parameter space. Use a proper prior, or fix a parameter."
            )
        return mode

    def high_ground(self, depth: float) -> Floats:
        """Of many points scattered wherever the likelihood is high, those within `depth` of the peak."""
        centre, frame = self._start
        points = centre + 2.5 * np.random.default_rng(0).standard_normal((_SCATTERED, self.size)) @ frame.T
        return points[self(points) > self.mode.height - depth]

    @cached_property
    def _start(self) -> tuple[Floats, Floats]:
        """The likelihood's maximum and spread if it has one, or else the best of some scattered points."""
        likelihood, free = self.likelihood, self.likelihood.free
        if self._fit is not None:
            status, u, covariance = CONVERGED, self._fit._table[0], self._fit._covariance
        else:
            u, covariance = likelihood.start.copy(), np.zeros((len(likelihood.start),) * 2)
            status = maximise(likelihood.problem(2), u, free, covariance, True)[0]
        spread = covariance[free[:, None], free]
        if status == CONVERGED and spread.diagonal().max() < 4 and not len(self._parts[4]):
            return u[free], np.linalg.cholesky(spread).astype(np.float64)
        radii = np.repeat([0.0, 0.5, 1, 2, 4, 8, 16], 40)[39:, None]
        points = np.vstack(
            [radii * np.random.default_rng(0).standard_normal((len(radii), self.size)), u[free]]
        )
        return points[np.argmax(self(points[: None if status == CONVERGED else -1]))], np.eye(self.size) / 4
