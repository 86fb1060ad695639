"""How parameters follow a change in the origin and the unit of time.

Kernels see standardised times, so that conditioning does not depend on the data's units. The working
coordinates u are the unconstrained parameters of those times. A family's `coordinates` kernel carries
them to the unconstrained parameters of the data's own times.
"""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.kernels.jets import jet_size
from entrofit.runtime.numerics.calls import ADDRESS, RECORD_SIZE, RESULTS, run
from entrofit.runtime.numerics.jit import compiled, expanded


class Units(NamedTuple):
    """A time is origin + exp(log_unit) * its standardised value. One entry serves a whole batch."""

    origin: Floats
    log_unit: Floats

    def inverse(self) -> "Units":
        return Units(-self.origin * np.exp(-self.log_unit), -self.log_unit)


OWN_UNITS = Units(np.zeros(1), np.zeros(1))


def no_rescaling(count: int) -> Ints:
    """Stands for the kernel where `count` parameters stay as they are."""
    record = np.zeros(RECORD_SIZE, np.int64)
    record[RESULTS] = count * jet_size(count, 2)
    return record


@expanded
def rescale(kernel: Ints, u: Floats, origin: float, log_unit: float, theta: Floats, jets: Floats) -> None:
    """Fills a row of `jets` for each parameter in the new units. `theta` is scratch, two longer than u."""
    for i in range(len(u)):
        theta[i] = u[i]
    theta[len(u)], theta[len(u) + 1] = origin, log_unit
    if kernel[ADDRESS]:
        run(kernel, theta, theta, theta, theta, 0, jets)
    else:
        for i in range(len(u)):
            for j in range(jets.shape[1]):
                jets[i, j] = theta[i] if j == 0 else j == 1 + i


@compiled
def rescale_each(kernel: Ints, us: Floats, units: Units) -> Floats:
    """The jets of `rescale` for each row of `us`."""
    count = us.shape[1]
    jets, theta = np.empty((len(us), count, kernel[RESULTS] // count)), np.empty(count + 2)
    for i in range(len(us)):
        at = min(i, len(units.origin) - 1)
        rescale(kernel, us[i], units.origin[at], units.log_unit[at], theta, jets[i])
    return jets


def rescaled(kernel: Ints, us: Floats, units: Units) -> Floats:
    """The values alone."""
    return np.ascontiguousarray(rescale_each(kernel, us, units)[:, :, 0])
