"""The verdicts on printed numbers."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import sympy as sp

from ...runtime.errors import SpecError
from .claims import Number, Request, Setting
from .job import Estimates
from .language.family import LOG_CONSTANT
from .language.nodes import SAMPLED, Mean, free, unguarded
from .language.scope import Readings, Scope
from .language.spelling import spell
from .numerics.arithmetic import Divergent, Unknown
from .numerics.evaluation import evaluate
from .numerics.point import Point
from .results import Result
from .rounding import ROUNDED_DIGITS

_NEAR_MISS = 0.005
_NOT_COMPUTED = "it could not be computed"


def check_number(claim: Number, result: Result, estimates: Estimates, readings: Readings) -> Result:
    if estimates.error:
        raise SpecError(estimates.error)

    def number(route: str | Request, answer: float | str | None, field: str, scope: Scope) -> float | str:
        if isinstance(route, str):
            return value_at(route, field, scope, claim.setting, estimates.parameters)
        return _NOT_COMPUTED if answer is None else answer

    truth = number(claim.truth, estimates.truth, "truth", readings.correct)
    if truth == _NOT_COMPUTED:
        return replace(result, reason="The right value could not be computed.")
    result = replace(result, printed_value=claim.printed, truth_value=_shown(claim, truth))
    if _matches(claim, truth):
        return replace(result, verdict="confirmed", reason=f"Correct mathematics gives it{_within(claim)}.")
    route = claim.paper or claim.truth
    own = number(route, estimates.paper if claim.paper else estimates.truth, "paper", readings.paper)
    if _matches(claim, own):
        sources = readings.sources(route) if isinstance(route, str) else ()
        reason = f"Only the paper's own formula gives it{_within(claim)}.{_absence(truth)}"
        return replace(result, verdict="inherited", reason=reason, inherits=sources)
    if _is_last_digit(claim, truth):
        rounding = f"the last digit is off by one, as {_shown(claim, truth)} is right"
        reason = "Correct mathematics gives it, but for rounding."
        return replace(result, verdict="confirmed", reason=reason, rounding=rounding)
    reason = _absence(truth).strip() or f"Correct mathematics does not give it{_within(claim)}."
    if isinstance(truth, float) and abs(float(claim.printed) - truth) < _NEAR_MISS * abs(truth):
        reason += " The difference is small: under half a percent."
    if own != truth and not isinstance(own, str):
        reason += f" The paper's own formula gives {_shown(claim, own)}."
    if claim.guess and _matches(claim, number(claim.guess, None, "guess", readings.paper)):
        reason += f" It equals `{claim.guess}`."
    return replace(result, verdict="refuted", reason=reason)


def _absence(truth: float | str) -> str:
    return (
        f" No such number exists: {truth[0].lower()}{truth[1:].partition('. ')[0].rstrip('.')}."
        if isinstance(truth, str)
        else ""
    )


def _within(claim: Number) -> str:
    return "" if claim.tolerance is None else f", to within {claim.tolerance:g}"


def _last_place(claim: Number) -> int:
    return int(Decimal(claim.printed).as_tuple().exponent)


def _matches(claim: Number, value: float | str) -> bool:
    """To within one unit of the last printed digit, as authors both round and truncate."""
    tolerance = float(Decimal(1).scaleb(_last_place(claim))) if claim.tolerance is None else claim.tolerance
    return not isinstance(value, str) and abs(value - float(claim.printed)) < tolerance


def _is_last_digit(claim: Number, value: float | str) -> bool:
    """Whether the right value rounds to a neighbour. With few digits, that would be no small matter."""
    printed = Decimal(claim.printed)
    if (
        isinstance(value, str)
        or claim.tolerance is not None
        or len(printed.as_tuple().digits) < ROUNDED_DIGITS
    ):
        return False
    return abs(Decimal(value) - printed).scaleb(-_last_place(claim)) < Decimal("1.5")


def _shown(claim: Number, value: float | str) -> str | None:
    return None if isinstance(value, str) else f"{value:.{max(0, -_last_place(claim))}f}"


def value_at(
    text: str, field: str, scope: Scope, setting: Setting, fitted: Mapping[str, float]
) -> float | str:
    """A formula at the fit to some data and at given values, or the reason why it has no value there."""
    local = {name: sp.Symbol(name, real=True) for name in setting.at if name not in scope.names}
    values = {scope.family.variables[name]: value for name, value in fitted.items()}
    values |= {scope.read(name, "at", local): value for name, value in setting.at.items()}
    data = scope.file.data[setting.data] if setting.data else None
    point = Point.of(values, tuple(zip(data.times, data.removed, strict=True)) if data else ())
    expr = scope.coordinates.to_parameters(scope.read(text, field, local))
    expr, conditions = unguarded(expr.xreplace({LOG_CONSTANT: 0}))
    _check_closed(expr, point, field, scope)
    try:
        if not all(evaluate(condition, point).real > 0 for condition in conditions):
            raise Divergent
        value = evaluate(expr, point)
    except Unknown as error:
        return "an integral or a series diverges" if isinstance(error, Divergent) else _NOT_COMPUTED
    return (
        "the formula has no real value there" if abs(value.imag) > 1e-30 * abs(value) else float(value.real)
    )


def _check_closed(expr: sp.Expr, point: Point, field: str, scope: Scope) -> None:
    names = sorted(spell(s, scope.family.progressive) for s in free(expr) - dict(point.values).keys())
    if names:
        raise SpecError(f"{field}: {names[0]} has no value. Give data, or at = {{ {names[0]} = ... }}.")
    if expr.has(Mean) or (expr.has(*SAMPLED) and not point.rows):
        raise SpecError(f"{field}: a sum needs data, and E(...) needs posterior(...) around it.")
