"""Whether Markov chains can be trusted. R-hat, effective sizes and standard errors are ArviZ's."""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple
from warnings import catch_warnings

import numpy as np

from entrofit.runtime.arrays import Floats

# The first two are those of Vehtari et al. (2021).
MAX_R_HAT = 1.01
MIN_EFFECTIVE_SIZE = 400
_FALSE_ALARMS = 0.001


class Convergence(NamedTuple):
    acceptance_rate: float
    r_hat: Mapping[str, float]
    ess: Mapping[str, float]
    geweke: Mapping[str, float]
    problem: str | None

    def in_order(self, names: Sequence[str]) -> "Convergence":
        r_hat, ess, geweke = (
            {name: each[name] for name in names} for each in (self.r_hat, self.ess, self.geweke)
        )
        return self._replace(r_hat=r_hat, ess=ess, geweke=geweke)


def diagnose(draws: Mapping[str, Floats], acceptance: Floats, missed_a_peak: bool) -> Convergence:
    # R-hat needs two chains, and the halves of a single one will do.
    halves = {name: d if len(d) > 1 else d[0, : d.size // 2 * 2].reshape(2, -1) for name, d in draws.items()}
    r_hat = {name: float(_arviz().rhat(values)) for name, values in halves.items()}
    ess = {name: float(_arviz().ess(values, method="bulk")) for name, values in draws.items()}
    geweke = {name: _geweke(values) for name, values in draws.items()}
    limit = NormalDist().inv_cdf(1 - _FALSE_ALARMS / (2 * len(draws) * len(acceptance)))
    faults = [f"R-hat of {name} is {value:.3f}" for name, value in r_hat.items() if not value <= MAX_R_HAT]
    faults += [
        f"{name} has {value:.0f} effective draws"
        for name, value in ess.items()
        if not value >= MIN_EFFECTIVE_SIZE
    ]
    faults += [
        f"Geweke's z of {name} is {value:.1f}" for name, value in geweke.items() if not abs(value) <= limit
    ]
    problem = (
        f"the chains have not converged ({'; '.join(faults)}); raise draws, burn_in or thin"
        if faults
        else None
    )
    if missed_a_peak and not faults:
        problem = "the posterior has a second peak that the chains never reached"
    return Convergence(float(np.mean(acceptance)), r_hat, ess, geweke, problem)


def _arviz() -> Any:
    from arviz_stats.base import array_stats

    return array_stats


def _standard_error(draws: Floats) -> float:
    """The standard error of the mean of draws indexed by chain and step."""
    return float(_arviz().mcse(draws, method="mean"))


def _geweke(draws: Floats) -> float:
    """The z score of the first tenth of a chain against its last half, for the worst chain."""
    scores = []
    for chain in draws:
        early, late = chain[: len(chain) // 10], chain[len(chain) // 2 :]
        # If the chain is stationary both parts have the variance that the longer one estimates better.
        error = _standard_error(late[None]) * math.sqrt(1 + len(late) / len(early))
        scores.append((early.mean() - late.mean()) / error if error else math.inf)
    return float(max(scores, key=abs))


def pareto_shape(values: Floats) -> float:
    """The k of a generalized Pareto law fitted to the heavier tail of some chains, shape (chains, draws)."""
    from arviz_stats.base import array_stats

    if not 0 < np.ptp(values) < np.inf:
        return 0.0
    with catch_warnings(action="ignore"):
        shape = array_stats.pareto_khat(values / abs(values).max(), chain_axis=0, draw_axis=1, tail="both")
    return float(shape) if np.isfinite(shape) else 0.0
