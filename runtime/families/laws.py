"""A batch of laws from one family: one fit, a posterior's nodes, or a study's replicates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.units import OWN_UNITS, Units, rescale_each, rescaled
from entrofit.runtime.formats import INTEGRAND_SUMS, LOG_CUMULATIVE_HAZARD, LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.numerics.calls import run_each, run_map
from entrofit.runtime.numerics.pieces import integrate_each_in_pieces
from entrofit.runtime.numerics.quadrature import integrate_each
from entrofit.runtime.numerics.roots import find_many_roots, find_roots

_MANY_ROOTS = 200
# So many integrals that the quick rule cannot settle are tried again by the slow one.
_FEW_LAWS = 20


@dataclass(frozen=True)
class Laws:
    """Each row of `us` has the working coordinates of one law, which are those of standardised times.

    Kernels take a time as its place t on the whole line: log x on a half line, and the logit on an interval.
    """

    family: Family
    us: Floats
    units: Units = OWN_UNITS
    derivatives: int = 0
    """With 2, results carry their gradient and Hessian in u. With 0 they do not."""

    def __len__(self) -> int:
        return len(self.us)

    @property
    def log_unit(self) -> Floats:
        return self.units.log_unit

    def column(self, value: Floats | float) -> Floats:
        return np.full(len(self), value, np.float64)

    def results(self, kernel: str, *constants: Floats | float, t: Floats | float = 0.0) -> Floats:
        """A kernel's results for each law, at one place t each."""
        return run_each(self.family.kernels[kernel], self.inputs(*constants), self.column(t))

    def values(self, kernel: str, ts: Floats) -> Floats:
        """A kernel's value at every place in `ts`, which has a row for each law unless there is only one."""
        places = np.ascontiguousarray(ts).reshape(len(self), ts.size // max(len(self), 1))
        return run_map(self.family.kernels[kernel], self.us, places).reshape(ts.shape)

    def jet(self, kernel: str, *constants: Floats | float, t: Floats | float = 0.0) -> Jet:
        return self.unpack(self.results(f"{kernel}_{self.derivatives}", *constants, t=t))

    def unpack(self, results: Floats) -> Jet:
        return Jet.unpack(results, self.us.shape[1] if self.derivatives else 0)

    def unconstrained(self) -> list[Jet]:
        """The unconstrained parameters, in the data's own units."""
        jets = rescale_each(self.family.kernels["coordinates"], self.us, self.units)
        return [self.unpack(jets[:, i]) for i in range(jets.shape[1])]

    def in_units(self, units: Units) -> "Laws":
        """The same laws, in the working coordinates of other units."""
        kernel = self.family.kernels["coordinates"]
        own = self.us if self.units is OWN_UNITS else rescaled(kernel, self.us, self.units)
        return replace(
            self, us=own if units is OWN_UNITS else rescaled(kernel, own, units.inverse()), units=units
        )

    def unconstrained_values(self) -> Floats:
        return self.in_units(OWN_UNITS).us

    def parameter(self, name: str) -> Jet:
        coordinate, domain = (
            self.unconstrained()[self.family.parameters.index(name)],
            self.family.domains[name],
        )
        if domain == "real":
            return coordinate
        return coordinate.exp() if domain == "positive" else coordinate.expit()

    def at_log_hazard(self, log_hazards: Floats) -> Floats:
        """The places t with these log cumulative hazards: one for each law, or any number for one law."""
        kernels = self.family.kernels
        if "quantile" in kernels:
            return self.values("quantile", log_hazards)
        if len(self) == 1 and len(log_hazards) > _MANY_ROOTS:
            return find_many_roots(kernels[LOG_CUMULATIVE_HAZARD], self.us[0], log_hazards)
        return find_roots(kernels[LOG_CUMULATIVE_HAZARD], self.us, log_hazards)

    def integrals(
        self,
        kernel: str,
        power: float = 1.0,
        moment: float = 0.0,
        end: Floats | float = 0.0,
        side: float = 0.0,
    ) -> tuple[Floats, Floats]:
        """The log of a scale, and a kernel's integrals divided by it, on one `side` of `end` or both.

        The integrand is about as large as f^power |x - end|^moment. The scale is infinite where the
        integral diverges, and NaN where it could not be computed.
        """
        kernels = self.family.kernels
        return self.integrate(kernels[LOG_INTEGRAND], kernels[kernel], (0.0, power, moment, end), end, side)

    def integrate(
        self, guide: Ints, kernel: Ints, constants: Sequence[Floats | float], end: Floats | float, side: float
    ) -> tuple[Floats, Floats]:
        """The same for any kernel and its guide. The first of their constants is a place for the scale."""
        on_line, kernels = self.family.support[0] == -math.inf, self.family.kernels
        inputs, ends, count = self.inputs(*constants), self.column(end), self.us.shape[1]

        def in_pieces(rows: Ints | slice) -> tuple[Floats, Floats]:
            law = (
                kernels[LOG_CUMULATIVE_HAZARD],
                kernels[LOG_INTEGRAND],
                self.inputs(0.0, 1.0, 0.0, 0.0)[rows],
            )
            return integrate_each_in_pieces(
                *law, guide, kernel, inputs[rows], count, ends[rows], side, on_line
            )

        if self.family.several_peaks:
            return in_pieces(slice(None))
        peaks, sums = integrate_each(guide, kernel, inputs, count, ends, side, on_line)
        if 0 < len(lost := np.flatnonzero(np.isnan(peaks) & np.isfinite(self.us).all(axis=1))) <= _FEW_LAWS:
            peaks[lost], sums[lost] = in_pieces(lost)
        return peaks, sums

    def power_integral(
        self, power: float = 1.0, moment: float = 0.0, end: Floats | float = 0.0, side: float = 0.0
    ) -> tuple[Jet, Jet]:
        """The log of the integral of f^power |x - end|^moment, and the mean of log f under that weight."""
        peak, results = self.integrals(f"{INTEGRAND_SUMS}_{self.derivatives}", power, moment, end, side)
        mass, logged = self.unpack(results), self.unpack(results[:, results.shape[1] // 2 :])
        return mass.log() + peak, logged / mass + peak * 0.0

    @np.errstate(all="ignore")
    def to_line(self, x: Floats | float) -> Floats:
        """The place t of each time. It is infinite at and past the ends of the support."""
        low, high = self.family.support
        if low == -math.inf:
            return (x - self.units.origin) * np.exp(-self.log_unit)
        inside = np.clip(np.atleast_1d(x), low, high)
        return np.asarray(
            np.log(inside - low) - (self.log_unit if high == math.inf else np.log(high - inside))
        )

    def from_line(self, t: Jet) -> Jet:
        low, high = self.family.support
        if low == -math.inf:
            return t * np.exp(self.log_unit) + self.units.origin
        return ((t + self.log_unit).exp() if high == math.inf else t.expit() * (high - low)) + low

    @np.errstate(all="ignore")
    def times(self, ts: Floats) -> Floats:
        """The times at some places t, for a single law."""
        return self.from_line(Jet.unpack(ts.reshape(-1, 1), 0)).value.reshape(ts.shape)

    def inputs(self, *constants: Floats | float) -> Floats:
        """A kernel's theta for each law."""
        count = self.us.shape[1]
        inputs = np.empty((len(self), count + len(constants)))
        inputs[:, :count] = self.us
        for i, constant in enumerate(constants):
            inputs[:, count + i] = constant
        return inputs
