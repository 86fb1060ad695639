"""A prior, as a log density in a likelihood's working coordinates.

Standardising the times has a constant Jacobian, so a density in the unconstrained parameters is also
one in the working coordinates.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import run_each
from entrofit.runtime.families.members import Members

_STEP = 1e-4


@dataclass(frozen=True)
class Marginal:
    """The prior of one parameter."""

    kernel: Ints
    constants: tuple[float, ...]
    bounds: tuple[float, float]
    """Of the unconstrained coordinate."""
    proper: bool
    gamma: tuple[float, float] | None
    """Its shape and rate, if it has gamma form."""


@dataclass(frozen=True)
class Prior:
    """The product of three parts, any of which may be missing."""

    name: str
    marginals: Mapping[int, Marginal] = field(default_factory=dict)
    joint: Ints | None = None
    """The kernel of a formula in the parameters."""
    derived: Callable[[Members], Floats] | None = None
    """A log density that needs more than one kernel, such as Jeffreys's."""
    is_formula: bool = False

    @property
    def proper(self) -> bool:
        """True if it is known to integrate."""
        return self.joint is None and self.derived is None and all(m.proper for m in self.marginals.values())

    def slope(self, members: Members) -> Floats:
        """The log density's gradient in u, within its bounds."""
        members = replace(members, order=2)
        coordinates, slope = members.coordinates(), np.zeros(members.us.shape)
        for i, marginal in self.marginals.items():
            at, thetas = coordinates[i].value, np.empty((len(members), 1 + len(marginal.constants)))
            thetas[:, 0], thetas[:, 1:] = at, marginal.constants
            slope += run_each(marginal.kernel, thetas, at.copy())[:, 1:] * coordinates[i].gradient
        if self.joint is not None:
            own = run_each(self.joint, members.coordinate_values(), members.column(0.0))
            slope += sum(own[:, 1 + i, None] * jet.gradient for i, jet in enumerate(coordinates))
        return (
            slope if self.derived is None else slope + _central_slope(self.derived, replace(members, order=0))
        )


def _central_slope(function: Callable[[Members], Floats], members: Members) -> Floats:
    steps = _STEP * np.eye(members.us.shape[1])
    rises = [
        function(replace(members, us=members.us + s)) - function(replace(members, us=members.us - s))
        for s in steps
    ]
    return np.stack(rises, 1) / (2 * _STEP)
