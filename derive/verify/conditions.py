"""Says where a formula holds, when the quantity that it gives is not finite everywhere."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import sympy as sp

from .language.nodes import free
from .language.spelling import spell
from .numerics.arithmetic import Unknown
from .numerics.comparison import Comparison, Pair
from .numerics.evaluation import evaluate
from .numerics.point import Point
from .pairs import Posed

_HALVINGS = 24
_MAX_DENOMINATOR = 12


def condition(posed: Posed, comparison: Comparison) -> str | None:
    pair, progressive = posed.pair, posed.scope.family.progressive
    parts = [] if pair.claimed.is_infinity else [_inequality(m, progressive) for m in _margins(pair)]
    unexplained = [s for s in comparison.beyond if not pair.right.broken(pair.space.point(s.index))]
    if unexplained or (comparison.void and not parts):
        margin = _boundary(pair)
        parts.append(
            f"{posed.claim.truth} is real and finite" if margin is None else _inequality(margin, progressive)
        )
    parts += [f"{spell(symbol, progressive)} is a whole number" for symbol in posed.whole_numbers]
    return " and ".join(parts) or None


def _is_positive(margin: sp.Expr, point: Point) -> bool:
    try:
        return bool(evaluate(margin, point).real > 0)
    except Unknown:
        return True


def _margins(pair: Pair) -> list[sp.Expr]:
    """The truth's conditions that fail somewhere, without those that another one implies."""
    points = pair.space.points()
    margins = sorted({_cleared(c) for c in pair.right.conditions}, key=sp.default_sort_key)
    failing = [m for m in margins if not all(_is_positive(m, point) for point in points)]
    return [m for m in failing if not any((m - other).is_positive for other in failing)]


def _cleared(margin: sp.Expr) -> sp.Expr:
    """Without positive denominators and factors."""
    top, bottom = sp.together(margin).as_numer_denom()
    if not bottom.is_positive:
        return margin
    return sp.expand(sp.Mul(*(f for f in sp.Mul.make_args(sp.factor_terms(top)) if not f.is_positive)))


def _inequality(margin: sp.Expr, progressive: bool) -> str:
    terms = sp.sift(sp.Add.make_args(margin), lambda term: term.could_extract_minus_sign())
    above, below = sp.Add(*terms[False]), -sp.Add(*terms[True])
    left, sign, right = (below, "<", above) if above.is_number else (above, ">", below)
    scale = left.as_coeff_Mul()[0] if right.is_number else 1
    return f"{spell(left / scale, progressive)} {sign} {spell(right / scale, progressive)}"


def _boundary(pair: Pair) -> sp.Expr | None:
    """A simple margin that is positive at just those points where the truth's integrals converge."""
    points = {point: not pair.right.looks_infinite(point) for point in pair.space.points()}
    if len(set(points.values())) == 1:
        return None
    symbols = sorted(free(pair.truth) & dict(next(iter(points)).values).keys(), key=str)
    guesses = (guess for symbol in symbols for guess in _guesses(pair, points, symbol, symbols))
    fits = (g for g in guesses if all(_is_positive(g, point) == finite for point, finite in points.items()))
    return next(fits, None)


def _guesses(
    pair: Pair, points: dict[Point, bool], symbol: sp.Symbol, symbols: list[sp.Symbol]
) -> Iterator[sp.Expr]:
    """Finds where one variable crosses the boundary, and tries to write that place through the others."""
    values = [dict(point.values)[symbol] for point in points]
    ends = min(values), max(values)
    crossed = (p for p in points if len({pair.right.looks_infinite(p.but({symbol: e})) for e in ends}) == 2)
    for point in islice(crossed, 2):
        low, high = ends
        is_lower_bound = pair.right.looks_infinite(point.but({symbol: low}))
        while high - low > 2**-_HALVINGS * max(abs(low), abs(high), 1e-3):
            middle = (low + high) / 2
            below = pair.right.looks_infinite(point.but({symbol: middle})) == is_lower_bound
            low, high = (middle, high) if below else (low, middle)
        others = [other for other in symbols if other != symbol and dict(point.values)[other]]
        for shape in (sp.S.One, *others, *(1 / other for other in others)):
            multiple = low / float(evaluate(shape, point))
            near = Fraction(multiple).limit_denominator(_MAX_DENOMINATOR)
            if abs(multiple - near) < 1e-3 and abs(near) <= _MAX_DENOMINATOR:
                yield (symbol - sp.Rational(near) * shape) * (1 if is_lower_bound else -1)
