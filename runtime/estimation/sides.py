"""One-sided bounds, each of which is one end of a two-sided interval."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.numerics.scales import Bounds

SIDES = ("both", "lower", "upper")


def two_sided_level(level: float, side: object) -> float:
    if side not in SIDES:
        raise EntrofitError(unknown("side", side, SIDES))
    if side != "both" and level <= 0.5:
        raise EntrofitError(f"A one-sided bound needs a level above 0.5, not {level:g}.")
    return level if side == "both" else 2 * level - 1


def kept_ends(lower: Floats, upper: Floats, side: str, bounds: Bounds) -> tuple[Floats, Floats]:
    """The end that is not asked for is the target's own bound."""
    if side == "lower":
        return lower, np.where(np.isnan(lower), np.nan, bounds[1])
    return (np.where(np.isnan(upper), np.nan, bounds[0]), upper) if side == "upper" else (lower, upper)
