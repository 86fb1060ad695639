"""The distribution that a simulation draws from, in the kernels' line coordinate t."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.calls import run_map
from entrofit.runtime.compiled.roots import find_levels, find_many_levels
from entrofit.runtime.estimation.objectives import Window
from entrofit.runtime.families.members import Members
from entrofit.runtime.jets import Jet

_MANY = 200


class Law:
    """One member of a family, and the window of times outside which a unit is never seen."""

    def __init__(self, member: Members, truncation: Window | None = None) -> None:
        self.member = member
        self.window = (
            None if truncation is None else (self.to_line(truncation[0]), self.to_line(truncation[1]))
        )

    def to_line(self, x: Floats | float) -> Floats:
        with np.errstate(all="ignore"):
            return self.member.to_line(np.asarray(x, np.float64))

    def from_line(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.member.from_line(Jet.unpack(t.reshape(-1, 1), 0)).value.reshape(t.shape)

    def lifetimes(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        kernels = self.member.model._kernels
        if self.window is not None or "draw" not in kernels:
            return self.at_hazard(rng.standard_exponential(shape))
        return run_map(kernels["draw"], self.member.us[0], rng.random(shape).ravel()).reshape(shape)

    def at_hazard(self, hazards: Floats) -> Floats:
        """The times with these cumulative hazards. A lifetime's is a standard exponential variable."""
        if self.window is not None:
            first, last = map(self._hazard, self.window)
            hazards = first - np.log1p(-np.expm1(-hazards) * np.expm1(first - last))
        kernels, levels = self.member.model._kernels, np.log(hazards).ravel()
        if "quantile" in kernels:
            return run_map(kernels["quantile"], self.member.us[0], levels).reshape(hazards.shape)
        if levels.size > _MANY:
            return find_many_levels(kernels["level"], self.member.us[0], levels).reshape(hazards.shape)
        return find_levels(kernels["level"], self.member.us, levels).reshape(hazards.shape)

    def _hazard(self, t: Floats) -> Floats:
        inside = -run_map(
            self.member.model._kernels["log_survival"], self.member.us[0], np.where(np.isinf(t), 0, t)
        )
        return np.where(np.isinf(t), np.maximum(t, 0), inside)
