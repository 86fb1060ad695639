"""A likelihood, as a sum of terms, for each sample of a batch.

A single fit is a batch of one. Groups, a bootstrap's resamples and a study's replicates are larger ones.
"""

from collections.abc import Sequence
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units
from entrofit.runtime.kernels.jets import jet_size, packing
from entrofit.runtime.models.parameters import Parameters
from entrofit.runtime.models.sums import Sums, log_likelihoods
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.sorting import EXACT, INTERVAL, SETTING, UPPER, WEIGHT, SortedRows, T

IDENTITY: Ints = np.empty((1, 0), np.int64)


class Term(NamedTuple):
    """The log-likelihood of some rows under one family."""

    family: Family
    rows: SortedRows
    places: tuple[int, ...] | None = None
    """Where the family's parameters are among the model's, each in its own place. None is the identity."""


class Likelihood:
    """All terms have the same number of samples, and the same units for each."""

    moved_ends: tuple[float, ...] = ()
    """The times that stand for failures at an end of the support."""

    def __init__(
        self,
        parameters: Parameters,
        terms: Sequence[Term],
        sample: Lifetimes | None = None,
        units: Units | None = None,
        near: Floats | None = None,
        settings: Ints | None = None,
    ) -> None:
        """Rows that were simulated on the line come with their `units`, and a point `near` every maximum.

        Under covariates, `settings` has that of each row of a sample, in the order in which they were given.
        """
        self.settings = settings
        self.parameters, self.terms, self.sample, self.near, self._units = (
            parameters,
            terms,
            sample,
            near,
            units,
        )
        rows = terms[0].rows if len(terms) == 1 else _side_by_side([term.rows for term in terms])
        self.columns, self.starts, self.kinds, self.summaries = rows

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def family(self) -> Family:
        """The family whose laws targets and priors describe, which is the first term's."""
        return self.terms[0].family

    @property
    def has_spikes(self) -> bool:
        """Whether it may grow without bound. A product of probabilities cannot."""
        return self.family.unbounded and bool(self.kinds >> EXACT & 1)

    @property
    def has_boundaries(self) -> bool:
        """Whether a maximum may lie at a closed end of a domain, or where the support ends on a row."""
        return bool(self.parameters.closed_ends) or self.family.standard is not None

    @property
    def varying_ends(self) -> list[int]:
        """The ends of the support that differ from row to row: 0 for the lower, and 1 for the upper."""
        return []

    @property
    def units(self) -> Units:
        return self._units or Units(self.summaries["origin"].copy(), self.summaries["log_unit"].copy())

    def start(self) -> Floats:
        """A new array of the points at which each sample's search begins. They hold the fixed coordinates."""
        if self.near is not None:
            return self.near.repeat(len(self.starts), axis=0)
        if not self.parameters.fixed:
            return np.zeros((len(self.starts), len(self.parameters.names)))
        return self.parameters.start(
            self.parameters.unconstrained(self.parameters.fixed).repeat(len(self), 0), self.units
        )

    def laws(self, us: Floats, derivatives: int = 0) -> Laws:
        """That family's laws at rows of working coordinates."""
        family, _, places = self.terms[0]
        return Laws(family, us if places is None else us.take(places, axis=1), self.units, derivatives)

    def sums(self, derivatives: int) -> Sums:
        """For compiled code, with derivatives up to an order of 0, 2 or 3."""
        count, (family, rows, places) = len(self.parameters.names), self.terms[0]
        if places is None and len(self.terms) == 1:
            kernels, maps = family.kernels.likelihood(rows.kinds, derivatives), (IDENTITY, IDENTITY)
        else:
            kernels = np.vstack([t.family.kernels.likelihood(t.rows.kinds, derivatives) for t in self.terms])
            maps = _maps(tuple(t.places or tuple(range(count)) for t in self.terms), count, derivatives)
        return Sums(kernels, self.columns, self.starts, *maps, jet_size(count, derivatives))

    def jets(self, us: Floats, derivatives: int) -> Floats:
        """The standardised log-likelihood's jet at each row. The samples take equal runs of the rows."""
        return log_likelihoods(self.sums(derivatives), us)

    def in_data_units(self, standardised: Floats) -> Floats:
        """Each sample's log-likelihood of the times that it was given, from that of the standardised ones."""
        log_jacobians: Floats = self.summaries["log_jacobian"]
        return standardised + log_jacobians

    def select(self, samples: Ints) -> "Likelihood":
        """Some samples of the batch, in any order and any number of times."""
        chosen = copy(self)
        chosen.starts, chosen.summaries = self.starts[samples], self.summaries[samples]
        return chosen


def _side_by_side(parts: Sequence[SortedRows]) -> SortedRows:
    kinds = int(np.bitwise_or.reduce([part.kinds for part in parts]))
    kept = [T, UPPER, WEIGHT] if kinds >> INTERVAL & 1 else [T, WEIGHT]
    kept = [T, UPPER, SETTING, WEIGHT] if len(parts[0].columns) > 3 else kept
    shifts = np.cumsum([0, *(part.columns.shape[1] for part in parts[:-1])])
    summaries = parts[0].summaries.copy()
    summaries["log_jacobian"] = np.sum([part.summaries["log_jacobian"] for part in parts], axis=0)
    return SortedRows(
        columns=np.hstack([part.columns[kept] for part in parts]),
        starts=np.hstack([part.starts + shift for part, shift in zip(parts, shifts, strict=True)]),
        kinds=kinds,
        summaries=summaries,
    )


@cache
def _maps(terms: tuple[tuple[int, ...], ...], count: int, derivatives: int) -> tuple[Ints, Ints]:
    """The `places` and `entries` of `Sums`."""
    widest, whole = max(map(len, terms)), packing(count, derivatives)
    places = np.zeros((len(terms), widest), np.int64)
    entries = np.zeros((len(terms), jet_size(widest, derivatives)), np.int64)
    for row, own in enumerate(terms):
        places[row, : len(own)] = own
        for index, position in packing(len(own), derivatives).items():
            entries[row, position] = whole[tuple(sorted(own[i] for i in index))]
    return places, entries
