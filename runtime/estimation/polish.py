"""The maximum from a start that is already near it, such as a simulation's truth or a pilot fit.

Chebyshev's method uses the third derivatives, which cost little beside the exponentials. It triples
the correct digits at each pass where Newton's doubles them, and Lindley's expansion needs them anyway.
"""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.models.sums import Sums, log_likelihood
from entrofit.runtime.numerics.jit import internal
from entrofit.runtime.numerics.linear import factorise, hessian_entry, invert, solve

_MAX_PASSES, _LONGEST = 8, 0.7
# After a last step this short, the error in u is its cube and that in the Hessian its square. The third
# derivatives are not carried along it, so it is shorter where they will be used.
LAST_STEP, LAST_STEP_FOR_THIRD = 3e-5, 1e-6


class Work(NamedTuple):
    """Scratch arrays."""

    point: Floats
    scratch: Floats
    factor: Floats
    """A Cholesky factor."""
    step: Floats
    correction: Floats


def workspace(count: int, free: int, size: int) -> Work:
    return Work(
        np.empty(count), np.empty(size + count), np.empty((free, free)), np.empty(free), np.empty(free)
    )


@internal
def polish(
    sums: Sums, third: Ints, free: Ints, last: float, jet: Floats, covariance: Floats, work: Work
) -> float:
    """Moves `work.point` to the maximum and returns the trace of the covariance, or infinity if it gives up.

    `third` is where a jet keeps each third derivative. There is no safeguard, so a caller needs another way.
    """
    u, scratch, factor, step, correction = work
    size = len(free)
    for _ in range(_MAX_PASSES):
        if not (log_likelihood(sums, u, jet, scratch) and factorise(jet, len(u), free, 0.0, factor)):
            break
        for i in range(size):
            step[i] = jet[1 + free[i]]
        solve(factor, step)
        for i in range(size):
            total = 0.0
            for j in range(size):
                for k in range(size):
                    total += jet[third[free[i], free[j], free[k]]] * step[j] * step[k]
            correction[i] = total / 2
        solve(factor, correction)
        length = largest = 0.0
        for i in range(size):
            length, largest = max(length, abs(step[i])), max(largest, abs(correction[i]))
        share, shrink = 1.0 if largest < length / 2 else 0.0, _LONGEST / max(length, _LONGEST)
        for i in range(size):
            step[i] = (step[i] + share * correction[i]) * shrink
            u[free[i]] += step[i]
        if length < last:
            _follow(third, len(u), free, step, jet)
            is_peak = factorise(jet, len(u), free, 0.0, factor)
            return invert(factor, free, step, covariance) if is_peak else np.inf
    return np.inf


@internal
def _follow(third: Ints, count: int, free: Ints, step: Floats, jet: Floats) -> None:
    """Carries the value and the Hessian along the last step."""
    for i in range(len(free)):
        jet[0] += jet[1 + free[i]] * step[i] / 2
        for j in range(i, len(free)):
            for k in range(len(free)):
                jet[hessian_entry(count, free[i], free[j])] += jet[third[free[i], free[j], free[k]]] * step[k]
