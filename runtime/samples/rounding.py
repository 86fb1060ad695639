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
        slack = self.step / 10
        return np.asarray(
            found + self.step * ((found <= support[0] + slack) * 1.0 - (found >= support[1] - slack))
        )

    def widths(self, times: Floats) -> Floats:
        """Of the range that each time stands for."""
        return np.maximum(self.step, _last_place(times, self.digits))


@np.errstate(all="ignore")
def find_rounding(times: Floats, counts: Floats) -> Rounding | None:
    """The coarsest that leaves the times as they are. A few times could be round by chance."""
    times, group = np.unique(times, return_inverse=True)
    if len(times) < 3:
        return None
    fits = (k for k in range(1, _MOST_DIGITS + 1) if np.allclose(_to_digits(times, k), times, 1e-12, 0))
    digits = next(fits, 17)
    grids = [_exact_grid(times, digits), _grid_of_ties(times, np.bincount(group, counts).astype(float))]
    origin, step = max(grids, key=lambda grid: grid[1])
    return Rounding(digits, origin, step) if step else None


def _exact_grid(times: Floats, digits: int) -> tuple[float, float]:
    """The step is the smallest gap or a simple fraction of it, or else a whole number of the last decimal."""
    decimal, steps = (
        _last_place(times[times != 0], digits).min(),
        list(np.diff(times).min() / np.arange(1, 13)),
    )
    if (whole := np.round((times - times[0]) / decimal))[-1] < 1e15:
        steps.append(decimal * np.gcd.reduce(whole.astype(np.int64)))
    return times[0], max((step for step in steps if _misses(times, times[0], step).max() < 1e-6), default=0.0)


def _grid_of_ties(times: Floats, counts: Floats) -> tuple[float, float]:
    """One that nearly all the times are near, as whole months are when they are written as years."""
    if len(gaps := np.diff(tied := times[counts > 1])) < 3:
        return 0.0, 0.0
    places = np.append(0, np.cumsum(np.round(gaps / gaps[gaps < 1.5 * gaps.min()].mean())))
    step, origin = np.polyfit(places, tied, 1)
    is_near = np.average(_misses(times, origin, step) < 0.1, weights=counts) > 0.9
    return (origin, step * (1 - 1e-12)) if is_near else (0.0, 0.0)


def _misses(times: Floats, origin: float, step: float) -> Floats:
    places = (times - origin) / step
    return np.asarray(abs(places - np.round(places)))


def _last_place(times: Floats, digits: int) -> Floats:
    return np.asarray(10.0 ** (np.floor(np.log10(abs(times) + 1e-300)) - digits + 1))


def _to_digits(times: Floats, digits: int) -> Floats:
    place = _last_place(times, digits)
    return np.where(np.isfinite(times), np.round(times / place) * place, times)
