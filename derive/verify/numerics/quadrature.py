"""Integrals to 35 digits by the double-exponential rule, and roots. Both do a bounded amount of work."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

from .arithmetic import Divergent, Unknown, Value, mp

Function = Callable[[Value], Value]

_COARSE = 8
"""Nodes to a unit of the transformed variable, at first."""
_HALVINGS = 5
_REACH = 7 * _COARSE
_NEGLIGIBLE = mp.mpf(10) ** -38
# Halving the step nearly doubles the digits, so a change this small leaves an error near _ERROR.
_SETTLED, _ERROR = mp.mpf(10) ** -21, mp.mpf(10) ** -35
_OFFSET = 0.0625  # keeps the nodes off x = 1, where many integrands are 0/0


@lru_cache(maxsize=2**15)
def _node(s: float, low: Value, high: Value) -> tuple[Value, Value]:
    """A place and its weight. The distance to a finite end is kept exactly."""
    t, slope = mp.sinh(s) + _OFFSET, mp.cosh(s)
    if mp.isinf(low) and mp.isinf(high):
        return mp.sinh(t), mp.cosh(t) * slope
    if mp.isinf(low) or mp.isinf(high):
        gap = mp.exp(t)
        return mp.fadd(low, gap, exact=True) if mp.isinf(high) else mp.fsub(
            high, gap, exact=True
        ), gap * slope
    share = 1 / (1 + mp.exp(abs(t)))
    gap = (high - low) * share
    place = mp.fadd(low, gap, exact=True) if t < 0 else mp.fsub(high, gap, exact=True)
    return place, gap * (1 - share) * slope


def integrate(function: Function, low: Value, high: Value) -> tuple[Value, Value]:
    """The integral and a bound on its error."""
    if low.imag or high.imag:
        raise Unknown
    if low >= high:
        value, error = integrate(function, high, low) if low > high else (mp.zero, mp.zero)
        return -value, error

    def term(s: float) -> Value:
        place, weight = _node(s, low, high)
        return function(place) * weight

    right = _tail(term, 1, [term(0)])
    left = _tail(term, -1, right[:1], max(map(abs, right)))
    size = mp.fsum(left[1:] + right, absolute=True) / _COARSE
    return _refine(
        term, mp.fsum(left[1:] + right) / _COARSE, 1 - len(left), len(right) - 1, size
    ), size * _ERROR


def _tail(term: Function, direction: int, terms: list[Value], largest: Value = 0) -> list[Value]:
    """The terms outward from the centre, until two in a row are negligible and falling."""
    largest, quiet = max(largest, abs(terms[0])), 0
    for k in range(1, _REACH):
        try:
            terms.append(term(direction * k / _COARSE))
        except Unknown:
            if quiet:
                return terms
            break
        largest = max(largest, abs(terms[-1]))
        quiet = quiet + 1 if abs(terms[-1]) <= min(_NEGLIGIBLE * largest, abs(terms[-2])) else 0
        if quiet == 2:
            return terms
    growing = len(terms) > 3 * _COARSE and all(abs(a) < abs(b) for a, b in pairwise(terms[-_COARSE:]))
    raise Divergent if growing else Unknown


def _refine(term: Function, total: Value, first: int, last: int, size: Value) -> Value:
    for halving in range(1, _HALVINGS + 1):
        density = _COARSE << halving
        added = mp.fsum(term(k / density) for k in range((first << halving) + 1, last << halving, 2))
        previous, total = total, total / 2 + added / density
        if abs(total - previous) <= _SETTLED * size:
            return total
    raise Unknown


def find_root(function: Function, positive: bool) -> tuple[Value, Value]:
    """The only root that a scan brackets, and a bound on its error."""
    places = [mp.exp(k / 2) if positive else mp.sinh(k / 2) for k in range(-14, 15)]
    signs = [(place, sign) for place in places if (sign := _sign(function, place))]
    brackets = [(a, b) for (a, first), (b, second) in pairwise(signs) if first != second]
    if len(brackets) != 1:
        raise Unknown
    root = mp.findroot(function, brackets[0], solver="ridder", verify=False, maxsteps=80)
    error = _ERROR * (abs(root) if positive else 1 + abs(root))
    if _sign(function, root - error) * _sign(function, root + error) != -1:
        raise Unknown
    return root, error


def _sign(function: Function, place: Value) -> int:
    try:
        value = function(place)
    except Unknown:
        return 0
    return 0 if value.imag else int(mp.sign(value.real))
