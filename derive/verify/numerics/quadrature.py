"""Integrals to 35 digits by the double-exponential rule, and roots. Both do a bounded amount of work."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from .arithmetic import Unknown, Value, mp

Function = Callable[[Value], Value]

_COARSE = 8
"""Nodes to a unit of the transformed variable, at first."""
_HALVINGS = 5
_REACH = 13 * _COARSE
_NEGLIGIBLE = mp.mpf(10) ** -38
# Halving the step nearly doubles the digits, so a change this small leaves an error near _ERROR.
_SETTLED, _ERROR = mp.mpf(10) ** -21, mp.mpf(10) ** -35
_SECANT_STEPS, _CLOSE = 20, mp.mpf(10) ** -30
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


def integrate(
    function: Function, low: Value, high: Value, switches: Sequence[Function] = ()
) -> tuple[Value, Value]:
    """The integral and a bound on its error. The function has a kink wherever a switch changes sign."""
    if low.imag or high.imag:
        raise Unknown
    if low >= high:
        value, error = integrate(function, high, low, switches) if low > high else (mp.zero, mp.zero)
        return -value, error
    kinks = sorted({root for switch in switches for root in _roots(switch, low, high)})
    pieces = [_smooth(function, a, b) for a, b in pairwise([low, *kinks, high])]
    errors = [*(error for _, error in pieces), _near_end(function, low, 1), _near_end(function, high, -1)]
    return mp.fsum(value for value, _ in pieces), mp.fsum(errors)


def _near_end(function: Function, end: Value, inward: int) -> Value:
    """What lies within the rounding of an end that was computed. It matters at a pole."""
    if mp.isinf(end) or end == float(end.real):
        return mp.zero
    gap = abs(end) * mp.eps * 1000
    try:
        return abs(function(end + inward * gap)) * gap
    except Unknown:
        return mp.zero


def _roots(function: Function, low: Value, high: Value) -> list[Value]:
    places = sorted(_node(k / _COARSE, low, high)[0] for k in range(-4 * _COARSE, 4 * _COARSE + 1))
    return [_bisected(function, *bracket) for bracket in _brackets(function, places)]


def _brackets(function: Function, places: list[Value]) -> list[tuple[Value, Value]]:
    signs = [(place, sign) for place in places if (sign := _sign(function, place))]
    return [(a, b) for (a, first), (b, second) in pairwise(signs) if first != second]


def _bisected(function: Function, low: Value, high: Value) -> Value:
    """A few halvings make the function nearly straight, and the secant method does the rest."""
    start = _sign(function, low)
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if _sign(function, middle) == start else (low, middle)
    return secant(function, low, high)


def secant(function: Function, previous: Value, place: Value) -> Value:
    """A root near two places that are already close to it."""
    width = abs(place - previous)
    for _ in range(_SECANT_STEPS):
        rise = (function(place) - function(previous)).real
        if not rise or abs(place - previous) <= _CLOSE * width:
            return place
        previous, place = place, place - function(place).real * (place - previous) / rise
    raise Unknown


def _smooth(function: Function, low: Value, high: Value) -> tuple[Value, Value]:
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
    raise Unknown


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
    brackets = _brackets(function, places)
    if len(brackets) != 1:
        raise Unknown
    root = mp.findroot(function, brackets[0], solver="ridder", verify=False, maxsteps=80)
    return _certified(function, root, _ERROR * (abs(root) if positive else 1 + abs(root)))


def find_crossing(function: Function, low: Value, high: Value) -> tuple[Value, Value]:
    """The root of a function that rises between two limits, and a bound on its error."""

    def along(s: Value) -> Value:
        return function(_node(s, low, high)[0])

    direction, reach = (1 if _sign(along, 0) < 0 else -1), 0.5
    while _sign(along, direction * reach) != direction:
        if (reach := reach + 0.5) > _REACH / _COARSE:
            raise Unknown
    root = _node(_bisected(along, mp.mpf(direction * (reach - 0.5)), mp.mpf(direction * reach)), low, high)[0]
    return _certified(function, root, _ERROR * (abs(root) + mp.isinf(low)))


def _certified(function: Function, root: Value, error: Value) -> tuple[Value, Value]:
    if _sign(function, root - error) * _sign(function, root + error) != -1:
        raise Unknown
    return root, error


def _sign(function: Function, place: Value) -> int:
    try:
        value = function(place)
    except Unknown:
        return 0
    return 0 if value.imag else int(mp.sign(value.real))
