"""Counted intervals, to which every censoring scheme reduces."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats

UNWEIGHTED: Floats = np.empty(0)
UNWEIGHTED.setflags(write=False)
_ONE: Floats = np.ones(1)


class Rows(NamedTuple):
    """`weights[i]` units failed between `lower[i]` and `upper[i]`. Empty weights are all 1.

    Rows lie along the last axis, so these are one sample, or a block of simulated ones.
    """

    lower: Floats
    upper: Floats
    weights: Floats

    def flattened(self) -> "Rows":
        """As one read-only line, which is how a sample holds them. Numba then compiles one version."""
        weights = UNWEIGHTED if self.weights.base is _ONE else self.weights
        flat = Rows(*(np.ascontiguousarray(column).ravel() for column in (self.lower, self.upper, weights)))
        for column in flat:
            column.setflags(write=False)
        return flat

    def merged(self) -> "Rows":
        """One sample's distinct rows in order, with their total weights. Equal data give equal digits."""
        order = np.lexsort((self.upper, self.lower))
        lower, upper = self.lower[order], self.upper[order]
        firsts = np.flatnonzero(np.append(True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])))
        weights = np.add.reduceat(self.weights[order] if self.weights.size else np.ones(len(order)), firsts)
        return Rows(lower[firsts], upper[firsts], weights.astype(np.float64)).flattened()


def ones(shape: tuple[int, ...]) -> Floats:
    """The weights of a block with one unit in each row. They take no memory."""
    return np.broadcast_to(_ONE, shape)


def join(*parts: Rows) -> Rows:
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return Rows(*(np.concatenate(column, axis=-1) for column in columns))


def censor(times: Floats, limits: Floats) -> Rows:
    """Units that are watched until they fail or reach their limit."""
    return Rows(np.minimum(times, limits), np.where(times <= limits, times, np.inf), ones(times.shape))
