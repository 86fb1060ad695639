"""A target from the generated module of its spec: a formula in parameters, other targets and integrals."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import ModuleType

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import OWN_UNITS
from entrofit.runtime.kernels.integrands import FORMS, joined
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.kernels.loading import Kernels, kernels_of
from entrofit.runtime.numerics.calls import run_each
from entrofit.runtime.numerics.scales import BOUNDS
from entrofit.runtime.targets.papers import Paper, double_logarithm
from entrofit.runtime.targets.target import Target

Named = Callable[[str, Sequence[float]], Target]

_SIDES = {"integral": 0.0, "integral_above": 1.0, "integral_below": -1.0}


def formula_target(
    family: Family, name: str, module: ModuleType, constants: Mapping[str, float], named: Named
) -> Target:
    """`named` gives any other target, from its name and its arguments."""
    kernels, values = kernels_of(module), list(constants.values())
    parts: list[Callable[[Laws], Jet]] = []
    for index, (part, given) in enumerate(module.PARTS):
        arguments = [constants.get(argument, argument) for argument in given]
        if part in _SIDES:
            parts.append(partial(_integral, kernels, f"part{index}", values, _SIDES[part], sum(arguments)))
        else:
            parts.append(named(part, arguments))

    def evaluate(laws: Laws) -> Jet:
        laws = laws.failures if module.OF_FAILURES else laws
        variables = [
            *(laws.unconstrained() if module.HAS_PARAMETERS else ()),
            *(part(laws) for part in parts),
        ]
        return formula(laws, *(jet.value for jet in variables)).through(variables)

    def formula(laws: Laws, *variables: Floats) -> Jet:
        inputs = np.column_stack([*variables, *map(laws.column, values)])
        return Jet.unpack(run_each(kernels["target"], inputs, laws.column(0.0)), len(variables))

    def paper(laws: Laws) -> Paper:
        """A monotone function of one probability keeps that one's paper."""
        if module.OF_ONE_PART and isinstance(part := parts[0], Target) and part.paper:
            unused = laws.us.T if module.HAS_PARAMETERS else ()
            return part.paper(laws).then(lambda ends: formula(laws, *unused, ends).value)
        return double_logarithm(evaluate(laws), module.EVENT == "survival")

    bounds = family.support if module.DOMAIN == "support" else BOUNDS[module.DOMAIN]
    others = [part for part in parts if isinstance(part, Target)]
    infinite = (
        "an integral diverges" if module.INTEGRANDS else others[0].infinite if others else "it is infinite"
    )
    of_failures = (module.OF_FAILURES and family.failures is not None) or any(o.of_failures for o in others)
    return Target(name, evaluate, bounds, infinite, of_failures, paper if module.EVENT else None)


def _integral(
    kernels: Kernels, name: str, constants: list[float], side: float, time: float, laws: Laws
) -> Jet:
    """Over the support, or its part on one side of a time. The integrand is in the data's units."""
    placed = laws.in_units(OWN_UNITS)
    end, own, family = placed.standard_place(time) if side else 0.0, placed.standard, placed.standard.family
    guide, sums = (joined(family.kernels, kernels, name, order) for order in (None, laws.derivatives))
    peak, results = own.integrate(
        guide, sums, (0.0, *family.support, *constants), end, side, _centres(kernels, name, constants, placed)
    )
    found = own.unpack(results[:, 1:]) * np.exp(peak)
    if (diverges := peak == np.inf).any():
        found = found.where(~diverges, found.constant(np.inf * _far_sign(own, guide, sums, constants, side)))
    return found.through(laws.unconstrained())


def _centres(kernels: Kernels, name: str, constants: list[float], laws: Laws) -> Floats | None:
    """The places, on the support's own line, at which an integrand may have a narrow peak, if any."""
    # The kernels' other inputs come before the parameters and before the constants, and are not used.
    us = laws.us if kernels.module.HAS_PARAMETERS else laws.us[:, :0]
    inputs = np.column_stack(
        [np.zeros((len(laws), len(FORMS))), us, np.zeros((len(laws), 4)), *map(laws.column, constants)]
    )
    places = []
    for word in (word for word in ("x", "cdf", "survival") if f"{name}_centres_{word}" in kernels):
        for value in run_each(kernels[f"{name}_centres_{word}"], inputs, laws.column(0.0)).T:
            hazard = -np.log1p(-value) if word == "cdf" else -np.log(value)
            t = laws.to_line(value) if word == "x" else laws.at_log_hazard(np.log(hazard))
            places.append(laws.results("place_0", t=t)[:, 0] if laws.family.standard else t)
    return np.column_stack(places) if np.isfinite(places).any() else None


def _far_sign(own: Laws, guide: Ints, sums: Ints, constants: list[float], side: float) -> Floats:
    """The sign of the integrand at the end where it is the larger."""
    ends = [own.column(end) for end in (-30.0, 30.0) if not side * end < 0]
    inputs = own.inputs(0.0, *own.family.support, *constants)
    sizes = np.nan_to_num([run_each(guide, inputs, end)[:, 0] for end in ends], nan=-np.inf)
    inputs[:, own.us.shape[1]] = sizes.max(axis=0)
    return np.asarray(np.sign(run_each(sums, inputs, np.choose(sizes.argmax(axis=0), ends))[:, 1]))
