"""Recognises a formula that is right but for a constant that was rounded in print."""

import re
from contextlib import suppress
from decimal import Decimal

import sympy as sp

from ...runtime.errors import SpecError
from .numerics.arithmetic import Unknown, Value, mp
from .numerics.comparison import Sample, compare
from .numerics.evaluation import evaluate
from .numerics.point import Point
from .numerics.quadrature import secant
from .pairs import Posed

ROUNDED_DIGITS = 3
"""A number with fewer significant digits is taken to be exact."""

_DECIMAL = re.compile(r"(?<![\w.])\d*\.\d+(?![\w.])")
_FAMILIAR = {
    **{"EulerGamma": sp.EulerGamma, "1 - EulerGamma": 1 - sp.EulerGamma, "1 + EulerGamma": 1 + sp.EulerGamma},
    **{"pi": sp.pi, "pi^2/6": sp.pi**2 / 6, "sqrt(pi)": sp.sqrt(sp.pi), "sqrt(2*pi)": sp.sqrt(2 * sp.pi)},
    **{"exp(1)": sp.E, "log(2)": sp.log(2), "sqrt(2)": sp.sqrt(2)},
}
_UNKNOWN = sp.Symbol("_rounded", positive=True)


def rounding(posed: Posed, sample: Sample) -> tuple[str, Posed] | None:
    """What was rounded, and the claim with the exact constants, if it then holds."""
    words = dict.fromkeys(_DECIMAL.findall(posed.claim.printed))
    decimals = [word for word in words if len(Decimal(word).as_tuple().digits) >= ROUNDED_DIGITS]
    if not decimals or sample.outcome != "differ" or posed.pair.is_complex:
        return None
    names = {word: name for word in decimals if (name := _familiar(word))}
    trials = [names] if names else []
    for word in (word for word in decimals if word not in names):
        with suppress(Unknown, ZeroDivisionError, SpecError):
            if (value := _solved(posed, sample, names, word)) is not None:
                trials.append(names | {word: mp.nstr(value, 50, min_fixed=-mp.inf, max_fixed=mp.inf)})
    for exact in trials:
        restored = posed.reprinted(_restored(posed.claim.printed, exact))
        if compare(restored.pair).holds:
            return ", and ".join(f"{word} stands for {_short(word, exact[word])}" for word in exact), restored
    return None


def _short(word: str, exact: str) -> str:
    return exact if exact in _FAMILIAR else f"{exact[: len(word) + 3]}..."


def _rounds_to(value: Value, word: str) -> bool:
    """A value that has no more digits than were printed needed no rounding."""
    steps = abs(value - mp.mpf(word)) * 10 ** len(word.partition(".")[2])
    return bool(1e-20 < steps < 1 - 1e-9)


def _familiar(word: str) -> str | None:
    return next((name for name, c in _FAMILIAR.items() if _rounds_to(evaluate(c, Point(())), word)), None)


def _restored(text: str, exact: dict[str, str]) -> str:
    return _DECIMAL.sub(lambda word: f"({exact[word[0]]})" if word[0] in exact else word[0], text)


def _solved(posed: Posed, sample: Sample, names: dict[str, str], word: str) -> Value | None:
    """The value in place of a decimal that makes the formula right at one point."""
    text = _restored(posed.claim.printed, names | {word: _UNKNOWN.name})
    pair = posed.against(posed.scope.read(text, "printed", posed.local | {_UNKNOWN.name: _UNKNOWN}))

    def gap(value: Value) -> Value:
        points = (point.but({_UNKNOWN: value}) for point in pair.points(sample.index))
        return pair.relative([evaluate(pair.printed, point) for point in points]).real - sample.truth

    value = secant(gap, mp.mpf(word), mp.mpf(word) * (1 + mp.mpf(10) ** -6))
    return value if _rounds_to(value, word) else None
