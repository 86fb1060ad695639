"""The log posterior, in coordinates v that range over the whole of space.

v is the free part of the working coordinates u, except where a prior has bounds. There v is squeezed
smoothly into them, so that neither the grid nor the sampler meets an edge.
"""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import ADDRESS, RESULTS, run
from entrofit.runtime.compiled.likelihood import Problem, log_likelihood
from entrofit.runtime.numerics import softplus
from entrofit.runtime.numerics.jit import compiled, internal

# After a kernel for each parameter's own prior, the table of kernels has these rows, from the end.
JOINT, CALLBACK, COORDINATES = -3, -2, -1
# The columns of the table of numbers, which has a row for each parameter.
START, LOW, HIGH, SOFTNESS, CONSTANTS = range(5)
MAX_CONSTANTS = 2

# The likelihood; the kernels; the numbers; the free parameters; the bounded ones; and the origin and
# log unit that take working coordinates to the data's units, followed by those that take them back.
Density = tuple[Problem, Ints, Floats, Ints, Ints, Floats]


@internal
def _move(kernel: Ints, frame: Floats, point: Floats, moved: Floats, work: Floats) -> None:
    count = len(point)
    for i in range(count):
        work[0, i] = point[i]
    work[0, count], work[0, count + 1] = frame[0], frame[1]
    run(kernel, work[0], point, point, point, 0, work[1])
    for i in range(count):
        moved[i] = work[1, i * (kernel[RESULTS] // count)]


@internal
def _squeeze(value: float, low: float, high: float, softness: float) -> tuple[float, float]:
    """A value inside the bounds, which is the given one far from them, and the log of the map's slope."""
    above, below = (value - low) / softness, (high - value) / softness
    log_slope = -softplus(-above) - softplus(-below)
    if above == np.inf == below:
        return value, 0.0
    if above < below:
        return low + softness * (softplus(above) - softplus(-below)), log_slope
    return high - softness * (softplus(below) - softplus(-above)), log_slope


@internal
def log_posterior(density: Density, v: Floats, u: Floats, work: Floats) -> float:
    """Up to a constant, or minus infinity where it overflows. Fills u. `work` is from `scratch`."""
    problem, kernels, numbers, free, bounded, frames = density
    count, theta, out, natural = len(u), work[0], work[1], work[2, : len(u)]
    for i in range(count):
        u[i] = numbers[i, START]
    for i in range(len(free)):
        u[free[i]] = v[i]
    total = 0.0
    for j in bounded:
        _move(kernels[COORDINATES], frames, u, natural, work)
        natural[j], log_slope = _squeeze(natural[j], numbers[j, LOW], numbers[j, HIGH], numbers[j, SOFTNESS])
        _move(kernels[COORDINATES], frames[2:], natural, natural, work)
        u[j] = natural[j]
        total += log_slope
    _move(kernels[COORDINATES], frames, u, natural, work)
    for j in range(count):
        if kernels[j, ADDRESS]:
            theta[0], theta[1], theta[2] = natural[j], numbers[j, CONSTANTS], numbers[j, CONSTANTS + 1]
            run(kernels[j], theta, theta, theta, theta, 0, out)
            total += out[0]
    for row, point in ((JOINT, natural), (CALLBACK, u)):
        if kernels[row, ADDRESS]:
            run(kernels[row], point, theta, theta, theta, 0, out)
            total += out[0]
    finite = log_likelihood(problem, u, out[:1], theta)
    return total + out[0] if finite and total < np.inf else -np.inf


@compiled
def scratch(density: Density) -> Floats:
    return np.empty((3, 4 + density[1][COORDINATES, RESULTS]))


@compiled
def log_posteriors(density: Density, vs: Floats) -> tuple[Floats, Floats]:
    """The log posterior and the working coordinates of each row."""
    heights, us, work = np.empty(len(vs)), np.empty((len(vs), len(density[2]))), scratch(density)
    for i in range(len(vs)):
        heights[i] = log_posterior(density, vs[i], us[i], work)
    return heights, us
