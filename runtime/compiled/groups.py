"""Fits many samples of any sizes in one call, each in its own units."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import RESULTS, run
from entrofit.runtime.compiled.maximum import fit
from entrofit.runtime.compiled.newton import CONVERGED
from entrofit.runtime.compiled.rows import FAILURES, OUTSIDE, build_rows
from entrofit.runtime.numerics.jit import compiled

# The likelihood's kernels, the coordinates kernel, the parameters' domains, the held coordinates in the
# data's units, the free ones, the support, and whether to shift and to scale the times.
Setting = tuple[Ints, Ints, Ints, Floats, Ints, float, float, bool, bool]
LOGLIK, ORIGIN, LOG_UNIT = range(3)


@compiled
def fit_groups(
    setting: Setting,
    lower: Floats,
    upper: Floats,
    weights: Floats,
    offsets: Ints,
    tables: Floats,
    summaries: Floats,
) -> None:
    """Fills a table of `maximum.fit` and a summary for each group. They are left alone if it fails."""
    kernels, coordinates, domains, held, free, low, high, shifts, scales = setting
    count = len(held)
    start, theta, jets = np.zeros(count), np.empty(count + 2), np.empty(coordinates[RESULTS])
    for group in range(len(offsets) - 1):
        first, last = offsets[group], offsets[group + 1]
        rows = lower[first:last], upper[first:last], weights[first:last]
        data, starts, present, origin, log_unit = build_rows(*rows, low, high, shifts, scales)
        if present >> OUTSIDE or first == last or (len(free) and not present & FAILURES):
            continue
        if len(free) < count:
            for i in range(count):
                theta[i] = held[i]
            theta[count], theta[count + 1] = -origin * math.exp(-log_unit), -log_unit
            run(coordinates, theta, theta, theta, theta, 0, jets)
            for i in range(count):
                start[i] = jets[i * (len(jets) // count)]
            for i in free:
                start[i] = 0.0
        status, loglik, table = fit(
            (kernels, data, starts), coordinates, domains, start, free, origin, log_unit, True
        )
        if status == CONVERGED:
            summaries[group, LOGLIK], summaries[group, ORIGIN], summaries[group, LOG_UNIT] = (
                loglik,
                origin,
                log_unit,
            )
            for i in range(len(table)):
                for j in range(count):
                    tables[group, i, j] = table[i, j]
