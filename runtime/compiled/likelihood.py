"""The log-likelihood: one weighted sum over each kind of row."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import RESULTS, run
from entrofit.runtime.compiled.rows import CERTAIN, UPPER, WEIGHT, T
from entrofit.runtime.numerics.jit import compiled, internal

# The kernel of each kind of row, the columns, and where each kind starts.
Problem = tuple[Ints, Floats, Ints]


@internal
def log_likelihood(problem: Problem, u: Floats, jet: Floats, part: Floats) -> bool:
    """Fills `jet`, using `part` as scratch, and says whether all of it is finite."""
    kernels, data, starts = problem
    for j in range(len(jet)):
        jet[j] = 0.0
    for kind in range(CERTAIN):
        first, count = starts[kind], starts[kind + 1] - starts[kind]
        if count:
            run(kernels[kind], u, data[T, first:], data[UPPER, first:], data[WEIGHT, first:], count, part)
            for j in range(len(jet)):
                jet[j] += part[j]
    finite = True
    for j in range(len(jet)):
        finite &= abs(jet[j]) < np.inf
    return finite


@compiled
def log_likelihoods(problem: Problem, us: Floats) -> Floats:
    """The jet at each row of `us`."""
    jets = np.empty((len(us), problem[0][0, RESULTS]))
    part = np.empty(jets.shape[1])
    for i in range(len(us)):
        log_likelihood(problem, us[i], jets[i], part)
    return jets
