"""Fits to a block of simulated samples."""

from dataclasses import dataclass, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled import batches
from entrofit.runtime.estimation import objectives
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.simulation.law import Law

_BLOCK_ROWS = 100_000


def block_size(width: int) -> int:
    """How many samples to draw at once: enough to hide Python's overhead, few enough for the cache."""
    return max(1, _BLOCK_ROWS // width)


@dataclass(frozen=True)
class Replicates:
    members: Members
    """The fitted members, which are NaN where a sample has no maximum."""
    covariances: Floats
    rows: Rows
    present: int

    def log_likelihoods(self, order: int, us: Floats | None = None) -> Floats:
        kernels = self.members.model._kernels.likelihood(self.present, order)
        return batches.jets_each(kernels, *self.rows, self.present, self.members.us if us is None else us)


def fit_block(law: Law, rows: Rows, start: Floats, free: Ints, method: str = "mle") -> Replicates:
    """`start` has the fixed coordinates, and a starting point for the free ones."""
    if method == "mps":
        rows = objectives.spacings(rows, law.window)
    lower, upper, weights = map(np.ascontiguousarray, objectives.within_window(rows, law.window))
    present = batches.kinds_present(lower, upper, weights)
    kernels = law.member.model._kernels.likelihood(present, 2)
    us, covariances = batches.fit_each(kernels, lower, upper, weights, present, start, free)
    return Replicates(replace(law.member, us=us, order=2), covariances, (lower, upper, weights), present)
