"""Survival, hazard, quantiles and moments. A moment that does not exist is infinite or NaN."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.roots import find_levels
from entrofit.runtime.families.members import Members
from entrofit.runtime.jets import Jet, outer


def survival(members: Members, time: float) -> Jet:
    t = members.to_line(members.column(time))
    if np.isinf(t[0]):
        return members.coordinates()[0].constant(float(t[0] < 0))
    return members.jet("right", t=t).exp()


def hazard(members: Members, time: float) -> Jet:
    t = members.to_line(members.column(time))
    return (members.jet("exact", t=t) - members.jet("right", t=t) - members.log_unit).exp()


def _line_quantile(members: Members, p: float) -> Floats:
    level, kernels = math.log(-math.log1p(-p)), members.model._kernels
    if "quantile" in kernels:
        return members.results("quantile", t=level)[:, 0]
    return find_levels(kernels["level"], members.thetas(), members.column(level))


def quantile(members: Members, p: float) -> Jet:
    t = _line_quantile(members, p)
    if not members.order:
        return members.from_line(members.unpack(t[:, None]))
    # The implicit function theorem, on P(t, u) = constant with P the log of the smaller tail.
    tail = members.jet("left" if p < 0.5 else "right", t=t)
    log_density = members.results("tilt", 0.0, 1.0, 0.0, 0.0, t=t)[:, 0]
    p_t = np.exp(log_density - tail.value) * (1 if p < 0.5 else -1)
    gradient = -tail.gradient / p_t[:, None]
    p_tu = members.jet("exact", t=t).gradient - tail.gradient  # this and the next are over p_t
    p_tt = members.results("density_slope", t=t) - p_t[:, None]
    bend = outer(p_tu, gradient) + outer(gradient, p_tu) + outer(p_tt * gradient, gradient)
    return members.from_line(Jet(t, gradient, -tail.hessian / p_t[:, None, None] - bend))


def _about(members: Members, centre: Floats, moment: int) -> Jet:
    """A moment about x(centre), as two integrals of positive functions."""
    above, below = (
        (members.tilted(1.0, moment, centre, side)[0] + moment * members.log_unit).exp()
        for side in (1.0, -1.0)
    )
    return above + below * (-1.0) ** moment


def mean(members: Members) -> Jet:
    median = _line_quantile(members, 0.5)
    offset = _about(members, median, 1)
    return offset + members.from_line(offset.constant(median)).value


def moment(members: Members, order: int, point: float) -> Floats:
    """E[(X - point)^order], from the moments about the median."""
    median = _line_quantile(members, 0.5)
    total = _about(members, median, order).value if order else members.column(1.0)
    gap = members.from_line(members.unpack(median[:, None])).value - point
    for k in range(order if np.isfinite(total).all() else 0):
        total = total + math.comb(order, k) * (_about(members, median, k).value if k else 1) * gap ** (
            order - k
        )
    return total


def variance(members: Members) -> Jet:
    # The mean is within one standard deviation of the median, so little cancels.
    median = _line_quantile(members, 0.5)
    offset, square = _about(members, median, 1), _about(members, median, 2)
    return (square - offset * offset).where(np.isfinite(square.value), square)
