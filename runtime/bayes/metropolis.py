"""Random-walk Metropolis steps on the joint posterior."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.log_density import Coordinates, PriorKernels, log_posterior, workspace
from entrofit.runtime.models.sums import Sums
from entrofit.runtime.numerics.jit import compiled
from entrofit.runtime.numerics.linear import copy


@compiled
def walk(
    sums: Sums,
    coordinates: Coordinates,
    prior: PriorKernels,
    v: Floats,
    moves: Floats,
    thresholds: Floats,
    thin: int,
) -> tuple[Floats, Floats, int]:
    """Moves v in place. Returns every `thin`-th state as v and as u, and the number of moves accepted.

    `moves` must be symmetric about zero, and `thresholds` standard exponential.
    """
    kept, count, work = len(moves) // thin, len(coordinates.start), workspace(coordinates, prior)
    vs, us = np.empty((kept, len(v))), np.empty((kept, count))
    u, trial_u, trial = np.empty(count), np.empty(count), np.empty(len(v))
    current, accepted = log_posterior(sums, coordinates, prior, v, u, work), 0
    for step in range(len(moves)):
        for i in range(len(v)):
            trial[i] = v[i] + moves[step, i]
        proposed = log_posterior(sums, coordinates, prior, trial, trial_u, work)
        if current - proposed < thresholds[step]:
            current, accepted = proposed, accepted + 1
            copy(trial, v)
            copy(trial_u, u)
        if (step + 1) % thin == 0:
            copy(v, vs[step // thin])
            copy(u, us[step // thin])
    return vs, us, accepted
