"""A batch of members of one family: one fit, a posterior's nodes, or a study's replicates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.calls import run_each
from entrofit.runtime.compiled.quadrature import integrate_each
from entrofit.runtime.families.model import Model
from entrofit.runtime.jets import Jet


@dataclass(frozen=True)
class Members:
    """Each is the law of origin + exp(log_unit) * X, where a row of `us` has the coordinates of X.

    Kernels see only X. With `order` 2 results carry their derivatives in u, and with 0 they do not.
    """

    model: Model
    us: Floats
    origin: Floats | float = 0.0
    log_unit: Floats | float = 0.0
    order: int = 0

    def __len__(self) -> int:
        return len(self.us)

    def thetas(self, *constants: Floats | float) -> Floats:
        """A kernel's inputs for each member."""
        count = self.us.shape[1]
        thetas = np.empty((len(self), count + len(constants)))
        thetas[:, :count] = self.us
        for i, constant in enumerate(constants):
            thetas[:, count + i] = constant
        return thetas

    def column(self, value: Floats | float) -> Floats:
        return np.full(len(self), value, np.float64)

    def results(self, kernel: str, *constants: Floats | float, t: Floats | float = 0.0) -> Floats:
        return run_each(self.model._kernels[kernel], self.thetas(*constants), self.column(t))

    def jet(self, kernel: str, *constants: Floats | float, t: Floats | float = 0.0) -> Jet:
        return self.unpack(self.results(f"{kernel}_{self.order}", *constants, t=t))

    def unpack(self, results: Floats) -> Jet:
        return Jet.unpack(results, self.us.shape[1] if self.order else 0)

    def coordinates(self) -> list[Jet]:
        """The unconstrained parameters, in the data's own units."""
        results = self.results("coordinates", self.origin, self.log_unit)
        size = results.shape[1] // self.us.shape[1]
        return [self.unpack(results[:, start:]) for start in range(0, results.shape[1], size)]

    def coordinate_values(self) -> Floats:
        results = self.results("coordinates", self.origin, self.log_unit)
        return np.ascontiguousarray(results[:, :: results.shape[1] // self.us.shape[1]])

    def standardised(self) -> "Members":
        """Reads `us` as parameters in the data's own units, and gives those members in this frame."""
        inverse = replace(self, origin=-self.origin * np.exp(-self.log_unit), log_unit=-self.log_unit)
        return replace(self, us=inverse.coordinate_values())

    def parameter(self, name: str) -> Jet:
        coordinate, domain = self.coordinates()[self.model._index(name)], self.model.domains[name]
        return (
            coordinate
            if domain == "real"
            else coordinate.exp()
            if domain == "positive"
            else coordinate.expit()
        )

    def integrals(
        self,
        kernel: str,
        order: float = 1.0,
        moment: float = 0.0,
        end: Floats | float = 0.0,
        side: float = 0.0,
    ) -> tuple[Floats, Floats]:
        """The log of a scale, and a kernel's integrals divided by it, on one `side` of `end` or both.

        The integrand is about as large as f^order |x - end|^moment. The scale is infinite where the
        integral diverges, and NaN where it could not be computed.
        """
        kernels, thetas = self.model._kernels, self.thetas(0.0, order, moment, end)
        on_line = self.model.support[0] == -math.inf
        return integrate_each(
            kernels["tilt"], kernels[kernel], thetas, self.us.shape[1], self.column(end), side, on_line
        )

    def tilted(
        self, order: float = 1.0, moment: float = 0.0, end: Floats | float = 0.0, side: float = 0.0
    ) -> tuple[Jet, Jet]:
        """The log of the integral of f^order |x - end|^moment, and the mean of log f under it."""
        peak, results = self.integrals(f"tilted_{self.order}", order, moment, end, side)
        mass, logged = self.unpack(results), self.unpack(results[:, results.shape[1] // 2 :])
        return mass.log() + peak, logged / mass + peak * 0.0

    def to_line(self, x: Floats) -> Floats:
        """The kernels' coordinate t of each time. It is infinite at and past the ends of the support."""
        low, high = self.model.support
        if low == -math.inf:
            return (x - self.origin) * np.exp(-self.log_unit)
        inside = np.clip(x, low, high)
        return np.asarray(
            np.log(inside - low) - (self.log_unit if high == math.inf else np.log(high - inside))
        )

    def from_line(self, t: Jet) -> Jet:
        low, high = self.model.support
        if low == -math.inf:
            return t * np.exp(self.log_unit) + self.origin
        return ((t + self.log_unit).exp() if high == math.inf else t.expit() * (high - low)) + low
