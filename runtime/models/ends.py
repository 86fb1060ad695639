"""Failures at the very end of the support, where some families have a finite density."""

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.parameters import Parameters
from entrofit.runtime.samples.rows import Rows


def moved_inside(family: Family, parameters: Parameters, rows: Rows) -> tuple[Rows, tuple[float, ...]]:
    """The rows with each such failure too near its end to differ from it, and the times that they get."""
    lower, upper, moved = rows.lower, rows.upper, []
    for end, inward in zip(family.support, (1.0, -1.0), strict=True):
        there = (lower == end) & (upper == end)
        if there.any() and _has_density_at(family, parameters, -inward):
            gaps = abs(rows.lower[np.isfinite(rows.lower) & (rows.lower != end)] - end)
            near = end + inward * max(1e-17 * gaps.min(initial=1.0), np.spacing(abs(end)))
            lower, upper = np.where(there, near, lower), np.where(there, near, upper)
            moved.append(near)
    return Rows(lower, upper, rows.weights), tuple(moved)


def piles_up(laws: Laws, moved: tuple[float, ...]) -> Flags:
    """Whether each law tells such a time from the end that it stands for."""
    if not moved:
        return np.zeros(len(laws), np.bool_)
    size, laws = len(laws), laws.members()
    found = np.zeros(len(laws), np.bool_)
    for time in moved:
        t = laws.to_line(laws.column(time))
        side = 1.0 if laws.family.support[1] - time < time - laws.family.support[0] else -1.0
        near, far = laws.values("log_pdf", np.column_stack([t, t + 20 * side])).T
        found |= abs(far - near) > 1e-6
    return np.asarray(found.reshape(size, -1).any(axis=1))


def _has_density_at(family: Family, parameters: Parameters, side: float) -> bool:
    """Whether it tends to a positive limit whatever the free parameters are, as a Weibull's does not."""
    us: Floats = parameters.unconstrained(parameters.fixed).repeat(4, axis=0)
    us[:, parameters.free] = np.random.default_rng(0).uniform(-1, 1, (4, len(parameters.free)))
    near, far = Laws(family, us).values("log_pdf", np.tile([35 * side, 350 * side], (4, 1))).T
    return bool((abs(far - near) < 1e-9).all())
