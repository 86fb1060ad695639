"""A model's likelihood on one sample, in coordinates that do not depend on the data's units."""

import math
from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled import rows
from entrofit.runtime.compiled.likelihood import Problem
from entrofit.runtime.errors import DataError
from entrofit.runtime.estimation.objectives import Rows, likelihood_rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.samples import Sample


@cache
def _all_free(count: int) -> tuple[Ints, Floats]:
    return np.arange(count), np.zeros(count)


def can_standardise(model: Model, held: Collection[int]) -> bool:
    """Whether the held parameters stay fixed when the times are standardised."""
    return all(j in held for i in held for j in model._module.FOLLOWS[i])


class Likelihood:
    def __init__(
        self, model: Model, sample: Sample, fixed: Mapping[str, float] | None, given: Rows | None = None
    ) -> None:
        """`given` replaces the sample's rows, for an objective that has a likelihood's form."""
        self.model, self.sample = model, sample
        module, (low, high) = model._module, model.support
        self.fixed = {} if fixed is None else model._checked(fixed)
        held = model._unconstrained(self.fixed) if self.fixed else {}
        framed = not held or can_standardise(model, held)
        lower, upper, weights = given or likelihood_rows(sample, model.support)
        self.data, self.starts, self.present, self.origin, self.log_unit = rows.build_rows(
            lower, upper, weights, low, high, framed and module.SHIFTS, framed and module.SCALES
        )
        if self.present >> rows.OUTSIDE:
            raise _outside(model, sample)
        self.free, self.start = self._held(held) if held else _all_free(len(model.parameters))

    def problem(self, order: int) -> Problem:
        return self.model._kernels.likelihood(self.present, order), self.data, self.starts

    def members(self, us: Floats, order: int = 0) -> Members:
        return Members(self.model, us, self.origin, self.log_unit, order)

    def standardise(self, coordinates: Floats) -> Floats:
        """Rows of unconstrained parameters in the data's units, as working coordinates."""
        return self.members(coordinates).standardised().us

    def _held(self, held: Mapping[int, float]) -> tuple[Ints, Floats]:
        places = range(len(self.model.parameters))
        free = np.array([i for i in places if i not in held], np.int64)
        start = self.standardise(np.array([[held.get(i, 0.0) for i in places]]))[0]
        start[free] = 0.0
        return free, start


def _outside(model: Model, sample: Sample) -> DataError:
    low, high = model.support
    row = rows.first_outside(sample.lower, sample.upper, low, high)
    ends = [f"{end:g}" for end in dict.fromkeys((sample.lower[row], sample.upper[row])) if math.isfinite(end)]
    what = f"The time {ends[0]}" if len(ends) == 1 else f"The interval from {ends[0]} to {ends[1]}"
    return DataError(
        f"{what} (row {row + 1} of the sample) is outside ({low:g}, {high:g}), the support of {model.name}. "
        "Correct it, record it as censored, or choose a model whose support includes it."
    )
