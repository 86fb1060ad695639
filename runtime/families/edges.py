"""The ends of a support that moves with the parameters, and how a density meets them."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.kernels.jets import Jet

# The log cumulative hazards of two places far out in each tail.
_FAR = np.array([[-500.0, -600.0], np.log([500.0, 600.0])])


def end_places(laws: Laws) -> tuple[Floats, Floats]:
    """The place t of each law's lower and upper end, and their gradients."""
    results = laws.results("ends").reshape(len(laws), 2, -1)
    return results[:, :, 0], results[:, :, 1:]


@np.errstate(all="ignore")
def support_of(law: Laws) -> tuple[float, float]:
    """For one law, in the data's units."""
    if law.family.standard is None:
        return law.family.support
    low, high = law.from_line(Jet.unpack(end_places(law)[0].T, 0)).value.tolist()
    return low, high


@np.errstate(all="ignore")
def contact(laws: Laws, free: Ints) -> Floats:
    """At each end, the power of the distance by which the probability falls. The density's is 1 less.

    It is infinite at an end that no free parameter moves.
    """
    size, laws, free = len(laws), laws.members(), free[free < len(laws.family.parameters)]
    places, gradients = end_places(laws)
    moves, standard = np.isfinite(places) & (gradients[:, :, free] != 0).any(axis=2), laws.standard
    powers = np.full(places.shape, np.inf)
    for side, tail in enumerate(("log_cdf", "log_survival")):
        if moves[:, side].any():
            ts = np.column_stack([standard.at_log_hazard(laws.column(level)) for level in _FAR[side]])
            mass, density = (np.diff(standard.values(name, ts))[:, 0] for name in (tail, "log_pdf"))
            powers[:, side] = np.where(moves[:, side], mass / (mass - density), np.inf)
    return np.asarray(powers.reshape(size, -1, 2).min(axis=1))
