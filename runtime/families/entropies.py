"""Entropies, from K(r), the log of the integral of f^r, in closed form or by quadrature.

An entropy is infinite where its integral diverges, and NaN where it could not be computed.
"""

import numpy as np

from entrofit.runtime.families.members import Members
from entrofit.runtime.jets import Jet

# Within this distance of order 1, K(r) / (1 - r) would lose digits.
_NEAR_ONE = 1e-3
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])  # Gauss-Legendre on [0, 1]
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_MASS_TOLERANCE = 1e-7


def _closed(members: Members) -> bool:
    return "margin" in members.model._kernels


def _log_power(members: Members, order: float) -> Jet:
    if not _closed(members):
        return members.tilted(order)[0]
    power = members.jet("power", order)
    return power.where(members.results("margin", order)[:, 0] > 0, power.constant(np.inf))


def _log_power_slope(members: Members, order: float) -> Jet:
    return members.jet("power_slope", order) if _closed(members) else members.tilted(order)[1]


def shannon(members: Members) -> Jet:
    if _closed(members):
        return members.jet("shannon") + members.log_unit
    log_mass, mean_log = members.tilted()
    # A density that does not integrate to 1 has a part that the rule has missed.
    entropy = mean_log * -1.0 + members.log_unit
    return entropy.where(abs(log_mass.value) < _MASS_TOLERANCE, entropy.constant(np.nan))


def renyi(members: Members, order: float) -> Jet:
    if order == 1:
        return shannon(members)
    direct = _log_power(members, order) * (1 / (1 - order)) + members.log_unit
    if abs(order - 1) > _NEAR_ONE:
        return direct
    # K(1) = 0, so K(r) / (1 - r) is minus the mean of K' from 1 to r. Three points give that mean
    # unless K has a pole close by.
    mean = direct.constant(members.log_unit)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        mean -= _log_power_slope(members, 1 + node * (order - 1)) * weight
    around = [_log_power(members, 1 + far * (order - 1)).value for far in (-30, 30)]
    return mean.where(np.isfinite(around[0] + around[1]), direct)


def tsallis(members: Members, order: float) -> Jet:
    entropy = renyi(members, order)
    return entropy if order == 1 else (entropy * (1 - order)).expm1() * (1 / (1 - order))


def residual_entropy(members: Members, time: float) -> Jet:
    """The entropy of the remaining life of a unit that has survived to `time`."""
    if time <= members.model.support[0]:
        return shannon(members)
    log_mass, mean_log = members.tilted(end=members.to_line(members.column(time)), side=1.0)
    return log_mass - mean_log + members.log_unit
