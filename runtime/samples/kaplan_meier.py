"""The product-limit estimate of Kaplan and Meier (1958)."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints


class ProductLimit(NamedTuple):
    """An entry for each row, in order of time. Tied events take a step each, and the last step counts."""

    times: Floats
    events: Floats
    at_risk: Floats

    @property
    def hazards(self) -> Floats:
        """The share of the units at risk that have the event."""
        return np.asarray(self.events / np.maximum(self.at_risk, 1))

    @property
    def survival(self) -> Floats:
        return np.asarray(np.cumprod(1 - self.hazards, axis=-1))

    @property
    def steps(self) -> Ints:
        """For one sample, the last row with an event at each distinct time."""
        rows = np.flatnonzero(self.events)
        return rows[np.diff(self.times[rows], append=np.inf) > 0]


def kaplan_meier(
    times: Floats, is_event: Flags, counts: Floats, entries: Floats | None = None, events_first: bool = True
) -> ProductLimit:
    """Rows lie along the last axis. With `entries`, for one sample, a unit is at risk only after its own.

    At a tie, failures come before censored units. So the censoring times' own estimate has its events last.
    """
    order = np.lexsort((is_event != events_first, times), axis=-1)
    ordered, events, leaving = (
        np.take_along_axis(a, order, axis=-1) for a in (times, counts * is_event, counts)
    )
    at_risk = _from_each_onwards(leaving)
    if entries is not None:
        order = np.argsort(entries)
        waiting = np.append(_from_each_onwards(counts[order]), 0.0)
        at_risk = at_risk - waiting[np.searchsorted(entries[order], ordered)]
    return ProductLimit(ordered, events, at_risk)


def _from_each_onwards(counts: Floats) -> Floats:
    return np.cumsum(counts[..., ::-1], axis=-1)[..., ::-1]
