"""A batch of laws from one family: one fit, a posterior's nodes, or a study's replicates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.units import OWN_UNITS, Units, rescale_each, rescaled
from entrofit.runtime.formats import INTEGRAND_SUMS, LOG_CUMULATIVE_HAZARD, LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet, jet_size
from entrofit.runtime.numerics.calls import TAILS, run_each, run_map
from entrofit.runtime.numerics.interpolation import interpolated
from entrofit.runtime.numerics.pieces import FAR_CUTS, closing_in, integrate_each_in_pieces
from entrofit.runtime.numerics.quadrature import integrate_each
from entrofit.runtime.numerics.roots import find_many_roots, find_roots
from entrofit.runtime.numerics.scales import EDGE, Bounds, Domain, bounds_of

# The place at which an integral ends. A jet may move with the parameters.
End = Floats | float | Jet

_MANY_ROOTS, _MANY_LAWS = 200, 900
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

    def of(self, family: Family | None) -> "Laws":
        """At the same parameters, the laws of a family that goes with this one, if there is one."""
        return self if family is None else replace(self, family=family)

    @property
    def standard(self) -> "Laws":
        """The same laws, with places t that stretch their own support."""
        return self.of(self.family.standard)

    @property
    def failures(self) -> "Laws":
        """The laws of the units that ever fail."""
        return self.of(self.family.failures)

    def column(self, value: Floats | float) -> Floats:
        return np.full(len(self), value, np.float64)

    def results(self, kernel: str, *constants: Floats | float, t: Floats | float = 0.0) -> Floats:
        """A kernel's results for each law, at one place t each."""
        return run_each(self.family.kernels[kernel], self.inputs(*constants), self.column(t))

    def values(self, kernel: str, ts: Floats, *constants: float) -> Floats:
        """A kernel's value at every place in `ts`, which has a row for each law unless there is only one."""
        places = np.ascontiguousarray(ts).reshape(len(self), ts.size // max(len(self), 1))
        return run_map(
            self.family.kernels[kernel], self.inputs(*constants) if constants else self.us, places
        ).reshape(ts.shape)

    def cumulative_hazards(self, ts: Floats) -> Floats:
        """At places laid out as for `values`, which may be infinite."""
        inside = 0.0 - self.values("log_survival", np.where(np.isinf(ts), 0, ts))
        return np.where(np.isinf(ts), np.maximum(ts, 0), inside)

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

    def members(self) -> "Laws":
        """The laws that a check must look at. Under covariates each row of `us` has a run of them."""
        return self

    def coordinate(self, name: str) -> tuple[Jet, Domain]:
        """One unconstrained parameter, and the domain of the parameter itself."""
        return self.unconstrained()[self.family.parameters.index(name)], self.family.domains[name]

    def parameter(self, name: str) -> Jet:
        coordinate, domain = self.coordinate(name)
        found = _constrained(coordinate, bounds_of(domain))
        if isinstance(domain, str):
            return found
        return found.where(
            abs(coordinate.value) < EDGE / 2, found.constant(np.where(coordinate.value < 0, *domain))
        )

    def at_log_hazard(self, log_hazards: Floats) -> Floats:
        """The places t with these log cumulative hazards: one for each law, or any number for one law.

        A place is infinite if its hazard is never reached.
        """
        if self.family.failures is not None:
            with np.errstate(all="ignore"):
                share = np.log(-np.expm1(-np.exp(log_hazards))) - self.results("log_failing_0")[:, 0]
                among = np.where(share < -30, share, np.log(-np.log1p(-np.exp(share))))
                is_whole = self.results("log_failing_0")[:, 0] == 0
            ts = self.failures.at_log_hazard(np.where(is_whole, log_hazards, np.where(share < 0, among, 0.0)))
            return np.where(is_whole | ~(share >= 0), ts, np.inf)
        if self.family.standard is not None:
            return self.standard.values("outer_place", self.standard.at_log_hazard(log_hazards))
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
        end: End = 0.0,
        side: float = 0.0,
    ) -> tuple[Floats, Floats]:
        """The log of a scale, and a kernel's integrals divided by it, on one `side` of `end` or both.

        The integrand is about as large as f^power |x - end|^moment. The scale is infinite where the
        integral diverges, and NaN where it could not be computed.
        """
        kernels, centre = self.family.kernels, 0.0 if isinstance(end, Jet) else end
        return self.integrate(
            kernels[LOG_INTEGRAND], kernels[kernel], (0.0, power, moment, centre), end, side
        )

    def integrate(
        self,
        guide: Ints,
        kernel: Ints,
        constants: Sequence[Floats | float],
        end: End,
        side: float,
        centres: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """The same for any kernel and its guide. The first of their constants is a place for the scale.

        `centres` has, for each law, any places at which the integrand may have a narrow peak that f has not.
        """
        if isinstance(end, Jet):
            return self._to_a_moving_end(guide, kernel, constants, end, side, centres)
        on_line, kernels = self.family.on_line, self.family.kernels
        inputs, ends, count = self.inputs(*constants), self.column(end), self.us.shape[1]

        def in_pieces(rows: Ints | slice) -> tuple[Floats, Floats]:
            law = (
                kernels[LOG_CUMULATIVE_HAZARD],
                kernels[LOG_INTEGRAND],
                self.inputs(0.0, 1.0, 0.0, 0.0)[rows],
                (np.empty((len(self), 0)) if centres is None else closing_in(centres))[rows],
            )
            return integrate_each_in_pieces(
                *law, guide, kernel, inputs[rows], count, ends[rows], side, on_line
            )

        def smooth(rows: Floats) -> Floats:
            """The log of the first integral, and the others over it, which do not depend on the scale."""
            peaks, sums = integrate_each(
                guide, kernel, rows[:, 1:].copy(), count, rows[:, 0].copy(), side, on_line
            )
            return np.column_stack([peaks + np.log(sums[:, 0]), sums[:, 1:] / sums[:, :1]])

        if self.family.several_peaks or centres is not None:
            peaks, sums = in_pieces(slice(None))
            if kernels[LOG_CUMULATIVE_HAZARD][TAILS] and self.family.failures is None:
                # Where a tail could not be integrated, a part of the law may lie beyond the last piece.
                for level in FAR_CUTS:
                    peaks[
                        np.isnan(find_roots(kernels[LOG_CUMULATIVE_HAZARD], self.us, self.column(level)))
                    ] = np.nan
            return peaks, sums
        # A joined integrand also sums its square, which follows the scale in another way.
        is_many = len(self) >= _MANY_LAWS and kernel[TAILS] == 0
        if is_many and (found := interpolated(smooth, np.column_stack([ends, inputs]))) is not None:
            peaks, found[:, 0] = found[:, 0].copy(), 1.0
            return peaks, found
        peaks, sums = integrate_each(guide, kernel, inputs, count, ends, side, on_line)
        if 0 < len(lost := np.flatnonzero(np.isnan(peaks) & np.isfinite(self.us).all(axis=1))) <= _FEW_LAWS:
            peaks[lost], sums[lost] = in_pieces(lost)
        return peaks, sums

    def _to_a_moving_end(
        self,
        guide: Ints,
        kernel: Ints,
        constants: Sequence[Floats | float],
        end: Jet,
        side: float,
        centres: Floats | None,
    ) -> tuple[Floats, Floats]:
        """By Leibniz's rule. The end is infinite where it lies outside the support."""
        is_inside, t = np.isfinite(end.value), np.nan_to_num(end.value, nan=np.nan, posinf=0, neginf=0)
        peaks, sums = self.integrate(guide, kernel, constants, t, side, centres)
        if end.gradient.any():
            inputs, step = self.inputs(peaks, *constants[1:]), 1e-5 * (1 + abs(t))
            here, before, after = (run_each(kernel, inputs, t + k * step) for k in (0, -1, 1))
            size = jet_size(self.us.shape[1], 2)
            for first in range(sums.shape[1] % size, sums.shape[1], size):
                slope, way = (after - before)[:, first] / (2 * step), end - t
                rest = (self.unpack(here[:, first:]) + way * (slope / 2)) * way * -side
                sums[:, first : first + size] += rest.packed()
        if not is_inside.all():
            whole_peaks, whole = self.integrate(guide, kernel, constants, 0.0, 0.0, centres)
            is_whole, is_empty = side * end.value == -np.inf, side * end.value == np.inf
            peaks[is_whole], sums[is_whole] = whole_peaks[is_whole], whole[is_whole]
            peaks[is_empty], sums[is_empty] = 0.0, 0.0
        return peaks, sums

    def standard_place(self, time: float) -> Jet:
        """The place that a time has in `standard`."""
        t, like = (
            self.to_line(self.column(time)),
            self.unpack(np.zeros((len(self), jet_size(self.us.shape[1], 2)))),
        )
        if self.family.standard is None or np.isinf(t[0]):
            return like.constant(t)
        return self.jet("place", t=t)

    def power_integral(
        self, power: float = 1.0, moment: float = 0.0, end: End = 0.0, side: float = 0.0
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
        """In `standard`, t must have no derivatives."""
        low, high = self.family.support
        if "position_0" in self.family.kernels:
            anchor = 0.0 if low == -math.inf else low
            return (self.jet("position", t=t.value) - anchor) * np.exp(self.log_unit) + (
                anchor + self.units.origin
            )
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


def _constrained(coordinate: Jet, bounds: Bounds) -> Jet:
    low, high = bounds
    if low == -math.inf:
        return coordinate if high == math.inf else (coordinate * -1.0).exp() * -1.0 + high
    return (coordinate.exp() if high == math.inf else coordinate.expit() * (high - low)) + low
