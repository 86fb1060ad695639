"""The log posterior in compiled code, in coordinates v that range over the whole of space.

v is the free part of the working coordinates u, except where a prior has bounds. There v is squeezed
smoothly into them, so that neither the grid nor the sampler meets an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.units import rescale
from entrofit.runtime.models.sums import Sums, log_likelihood, of_sample
from entrofit.runtime.numerics import softplus
from entrofit.runtime.numerics.calls import ADDRESS, RESULTS, run
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded, inline, internal


class Coordinates(NamedTuple):
    """The map from v to u, and on to the data's units."""

    start: Floats
    """It holds the fixed coordinates."""
    free: Ints
    bounded: Ints
    """In the order in which they are squeezed."""
    bounds: Floats
    """For each of those, the low end, the high end and the softness of the squeeze."""
    rescaling: Ints
    unscaling: Ints
    origin: float
    log_unit: float


class PriorKernels(NamedTuple):
    """A record with no address is a factor of 1."""

    independent: Ints
    constants: Floats
    """A row for each parameter, as `independent` has."""
    joint: Ints
    derived: Ints
    """It takes n rows of working coordinates, and adds to the n results."""
    order: Ints
    """It takes the working coordinates, and the first two take those in the data's units."""
    tilt: Floats


class Work(NamedTuple):
    """Scratch arrays."""

    unconstrained: Floats
    jets: Floats
    theta: Floats
    out: Floats
    given: Floats
    """Each bounded parameter before its squeeze."""


@inline
def workspace(coordinates: Coordinates, prior: PriorKernels) -> Work:
    count = len(coordinates.start)
    jets, size = (
        np.empty((count, coordinates.rescaling[RESULTS] // count)),
        count + 2 + prior.constants.shape[1],
    )
    return Work(np.empty(count), jets, np.empty(size), np.empty(size + 1), np.empty(count))


@expanded
def _rescale(kernel: Ints, point: Floats, origin: float, log_unit: float, work: Work) -> None:
    rescale(kernel, point, origin, log_unit, work.theta, work.jets)
    for i in range(len(point)):
        work.unconstrained[i] = work.jets[i, 0]


@internal
def squeeze(value: float, low: float, high: float, softness: float) -> tuple[float, float]:
    """A value inside the bounds, which is the given one far from them, and the log of the map's slope."""
    above, below = (value - low) / softness, (high - value) / softness
    log_slope = -softplus(-above) - softplus(-below)
    if above == np.inf == below:
        return value, 0.0
    if above < below:
        return low + softness * (softplus(above) - softplus(-below)), log_slope
    return high - softness * (softplus(below) - softplus(-above)), log_slope


@expanded
def to_working(coordinates: Coordinates, v: Floats, u: Floats, work: Work) -> float:
    """Fills u and `work.unconstrained`, and returns the log of the map's Jacobian."""
    start, free, bounded, bounds, kernel, inverse, origin, log_unit = coordinates
    point, log_jacobian = work.unconstrained, 0.0
    for i in range(len(u)):
        u[i] = start[i]
    for i in range(len(free)):
        u[free[i]] = v[i]
    for row, j in enumerate(bounded):
        _rescale(kernel, u, origin, log_unit, work)
        work.given[row] = point[j]
        point[j], log_slope = squeeze(point[j], bounds[row, 0], bounds[row, 1], bounds[row, 2])
        _rescale(inverse, point, -origin * math.exp(-log_unit), -log_unit, work)
        u[j] = point[j]
        log_jacobian += log_slope
    _rescale(kernel, u, origin, log_unit, work)
    return log_jacobian


@expanded
def _log_posterior(
    sums: Sums, coordinates: Coordinates, prior: PriorKernels, v: Floats, u: Floats, work: Work
) -> float:
    """Less a constant and any derived prior, or minus infinity where it overflows. Fills u."""
    total, theta, out = to_working(coordinates, v, u, work), work.theta, work.out
    for j in range(len(u)):
        total += prior.tilt[j] * u[j] if prior.tilt[j] else 0.0
        if prior.independent[j, ADDRESS]:
            theta[0] = work.unconstrained[j]
            for i in range(prior.constants.shape[1]):
                theta[1 + i] = prior.constants[j, i]
            run(prior.independent[j], theta, theta, theta, theta, 0, out)
            total += out[0]
    for kernel, point in ((prior.joint, work.unconstrained), (prior.order, u)):
        if kernel[ADDRESS]:
            run(kernel, point, theta, theta, theta, 0, out)
            total += out[0]
    finite = log_likelihood(sums, u, out[:1], theta)
    return total + out[0] if finite and total < np.inf else -np.inf


@compiled
def log_posteriors(
    sums: Sums, coordinates: Coordinates, prior: PriorKernels, vs: Floats
) -> tuple[Floats, Floats]:
    """The log posterior and the working coordinates of each row. The samples take equal runs of the rows."""
    values, us = np.empty(len(vs)), np.empty((len(vs), len(coordinates.start)))
    fill_log_posteriors(sums, coordinates, prior, vs, us, values, workspace(coordinates, prior))
    return values, us


@internal
def fill_log_posteriors(
    sums: Sums,
    coordinates: Coordinates,
    prior: PriorKernels,
    vs: Floats,
    us: Floats,
    values: Floats,
    work: Work,
) -> None:
    """Fills `us` and `values`. It stands apart so that it counts no references."""
    keep_compact()
    for i in range(len(vs)):
        one = of_sample(sums, i * len(sums.starts) // len(vs))
        values[i] = _log_posterior(one, coordinates, prior, vs[i], us[i], work)
    if prior.derived[ADDRESS]:
        run(prior.derived, us, values, values, values, len(vs), values)
