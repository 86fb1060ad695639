"""Draws lifetimes, as places t on the kernels' line."""

import math
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from entrofit.runtime.arrays import Floats

if TYPE_CHECKING:  # so that samples can be read without loading Numba
    from entrofit.runtime.families.laws import Laws

# The left and the right truncation times: one of each, or one for each row.
Window = tuple[Floats, Floats]


def for_block(law: "Laws", shape: tuple[int, ...]) -> "Laws":
    """One law as it is, or a law for each column of a block as one for each entry."""
    return law if len(law) == 1 else replace(law, us=np.tile(law.us, (math.prod(shape) // len(law), 1)))


class Sampler:
    """One law or a law for each unit, and the window of times outside which a unit is never seen."""

    def __init__(self, law: "Laws", truncation: Window | None = None) -> None:
        self.law = law
        self.window = None if truncation is None else (law.to_line(truncation[0]), law.to_line(truncation[1]))

    def of_failures(self) -> "Sampler":
        """The same among the units that fail at some time."""
        sampler = copy(self)
        sampler.law = self.law.failures
        return sampler

    def lifetimes(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        if self.window is not None or "draw" not in self.law.family.kernels or self.law.family.failures:
            return self.at_hazard(rng.standard_exponential(shape))
        return for_block(self.law, shape).values("draw", rng.random(shape))

    def at_hazard(self, hazards: Floats) -> Floats:
        """The places with these cumulative hazards. A lifetime's is a standard exponential variable."""
        if self.window is not None:
            first, last = map(self.law.cumulative_hazards, self.window)
            hazards = first - np.log1p(-np.expm1(-hazards) * np.expm1(first - last))
        return (
            for_block(self.law, hazards.shape).at_log_hazard(np.log(hazards).ravel()).reshape(hazards.shape)
        )
