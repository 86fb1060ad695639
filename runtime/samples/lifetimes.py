"""The rows of one sample, with how they were censored and truncated."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Labels
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.sampling import Window
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows
from entrofit.runtime.samples.schemes import Arbitrary, Complete, Scheme

# Below this, float64 holds every whole number and so every sum of counts is exact.
MAX_COUNT = 2.0**53

_COMPLETE, _ARBITRARY = Complete(), Arbitrary()


class _Census(NamedTuple):
    failures: int
    right: int
    left: int
    interval: int


class Lifetimes:
    """Takes ownership of valid rows, less those with count 0. With no scheme it is complete or arbitrary."""

    __slots__ = (
        "_causes",
        "_census",
        "_lower",
        "_n",
        "_ones",
        "_scheme",
        "_truncation",
        "_upper",
        "_weights",
    )

    def __init__(
        self,
        rows: Rows,
        scheme: Scheme | None = None,
        truncation: Window | None = None,
        causes: Labels | None = None,
    ) -> None:
        lower, upper, counts = rows
        self._causes = causes if causes is None or not counts.size else causes[counts > 0]
        self._n, self._weights = lower.size, UNWEIGHTED
        if counts.size:
            self._n = _total(counts)
            lower, upper, counts = _occupied(rows)
            if self._n != counts.size:
                counts.setflags(write=False)
                self._weights = counts
        for column in (lower, upper) if truncation is None else (lower, upper, *truncation):
            # This is write=False, whose keyword would take a hundredth of a small fit.
            column.setflags(False)  # type: ignore[call-arg]
        self._lower, self._upper, self._truncation = lower, upper, truncation
        self._scheme = scheme or (_COMPLETE if lower is upper else _ARBITRARY)
        self._ones: Floats | None = None
        self._census: _Census | None = None

    @property
    def lower(self) -> Floats:
        """Each row's lower end."""
        return self._lower

    @property
    def upper(self) -> Floats:
        """Each row's upper end. It is the very array `lower` when nothing is censored."""
        return self._upper

    @property
    def counts(self) -> Floats:
        """The number of units in each row."""
        if self._weights.size:
            return self._weights
        if self._ones is None:
            ones = np.ones(self._lower.size)
            ones.setflags(write=False)
            self._ones = ones
        return self._ones

    @property
    def weights(self) -> Floats:
        """`counts`, or an empty array when every count is 1, which spares compiled loops a load."""
        return self._weights

    @property
    def truncation(self) -> Window | None:
        """The left and right ends of the window. Both have one entry, or both one for each row."""
        return self._truncation

    @property
    def causes(self) -> Labels | None:
        """The cause of each row's failures, if causes were recorded. It is empty text where none is known."""
        return self._causes

    @property
    def scheme(self) -> Scheme:
        """How the sample was censored."""
        return self._scheme

    @property
    def n(self) -> int:
        """The number of units on test."""
        return self._n

    @property
    def n_failures(self) -> int:
        """The number of units whose failure time is known exactly."""
        return self._counted().failures

    @property
    def n_right_censored(self) -> int:
        """The number of units with no upper end."""
        return self._counted().right

    @property
    def n_left_censored(self) -> int:
        """The number of units that failed between 0 or -inf and a finite time."""
        return self._counted().left

    @property
    def n_interval_censored(self) -> int:
        """The number of units in any other interval."""
        return self._counted().interval

    def _counted(self) -> _Census:
        if self._census is None:
            exact, right = self._lower == self._upper, self._upper == np.inf
            left = ((self._lower == 0) | (self._lower == -np.inf)) & ~(exact | right)
            weights = self._weights
            units = [int(weights[r].sum() if weights.size else r.sum()) for r in (exact, right, left)]
            self._census = _Census(units[0], units[1], units[2], self._n - sum(units))
        return self._census


def shared_if_equal(lower: Floats, upper: Floats) -> Floats:
    """The upper ends, which are the very array of lower ends if nothing is censored."""
    return lower if np.array_equal(lower, upper) else upper


def _total(counts: Floats) -> int:
    total = counts.sum()
    if total == 0:
        raise DataError("The sample is empty, as every count is 0. Give at least one unit.")
    if total >= MAX_COUNT:
        raise DataError(f"The sample has {total:g} units, and the limit is 2^53. Check the counts.")
    return int(total)


def _occupied(rows: Rows) -> Rows:
    if np.count_nonzero(rows.weights) == rows.weights.size:
        return rows
    keep = rows.weights > 0
    lower = rows.lower[keep]
    return Rows(lower, shared_if_equal(lower, rows.upper[keep]), rows.weights[keep])
