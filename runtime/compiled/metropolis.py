"""Random-walk Metropolis steps on the joint posterior."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.density import Density, log_posterior, scratch
from entrofit.runtime.numerics.jit import compiled


@compiled
def walk(
    density: Density, v: Floats, moves: Floats, thresholds: Floats, thin: int
) -> tuple[Floats, Floats, int]:
    """Moves v in place. Returns every `thin`-th state as v and as u, and the number of moves accepted.

    `moves` must be symmetric about zero, and `thresholds` standard exponential.
    """
    vs, us = np.empty((len(moves) // thin, len(v))), np.empty((len(moves) // thin, len(density[2])))
    u, trial_u, trial, work = np.empty(us.shape[1]), np.empty(us.shape[1]), np.empty(len(v)), scratch(density)
    height, accepted = log_posterior(density, v, u, work), 0
    for step in range(len(moves)):
        for i in range(len(v)):
            trial[i] = v[i] + moves[step, i]
        trial_height = log_posterior(density, trial, trial_u, work)
        if height - trial_height < thresholds[step]:
            height, u, trial_u = trial_height, trial_u, u
            accepted += 1
            for i in range(len(v)):
                v[i] = trial[i]
        if (step + 1) % thin == 0:
            for i in range(len(v)):
                vs[step // thin, i] = v[i]
            for i in range(len(u)):
                us[step // thin, i] = u[i]
    return vs, us, accepted
