"""Rewrites a formula about one end of the support, so that its limit there cancels exactly.

Every part is split into its limit and its deviation from the limit. Then 1 - F, for any mixture or
transform F, becomes a sum of small terms in place of a difference of large ones.
"""

from collections.abc import Callable
from functools import cache, partial, reduce

import sympy as sp

from ..expressions import functions as fn
from ..expressions.numeric import agree, evaluate
from ..expressions.probes import Probes
from ..expressions.support import T
from .stable import complement

Split = tuple[sp.Expr, sp.Expr]

_FAR = 10**9
_MAX_TERMS = 24
_MAX_DEGREE = 4

# f(c + d) - f(c), for a small d.
_CHANGES: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    sp.exp: lambda c, d: sp.exp(c) * fn.Expm1(d),
    fn.Expm1: lambda c, d: sp.exp(c) * fn.Expm1(d),
    sp.log: lambda c, d: sp.log(1 + d / c),
    sp.sin: lambda c, d: sp.cos(c) * sp.sin(d) - 2 * sp.sin(c) * sp.sin(d / 2) ** 2,
    sp.cos: lambda c, d: -sp.sin(c) * sp.sin(d) - 2 * sp.cos(c) * sp.sin(d / 2) ** 2,
    sp.tan: lambda c, d: sp.sin(d) / (sp.cos(c) * sp.cos(c + d)),
}


def about_end(expr: sp.Expr, side: int, probes: Probes) -> sp.Expr:
    """The same function, written to keep its digits as T tends to `side` times infinity."""
    return sp.Add(*_End(side, probes).split(expr))


class _End:
    def __init__(self, side: int, probes: Probes) -> None:
        self.points = partial(probes.suited_to, t=side * _FAR)
        self.sign, self.split = probes.sign, cache(self._split)

    def _tends_to(self, expr: sp.Expr, limit: int, tolerance: float = 1e-4) -> bool:
        return all(agree(evaluate(expr, point), limit, tolerance) for point in self.points(expr))

    def _split(self, expr: sp.Expr) -> Split:
        """A part with no finite limit is all deviation."""
        if not expr.has(T):
            return expr, sp.S.Zero
        if expr.is_Atom:
            return sp.S.Zero, expr
        parts = [self.split(arg) for arg in expr.args]
        if expr.is_Add:
            limit, deviation = (sp.Add(*column) for column in zip(*parts, strict=True))
            return sp.S.Zero if self._tends_to(limit, 0, 1e-40) else limit, deviation
        small = all(self._tends_to(deviation, 0) for _, deviation in parts)
        found = self._near_limit(expr, parts) if small else None
        return found or self._saturated(expr.func(*(sp.Add(*part) for part in parts)))

    def _near_limit(self, expr: sp.Expr, parts: list[Split]) -> Split | None:
        c, d = parts[0]
        if expr.is_Mul:
            return reduce(_product, parts) if all(limit != 0 for limit, _ in parts) else None
        if expr.is_Pow:
            return None if c == 0 else self._power(expr)
        if isinstance(expr, sp.exp) and (k := abs(d.as_coeff_Mul()[0])) in range(2, _MAX_DEGREE + 1):
            # As a power, its deviation can cancel that of exp(d / k).
            return reduce(_product, [(sp.exp(c), sp.S.Zero), *[(sp.S.One, fn.Expm1(d / k))] * k])
        if expr.func in _CHANGES and not (limit := expr.func(c).subs(fn.Expm1(0), 0)).has(sp.zoo):
            return limit, _CHANGES[expr.func](c, d)
        return None

    def _power(self, expr: sp.Expr) -> Split:
        (c, d), (k, e) = map(self.split, expr.args)
        if expr.exp in range(2, _MAX_DEGREE + 1):
            return reduce(_product, [(c, d)] * expr.exp)
        if expr.exp in range(-_MAX_DEGREE, 0):
            return reduce(_product, [(1 / c, -d / (c * expr.base))] * -expr.exp)
        return c**k, c**k * fn.Expm1((k + e) * sp.log(1 + d / c) + e * sp.log(c))

    def _saturated(self, expr: sp.Expr) -> Split:
        """A function that levels off as its argument runs away."""
        if isinstance(expr, sp.atan) and self._tends_to(1 / expr.args[0], 0):
            (z,) = expr.args
            side = 1 if evaluate(z, self.points(z)[0]) > 0 else -1
            if self.sign(z):
                return side * sp.pi / 2, -sp.atan(1 / z)
            return side * sp.pi / 2, -side * fn.Arccot(side * z)
        if isinstance(expr, fn.Expm1) and self._tends_to(expr, -1):
            return sp.S.NegativeOne, sp.exp(expr.args[0])
        other = complement(expr)
        return (sp.S.One, -other) if other is not None and self._tends_to(expr, 1) else (sp.S.Zero, expr)


def _product(first: Split, second: Split) -> Split:
    """Multiplied out while that is small, so that deviations which cancel are seen to."""
    (a, da), (b, db) = first, second
    lefts, rights = sp.Add.make_args(da), sp.Add.make_args(db)
    if len(lefts) * len(rights) > _MAX_TERMS:
        return a * b, a * db + da * (b + db)
    terms = [a * right for right in rights] + [left * right for left in lefts for right in (b, *rights)]
    return a * b, sp.Add(*terms)
