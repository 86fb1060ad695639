"""The values past which one parameter alone would move an end of the support across the data."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.edges import end_places
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.samples.sorting import CERTAIN, EXACT, INTERVAL, LEFT, RIGHT, UPPER, T


class Wall(NamedTuple):
    end: int
    """0 for the lower end of the support, and 1 for the upper."""
    parameter: int
    place: float
    """The t of the row that the end may not pass."""


def walls_of(one: Likelihood, even_shared: bool = False) -> list[Wall]:
    """For a batch of one. If asked, also for an end that several parameters or any covariates move."""
    if one.family.standard is None:
        return []
    starts, columns = one.starts[0, 0], one.columns
    exact, right, left, between = (slice(starts[k], starts[k + 1]) for k in (EXACT, RIGHT, LEFT, INTERVAL))
    failed_by = (columns[T, exact], columns[T, left], columns[UPPER, between])
    alive_at = (columns[T, exact], columns[T, right], columns[T, between])
    walls = []
    for end, parameter in _owners(one.family, tuple(one.parameters.axes.tolist()), even_shared):
        if end in one.varying_ends and not even_shared:
            continue
        times = np.concatenate(alive_at if end else failed_by)
        walls += [Wall(end, parameter, float(times.max() if end else times.min()))] if len(times) else []
    return walls


def nearest_kink(one: Likelihood, wall: Wall, u: Floats) -> Wall | None:
    """The likelihood has a kink where the end passes an end of a censored row. This is that nearest u."""
    starts, columns = one.starts[0, 0], one.columns
    between = slice(starts[INTERVAL], starts[CERTAIN])
    places = np.append(columns[T, starts[RIGHT] : starts[CERTAIN]], columns[UPPER, between])
    places = places[places > wall.place if wall.end else places < wall.place]
    if not len(places):
        return None
    return wall._replace(place=places[abs(places - end_places(one.laws(u[None]))[0][0, wall.end]).argmin()])


def spread_of(one: Likelihood) -> float:
    """The range of the rows' places."""
    return float(np.ptp(one.columns[T, one.starts[0, 0, EXACT] : one.starts[0, 0, CERTAIN]])) or 1.0


@np.errstate(all="ignore")
def against(laws: Laws, wall: Wall, gaps: Floats | float) -> Floats:
    """The laws' coordinates, with the end moved to that far outside the wall. It is by Newton's method."""
    us, wanted = laws.us.copy(), wall.place + np.asarray(gaps) * (1 if wall.end else -1)
    for _ in range(60):
        places, gradients = end_places(Laws(laws.family, us))
        miss = wanted - places[:, wall.end]
        if not (abs(miss) > 1e-15 * (1 + abs(wanted))).any():
            break
        us[:, wall.parameter] += np.clip(
            miss / gradients[:, wall.end, wall.parameter], -1 - abs(miss), 1 + abs(miss)
        )
    return us


@lru_cache(64)
def _owners(family: Family, free: tuple[int, ...], even_shared: bool) -> list[tuple[int, int]]:
    """Each end that is finite and moves with just one free parameter, and that parameter."""
    us = np.random.default_rng(0).uniform(-1, 1, (16, len(family.parameters)))
    places, gradients = end_places(Laws(family, us))
    movers = [[i for i in free if gradients[:, end, i].any()] for end in (0, 1)]
    if even_shared:
        movers = [
            ([i for i in movers[end] if i not in movers[1 - end]] or movers[end])[-1:] for end in (0, 1)
        ]
    owners = [
        (end, found[0])
        for end, found in enumerate(movers)
        if len(found) == 1 and np.isfinite(places[:, end]).all()
    ]
    # One that moves both ends must be set first.
    return sorted(owners, key=lambda owner: not gradients[:, 1 - owner[0], owner[1]].any())
