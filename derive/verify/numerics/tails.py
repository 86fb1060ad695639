"""Whether an integral or a series diverges, judged from its terms much further out than any sum goes.

A divergence can refute a claim, so terms that merely grow for a long while must not count as one.
"""

from collections.abc import Callable
from contextlib import suppress

from .arithmetic import Divergent, Unknown, Value, is_real, mp

Function = Callable[[Value], Value]

_FARTHEST, _NEAREST = 20 * 2**13, 20
"""The logarithm of the distance at which an end is examined, by preference and at least."""
_FLAT, _NOISE = mp.mpf(10) ** -20, mp.mpf(10) ** -40
_BENT, _STEEP = 1e-3, 20
_FAR_TERMS = (10**9, 10**11)


def check_ends(function: Function, log_size: Function, low: Value, high: Value) -> None:
    """Raises `Divergent` if the mass of equal steps in the log of the distance to an end does not fall."""
    ends = ((low, 1), (high, -1))
    signs = {_sign(function, end, inward) for end, inward in ends if _is_heavy(log_size, end, inward)}
    if signs:
        raise Divergent(signs.pop() if len(signs) == 1 else 0)


def _place(end: Value, inward: int, depth: int) -> Value:
    return -inward * mp.exp(depth) if mp.isinf(end) else mp.fadd(end, inward * mp.exp(-depth), exact=True)


def _is_heavy(log_size: Function, end: Value, inward: int) -> bool:
    def log_mass(depth: int) -> Value:
        return log_size(_place(end, inward, depth)) + (depth if mp.isinf(end) else -depth)

    depth = _FARTHEST
    while depth > _NEAREST:
        with suppress(Unknown):
            return _rises(log_mass, depth)
        depth //= 2
    return False


def _rises(log_mass: Function, depth: int) -> bool:
    """Powers of the logarithm can hide a slow fall for a long way, so a slow rise must be steady."""
    far = log_mass(depth)
    last = far - log_mass(depth // 2)
    if last < _NOISE * abs(far) - _FLAT or last > _STEEP:
        return bool(last > _STEEP + _NOISE * abs(far))
    steps = [last, *(log_mass(depth // k) - log_mass(depth // (2 * k)) for k in (2, 4, 8))]
    # A power of the logarithm adds the same to each step, and a power of the distance doubles it.
    return bool(min(steps) >= -_FLAT and last >= steps[1] - _BENT)


def _sign(function: Function, end: Value, inward: int) -> int:
    for depth in (8 * _NEAREST, _NEAREST):
        with suppress(Unknown):
            value = function(_place(end, inward, depth))
            return int(mp.sign(value.real)) if is_real(value) else 0
    return 0


def check_far_terms(term: Function) -> None:
    """Raises `Divergent` by the tests of d'Alembert and Raabe, and `Unknown` if they cannot be made."""
    ratios = [(term(k + 1), term(k), term(k + 2)) for k in _FAR_TERMS]
    if not all(first and third for _, first, third in ratios):
        raise Unknown
    slopes = [mp.ln(abs(third / first)) / 2 for _, first, third in ratios]
    second, first, _ = ratios[-1]
    alternates = (second / first).real < 0
    if _grows(slopes, 0 if alternates else -1):
        raise Divergent(0 if alternates else int(mp.sign(first.real)))


def _grows(slopes: list[Value], least_power: int) -> bool:
    """From the log of the ratio of neighbours at the two far terms."""
    near, far = slopes
    if abs(far - near) > 1e-5:  # the ratio itself tends to zero or to infinity
        return bool(far > near)
    if abs(far) > 1e-7:
        return bool(far > 0)
    powers = [slope * k for slope, k in zip(slopes, _FAR_TERMS, strict=True)]
    # A power of log k adds a multiple of 1/log k to the power of k, which is extrapolated away.
    logs = [mp.ln(k) for k in _FAR_TERMS]
    power = (powers[1] * logs[1] - powers[0] * logs[0]) / (logs[1] - logs[0])
    margin = 0.02 if abs(powers[1] - powers[0]) > 1e-5 else -1e-6
    return bool(power >= least_power + margin)
