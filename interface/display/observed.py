"""A sample's own curve, as the plots draw it beside a law."""

from dataclasses import dataclass

import numpy as np

from entrofit.frozen import FrozenLaw
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.samples.curves import Curve, empirical_survival
from entrofit.runtime.samples.lifetimes import Lifetimes

MOST_STEPS, MOST_MARKS = 2000, 200


@dataclass(frozen=True)
class Observed:
    """A truncated sample says nothing outside its window, so its curve meets the fit at the window's ends."""

    curve: Curve
    top: float
    bottom: float

    @classmethod
    def of(cls, sample: Lifetimes, law: FrozenLaw) -> "Observed":
        curve = empirical_survival(sample)
        top, bottom = law.sf(curve.window)
        return cls(curve, top, bottom if curve.window[1] < np.inf else 0.0)  # a cured share is no truncation

    def scale(self, survival: Floats) -> Floats:
        return self.bottom + (self.top - self.bottom) * survival

    @property
    def label(self) -> str:
        return self.curve.method + ("" if (self.top, self.bottom) == (1, 0) else ", scaled for truncation")


def spread(count: int, most: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def plotting_positions(observed: Observed, least: int = 2) -> tuple[Floats, Floats]:
    """The middle of the step at an exact failure, and its foot at the end of an interval."""
    curve = observed.curve
    middles = (np.append(1.0, curve.after)[:-1] + curve.after) / 2
    failed = 1 - observed.scale(np.where(curve.starts == curve.ends, middles, curve.after))
    usable = np.flatnonzero((failed > 0) & (failed < 1 - 1e-12))
    if len(usable) < least:
        raise EntrofitError("A probability plot needs failures at two times or more. Use plots.survival.")
    tails = np.union1d(usable[:MOST_MARKS], usable[-MOST_MARKS:])
    shown = np.union1d(tails, usable[spread(len(usable), MOST_STEPS)])
    return curve.ends[shown], failed[shown]
