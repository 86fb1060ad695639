"""Probability paper: the scale on which the delta interval of a probability is formed.

The paper of a law is z = Q(p), where Q is the law's own quantile function on the line. That is log(-log S)
for the Weibull and the probit for the lognormal, up to a linear map. On the logit scale the upper end of
a survival's interval would rise again with time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import LOG_CUMULATIVE_HAZARD, LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.targets.lifetimes import cumulative_hazard

# Beyond this log cumulative hazard, log f and log S cancel in the paper's slope, so the Weibull's is used.
_REMOTE = 20.0
# Below minus this it equals log F, which does not underflow as the cumulative hazard itself does.
_EARLY = 40.0


class Paper(NamedTuple):
    place: Jet
    """The target on that scale. Only its value and gradient count."""
    back: Callable[[Floats], Floats]
    """The monotone map from there to the target, for one place of each law."""
    later: Callable[[], Jet] | None = None
    """For a single law, the place that a slightly later time has."""

    def then(self, function: Callable[[Floats], Floats]) -> "Paper":
        """That of a monotone function of the target."""
        return self._replace(back=lambda places: function(self.back(places)))


def of_survival(laws: Laws, time: float) -> Paper:
    return of_cumulative_hazard(laws, time).then(lambda hazards: np.exp(-hazards))


def of_cumulative_hazard(laws: Laws, time: float) -> Paper:
    """A law has no paper on a plateau, between two parts or at a cured share, so it takes the Weibull's."""
    log_hazard = cumulative_hazard(laws, time).log()
    if (is_early := log_hazard.value < -_EARLY).any() and np.isfinite(
        t := laws.to_line(laws.column(time))
    ).all():
        log_hazard = laws.jet("left", t=t).where(is_early, log_hazard)
    if laws.family.several_peaks or laws.family.failures is not None:
        return Paper(log_hazard, np.exp)
    own, t = laws.standard, laws.standard_place(time).value
    log_density = own.results(LOG_INTEGRAND, 0.0, 1.0, 0.0, 0.0, t=t)[:, 0]
    log_slope = log_density + np.exp(log_hazard.value) - log_hazard.value  # d log H / dt = f / (S H)
    place = (log_hazard - log_hazard.value) * np.exp(-log_slope) + t
    is_near = log_hazard.value < _REMOTE
    return Paper(
        place.where(is_near, log_hazard),
        lambda places: np.exp(np.where(is_near, own.values(LOG_CUMULATIVE_HAZARD, places), places)),
        lambda: of_cumulative_hazard(laws, own.times(t + 0.01 * np.exp(-log_slope)).item()).place,
    )


def double_logarithm(probability: Jet, is_survival: bool) -> Paper:
    """The Weibull's paper, for a probability of surviving or else for one of failing."""
    if is_survival:
        return Paper((probability.log() * -1.0).log(), lambda places: np.exp(-np.exp(places)))
    rest = 1 - probability.value
    hazard = probability.apply(-np.log1p(-probability.value), 1 / rest, rest**-2)
    return Paper(hazard.log(), lambda places: -np.expm1(-np.exp(places)))
