"""Entropies, from K(r), the log of the integral of f^r, in closed form or by quadrature.

An entropy is infinite where its integral diverges, and NaN where it could not be computed. Where some units
never fail, it is that of those which do.
"""

import numpy as np

from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import RENYI_CONVERGES
from entrofit.runtime.kernels.jets import Jet

# Within this distance of order 1, K(r) / (1 - r) would lose digits.
_NEAR_ONE = 1e-3
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])  # Gauss-Legendre on [0, 1]
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_MASS_TOLERANCE = 1e-7


def _closed(laws: Laws) -> bool:
    return RENYI_CONVERGES in laws.family.kernels


def _log_power(laws: Laws, order: float) -> Jet:
    if not _closed(laws):
        return laws.power_integral(order)[0]
    power = laws.jet("power", order)
    return power.where(laws.results(RENYI_CONVERGES, order)[:, 0] > 0, power.constant(np.inf))


def _log_power_slope(laws: Laws, order: float) -> Jet:
    return laws.jet("power_slope", order) if _closed(laws) else laws.power_integral(order)[1]


def shannon(laws: Laws) -> Jet:
    laws = laws.failures.standard
    if _closed(laws):
        return laws.jet("shannon") + laws.log_unit
    log_mass, mean_log = laws.power_integral()
    # A density that does not integrate to 1 has a part that the rule has missed.
    entropy = mean_log * -1.0 + laws.log_unit
    return entropy.where(abs(log_mass.value) < _MASS_TOLERANCE, entropy.constant(np.nan))


def renyi(laws: Laws, order: float) -> Jet:
    if order == 1:
        return shannon(laws)
    laws = laws.failures.standard
    direct = _log_power(laws, order) * (1 / (1 - order)) + laws.log_unit
    if abs(order - 1) > _NEAR_ONE:
        return direct
    # K(1) = 0, so K(r) / (1 - r) is minus the mean of K' from 1 to r. Three points give that mean
    # unless K has a pole close by.
    mean = direct.constant(laws.log_unit)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        mean -= _log_power_slope(laws, 1 + node * (order - 1)) * weight
    around = [_log_power(laws, 1 + far * (order - 1)).value for far in (-30, 30)]
    return mean.where(np.isfinite(around[0] + around[1]), direct)


def tsallis(laws: Laws, order: float) -> Jet:
    entropy = renyi(laws, order)
    return entropy if order == 1 else (entropy * (1 - order)).expm1() * (1 / (1 - order))


def residual_entropy(laws: Laws, time: float) -> Jet:
    """The entropy of the remaining life of a unit that has survived to `time`."""
    if time <= laws.family.support[0]:
        return shannon(laws)
    log_mass, mean_log = laws.failures.standard.power_integral(end=laws.standard_place(time), side=1.0)
    return log_mass - mean_log + laws.log_unit
