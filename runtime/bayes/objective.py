"""Priors that follow from the family itself, and priors in other coordinates.

Each function gives a log density in the working coordinates. The information is that of one complete
observation, whatever the censoring.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import OWN_UNITS
from entrofit.runtime.families.validity import is_distribution
from entrofit.runtime.models.information import information
from entrofit.runtime.numerics.calls import run_each
from entrofit.runtime.numerics.scales import unconstrain
from entrofit.runtime.targets.target import Target

LogDensity = Callable[[Laws], Floats]


def _log_determinant(matrices: Floats) -> Floats:
    finite = np.isfinite(matrices.sum(axis=(1, 2)))
    return np.where(finite, np.linalg.slogdet(np.where(finite[:, None, None], matrices, 0.0))[1], np.nan)


def jeffreys(free: Ints) -> LogDensity:
    return lambda laws: _log_determinant(information(laws, free)) / 2


def where_valid(log_density: LogDensity | None) -> LogDensity:
    """A prior cut to the parameters at which the family's formula is a distribution."""
    return lambda laws: np.where(is_distribution(laws), log_density(laws) if log_density else 0.0, -np.inf)


def _unconstrained(target: Target, laws: Laws) -> tuple[Floats, Floats]:
    """A target on the scale that has no bounds, and its gradient."""
    jet = target(replace(laws, derivatives=2))
    value, slope = unconstrain(jet.value, target.bounds)
    return value, jet.gradient * slope[:, None]


def in_coordinates(kernel: Ints, coordinates: Sequence[Target], free: Ints) -> LogDensity:
    """`kernel` is the log density of the unconstrained coordinates. Their kernels give the Jacobian."""

    def log_density(laws: Laws) -> Floats:
        values, gradients = zip(*(_unconstrained(target, laws) for target in coordinates), strict=True)
        own = run_each(kernel, np.stack(values, 1), laws.column(0.0))[:, 0]
        return own + _log_determinant(np.stack(gradients, 1)[:, :, free])

    return log_density


class Reference:
    """Berger and Bernardo's prior for a target T, with one of the two free parameters, v, as nuisance.

    In the coordinates (T, v), let h1 be the information on T when v is unknown, and h2 that on v when T
    is known. If each is a function of T times one of v, the prior is sqrt(h1(T, v0) h2(T0, v)).
    """

    def __init__(self, target: Target, anchor: Laws, free: Ints) -> None:
        """`anchor` is any typical law: it gives T0 and v0."""
        if len(free) != 2:
            raise EntrofitError(
                f"A reference prior needs two free parameters, not {len(free)}. Use jeffreys."
            )
        self._target, self._anchor, self._free = target, self._natural(anchor).us[0], free
        for self._other, self._nuisance in (free[::-1], free):
            if self._factorises(self._natural(anchor)):
                return
        raise EntrofitError(
            f"There is no reference prior for {target.name} in {anchor.family.name}: the information does "
            "not factorise with either parameter as the nuisance, so the prior is not unique. Use jeffreys."
        )

    def __call__(self, laws: Laws) -> Floats:
        laws = self._natural(laws)
        value, gradient = _unconstrained(self._target, laws)
        nuisances, back = np.unique(laws.us[:, self._nuisance], return_inverse=True)
        anchor = replace(laws, us=self._anchor[None])
        centre = _unconstrained(self._target, anchor)[0]
        first = self._log_informations(self._solve(anchor, value, self._anchor[self._nuisance]))[0]
        second = self._log_informations(self._solve(anchor, centre + 0 * nuisances, nuisances))[1]
        return np.asarray((first + second[back]) / 2 + np.log(abs(gradient[:, self._other])))

    @staticmethod
    def _natural(laws: Laws) -> Laws:
        return laws.in_units(OWN_UNITS)

    def _solve(self, anchor: Laws, values: Floats, nuisances: Floats | float) -> Laws:
        """The laws with these values of the target and the nuisance, by Newton's method."""
        us = np.repeat(anchor.us, len(values), axis=0)
        us[:, self._nuisance] = nuisances
        active, reach = np.arange(len(us)), 2.0
        for _ in range(60):
            reached, gradient = _unconstrained(self._target, replace(anchor, us=us[active]))
            step = (values[active] - reached) / gradient[:, self._other]
            us[active, self._other] += np.clip(step, -reach, reach)
            active = active[abs(step) > 1e-10 * (1 + abs(us[active, self._other]))]
            reach *= 1.5
            if not len(active):
                break
        us[active] = np.nan
        return replace(anchor, us=us)

    def _log_informations(self, laws: Laws) -> Floats:
        """log h1 and log h2."""
        matrices, gradient = information(laws, self._free), _unconstrained(self._target, laws)[1]
        along = np.stack([-gradient[:, self._free[1]], gradient[:, self._free[0]]], 1)  # keeps T constant
        nuisance = np.log(np.einsum("ni,nij,nj->n", along, matrices, along))
        return np.stack(
            [_log_determinant(matrices) - nuisance, nuisance - np.log(gradient[:, self._other] ** 2)]
        )

    def _factorises(self, anchor: Laws) -> bool:
        steps = np.array([-0.2, 0.0, 0.25])
        value, gradient = _unconstrained(self._target, anchor)
        values = value + np.repeat(steps, 3) * gradient[0, self._other]
        logs = self._log_informations(
            self._solve(anchor, values, self._anchor[self._nuisance] + np.tile(steps, 3))
        )
        interaction = np.diff(np.diff(logs.reshape(2, 3, 3), axis=1), axis=2)
        return bool((abs(interaction) < 1e-7).all())
