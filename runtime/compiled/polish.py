"""The maximum from a start that is already near it, such as a simulation's truth or a pilot fit.

Chebyshev's method uses the third derivatives, which cost little beside the exponentials. It triples
the correct digits at each pass where Newton's doubles them, and Lindley's expansion needs them anyway.
"""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.likelihood import Problem, log_likelihood
from entrofit.runtime.compiled.linear import factorise, invert, second, solve
from entrofit.runtime.numerics.jit import compiled, internal

# Scratch: a jet, a Cholesky factor, a step and its correction.
Work = tuple[Floats, Floats, Floats, Floats]

_MAX_PASSES, _LONGEST = 8, 0.7
# After a last step this short, the error in u is its cube and that in the Hessian its square. The third
# derivatives are not carried along it, so it is shorter where they will be used.
LAST_STEP, LAST_STEP_FOR_THIRD = 3e-5, 1e-6


@compiled
def workspace(free: int, size: int) -> Work:
    return np.empty(size), np.empty((free, free)), np.empty(free), np.empty(free)


@internal
def polish(
    problem: Problem,
    third: Ints,
    u: Floats,
    free: Ints,
    jet: Floats,
    covariance: Floats,
    last: float,
    work: Work,
) -> float:
    """Moves u to the maximum and returns the trace of the covariance, or infinity if it gives up.

    `third` is where a jet keeps each third derivative. There is no safeguard, so a caller needs another way.
    """
    part, factor, step, bend = work
    size = len(free)
    for _ in range(_MAX_PASSES):
        if not (log_likelihood(problem, u, jet, part) and factorise(jet, len(u), free, 0.0, factor)):
            break
        for i in range(size):
            step[i] = jet[1 + free[i]]
        solve(factor, step)
        for i in range(size):
            total = 0.0
            for j in range(size):
                for k in range(size):
                    total += jet[third[free[i], free[j], free[k]]] * step[j] * step[k]
            bend[i] = total / 2
        solve(factor, bend)
        length = correction = 0.0
        for i in range(size):
            length, correction = max(length, abs(step[i])), max(correction, abs(bend[i]))
        share, shrink = 1.0 if correction < length / 2 else 0.0, _LONGEST / max(length, _LONGEST)
        for i in range(size):
            step[i] = (step[i] + share * bend[i]) * shrink
            u[free[i]] += step[i]
        if length < last:
            _follow(third, len(u), free, step, jet)
            return (
                invert(factor, free, bend, covariance)
                if factorise(jet, len(u), free, 0.0, factor)
                else np.inf
            )
    return np.inf


@internal
def _follow(third: Ints, count: int, free: Ints, step: Floats, jet: Floats) -> None:
    """Carries the value and the Hessian along the last step."""
    for i in range(len(free)):
        jet[0] += jet[1 + free[i]] * step[i] / 2
        for j in range(i, len(free)):
            for k in range(len(free)):
                jet[second(count, free[i], free[j])] += jet[third[free[i], free[j], free[k]]] * step[k]


@compiled
def polish_one(
    problem: Problem, third: Ints, u: Floats, free: Ints, jet: Floats, covariance: Floats
) -> float:
    return polish(problem, third, u, free, jet, covariance, LAST_STEP, workspace(len(free), len(jet)))
