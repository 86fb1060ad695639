"""Survival, hazard, quantiles and moments. A moment that does not exist is infinite or NaN.

Where some units never fail, moments are those of the units that do.
"""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet, outer

# Below this ratio of the variance to the squared mean, two moments have too many digits in common.
_NARROW = 1e-4
# Below this log survival, so have the density and the survival function.
_CANCELLED = -1e9


def survival(laws: Laws, time: float) -> Jet:
    t = laws.to_line(laws.column(time))
    if np.isinf(t[0]):
        return laws.unconstrained()[0].constant(float(t[0] < 0))
    return laws.jet("right", t=t).exp()


def cumulative_hazard(laws: Laws, time: float) -> Jet:
    t = laws.to_line(laws.column(time))
    if np.isinf(t[0]):
        return laws.unconstrained()[0].constant(max(t[0], 0.0))
    direct = laws.jet("right", t=t) * -1.0
    if not (is_early := direct.value < 1e-4).any():
        return direct
    # There log S may be a difference of larger terms, and log F keeps its digits.
    cdf = laws.jet("left", t=t).exp()
    return cdf.apply(-np.log1p(-cdf.value), 1 / (1 - cdf.value), (1 - cdf.value) ** -2).where(
        is_early, direct
    )


def hazard(laws: Laws, time: Floats | float) -> Jet:
    t = laws.to_line(laws.column(time))
    if "log_hazard_0" in laws.family.kernels:
        return (laws.jet("log_hazard", t=t) - laws.log_unit).exp()
    log_survival = laws.jet("right", t=t)
    rate = (laws.jet("exact", t=t) - log_survival - laws.log_unit).exp()
    return rate.where(log_survival.value > _CANCELLED, rate.constant(np.nan))


def _line_quantile(laws: Laws, p: float) -> Floats:
    return laws.at_log_hazard(laws.column(math.log(-math.log1p(-p))))


def quantile(laws: Laws, p: float) -> Jet:
    t = _line_quantile(laws, p)
    if not laws.derivatives:
        return laws.from_line(laws.unpack(t[:, None]))
    return laws.from_line(place_of_quantile(laws, t, "left" if p < 0.5 else "right"))


def place_of_quantile(laws: Laws, t: Floats, side: str) -> Jet:
    """Of the quantile that lies at t: the implicit function theorem, on the log P of the tail on one side."""
    tail = laws.jet(side, t=t)
    log_density = laws.results(LOG_INTEGRAND, 0.0, 1.0, 0.0, 0.0, t=t)[:, 0]
    p_t = np.exp(log_density - tail.value) * (1 if side == "left" else -1)
    gradient = -tail.gradient / p_t[:, None]
    p_tu = laws.jet("exact", t=t).gradient - tail.gradient  # this and the next are over p_t
    p_tt = laws.results("density_slope", t=t) - p_t[:, None]
    cross = outer(p_tu, gradient) + outer(gradient, p_tu) + outer(p_tt * gradient, gradient)
    place = Jet(t, gradient, -tail.hessian / p_t[:, None, None] - cross)
    return place.where(~np.isinf(t), place.constant(t))


def _about(laws: Laws, centre: Floats, moment: int) -> Jet:
    """A moment about x(centre), as two integrals of positive functions."""
    above, below = (
        (laws.power_integral(1.0, moment, centre, side)[0] + moment * laws.log_unit).exp()
        for side in (1.0, -1.0)
    )
    return above + below * (-1.0) ** moment


def _log_moment(laws: Laws, order: int) -> Jet:
    """About zero, in closed form."""
    log = laws.jet("log_moment", order) + order * laws.log_unit
    return log.where(laws.results("moment_converges", order)[:, 0] > 0, log.constant(np.inf))


def _closed(laws: Laws) -> bool:
    return "moment_converges" in laws.family.kernels


def mean(laws: Laws) -> Jet:
    laws = laws.failures.standard
    if _closed(laws):
        return _log_moment(laws, 1).exp()
    median = _line_quantile(laws, 0.5)
    offset = _about(laws, median, 1)
    return offset + laws.from_line(offset.constant(median))


def moment(laws: Laws, order: int, point: float) -> Floats:
    """E[(X - point)^order], from the moments about the median."""
    laws = laws.failures.standard
    if _closed(laws) and order and not point:
        return np.exp(_log_moment(laws, order).value)
    median = _line_quantile(laws, 0.5)
    total = _about(laws, median, order).value if order else laws.column(1.0)
    gap = laws.from_line(laws.unpack(median[:, None])).value - point
    for k in range(order if np.isfinite(total).all() else 0):
        lower = _about(laws, median, k).value if k else 1
        total = total + math.comb(order, k) * lower * gap ** (order - k)
    return total


def variance(laws: Laws) -> Jet:
    laws = laws.failures.standard
    if not _closed(laws):
        return _integrated_variance(laws)
    first, second = _log_moment(laws, 1) * 2.0, _log_moment(laws, 2)
    is_exact = "relative_variance_0" in laws.family.kernels
    ratio = laws.jet("relative_variance") if is_exact else (second - first).expm1()
    found = (first.exp() * ratio).where(second.value < np.inf, ratio.constant(np.inf))
    cancelled = (ratio.value < _NARROW) & (not is_exact)
    return found.where(~cancelled, _integrated_variance(laws)) if cancelled.any() else found


def _integrated_variance(laws: Laws) -> Jet:
    # The mean is within one standard deviation of the median, so little cancels.
    median = _line_quantile(laws, 0.5)
    offset, square = _about(laws, median, 1), _about(laws, median, 2)
    return (square - offset * offset).where(np.isfinite(square.value), square)
