"""The expected Fisher information of one complete observation."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.edges import contact
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units
from entrofit.runtime.formats import LOG_INTEGRAND
from entrofit.runtime.kernels.jets import layout, outer


def information(laws: Laws, free: Ints) -> Floats:
    """Each law's matrix in the free working coordinates."""
    count, back = laws.us.shape[1], np.arange(len(laws))
    if len(laws) > 100 and (scale := _scale_coordinate(laws.family)) is not None:
        # The information does not depend on the scale, so a grid has few distinct integrals.
        shapes = np.ascontiguousarray(np.where(np.arange(count) == scale, 0.0, laws.us))
        _, first, back = np.unique(shapes.view(f"V{8 * count}").ravel(), True, True)
        laws = replace(laws, us=shapes[first])
    return np.asarray(_whole(laws, free)[back][:, free[:, None], free])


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
    """The coordinate that a change of units shifts by a constant, if that is all that the change does."""
    point = np.full((1, len(family.parameters)), 0.5)
    moved = np.flatnonzero(Laws(family, point, Units(np.zeros(1), np.ones(1))).unconstrained_values() - point)
    alone = len(moved) == 1 and family.follows[moved[0]] == (moved[0],)
    return int(moved[0]) if alone and family.support[0] > -np.inf else None
