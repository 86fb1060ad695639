"""Random-walk Metropolis steps on the joint posterior."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.log_density import Coordinates, PriorKernels, fill_log_posteriors, workspace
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
    u, trial, trial_u, proposed = np.empty(count), np.empty((1, len(v))), np.empty((1, count)), np.empty(1)
    copy(v, trial[0])
    fill_log_posteriors(sums, coordinates, prior, trial, trial_u, proposed, work)
    copy(trial_u[0], u)
    current, accepted = proposed[0], 0
    for step in range(len(moves)):
        for i in range(len(v)):
            trial[0, i] = v[i] + moves[step, i]
        fill_log_posteriors(sums, coordinates, prior, trial, trial_u, proposed, work)
        if current - proposed[0] < thresholds[step]:
            current, accepted = proposed[0], accepted + 1
            copy(trial[0], v)
            copy(trial_u[0], u)
        if (step + 1) % thin == 0:
            copy(v, vs[step // thin])
            copy(u, us[step // thin])
    return vs, us, accepted
