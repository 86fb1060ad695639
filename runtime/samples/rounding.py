"""How a sample's times were rounded, so that resamples can be rounded in the same way."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats

_MOST_DIGITS = 7


class Rounding(NamedTuple):
    """To some significant digits, and then to the points origin + k step."""

    digits: int
    origin: float
    step: float

    def __call__(self, times: Floats, support: tuple[float, float]) -> Floats:
        """A time that would round to an end of the support is recorded one step inside it."""
        found = self.origin + self.step * np.round((_to_digits(times, self.digits) - self.origin) / self.step)
        slack = self.step * 1e-6
        return np.asarray(
            found + self.step * ((found <= support[0] + slack) * 1.0 - (found >= support[1] - slack))
        )

    def widths(self, times: Floats) -> Floats:
        """Of the range that each time stands for."""
        return np.maximum(self.step, _last_place(times, self.digits))


@np.errstate(all="ignore")
def find_rounding(times: Floats) -> Rounding | None:
    """The coarsest that leaves every time as it is. A few times could be round by chance."""
    times = np.unique(times)
    fits = (
        k for k in range(1, _MOST_DIGITS + 1) if np.allclose(_to_digits(times, k), times, rtol=1e-12, atol=0)
    )
    if len(times) < 3:
        return None
    digits = next(fits, 17)
    gap = np.diff(times).min()
    # The step is the smallest gap, or a simple fraction of it. Decimals may be far finer than any gap.
    decimal = _last_place(times[times != 0], digits).min()
    whole = np.round((times - times[0]) / decimal)
    steps = [
        *(gap / np.arange(1, 13)),
        *([decimal * np.gcd.reduce(whole.astype(np.int64))] * (whole[-1] < 1e15)),
    ]
    exact = [
        step for step in steps if abs((places := (times - times[0]) / step) - np.round(places)).max() < 1e-6
    ]
    return Rounding(digits, times[0], max(exact)) if exact else None


def _last_place(times: Floats, digits: int) -> Floats:
    return np.asarray(10.0 ** (np.floor(np.log10(abs(times) + 1e-300)) - digits + 1))


def _to_digits(times: Floats, digits: int) -> Floats:
    place = _last_place(times, digits)
    return np.where(np.isfinite(times), np.round(times / place) * place, times)
