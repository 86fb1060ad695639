"""Integrals of a kernel over the line or a half of it, by the trapezoid rule after a sinh map.

A guide kernel gives the log of the integrand's size. It shows where the peak is, how wide it is and
where the integrand has died away, so the rule needs no scale from its caller.
"""

import math
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import exp, softplus
from entrofit.runtime.numerics.calls import RESULTS, run
from entrofit.runtime.numerics.intrinsics import spend
from entrofit.runtime.numerics.jit import compiled, expanded

_NEGLIGIBLE = 40.0  # below the peak, in the log
_FAINT = 26.0
_TOLERANCE = 1e-9  # between two steps; the error of the finer one is about its square
_HALVINGS = 8
_SCAN = np.sinh(np.arange(-32, 32) * 0.7)


class Domain(NamedTuple):
    """Where to integrate. A half line is itself stretched over a line, by t = end + side * exp(y).

    An interval that starts at `end` is stretched by t = end + side / (exp(-y) + 1 / length).
    """

    guide: Ints
    theta: Floats
    end: float
    side: float
    """+1 for the half line above `end`, -1 for that below it, and 0 for the whole line."""
    on_line: bool
    """Whether t is x itself."""
    length: float


@expanded
def _log_distance(domain: Domain, y: float) -> float:
    """From `end`, to the place that y stands for."""
    return y if domain.length == np.inf else y - softplus(y - math.log(domain.length))


@expanded
def _log_slope(domain: Domain, y: float) -> float:
    """log dt/dy."""
    return abs(domain.side) * (2 * _log_distance(domain, y) - y)


@compiled
def _places(domain: Domain, ys: Floats) -> Floats:
    end, side = domain.end, domain.side
    ts = ys.copy()
    if side:
        for i in range(len(ts)):
            ts[i] = end + side * exp(_log_distance(domain, ys[i]))
    return ts


@compiled
def _guide(domain: Domain, ys: Floats) -> Floats:
    kernel, theta, on_line = domain.guide, domain.theta, domain.on_line
    ts, log_sizes = _places(domain, ys), np.empty(len(ys))
    run(kernel, theta, ts, ts, ts, len(ts), log_sizes)
    spend(len(ys) // 10)
    # Past this, rounding in a linear term of a log density would pass for decay.
    reach = 1e100 if on_line else 1e12
    for i in range(len(ys)):
        # Overflow gives NaN, or +inf where a multiply and add are fused. Divergence shows before that.
        known = abs(ts[i]) < reach and log_sizes[i] < np.inf
        log_sizes[i] = log_sizes[i] + _log_slope(domain, ys[i]) if known else -np.inf
    return log_sizes


@compiled
def _peak(domain: Domain) -> tuple[float, float, float]:
    """The place of the guide's maximum, a distance over which it changes little, and the maximum."""
    ys = _SCAN.copy()
    for _ in range(24):
        log_sizes, top = _guide(domain, ys), 0
        for i in range(len(ys)):
            top = i if log_sizes[i] > log_sizes[top] else top
        before, after = max(top - 1, 0), min(top + 1, len(ys) - 1)
        place, low, high, peak = ys[top], ys[before], ys[after], log_sizes[top]
        if not peak - min(log_sizes[before], log_sizes[after]) > 2:
            break
        ys = np.empty(16)
        for i in range(16):
            ys[i] = low + (high - low) * i / 15
    return place, (high - low) / 2, peak


@compiled
def _extent(domain: Domain, place: float, width: float, peak: float) -> float:
    """How many widths away the integrand is negligible, or infinity if it is never seen to be so."""
    ys, inside, outside, last = np.empty(16), 0.0, np.inf, 0.0
    for _ in range(20):
        # Distances double until one is outside, and then divide the gap evenly.
        for i in range(16):
            far = (1 + inside) * 2.0**i if outside == np.inf else inside + (outside - inside) * (i + 1) / 16
            ys[i] = place + width * far
        log_sizes = _guide(domain, ys)
        for i in range(16):
            far = (ys[i] - place) / width
            drop = peak - log_sizes[i] - math.log1p(far)
            if drop > _NEGLIGIBLE:
                if drop < 600:
                    return float(far)
                outside = far
                break
            inside, last = far, drop
    # A formula that cancels to nothing ends abruptly, but by then it has all but died away.
    return inside if last > _FAINT and outside < np.inf else np.inf


@compiled
def integrate(domain: Domain, kernel: Ints, slot: int, out: Floats) -> float:
    """Fills `out` with the integrals times exp(-peak), and returns the peak.

    The kernel reads the peak from theta[slot]. It is infinite if the integral diverges, and NaN if
    the rule does not converge. The first integral must be positive: it sets the scale of the errors.
    """
    theta = domain.theta
    place, width, peak = _peak(domain)
    if not abs(peak) < np.inf:
        return np.inf if peak > 0 else np.nan
    low, high = (
        -math.asinh(_extent(domain, place, -width, peak)),
        math.asinh(_extent(domain, place, width, peak)),
    )
    if domain.length < np.inf:  # each end may have a peak of its own, with a deep valley between them
        middle = math.log(domain.length) - place
        low, high = (
            math.asinh(min(middle - _NEGLIGIBLE, -_FAINT) / width),
            math.asinh(max(middle + _FAINT, _FAINT) / width),
        )
    if high - low == np.inf:
        return np.inf
    theta[slot] = peak
    part, step = np.empty(len(out)), 0.25
    for halving in range(_HALVINGS):
        spacing, shift = (2 * step, step) if halving else (step, 0.0)
        first = math.ceil((low - shift) / spacing)
        count = math.floor((high - shift) / spacing) - first + 1
        ys, weights = np.empty(count), np.empty(count)
        for i in range(count):
            grow = exp(shift + (first + i) * spacing)
            ys[i] = place + width * (grow - 1 / grow) / 2
            weights[i] = step * width * (grow + 1 / grow) / 2 * exp(_log_slope(domain, ys[i]))
        spend(count // 5)
        ts = _places(domain, ys)
        run(kernel, theta, ts, ts, weights, count, part)
        settled = halving > 0
        for j in range(len(out)):
            coarse = out[j] if halving else 0.0
            out[j] = coarse / 2 + part[j]
            settled &= abs(out[j] - coarse) <= (_TOLERANCE + 1e-15 * abs(peak)) * (out[0] + abs(out[j]))
        if settled:
            return peak
        step /= 2
    return np.nan


@compiled
def integrate_each(
    guide: Ints, kernel: Ints, thetas: Floats, slot: int, ends: Floats, side: float, on_line: bool
) -> tuple[Floats, Floats]:
    """The peak and the integrals for each row of `thetas`."""
    peaks, out = np.empty(len(thetas)), np.ones((len(thetas), kernel[RESULTS]))
    for i in range(len(thetas)):
        peaks[i] = integrate(Domain(guide, thetas[i], ends[i], side, on_line, np.inf), kernel, slot, out[i])
    return peaks, out
