"""A target, and those that are a parameter or have a name. `formulas.py` makes the rest from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.numerics.scales import BOUNDS, Bounds, Domain, bounds_of
from entrofit.runtime.targets import entropies, lifetimes, papers
from entrofit.runtime.targets.papers import Paper

_REMOTE = (
    "it is past the range of floating point where the terms are 0; subtract a typical value within each term"
)
_DIVERGES = "the integral of f^order diverges"
_NEVER = "it is infinite, as fewer than that share of units ever fail"


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    function: Callable[[Laws], Jet]
    bounds: Bounds
    infinite: str = "it is past the range of floating point; change the unit of time"
    """What it means that a value is infinite."""
    of_failures: bool = False
    """Whether some units never fail, and it describes only those that do."""
    paper: Callable[[Laws], Paper] | None = None
    """For a probability, or what one is made from: the scale on which its delta interval is formed."""

    def __call__(self, laws: Laws) -> Jet:
        with np.errstate(all="ignore"):
            return self.function(laws)

    def fault(self, value: float) -> str:
        """Why the target has this value, which is not finite, or derivatives that are not."""
        return self.infinite if math.isinf(value) else "it has no value that can be computed"


@dataclass(frozen=True)
class NamedTarget:
    function: Callable[..., Jet]
    """Takes the laws, and then the arguments."""
    arguments: Mapping[str, str]
    """The domain of each."""
    domain: str | None
    """That of its values, or None for the family's support."""
    infinite: str = "it is infinite"
    exists: Callable[..., bool] = lambda *_: True
    """Takes the two ends of the support, and then the arguments."""
    of_failures: bool = False
    paper: Callable[..., Paper] | None = None

    def of(self, family: Family, name: str, arguments: tuple[float, ...]) -> Target:
        low, high = family.support
        if not self.exists(low, high, *arguments):
            raise EntrofitError(
                f"{name} needs a time inside ({low:g}, {high:g}), the support of {family.name}."
            )
        bounds = BOUNDS[self.domain] if self.domain else family.support
        is_defective, paper = family.failures is not None, self.paper
        infinite = _NEVER if is_defective and self.function is lifetimes.quantile else self.infinite
        return Target(
            name,
            lambda laws: self.function(laws, *arguments),
            bounds,
            infinite,
            is_defective and self.of_failures,
            None if paper is None else lambda laws: paper(laws, *arguments),
        )


NAMED = {
    "shannon": NamedTarget(entropies.shannon, {}, "real", of_failures=True),
    "renyi": NamedTarget(entropies.renyi, {"order": "positive"}, "real", _DIVERGES, of_failures=True),
    "tsallis": NamedTarget(entropies.tsallis, {"order": "positive"}, "real", _DIVERGES, of_failures=True),
    "residual_entropy": NamedTarget(
        entropies.residual_entropy,
        {"t": "real"},
        "real",
        exists=lambda low, high, t: t < high,
        of_failures=True,
    ),
    "survival": NamedTarget(lifetimes.survival, {"t": "real"}, "unit", paper=papers.of_survival),
    "cumulative_hazard": NamedTarget(
        lifetimes.cumulative_hazard, {"t": "real"}, "positive", paper=papers.of_cumulative_hazard
    ),
    "hazard": NamedTarget(
        lifetimes.hazard, {"t": "real"}, "positive", exists=lambda low, high, t: low < t < high
    ),
    "quantile": NamedTarget(lifetimes.quantile, {"p": "unit"}, None),
    "mean": NamedTarget(
        lifetimes.mean, {}, None, "the mean does not exist, as its integral diverges", of_failures=True
    ),
    "variance": NamedTarget(
        lifetimes.variance,
        {},
        "positive",
        "the variance does not exist, as its integral diverges",
        of_failures=True,
    ),
}


def baseline_target(name: str, domain: Domain) -> Target:
    """A regression's coefficient or parameter. Where the terms are 0, a positive one may have underflowed."""

    def function(laws: Laws) -> Jet:
        jet = laws.parameter(name)
        return jet.where(~(jet.value < 1e-307), jet.constant(np.inf)) if domain == "positive" else jet

    return Target(name, function, bounds_of(domain), _REMOTE)


def parameter_target(name: str, domain: Domain) -> Target:
    return Target(name, lambda laws: laws.parameter(name), bounds_of(domain))
