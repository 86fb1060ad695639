"""The kernels of priors: their log densities in the unconstrained coordinates."""

import sympy as sp

from ..expressions.functions import Select
from ..expressions.parameter import DOMAINS, Parameter, stretched, unstretched
from ..expressions.probes import Probes
from ..specs.joint_prior import JointPriorSpec
from ..specs.prior import PriorSpec
from ..symbolic.coordinates import changed_coordinates
from ..symbolic.stable import Stabiliser
from ..symbolic.symmetry import unconstrained
from .captions import equation, printed
from .kernel import Kernel, KernelBuilder

_LOW, _HIGH = sp.symbols("_lowest _highest", real=True)


def log_jacobian(value: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """What a log density in a parameter gains as one in its unconstrained coordinate u."""
    factors = sp.Mul.make_args(value.diff(u))
    return sp.Add(*(sp.log(factor) for factor in factors))


def joint_prior_kernels(spec: JointPriorSpec) -> list[Kernel]:
    density = spec.density.replace(sp.Abs, lambda a: Select(a, a, -a))
    log_density, parameters, over = (
        Stabiliser(Probes(spec.parameters)).log(density),
        spec.parameters,
        spec.over,
    )
    if spec.change is not None:
        formulas, log_determinant = changed_coordinates(spec.change)
        values = {parameter.symbol: formula for parameter, formula in zip(parameters, formulas, strict=True)}
        log_density = log_density.xreplace(values) + log_determinant
        parameters, over = spec.change.family.parameters, spec.change.free
    pairs = zip(parameters, unconstrained(len(parameters)), strict=True)
    log_density += sp.Add(
        *(log_jacobian(parameter.constrain(u), u) for parameter, u in pairs if parameter in over)
    )
    builder = KernelBuilder(parameters)
    summary = "The log density of the unconstrained coordinates: the prior's, with the Jacobian."
    builder.add("log_density", summary, [equation("prior", spec.density)], "once", [log_density], 1)
    return builder.kernels


def prior_kernels(spec: PriorSpec) -> list[Kernel]:
    """One for each named domain, and one for each kind of interval, whose ends are its last two constants."""
    builder, (u,) = KernelBuilder([Parameter("x", "real")]), unconstrained(1)
    ends = {domain: Parameter("x", domain).ends for domain in DOMAINS}
    ends |= {"between": (_LOW, _HIGH), "above": (_LOW, sp.oo), "below": (-sp.oo, _HIGH)}
    for name, (low, high) in ends.items():
        log_density, constants = _log_density(spec, stretched(u, low, high), low == 0)
        summary = (
            f"The log density of the unconstrained coordinate of an x in ({printed(low)}, {printed(high)})."
        )
        formulas = [
            equation("prior(x)", spec.density),
            equation("u0", unstretched(sp.Symbol("x"), low, high)),
        ]
        builder.add(name, summary, formulas, "once", [log_density], 1, [*constants, _LOW, _HIGH])
    return builder.kernels


def _log_density(spec: PriorSpec, value: sp.Expr, is_positive: bool) -> tuple[sp.Expr, list[sp.Expr]]:
    """With the constants that it takes."""
    # Positive constants go in as logarithms: then rate * x is exp(log rate + log x), which is 0
    # for a rate of 0 even where x overflows.
    logs = {c.symbol: sp.Symbol(f"_log_{c.name}", real=True) for c in spec.constants if c.domain != "real"}
    x = Parameter("x", "positive" if is_positive else "real").symbol
    factors = sp.Mul.make_args(spec.density.subs(sp.Symbol("x"), x))
    log_density = sp.Add(*(power * sp.log(base) for base, power in (f.as_base_exp() for f in factors)))
    log_density = log_density.xreplace({symbol: sp.exp(log) for symbol, log in logs.items()})
    log_density = log_density.xreplace({x: value}) + log_jacobian(value, *unconstrained(1))
    return log_density, [logs.get(constant.symbol, constant.symbol) for constant in spec.constants]
