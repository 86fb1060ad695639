"""What a search finds."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints


class Maxima(NamedTuple):
    """For each sample or climb, in working coordinates. Without a maximum, u is the highest point found."""

    status: Ints
    loglik: Floats
    """Of the standardised times."""
    us: Floats
    covariances: Floats
    """The inverse of the observed information. It is 0 for a parameter that is fixed, or on its boundary."""

    def row(self, i: int) -> "Maxima":
        return Maxima(
            self.status[i : i + 1], self.loglik[i : i + 1], self.us[i : i + 1], self.covariances[i : i + 1]
        )

    def joined(self, other: "Maxima") -> "Maxima":
        return Maxima._make(map(np.concatenate, zip(self, other, strict=True)))
