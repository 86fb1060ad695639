"""Where a formula that is a distribution in only part of its parameters' domain is one."""

from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import OWN_UNITS
from entrofit.runtime.numerics.pieces import closing_in
from entrofit.runtime.numerics.scales import bounds_of, constrain

_PLACES = np.sinh(np.linspace(-6.5, 6.5, 261))
_MOVES = np.sinh(np.linspace(-7, 7, 281))
# Far out on a log scale and on the line, and the probability that may be left there.
_FAR, _LEFT_OVER = (600.0, 1e30), 1e-9


@np.errstate(all="ignore")
def is_distribution(laws: Laws) -> Flags:
    """Whether each density is nowhere negative, and leaves no probability at an end of the support."""
    if not laws.family.may_be_invalid:
        return np.ones(len(laws), np.bool_)
    size, laws = len(laws), laws.members()
    tails, laws = (("log_cdf", -1), ("log_survival", 1))[: 1 if laws.family.failures else 2], laws.standard
    places = _PLACES * (np.exp(abs(_PLACES) / 20) if laws.family.on_line else 1)
    places = np.tile(places, (len(laws), 1))
    if "centres" in laws.family.kernels.module.KERNELS:
        places = np.hstack([places, closing_in(laws.results("centres"))])
    signs = laws.values("density_sign", places)
    valid = ~(signs < -1e-12).any(axis=1) & ~np.isnan(signs).all(axis=1)
    for tail, side in tails:
        near, far = laws.values(
            tail, np.tile(side * _FAR[laws.family.on_line] * np.array([0.5, 1]), (len(laws), 1))
        ).T
        valid &= ~((far > np.log(_LEFT_OVER)) & (abs(far - near) < _LEFT_OVER))
    return np.asarray(np.reshape(valid, (size, len(laws) // max(size, 1))).all(axis=1))


def valid_range(law: Laws) -> str:
    """For one law that is no distribution: what a parameter would have to be, with the others as they are."""
    law, family = law.members().in_units(OWN_UNITS), law.family
    law = replace(law, us=law.us[[is_distribution(law).argmin()]])
    for index, name in sorted(
        enumerate(family.parameters), key=lambda pair: family.domains[pair[1]] != "real"
    ):
        tried = np.union1d(_MOVES, law.us[0, index] + _MOVES)
        if len(valid := np.flatnonzero(_with(law, index, tried))):
            runs = np.split(valid, np.flatnonzero(np.diff(valid) > 1) + 1)
            first, last = min(runs, key=lambda run: abs(tried[run] - law.us[0, index]).min())[[0, -1]]
            ends = [_edge(law, index, tried, first, -1), _edge(law, index, tried, last, 1)]
            low, high = constrain(np.round(ends, 7) + 0.0, bounds_of(family.domains[name]))
            return f"with the other parameters as they are, {name} must be from {low:.4g} to {high:.4g}"
    return "no value of any one parameter would make it one"


def _with(law: Laws, index: int, values: Floats) -> Flags:
    us = law.us.repeat(len(values), axis=0)
    us[:, index] = values
    return is_distribution(replace(law, us=us))


def _edge(law: Laws, index: int, tried: Floats, last: int, side: int) -> float:
    if not 0 <= last + side < len(tried):
        return side * np.inf
    inside, outside = tried[last], tried[last + side]
    for _ in range(40):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if _with(law, index, np.array([middle]))[0] else (inside, middle)
    return float(inside)
