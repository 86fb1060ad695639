"""A sample's own survival curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.display.blocks import Row
from entrofit.parsing.arrays import Values, as_array
from entrofit.results import Result
from entrofit.runtime.arrays import Floats
from entrofit.runtime.samples.curves import Curve
from entrofit.stored import public


@public
@dataclass(frozen=True, repr=False, eq=False)
class SurvivalCurve(Result):
    """A survival function estimated with no model. `Sample.survival_curve` returns one.

    A row of its frame is one fall of the curve.

    Attributes
    ----------
    method : {"Kaplan-Meier", "Turnbull"}
        The estimator.
    starts, ends : ndarray
        Each fall lies somewhere between these two times, which are equal at an exact failure.
    survival : ndarray
        The curve after each fall.
    last : float
        The time past which the sample says nothing.
    window : tuple of float
        The curve is that of a lifetime known to lie in this window, which is finite under truncation.
    """

    method: str
    starts: Floats
    ends: Floats
    survival: Floats
    last: float
    window: tuple[float, float]

    def at(self, times: ArrayLike) -> Values:
        """Give the estimated probability of outliving each time.

        Parameters
        ----------
        times : array_like
            The times.

        Returns
        -------
        float or ndarray
            It is NaN where the sample leaves it open: inside a fall, and past `last` unless it has reached 0.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.Sample.intervals([0, 2], [2, 5], counts=[1, 3]).survival_curve().at([2, 3, 5])
        array([0.75,  nan, 0.  ])
        """
        x = as_array(times)
        found = Curve(self.method, self.starts, self.ends, self.survival, self.last, self.window).at(x)
        falling = np.append(self.starts, np.inf)[np.searchsorted(self.ends, x, "right")] < x
        return np.where(falling | np.isnan(x) | ((x > self.last) & (found > 0)), np.nan, found)[()]

    def to_dict(self) -> dict[str, Any]:
        """Give the curve as plain values.

        Returns
        -------
        dict
            Each attribute, by name, with lists for arrays.
        """
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    def _rows(self) -> list[Row]:
        falls = zip(self.starts.tolist(), self.ends.tolist(), self.survival.tolist(), strict=True)
        return [{"start": start, "end": end, "survival": after} for start, end, after in falls]

    def __repr__(self) -> str:
        return f"<SurvivalCurve by {self.method}: {len(self.ends)} falls, known up to {self.last:.6g}>"
