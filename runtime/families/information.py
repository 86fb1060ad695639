"""The expected Fisher information of one complete observation."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.edges import contact
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units, rescale_each, rescaled
from entrofit.runtime.formats import LOG_INTEGRAND
from entrofit.runtime.kernels.jets import layout, outer


def information(laws: Laws, free: Ints) -> Floats:
    """Each law's matrix in the free working coordinates."""
    if len(laws) > 100 and (scale := _scale_coordinate(laws.family)) is not None:
        # A change of units can take that coordinate to 0, so a grid has few distinct integrals.
        shapes, slopes = _in_own_units(laws, scale)
        _, first, back = np.unique(shapes.view(f"V{shapes.strides[0]}").ravel(), True, True)
        matrices = _whole(replace(laws, us=shapes[first]), free)[back]
        matrices = matrices if slopes is None else slopes.swapaxes(1, 2) @ matrices @ slopes
    else:
        matrices = _whole(laws, free)
    return np.asarray(matrices[:, free[:, None], free])


@np.errstate(all="ignore")
def _in_own_units(laws: Laws, scale: int) -> tuple[Floats, Floats | None]:
    """Each law's coordinates in the unit at which `scale` is 0, and their slopes unless those are plain."""
    kernel, shapes, count = laws.family.kernels["coordinates"], laws.us.copy(), laws.us.shape[1]
    shapes[:, scale] = 0.0
    if laws.family.follows[scale] == (scale,):
        return shapes, None
    rates = rescaled(kernel, shapes, Units(np.zeros(1), np.ones(1)))[:, scale]
    jets = rescale_each(kernel, laws.us, Units(np.zeros(len(laws)), -laws.us[:, scale] / rates))
    is_there = abs(jets[:, scale, 0]) <= 1e-12 * abs(laws.us[:, scale])
    slopes = np.where(is_there[:, None, None], jets[:, :, 1 : 1 + count], np.eye(count))
    return np.where(is_there[:, None], shapes, laws.us), slopes


def _whole(laws: Laws, free: Ints) -> Floats:
    family, standard, count = laws.family, laws.standard, laws.us.shape[1]
    guide, matrices = standard.family.kernels[LOG_INTEGRAND], np.zeros((len(laws), count, count))
    for each in (family.causes or {"": standard.family}).values():
        peak, results = standard.integrate(
            guide, each.kernels["information_0"], (0.0, 1.0, 0.0, 0.0), 0.0, 0.0
        )
        matrices += (results * np.exp(peak)[:, None])[:, layout(count, 2) - 1 - count]
    if family.failures is not None:  # that a unit never fails is an outcome too
        share = replace(laws, derivatives=2).jet("log_failing").expm1()
        matrices -= outer(share.gradient, share.gradient) / np.minimum(share.value, -1e-300)[:, None, None]
    if family.standard is not None:
        matrices[(contact(laws, free) <= 2).any(axis=1)] = np.nan
    return matrices


@lru_cache(64)
def _scale_coordinate(family: Family) -> int | None:
    """The coordinate that a change of units moves, if it leaves the others as they are."""
    point = np.full((1, len(family.parameters)), 0.5)
    moved = np.flatnonzero(Laws(family, point, Units(np.zeros(1), np.ones(1))).unconstrained_values() - point)
    return int(moved[0]) if len(moved) == 1 and family.support[0] > -np.inf else None
