"""Checks that a spec describes a distribution, and that its hints describe the same one."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.integration import integrate
from ..expressions.landmarks import centres
from ..expressions.numeric import Point, Real, agree, evaluate, mp
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes, parameter_points
from ..expressions.support import Support, T
from ..specs.composite import CompositeSpec
from ..specs.generator import G1, G2, S1, S2
from ..specs.model import PROBABILITY, ModelSpec
from .forms import complete
from .stable import Stabiliser

_TOLERANCE = 1e-6
_RESOLUTION = 1e-48  # nearer than this to an end, x has too few digits left to differ from it
_PLACES = [mp.sinh(v / 8) for v in range(-32, 33)]
_DEFECT = "If some units never fail, add defective = true."
_MOVING = 'An end may be a formula, as in support = ["threshold", inf].'
_HINT_PLACES = (-1.5, -0.4, 0.3, 1.1)


def check_model(spec: ModelSpec) -> None:
    """Raises a SpecError that names the field, the fault and the parameters at which it shows."""
    if isinstance(spec, CompositeSpec):
        return _check_composite(spec)
    for point in parameter_points(spec.parameters, 4 if spec.parameters else 1, 1.5, spec.support):
        for field, fault in _faults(spec, point):
            values = ", ".join(f"{symbol} = {_show(value)}" for symbol, value in point.items())
            raise SpecError(f"{field}: with {values}, {fault}" if values else f"{field}: {fault}")


def _check_composite(spec: CompositeSpec) -> None:
    generator = spec.generators[0]
    for part in spec.parts:
        check_model(part)
    if generator.kind == "formula":
        check_model(generator.on_the_exponential())
    for point in parameter_points(generator.parameters, 4, 1.5) if generator.kind == "combination" else ():
        cdfs = [
            evaluate(generator.forms["cdf"], tails)
            if agree(evaluate(sum(generator.forms.values()), tails), 1)
            else mp.nan
            for a, b in ((0, 0), (0.25, 0.25), (0.25, 0.625), (0.75, 0.625), (1, 1))
            for tails in [{**point, G1: a, S1: 1 - a, G2: b, S2: 1 - b}]
        ]
        if not (agree(cdfs[0], 0) and agree(cdfs[-1], 1) and all(a <= b for a, b in pairwise(cdfs))):
            raise SpecError("cdf: it must rise from 0 to 1 with G1 and G2, and be 1 less the survival.")


def density_sign(spec: ModelSpec, probes: Probes) -> sp.Expr | None:
    """A function of T with the sign of the density. None if the formula is a distribution at every probe."""
    family = _Family(spec, {})
    rate = spec.support.on_line(family.forms.get("pdf", family.formula))
    far = parameter_points(spec.parameters, 24, 4.0, spec.support) if "cdf" in family.forms else []
    far += probes.landmarks(spec.support.on_line(family.formula), 0) if far else []
    leaks = any(_Family(spec, point, family.forms).levels_off() for point in far)
    falls = any(evaluate(rate, point) < -1e-30 for point in probes.points)
    # At a landmark, a factor such as exp(-a x) may leave almost nothing of a negative density.
    if not (leaks or falls or any(evaluate(rate, point) < 0 for point in probes.landmarks(rate))):
        return None
    factors = sp.Mul.make_args(sp.factor_terms(rate))
    return Stabiliser(probes).value(sp.Mul(*(probes.sign(factor) or factor for factor in factors)))


def _show(value: Real) -> str:
    return str(mp.nstr(value, 7))


def _faults(spec: ModelSpec, point: Point) -> Iterator[tuple[str, str]]:
    field = spec.defined_by
    family = _Family(spec, point)
    for fault in family.faults():
        yield field, fault
    for hint in list(spec.forms)[1:]:
        for t in _HINT_PLACES:
            given, implied = family.at(spec.forms[hint], t), family.implied(hint, t)
            if mp.isfinite(implied) and not agree(given, implied, 1e-9):
                where = f"at x = {family.x(t)} it is {_show(given)}, and the {field} gives {_show(implied)}"
                yield hint, f"this hint contradicts the {field}: {where}. Correct it or remove it."
    for p in (0.1, 0.5, 0.9) if spec.quantile is not None else ():
        reached = family.cdf_at(evaluate(spec.quantile, {**point, PROBABILITY: p}))
        if not agree(reached, p, 1e-9):
            where = f"at p = {p} it gives an x whose CDF is {_show(reached)}"
            yield "quantile", f"this hint contradicts the {field}: {where}. Correct it or remove it."


@cache
def _stable(positive: sp.Expr, support: Support, parameters: tuple[Parameter, ...]) -> sp.Expr:
    return sp.exp(Stabiliser(Probes(parameters, support)).log(support.on_line(positive)), evaluate=False)


@cache
def _on_line(support: Support, expr: sp.Expr) -> sp.Expr:
    return support.on_line(expr)


class _Family:
    """The defining formula at one point in the parameters."""

    def __init__(self, spec: ModelSpec, point: Point, forms: dict[str, sp.Expr] | None = None) -> None:
        self.support, self.point, self.field = spec.support, point, spec.defined_by
        self.formula = spec.forms[self.field]
        self.forms = forms or complete({self.field: self.formula}, spec.support.x)
        self.low, self.high = (evaluate(end, point) for end in (spec.support.low, spec.support.high))
        self._product, self._parameters = self.formula * spec.support.jacobian, spec.parameters
        self._sides = (-1,) if spec.defective else (-1, 1)

    def at(self, expr: sp.Expr, t: Real) -> Real:
        if self.support.moves:
            return evaluate(_on_line(self.support, expr), {**self.point, T: t})
        x = evaluate(self.support.position, {T: t})
        if any(abs(x - end) < _RESOLUTION * abs(end) for end in (self.low, self.high) if mp.isfinite(end)):
            return mp.nan
        return evaluate(expr, {**self.point, self.support.x: x, T: t})

    def x(self, t: Real) -> str:
        return _show(self.at(self.support.x, t))

    def faults(self) -> Iterator[str]:
        rate = self.forms.get("pdf", self.formula)
        for t in sorted(_PLACES, key=abs):
            if mp.isnan(self.at(self.formula, t)) and abs(t) < 10:
                yield (
                    f"it has no real value at x = {self.x(t)}. Check the formula. If the support ends before "
                    'there, say so, as in support = ["threshold", inf] or where = "1 + xi*x > 0".'
                )
            if self.at(rate, t) < -1e-30:
                fault = "the CDF falls" if "cdf" in self.forms else "it is negative"
                yield f"{fault} at x = {self.x(t)}. Check the signs, and that the field is the right one."
        if "cdf" in self.forms:
            yield from self._end_faults()
        elif self.field == "pdf":
            total = self._integral(mp.inf)
            if not (abs(total - 1) <= _TOLERANCE or (total < 1 and 1 not in self._sides)):
                yield f"the density integrates to {_show(total)}, not 1. Check its constant and the support."
        elif not any(mp.isfinite(self._integral(t)) for t in (0, -25)):  # it may have overflowed by t = 0
            yield f"its integral from x = {self.support.low} is infinite, so every unit would fail at once."
        elif 1 in self._sides and (total := self._integral(mp.inf)) < 30:
            yield f"it integrates to {_show(total)}, not infinity, so some units would never fail. {_DEFECT}"

    def levels_off(self) -> bool:
        """Whether the CDF is seen to stop short of 0 or of 1."""
        ends = (
            ([self.at(self.forms["cdf"], side * t) for t in (3e11, 1e12)], side > 0) for side in self._sides
        )
        return any(agree(near, far, 1e-40) and abs(far - wanted) > _TOLERANCE for (near, far), wanted in ends)

    def _end_faults(self) -> Iterator[str]:
        powers = (100, 9, 6, 4, 2, 1.5) if self.support.kind == "line" else (9, 6, 4, 2, 1.5)
        for side, wanted, end in ((-1, 0, self.support.low), (1, 1, self.support.high)):
            values = (self.at(self.forms["cdf"], side * mp.mpf(10) ** k) for k in powers)
            limit = next((value for value in values if not mp.isnan(value)), mp.nan)
            is_short = side > 0 and 0 < limit < 1
            if not (abs(limit - wanted) <= _TOLERANCE or (is_short and side not in self._sides)):
                fault = f"the CDF tends to {_show(limit)} at x = {end}, not {wanted}."
                yield f"{fault} Check the formula and the support. {_DEFECT if is_short else _MOVING}"

    def _integral(self, upper: Real) -> Real:
        places = (evaluate(self.support.place(x), self.point) for x in centres(self.formula, self.support.x))
        marks = [t for t in places if mp.isfinite(t)]
        if self.support.kind == "line":  # a tail that is a power of x is exponential in asinh(x)
            marks, upper = list(map(mp.asinh, marks)), mp.asinh(upper)
            return integrate(lambda s: self._integrand(mp.sinh(s)) * mp.cosh(s), upper, marks)
        return integrate(self._integrand, upper, marks)

    def _integrand(self, t: Real) -> Real:
        """As written, until a difference such as 1 - exp(-z) has cancelled to nothing."""
        value = self.at(self._product, t)
        if value and mp.isfinite(value):
            return value
        return evaluate(_stable(self._product, self.support, self._parameters), {**self.point, T: t})

    def _survival(self, t: Real) -> Real:
        if "survival" in self.forms:
            return self.at(self.forms["survival"], t)
        return 1 - self._integral(t) if self.field == "pdf" else mp.exp(-self._integral(t))

    def implied(self, form: str, t: Real) -> Real:
        """The value of another form, or NaN where too little mass is left to tell."""
        survival = self._survival(t)
        if not survival > 1e-3:
            return mp.nan
        pdf = self.at(self.forms["pdf"], t) if "pdf" in self.forms else self.at(self.formula, t) * survival
        values = {"cdf": 1 - survival, "survival": survival, "pdf": pdf, "hazard": pdf / survival}
        return values.get(form, -mp.log(survival))

    def cdf_at(self, x: Real) -> Real:
        if not self.low < x < self.high:
            return mp.nan
        return 1 - self._survival(evaluate(self.support.place(T), {**self.point, T: x}))
