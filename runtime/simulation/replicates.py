"""Fits to a block of simulated samples."""

from dataclasses import dataclass, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled import batches
from entrofit.runtime.compiled.maximum import SHARP_VARIANCE
from entrofit.runtime.estimation import objectives
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.jets import layout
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
    jets: Floats
    """Of each log-likelihood at its maximum, to third order."""
    rows: Rows
    present: int

    def log_likelihoods(self, us: Floats) -> Floats:
        """Each sample's jet at other parameters."""
        return batches.jets_each(
            self.members.model._kernels.likelihood(self.present, 3), *self.rows, self.present, us
        )


def fit_block(law: Law, rows: Rows, start: Floats, free: Ints, method: str = "mle") -> Replicates:
    """`start` has the fixed coordinates, and a starting point for the free ones."""
    if method == "mps":
        rows = objectives.spacings(rows, law.window)
    lower, upper, weights = map(np.ascontiguousarray, objectives.within_window(rows, law.window))
    present = batches.kinds_present(lower, upper, weights)
    kernels, rows = law.member.model._kernels, (lower, upper, weights)
    cubic = kernels.likelihood(present, 3)
    us, covariances, jets, traces = batches.polish_each(
        cubic, layout(len(start), 3), *rows, present, start, free
    )
    # As in a single fit, only a sharp maximum in one or two parameters is taken without a wider search.
    if (doubtful := ~(traces < SHARP_VARIANCE) | (len(free) > 2)).any():
        some = lower[doubtful], upper[doubtful], weights[doubtful], present
        us[doubtful], covariances[doubtful] = batches.fit_each(
            kernels.likelihood(present, 2), *some, start, free
        )
        jets[doubtful] = batches.jets_each(cubic, *some, us[doubtful])
    return Replicates(replace(law.member, us=us, order=2), covariances, jets, rows, present)
