"""Finds parameters that no data could tell apart, and coefficients that a sample's own rows cannot."""

from itertools import pairwise

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.edges import end_places
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import rescale_each
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import Regression
from entrofit.runtime.samples.sorting import CERTAIN, T

_LEVELS = np.linspace(-4, 1.5, 40)


@np.errstate(all="ignore")
def redundant(one: Likelihood) -> list[str]:
    """Those that can change together and leave the law as it is, at each of a few points.

    The laws are compared at their own quantiles. A constant in the formula may act only far from those, so a
    family that has no change of units is compared at the sample's times too.
    """
    family, parameters = one.family, one.parameters
    seen = np.unique(one.columns[T, : 0 if family.scales or family.standard else one.starts[0, 0, CERTAIN]])
    seen = seen[:: 1 + len(seen) // len(_LEVELS)]
    free, found = parameters.free, set(range(len(parameters)))
    for seed in range(3):
        u = parameters.unconstrained(parameters.fixed)
        u[0, free] = np.random.default_rng(seed).uniform(-1, 1, len(free))
        law = Laws(family, u)
        ts = np.append(law.failures.at_log_hazard(_LEVELS), seen)
        laws = Laws(family, u.repeat(len(ts), axis=0), derivatives=2)
        rows = [
            laws.of(each).jet("exact", t=ts).gradient for each in (family.causes or {"": family}).values()
        ]
        scores = np.vstack(rows + ([end_places(law)[1][0]] if family.standard else []))[:, free]
        if not np.isfinite(scores).all() or not len(free):
            return []
        scores /= np.maximum(abs(scores).max(axis=1, keepdims=True), 1.0)
        _, sizes, axes = np.linalg.svd(scores, full_matrices=False)
        found &= set(free[(abs(axes[sizes < 1e-10 * sizes[0]]) > 1e-5).any(axis=0)])
    return [parameters.names[i] for i in sorted(found)]


@np.errstate(all="ignore")
def inseparable(one: Regression, point: Floats) -> list[str]:
    """The coefficients of a change that moves no row's term of the likelihood, close to a point."""
    free, u, pieces = one.parameters.free, point[None].copy(), []
    u[0, free] += np.random.default_rng(0).uniform(-1e-3, 1e-3, len(free))
    for term, kind in np.ndindex(len(one.terms), CERTAIN):
        first, last = one.starts[0, term, kind : kind + 2]
        for low, high in pairwise(np.unique(np.linspace(first, last, 20 * len(free)).astype(np.int64))):
            pieces.append(np.zeros_like(one.starts[0]))
            pieces[-1][term] = np.where(np.arange(one.starts.shape[2]) <= kind, low, high)
    split = one.select(np.zeros(len(pieces), np.int64))
    split.starts = np.array(pieces)
    jets = split.jets(u.repeat(len(pieces), axis=0), 1)
    scores = jets[:, 1 + free]
    scores /= np.maximum(abs(scores).max(axis=1, keepdims=True), 1e-300)
    if not np.isfinite(jets).all():
        return []
    _, sizes, axes = np.linalg.svd(np.vstack([scores, np.zeros((len(free), len(free)))]), full_matrices=False)
    found = set[int]()
    for axis in axes[sizes < 1e-10 * sizes[0]]:
        move = np.zeros(u.shape[1])
        move[free] = axis
        found |= set(moved_coefficients(one, u[0], move))
    return [one.parameters.names[i] for i in sorted(found)]


def moved_coefficients(one: Regression, u: Floats, move: Floats) -> list[int]:
    """Those that a move in the working coordinates changes by enough to matter, whatever their units."""
    coefficients, count = one.parameters, one.parameters.count
    slopes = rescale_each(coefficients.rescaling, u[None], one.units)[0, :, 1:]
    own = np.append(
        np.ones(count),
        np.hypot.reduce(coefficients.basis.root, axis=0) * coefficients.basis.inverse.diagonal(),
    )
    changes = abs(slopes @ move * own / slopes.diagonal())
    return [i for i in coefficients.free.tolist() if changes[i] > 0.02 * abs(move).max()]
