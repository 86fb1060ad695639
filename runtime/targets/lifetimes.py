"""Survival, hazard, quantiles and moments. A moment that does not exist is infinite or NaN."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet, outer


def survival(laws: Laws, time: float) -> Jet:
    t = laws.to_line(laws.column(time))
    if np.isinf(t[0]):
        return laws.unconstrained()[0].constant(float(t[0] < 0))
    return laws.jet("right", t=t).exp()


def hazard(laws: Laws, time: float) -> Jet:
    t = laws.to_line(laws.column(time))
    return (laws.jet("exact", t=t) - laws.jet("right", t=t) - laws.log_unit).exp()


def _line_quantile(laws: Laws, p: float) -> Floats:
    return laws.at_log_hazard(laws.column(math.log(-math.log1p(-p))))


def quantile(laws: Laws, p: float) -> Jet:
    t = _line_quantile(laws, p)
    if not laws.derivatives:
        return laws.from_line(laws.unpack(t[:, None]))
    # The implicit function theorem, on P(t, u) = constant with P the log of the smaller tail.
    tail = laws.jet("left" if p < 0.5 else "right", t=t)
    log_density = laws.results(LOG_INTEGRAND, 0.0, 1.0, 0.0, 0.0, t=t)[:, 0]
    p_t = np.exp(log_density - tail.value) * (1 if p < 0.5 else -1)
    gradient = -tail.gradient / p_t[:, None]
    p_tu = laws.jet("exact", t=t).gradient - tail.gradient  # this and the next are over p_t
    p_tt = laws.results("density_slope", t=t) - p_t[:, None]
    cross = outer(p_tu, gradient) + outer(gradient, p_tu) + outer(p_tt * gradient, gradient)
    return laws.from_line(Jet(t, gradient, -tail.hessian / p_t[:, None, None] - cross))


def _about(laws: Laws, centre: Floats, moment: int) -> Jet:
    """A moment about x(centre), as two integrals of positive functions."""
    above, below = (
        (laws.power_integral(1.0, moment, centre, side)[0] + moment * laws.log_unit).exp()
        for side in (1.0, -1.0)
    )
    return above + below * (-1.0) ** moment


def mean(laws: Laws) -> Jet:
    median = _line_quantile(laws, 0.5)
    offset = _about(laws, median, 1)
    return offset + laws.from_line(offset.constant(median)).value


def moment(laws: Laws, order: int, point: float) -> Floats:
    """E[(X - point)^order], from the moments about the median."""
    median = _line_quantile(laws, 0.5)
    total = _about(laws, median, order).value if order else laws.column(1.0)
    gap = laws.from_line(laws.unpack(median[:, None])).value - point
    for k in range(order if np.isfinite(total).all() else 0):
        lower = _about(laws, median, k).value if k else 1
        total = total + math.comb(order, k) * lower * gap ** (order - k)
    return total


def variance(laws: Laws) -> Jet:
    # The mean is within one standard deviation of the median, so little cancels.
    median = _line_quantile(laws, 0.5)
    offset, square = _about(laws, median, 1), _about(laws, median, 2)
    return (square - offset * offset).where(np.isfinite(square.value), square)
