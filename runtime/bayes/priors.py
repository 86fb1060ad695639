"""A prior, as a log density in a likelihood's working coordinates.

Standardising the times has a constant Jacobian, so a density in the unconstrained parameters is also
one in the working coordinates.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.numerics.calls import run_each
from entrofit.runtime.numerics.scales import BOUNDS, Bounds

_STEP = 1e-4
_SCAN = np.sinh(np.arange(-60, 61) / 10)


@dataclass(frozen=True)
class ParameterPrior:
    """The prior of one parameter."""

    kernel: Ints
    constants: tuple[float, ...]
    bounds: Bounds
    """Of the unconstrained coordinate."""
    proper: bool
    gamma: tuple[float, float] | None
    """Its shape and rate, if it has gamma form."""

    def log_density(self, values: Floats) -> Floats:
        """Of the unconstrained coordinate, up to a constant."""
        return self.jets(values)[:, 0]

    def jets(self, values: Floats) -> Floats:
        thetas = np.empty((len(values), 1 + len(self.constants)))
        thetas[:, 0], thetas[:, 1:] = values, self.constants
        return run_each(self.kernel, thetas, values.copy())

    @cached_property
    def top(self) -> tuple[float, float] | None:
        """A place where the log density is about its greatest, and that height. None if it has no bound."""
        constants = np.array(self.constants)
        tried = np.concatenate([_SCAN, constants, np.subtract.outer(constants, constants).ravel()])
        tried = np.clip(tried[np.isfinite(tried)], *self.bounds)
        heights = np.fmax(self.log_density(tried), -np.inf)
        high = tried[heights > heights.max() - 0.5]
        place = high[abs(high).argmin()] if len(high) else np.inf
        return None if abs(place) in (np.inf, _SCAN[-1]) else (float(place), float(heights.max()))


@dataclass(frozen=True)
class Prior:
    """The product of three parts, any of which may be missing."""

    name: str
    independent: Mapping[int, ParameterPrior] = field(default_factory=dict)
    joint: Ints | None = None
    """The kernel of a formula in the parameters."""
    derived: Callable[[Laws], Floats] | None = None
    """A log density that needs more than one kernel, such as Jeffreys's."""
    is_formula: bool = False
    tilt: Floats | None = None
    """The gradient of the log Jacobian, where a regression's coordinates have one that is not constant."""

    @property
    def proper(self) -> bool:
        """True if it is known to integrate."""
        return (
            self.joint is None and self.derived is None and all(p.proper for p in self.independent.values())
        )

    @property
    def bounded(self) -> dict[int, Bounds]:
        """The parameters that it confines to a part of their domain."""
        return {i: own.bounds for i, own in self.independent.items() if own.bounds != BOUNDS["real"]}

    def log_density(self, laws: Laws) -> Floats:
        """Up to a constant."""
        values = laws.unconstrained_values()
        total = laws.column(0.0) if self.derived is None else self.derived(laws)
        total = total if self.tilt is None else total + laws.us @ self.tilt
        for i, own in self.independent.items():
            is_inside = (own.bounds[0] <= values[:, i]) & (values[:, i] <= own.bounds[1])
            total = total + np.where(is_inside, own.log_density(values[:, i]), -np.inf)
        return total if self.joint is None else total + run_each(self.joint, values, laws.column(0.0))[:, 0]

    def score(self, laws: Laws) -> Floats:
        """The log density's gradient in u, within its bounds. A derived part's is by central differences."""
        coordinates, score = replace(laws, derivatives=2).unconstrained(), np.zeros(laws.us.shape)
        for i, own in self.independent.items():
            score += own.jets(coordinates[i].value)[:, 1:] * coordinates[i].gradient
        if self.joint is not None:
            joint = run_each(self.joint, laws.unconstrained_values(), laws.column(0.0))
            score += sum(joint[:, 1 + i, None] * jet.gradient for i, jet in enumerate(coordinates))
        return score + self.pull(laws)

    def pull(self, laws: Laws) -> Floats:
        """The part of the score that no kernel gives."""
        found = np.zeros(laws.us.shape) if self.derived is None else _central_differences(self.derived, laws)
        return found if self.tilt is None else found + self.tilt


def _central_differences(function: Callable[[Laws], Floats], laws: Laws) -> Floats:
    steps = _STEP * np.eye(laws.us.shape[1])
    rises = [function(replace(laws, us=laws.us + s)) - function(replace(laws, us=laws.us - s)) for s in steps]
    return np.stack(rises, 1) / (2 * _STEP)
