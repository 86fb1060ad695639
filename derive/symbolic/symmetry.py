"""How a family's parameters follow a change of units, of origin on the real line, or of the hazard's size.

With this the runtime fits standardised times, so that every data set looks the same to Newton's
method whatever its units, and lets covariates stretch a lifetime or multiply a hazard. Each rule is found
numerically and then checked to 25 digits, near 1 and where the formula's constants act.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import sympy as sp

from ..expressions.landmarks import at_landmarks
from ..expressions.numeric import Point, agree, evaluate, mp
from ..expressions.parameter import Parameter
from ..expressions.probes import ANY, parameter_points
from ..expressions.support import Support, T

ORIGIN, LOG_UNIT, LOG_FACTOR = sp.symbols("_origin _log_unit _log_factor", real=True)

_STEP = sp.Symbol("_step", real=True)
_LARGE = 1e12
_PLACES = (-1.4, -1.0, -0.6, -0.2, 0.1, 0.4, 0.7, 1.0)


@dataclass(frozen=True)
class Symmetry:
    coordinates: tuple[sp.Expr, ...]
    """The unconstrained parameters of ORIGIN + exp(LOG_UNIT) * X, from those of X."""

    @property
    def shifts(self) -> bool:
        return any(coordinate.has(ORIGIN) for coordinate in self.coordinates)

    @property
    def follows(self) -> tuple[tuple[int, ...], ...]:
        us = unconstrained(len(self.coordinates))
        return tuple(tuple(i for i, u in enumerate(us) if moved.has(u)) for moved in self.coordinates)

    @property
    def scales(self) -> bool:
        return any(coordinate.has(LOG_UNIT) for coordinate in self.coordinates)


def unconstrained(count: int) -> tuple[sp.Symbol, ...]:
    """The prime keeps them apart from any name in a spec."""
    return tuple(sp.Symbol(f"u{i}'", real=True) for i in range(count))


def constrained(parameters: Sequence[Parameter]) -> dict[sp.Symbol, sp.Expr]:
    """Each parameter in terms of its unconstrained coordinate."""
    return {p.symbol: p.constrain(u) for p, u in zip(parameters, unconstrained(len(parameters)), strict=True)}


def find_symmetry(
    log_rate: sp.Expr, log_jacobian: sp.Expr, parameters: Sequence[Parameter], support: Support
) -> Symmetry:
    """`log_rate` is the log of a density or a hazard in T, and `log_jacobian` that of dx/dT."""
    envelope = support.envelope
    if envelope.kind == "interval":
        return Symmetry(unconstrained(len(parameters)))
    finder = _Finder(log_rate, log_jacobian, parameters, support)
    shifted = finder.flow(T + _STEP)
    if envelope.kind == "half_line":
        return Symmetry(tuple(u.subs(_STEP, LOG_UNIT) for u in shifted))
    scaled = {
        u: v.subs(_STEP, LOG_UNIT) for u, v in zip(finder.us, finder.flow(T * sp.exp(_STEP)), strict=True)
    }
    return Symmetry(tuple(u.xreplace(scaled).subs(_STEP, ORIGIN) for u in shifted))


def find_proportional(
    log_hazard: sp.Expr, log_jacobian: sp.Expr, parameters: Sequence[Parameter], support: Support
) -> tuple[sp.Expr, ...]:
    """The unconstrained parameters whose hazard is exp(LOG_FACTOR) times as large, or else the same ones."""
    finder = _Finder(log_hazard, log_jacobian, parameters, support)
    return tuple(u.subs(_STEP, LOG_FACTOR) for u in finder.undoing(finder.log_rate - _STEP))


def inherited_symmetry(parts: Sequence[Symmetry], count: int) -> Symmetry:
    """That of a family whose parameters are those of some parts, and then others that have no units."""
    us, coordinates = unconstrained(count), list[sp.Expr]()
    for part in parts:
        moved = dict(zip(unconstrained(len(part.coordinates)), us[len(coordinates) :], strict=False))
        moved |= {} if all(each.shifts for each in parts) else {ORIGIN: 0}
        moved |= {} if all(each.scales for each in parts) else {LOG_UNIT: 0}
        coordinates += [coordinate.xreplace(moved) for coordinate in part.coordinates]
    return Symmetry((*coordinates, *us[len(coordinates) :]))


class _Finder:
    def __init__(
        self, log_rate: sp.Expr, log_jacobian: sp.Expr, parameters: Sequence[Parameter], support: Support
    ) -> None:
        if support.moves:
            log_rate = (log_rate - log_jacobian).xreplace({T: support.place(support.envelope.position)})
            log_rate += sp.log(support.envelope.jacobian)
        self.us = unconstrained(len(parameters))
        values = constrained(parameters)
        self.log_rate = log_rate.xreplace(values)
        positive = [values[p.symbol] for p in parameters if p.domain == "positive"]
        self.basis = [sp.S.One, *values.values(), *(1 / value for value in positive)]
        real = [Parameter(u.name, "real") for u in self.us]
        ends = Support(support.low.xreplace(values), support.high.xreplace(values))
        self.points = parameter_points(real, len(self.basis) + 2, 0.8, ends)
        self._place = support.envelope.place(support.position).xreplace(values) if support.moves else T
        self._ts = _PLACES if len(real) < 6 else np.linspace(-1.4, 1, len(real) + 3).tolist()

    def _places(self, point: Point) -> list[Point]:
        """Some places inside the support."""
        return [{**point, T: evaluate(self._place, {**point, T: t})} for t in self._ts]

    def flow(self, moved: sp.Expr) -> tuple[sp.Expr, ...]:
        """The parameters of `moved` as a function of the step, or the same ones if there are none."""
        return self.undoing(self.log_rate.subs(T, moved) + sp.log(moved.diff(T)))

    def undoing(self, image: sp.Expr) -> tuple[sp.Expr, ...]:
        """The parameters at which `image`, which holds the step, is the log rate again."""
        found = (self._velocity(image, point) for point in self.points)
        velocities = np.array(list(takewhile(lambda velocity: np.isfinite(velocity).all(), found)))
        if len(velocities) < len(self.points):
            return self.us
        design = np.array([[float(evaluate(term, point)) for term in self.basis] for point in self.points])
        weights = np.linalg.lstsq(design, velocities)[0].T
        flows = tuple(self._integrate(u, row) for u, row in zip(self.us, weights, strict=True))
        undone = image.xreplace(dict(zip(self.us, flows, strict=True)))
        tests = [
            {**self._places(point)[i], _STEP: 0.7} for i, point in enumerate(self.points[: len(_PLACES)])
        ]
        if not all(agree(evaluate(undone - self.log_rate, point), 0) for point in tests):
            return self.us
        # The step to the data's own units may be of any length, so it is also taken to each landmark.
        for point in at_landmarks(undone, tests[:2], dict.fromkeys((_STEP, T, *self.us), ANY)):
            wanted, found = evaluate(self.log_rate, point), evaluate(undone, point)
            if abs(wanted) < _LARGE and not agree(wanted, found):
                return self.us
        return flows

    def _velocity(self, image: sp.Expr, point: Point) -> Sequence[float]:
        """The change in the parameters that undoes a small step. It is NaN if none does."""
        slopes = np.array(
            [_slopes(image, {**place, _STEP: 0}, (_STEP, *self.us)) for place in self._places(point)]
        )
        if not np.isfinite(slopes).all():
            return [np.nan] * len(self.us)
        velocity = np.linalg.lstsq(slopes[:, 1:], -slopes[:, 0])[0]
        is_undone = abs(slopes[:, 0] + slopes[:, 1:] @ velocity).max() <= 1e-4 * abs(slopes[:, 0]).max()
        return list(velocity if is_undone else velocity * np.nan)

    def _integrate(self, u: sp.Symbol, weights: Sequence[float]) -> sp.Expr:
        exact = (sp.Rational(weight).limit_denominator(12) for weight in weights)
        velocity = sp.Add(*(weight * term for weight, term in zip(exact, self.basis, strict=True)))
        return u * sp.exp(_STEP * velocity / u) if (velocity / u).is_number else u + _STEP * velocity


def _slopes(expr: sp.Expr, point: Point, symbols: Sequence[sp.Symbol]) -> list[float]:
    step, value = mp.mpf(10) ** -20, evaluate(expr, point)
    return [float((evaluate(expr, {**point, s: point[s] + step}) - value) / step) for s in symbols]
