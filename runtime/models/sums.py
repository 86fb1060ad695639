"""The log-likelihood as compiled code sees it: for each term, one weighted sum over each kind of row."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics.calls import RESULTS, run
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded, internal
from entrofit.runtime.samples.sorting import CERTAIN, UPPER, WEIGHT, T


class Sums(NamedTuple):
    kernels: Ints
    """A record for each term and kind of row."""
    columns: Floats
    starts: Ints
    """Where each kind of row starts among the columns, indexed by sample, by term and by kind."""
    places: Ints
    """Where each term's parameters are among the model's. It has no columns for the identity map."""
    entries: Ints
    """Where each number of a term's jet belongs in the model's."""
    size: int
    """The length of the model's jet."""


@expanded
def of_sample(sums: Sums, sample: int) -> Sums:
    return Sums(
        sums.kernels, sums.columns, sums.starts[sample : sample + 1], sums.places, sums.entries, sums.size
    )


@internal
def log_likelihood(sums: Sums, u: Floats, jet: Floats, scratch: Floats) -> bool:
    """Fills `jet` for the first sample, and says whether all of it is finite.

    `scratch` is as long as the jet and u together.
    """
    keep_compact()
    columns, mapped = sums.columns, sums.places.shape[1] > 0
    theta = scratch[len(jet) :] if mapped else u
    for j in range(len(jet)):
        jet[j] = 0.0
    for term in range(len(sums.kernels)):
        for i in range(sums.places.shape[1]):
            theta[i] = u[sums.places[term, i]]
        for kind in range(CERTAIN):
            first, last, kernel = (
                sums.starts[0, term, kind],
                sums.starts[0, term, kind + 1],
                sums.kernels[term, kind],
            )
            if last > first:
                ts, uppers, weights = columns[T, first:], columns[UPPER, first:], columns[WEIGHT, first:]
                run(kernel, theta, ts, uppers, weights, last - first, scratch)
                for j in range(kernel[RESULTS]):
                    jet[sums.entries[term, j] if mapped else j] += scratch[j]
    finite = True
    for j in range(len(jet)):
        finite &= abs(jet[j]) < np.inf
    return finite


@compiled
def log_likelihoods(sums: Sums, us: Floats) -> Floats:
    """The jet at each row of `us`. The samples take equal runs of those rows, in order."""
    jets, scratch = np.empty((len(us), sums.size)), np.empty(sums.size + us.shape[1])
    for i in range(len(us)):
        log_likelihood(of_sample(sums, i * len(sums.starts) // len(us)), us[i], jets[i], scratch)
    return jets
