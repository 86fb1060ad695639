"""A model's parameters: their names, domains and fixed values, and their two systems of coordinates.

Searches and expansions use the working coordinates u, which `families/units.py` describes. Users see the
natural ones, which are the parameters as a spec names them, in the data's own units.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Family, Ordering
from entrofit.runtime.families.units import Units, no_rescaling, rescale, rescaled
from entrofit.runtime.numerics.calls import RESULTS
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled
from entrofit.runtime.numerics.scales import EDGE, Bounds, Domain, bounds_of

# Beyond these a positive estimate has overflowed, or lost digits to underflow.
_SMALLEST, _LARGEST = 1e-307, 1e307


class NaturalEstimates(NamedTuple):
    """A row for each sample. An estimate that floating point cannot hold is NaN, as is its standard error."""

    values: Floats
    stderr: Floats
    correlation: Floats


class Parameters:
    """Any number of them. `rescaling` and `follows` are a family's, and by default nothing is rescaled."""

    def __init__(
        self,
        domains: Mapping[str, Domain],
        fixed: Mapping[str, float] | None = None,
        rescaling: Ints | None = None,
        follows: Sequence[tuple[int, ...]] | None = None,
        orderings: Sequence[Ordering] = (),
    ) -> None:
        self.domains, self.names, self._follows, self.orderings = (
            domains,
            tuple(domains),
            follows,
            list(orderings),
        )
        self.rescaling = no_rescaling(len(domains)) if rescaling is None else rescaling
        self._ends = np.array(
            [(*bounds_of(domain), not isinstance(domain, str)) for domain in domains.values()]
        )
        self._hold(dict(fixed or {}))

    def _hold(self, fixed: dict[str, float]) -> None:
        self.fixed, follows = fixed, self._follows
        self.free = np.array([i for i, name in enumerate(self.names) if name not in fixed], np.int64)
        self.closed_ends = [
            (i, side)
            for i in self.free.tolist()
            for side in (-1, 1)
            if self._ends[i, 2] and np.isfinite(self._ends[i, int(side > 0)])
        ]
        """Each free parameter that may lie at an end of its domain, with that end's sign."""
        self.orderings = [ordering for ordering in self.orderings if self._can_permute(ordering)]
        held = {self.names.index(name) for name in fixed}
        self.can_standardise = follows is not None and all(j in held for i in held for j in follows[i])
        """Whether the fixed parameters stay fixed when the times are standardised."""

    def __len__(self) -> int:
        return len(self.names)

    def _can_permute(self, ordering: Ordering) -> bool:
        """A fixed value may tell parts apart."""
        held = {
            (part.kind, *(self.fixed.get(self.names[i]) for i in part.parameters)) for part in ordering.parts
        }
        kinds = {part.kind for part in ordering.parts}
        return len(held) == len(kinds) and not any(
            self.names[i] in self.fixed for i in ordering.weights + ordering.slopes
        )

    @property
    def free_names(self) -> list[str]:
        return [self.names[i] for i in self.free]

    @property
    def unscaling(self) -> Ints:
        """The kernel that takes the inverse units, and undoes `rescaling`."""
        return self.rescaling

    @property
    def axes(self) -> Ints:
        """The free coordinates in which a likelihood may have rival peaks, which are the family's own."""
        return self.free

    @property
    def depths(self) -> list[int]:
        """Numbers by which each unconstrained parameter comes after the coordinates that it depends on."""
        return [len(own) for own in self._follows or [()] * len(self)]

    @property
    def tilt(self) -> Floats:
        """The gradient of the log Jacobian of the map from working coordinates, which is a constant."""
        return np.zeros(len(self))

    def bounds(self, index: int) -> Bounds:
        return bounds_of(self.domains[self.names[index]])

    def holding(self, fixed: Mapping[str, float]) -> "Parameters":
        """The same parameters, with these fixed too."""
        if not fixed:
            return self
        held = copy(self)
        held._hold({**self.fixed, **fixed})  # noqa: SLF001
        return held

    def unconstrained(self, values: Mapping[str, float]) -> Floats:
        """One row of unconstrained parameters, which is 0 where no value is given."""
        pairs = self.domains.items()
        return np.array(
            [
                [
                    _unconstrained(values[name], bounds_of(domain)) if name in values else 0.0
                    for name, domain in pairs
                ]
            ]
        )

    def working(self, unconstrained: Floats, units: Units) -> Floats:
        """Rows of unconstrained parameters in the data's units, as working coordinates."""
        return rescaled(self.unscaling, unconstrained, units.inverse())

    def start(self, unconstrained: Floats, units: Units) -> Floats:
        """Working coordinates that keep the fixed ones of each row, with the free ones at 0."""
        start = self.working(unconstrained, units)
        start[:, self.free] = 0.0
        return start

    def natural(self, us: Floats, covariances: Floats, summaries: Any) -> NaturalEstimates:
        """Carries estimates and their covariances to the natural coordinates, from each sample's units."""
        found = np.empty(us.shape), np.empty(us.shape), np.zeros(covariances.shape)
        _to_natural(self.rescaling, self._ends, us, covariances, summaries, *found)
        return NaturalEstimates(*found)


def _unconstrained(value: float, bounds: Bounds) -> float:
    low, high = bounds
    if value in bounds:
        return EDGE if value == high else -EDGE
    if low == -math.inf:
        return float(value) if high == math.inf else -math.log(high - value)
    return math.log(value - low if high == math.inf else (value - low) / (high - value))


@cache
def parameters_of(family: Family) -> Parameters:
    """A family's own parameters, all free."""
    return Parameters(family.domains, None, family.kernels["coordinates"], family.follows, family.orderings)


@compiled
def _to_natural(
    kernel: Ints,
    ends: Floats,
    us: Floats,
    covariances: Floats,
    summaries: Any,
    values: Floats,
    stderr: Floats,
    correlation: Floats,
) -> None:
    keep_compact()
    count = len(ends)
    theta, jets = np.empty(count + 2), np.empty((count, kernel[RESULTS] // count))
    for row in range(len(us)):
        errors, moved = stderr[row], correlation[row]
        rescale(kernel, us[row], summaries[row]["origin"], summaries[row]["log_unit"], theta, jets)
        for i in range(count):
            for b in range(count):
                half = 0.0
                for a in range(count):
                    half += jets[i, 1 + a] * covariances[row, a, b]
                for j in range(count):
                    moved[i, j] += half * jets[j, 1 + b]
            errors[i] = math.sqrt(moved[i, i])
        for i in range(count):
            for j in range(count):
                moved[i, j] = moved[i, j] and moved[i, j] / errors[i] / errors[j]
        for i in range(count):
            low, high, is_closed, u = ends[i, 0], ends[i, 1], ends[i, 2], jets[i, 0]
            value, slope = u, 1.0
            if is_closed and abs(u) > EDGE / 2 and abs(low if u < 0 else high) < np.inf:
                value = low if u < 0 else high
            elif low > -np.inf or high < np.inf:
                if high - low < np.inf:
                    part = 1 / (1 + math.exp(-u))
                    value, slope = low + (high - low) * part, (high - low) * part * (1 - part)
                else:
                    part = slope = math.exp(u if high == np.inf else -u)
                    value = low + part if high == np.inf else high - part
                if not _SMALLEST <= part <= _LARGEST:
                    value = slope = np.nan
            values[row, i], errors[i] = value, errors[i] * slope
