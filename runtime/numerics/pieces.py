"""Integrals under a law that may have several peaks, by Gauss and Legendre's rule between its quantiles.

A piece is halved until the rule settles, and until it also finds there the probability that the distribution
function gives. So no component is missed, however narrow or remote. The two far tails go to `quadrature.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics.calls import RESULTS, run
from entrofit.runtime.numerics.jit import compiled
from entrofit.runtime.numerics.quadrature import Domain, integrate
from entrofit.runtime.numerics.roots import find_root

# The log cumulative hazards at which the line is first cut.
_CUTS = np.array([-36.0, -18.0, -8.0, -3.0, -1.0, 0.3, 1.3, 2.5, 3.6])
FAR_CUTS = (-18.0, 2.5)
_BESIDE = np.sinh(np.linspace(-16, 16, 33)) * 1e-7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_TOLERANCE, _MASS_TOLERANCE = 1e-10, 1e-6
_MAX_PIECES, _DEPTH = 2000, 80


class Law(NamedTuple):
    """Where the probability lies."""

    log_hazard: Ints
    log_density: Ints
    """That of t."""
    theta: Floats
    marks: Floats
    """Further places at which to cut, near which the integrand may have a narrow peak of its own."""


def closing_in(centres: Floats) -> Floats:
    """For each row of centres, places on both sides of each, at distances that shrink by equal factors."""
    finite = np.where(np.isfinite(centres), centres, np.nan)[:, :, None]
    return np.asarray(finite + (1 + abs(finite)) * _BESIDE).reshape(len(centres), -1)


@compiled
def _rule(kernel: Ints, theta: Floats, low: float, high: float, nodes: Floats, out: Floats) -> None:
    for i in range(len(_NODES)):
        nodes[0, i], nodes[1, i] = low + (high - low) * (1 + _NODES[i]) / 2, (high - low) * _WEIGHTS[i] / 2
    run(kernel, theta, nodes[0], nodes[0], nodes[1], len(_NODES), out)


@compiled
def _holds_its_mass(law: Law, low: float, high: float, nodes: Floats, values: Floats) -> bool:
    _rule(law.log_density, law.theta, low, high, nodes, values)
    found = 0.0
    for i in range(len(_NODES)):
        found += nodes[1, i] * math.exp(values[i])
    nodes[0, 0], nodes[0, 1] = low, high
    run(law.log_hazard, law.theta, nodes[0], nodes[0], nodes[1], 2, values)
    before, after = math.exp(values[0]), math.exp(values[1])
    mass = -math.exp(-before) * math.expm1(before - after)
    return abs(found - mass) <= _MASS_TOLERANCE * mass + 1e-12 * before * math.exp(-before) + 1e-300


@compiled
def _cuts(law: Law, end: float, side: float) -> Floats:
    cuts, cell, count = np.empty(len(law.marks) + len(_CUTS) + 1), np.empty(2), int(side > 0)
    cuts[0] = end
    for k in range(-len(law.marks), len(_CUTS)):
        t = law.marks[k] if k < 0 else find_root(law.log_hazard, law.theta, _CUTS[k], cell)
        if t == t and not side * (t - end) < 0:
            at, count = count, count + 1
            while at and cuts[at - 1] > t:
                cuts[at], at = cuts[at - 1], at - 1
            cuts[at] = t
    if side < 0:
        cuts[count] = end
    return cuts[: count + (side < 0)]


@compiled
def _add_piece(
    law: Law, kernel: Ints, theta: Floats, low: float, high: float, sizes: Floats, out: Floats
) -> bool:
    """Errors are judged against `sizes`. False if the rule does not settle."""
    ends, depth = np.empty(_DEPTH), 1
    nodes, values, sums = np.empty((2, len(_NODES))), np.empty(len(_NODES)), np.empty((3, len(out)))
    ends[0] = high
    for _ in range(_MAX_PIECES):
        high = ends[depth - 1]
        middle, settled = (low + high) / 2, True
        for row, (a, b) in enumerate(((low, high), (low, middle), (middle, high))):
            _rule(kernel, theta, a, b, nodes, sums[row])
        for j in range(len(out)):
            fine = sums[1, j] + sums[2, j]
            if fine != fine:
                return False
            settled &= abs(fine - sums[0, j]) <= _TOLERANCE * (sizes[0] + sizes[j] + out[0] + abs(fine))
        if settled and _holds_its_mass(law, low, high, nodes, values):
            for j in range(len(out)):
                out[j] += sums[1, j] + sums[2, j]
            low, depth = high, depth - 1
        elif depth < _DEPTH:
            ends[depth], depth = middle, depth + 1
        if not 0 < depth < _DEPTH:
            break
    return not depth


@compiled
def integrate_in_pieces(law: Law, domain: Domain, kernel: Ints, slot: int, out: Floats) -> float:
    """As `quadrature.integrate`."""
    guide, theta, end, side, on_line, _ = domain
    cuts, nodes, values = _cuts(law, end, side), np.empty((2, len(_NODES))), np.empty(len(_NODES))
    if len(cuts) < 2:
        return integrate(domain, kernel, slot, out) if side else np.nan
    peak, parts, scales = -np.inf, np.zeros((2, len(out))), np.full(2, -np.inf)
    for k in range(len(cuts) - 1):
        _rule(guide, theta, cuts[k], cuts[k + 1], nodes, values)
        for value in values:
            peak = value if peak < value < np.inf else peak
    for k, outward in enumerate((-1.0, 1.0)):
        if side != -outward:
            scales[k] = integrate(
                Domain(guide, theta, cuts[-k], outward, on_line, np.inf), kernel, slot, parts[k]
            )
            if not scales[k] < np.inf:
                return float(scales[k])
    peak = theta[slot] = max(peak, scales[0], scales[1])
    sizes, piece = np.zeros(len(out)), np.empty(len(out))
    for k in range(len(cuts) - 1):
        _rule(kernel, theta, cuts[k], cuts[k + 1], nodes, piece)
        for j in range(len(out)):
            sizes[j] += abs(piece[j])
    for j in range(len(out)):
        out[j] = parts[0, j] * math.exp(scales[0] - peak) + parts[1, j] * math.exp(scales[1] - peak)
    for k in range(len(cuts) - 1):
        if not _add_piece(law, kernel, theta, cuts[k], cuts[k + 1], sizes, out):
            return np.nan
    return peak


@compiled
def integrate_each_in_pieces(
    log_hazard: Ints,
    log_density: Ints,
    laws: Floats,
    marks: Floats,
    guide: Ints,
    kernel: Ints,
    thetas: Floats,
    slot: int,
    ends: Floats,
    side: float,
    on_line: bool,
) -> tuple[Floats, Floats]:
    """As `quadrature.integrate_each`. `laws` and `marks` have a row for each `Law`."""
    peaks, out = np.empty(len(thetas)), np.ones((len(thetas), kernel[RESULTS]))
    for i in range(len(thetas)):
        law, domain = (
            Law(log_hazard, log_density, laws[i], marks[i]),
            Domain(guide, thetas[i], ends[i], side, on_line, np.inf),
        )
        peaks[i] = integrate_in_pieces(law, domain, kernel, slot, out[i])
    return peaks, out
