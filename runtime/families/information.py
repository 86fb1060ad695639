"""The expected Fisher information of one complete observation."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.members import Members
from entrofit.runtime.jets import layout


def information(members: Members, order: int = 0) -> Floats:
    """Indexed by member, by two coordinates of u, and by the value and (if `order` is 1) its gradient."""
    count = members.us.shape[1]
    peak, results = members.integrals(f"information_{order}")
    entries = results.reshape(len(members), -1, 1 + order * count) * np.exp(peak)[:, None, None]
    return entries[:, layout(count, 2) - 1 - count]
