"""Maxima on a boundary: a parameter at an end that its domain includes, or a support that ends on a row.

The parameter is held there and the others are fitted. Its row of the covariance is then zero.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.maxima import Maxima
from entrofit.runtime.estimation.newton import CONVERGED, DRIFTED
from entrofit.runtime.families.edges import contact
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.walls import Wall, against, nearest_kink, spread_of, walls_of
from entrofit.runtime.numerics.scales import EDGE

# A support ends this far beyond the failure, so that rounding cannot leave it out.
_MARGIN = 1e-12
_NEAR_THE_EDGE = 12.0


def boundary_maximum(
    one: Likelihood, found: Maxima, maximise: Callable[[Likelihood, Floats], Maxima]
) -> Maxima:
    """`found`, or a maximum on a boundary if that is better."""
    for start, held, inward in _boundaries(one, found):
        rest = copy(one)
        rest.near, rest.parameters = (
            None,
            one.parameters.holding({one.parameters.names[i]: np.nan for i in held}),
        )
        tried = maximise(rest, start[None])
        is_rival = found.status[0] == CONVERGED or not one.family.unbounded
        if tried.status[0] != CONVERGED or (is_rival and tried.loglik[0] < found.loglik[0] - 1e-6):
            continue
        if (one.jets(tried.us + inward, 0)[:, 0] < tried.loglik[0] + 1e-9).all():
            found = tried
    return found


def _boundaries(one: Likelihood, found: Maxima) -> Iterator[tuple[Floats, list[int], Floats]]:
    """A start on each, the parameters that it holds, and small moves away, none of which may gain."""
    parameters, start = one.parameters, found.us[0].copy()
    start[parameters.free] = 0.0
    axes = np.eye(len(start))
    for i, side in parameters.closed_ends:
        if one.family.unbounded or (found.status[0] != CONVERGED and side * found.us[0, i] > 2):
            u = (start if one.family.unbounded else found.us[0]).copy()
            u[i] = side * EDGE
            yield u, [i], side * (_NEAR_THE_EDGE - EDGE) * axes[[i]]
    walls = _cliffs(one, start)
    for chosen in [[wall] for wall in walls] + [walls] * (len(walls) > 1):
        us = np.repeat(start[None], 2, axis=0)
        for wall in chosen:
            us = against(
                Laws(one.family, us), wall, np.array([_MARGIN * (1 + abs(wall.place)), 1e-7 * spread_of(one)])
            )
        moved = [wall.parameter for wall in chosen]
        yield us[0], moved, (us[1] - us[0]) * axes[moved]
    for wall in walls_of(one) if found.status[0] == DRIFTED else ():
        if kink := nearest_kink(one, wall, found.us[0]):
            gaps = np.array([-_MARGIN * (1 + abs(kink.place)), -1e-7 * spread_of(one), 1e-7 * spread_of(one)])
            us = against(Laws(one.family, found.us.repeat(3, axis=0)), kink, gaps)
            yield us[0], [kink.parameter], (us[1:] - us[0]) * axes[kink.parameter]


def has_cliff(one: Likelihood) -> bool:
    """Whether a free parameter moves an end of the support at which the density is finite and positive."""
    start = one.start()[0]
    return bool(_cliffs(one, start) or set(one.varying_ends) & set(ends_with_cliffs(one, start)))


def _cliffs(one: Likelihood, start: Floats) -> list[Wall]:
    cliffs = ends_with_cliffs(one, start)
    return [wall for wall in walls_of(one) if wall.end in cliffs] if cliffs else []


def ends_with_cliffs(one: Likelihood, start: Floats) -> list[int]:
    """0 for the lower end of the support, and 1 for the upper."""
    if one.family.standard is None:
        return []
    own = enumerate(start[: len(one.family.parameters)].tolist())
    cliffs = _has_cliff(one.family, tuple((i, u) for i, u in own if i not in one.parameters.free))
    return [end for end in (0, 1) if cliffs[end]]


@lru_cache(64)
def _has_cliff(family: Family, held: tuple[tuple[int, float], ...]) -> list[bool]:
    """At each end, whether the density is finite and positive there whatever the free parameters are."""
    us = np.random.default_rng(0).uniform(-1, 1, (4, len(family.parameters)))
    for i, value in held:
        us[:, i] = value
    powers = contact(Laws(family, us), np.arange(us.shape[1]))
    return [bool((abs(column[~np.isnan(column)] - 1) < 1e-6).all()) for column in powers.T]
