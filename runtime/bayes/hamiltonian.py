"""Hamiltonian Monte Carlo steps (Neal 2011), which a regression's many coefficients need.

A path follows the derived gradients, and its end is accepted by the density itself. So a gradient that is
only near the true one, as under a derived prior, costs acceptances and no accuracy.
"""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bayes.log_density import (
    Coordinates,
    PriorKernels,
    Work,
    fill_log_posteriors,
    squeeze,
    to_working,
    workspace,
)
from entrofit.runtime.models.sums import Sums, log_likelihood
from entrofit.runtime.numerics.calls import ADDRESS, run
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, internal
from entrofit.runtime.numerics.linear import copy


@internal
def _force(
    sums: Sums,
    coordinates: Coordinates,
    prior: PriorKernels,
    pull: Floats,
    v: Floats,
    u: Floats,
    jet: Floats,
    work: Work,
) -> bool:
    """Leaves the gradient in `jet`, at the places of the free coordinates. False where there is none."""
    keep_compact()
    to_working(coordinates, v, u, work)
    theta, out, slopes, gradient = work.theta, work.out, work.jets, jet[1:]
    if not log_likelihood(sums, u, jet, out):
        return False
    if prior.joint[ADDRESS]:
        run(prior.joint, work.unconstrained, theta, theta, theta, 0, out)
    for j in range(len(u)):
        rate = out[1 + j] if prior.joint[ADDRESS] else 0.0
        if prior.independent[j, ADDRESS]:
            theta[0] = work.unconstrained[j]
            copy(prior.constants[j], theta[1:])
            run(prior.independent[j], theta, theta, theta, theta, 0, out[-2:])
            rate += out[-1]
        gradient[j] += pull[j]
        for m in range(len(u)):
            gradient[m] += rate * slopes[j, 1 + m]
    for row in range(len(coordinates.bounded) - 1, -1, -1):
        j, given = coordinates.bounded[row], work.given[row]
        low, high, softness = (
            coordinates.bounds[row, 0],
            coordinates.bounds[row, 1],
            coordinates.bounds[row, 2],
        )
        before = squeeze(given - 1e-3 * softness, low, high, softness)[1]
        after = squeeze(given + 1e-3 * softness, low, high, softness)[1]
        rate = gradient[j] * math.expm1((before + after) / 2) / slopes[j, 1 + j] + (after - before) / (
            2e-3 * softness
        )
        for m in range(len(u)):
            gradient[m] += rate * slopes[j, 1 + m]
    return True


@compiled
def leap(
    sloped: Sums,
    pull: Floats,
    sums: Sums,
    coordinates: Coordinates,
    prior: PriorKernels,
    v: Floats,
    root: Floats,
    momenta: Floats,
    steps: Floats,
    lengths: Ints,
    thresholds: Floats,
    thin: int,
) -> tuple[Floats, Floats, int]:
    """As `metropolis.walk`, with a path of `lengths` steps for each row of standard normal `momenta`.

    `sloped` gives the likelihood's gradient, `pull` is added to it, and `root` whitens the posterior.
    """
    kept, count, free = len(momenta) // thin, len(coordinates.start), coordinates.free
    vs, us, work = np.empty((kept, len(v))), np.empty((kept, count)), workspace(coordinates, prior)
    u, trial, trial_u, proposed = np.empty(count), np.empty((1, len(v))), np.empty((1, count)), np.empty(1)
    jet, first_jet, current, accepted = np.empty(1 + count), np.empty(1 + count), -np.inf, -1
    # The first pass takes no step, and is accepted. It finds the density and the gradient at the start.
    for path in range(-1, len(momenta)):
        momentum, step, length = momenta[path], steps[path], lengths[path] if path >= 0 else 0
        copy(v, trial[0])
        copy(first_jet, jet)
        energy, is_finite = 0.0, True
        for i in range(len(v)):
            energy -= momentum[i] ** 2 / 2
        for stage in range(length + 1):
            if stage or path < 0:
                is_finite = _force(sloped, coordinates, prior, pull, trial[0], trial_u[0], jet, work)
            if not is_finite or path < 0:
                break
            for i in range(len(v)):
                for j in range(len(v)):
                    momentum[j] += step * (1.0 if 0 < stage < length else 0.5) * root[i, j] * jet[1 + free[i]]
            for i in range(len(v) if stage < length else 0):
                for j in range(len(v)):
                    trial[0, i] += step * root[i, j] * momentum[j]
        for i in range(len(v)):
            energy += momentum[i] ** 2 / 2
        fill_log_posteriors(sums, coordinates, prior, trial, trial_u, proposed, work)
        if path < 0 or (is_finite and current - proposed[0] + energy < thresholds[path]):
            current, accepted = proposed[0], accepted + 1
            copy(trial[0], v)
            copy(trial_u[0], u)
            copy(jet, first_jet)
        if path >= 0 and (path + 1) % thin == 0:
            copy(v, vs[path // thin])
            copy(u, us[path // thin])
    return vs, us, accepted
