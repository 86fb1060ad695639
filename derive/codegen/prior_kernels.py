"""The kernels of priors: their log densities in the unconstrained coordinates."""

import sympy as sp

from ..expressions.functions import Select
from ..expressions.parameter import DOMAINS, Parameter
from ..expressions.probes import Probes
from ..specs.joint_prior import JointPriorSpec
from ..specs.prior import PriorSpec
from ..symbolic.stable import Stabiliser
from ..symbolic.symmetry import unconstrained
from .captions import coordinate, equation
from .kernel import Kernel, KernelBuilder


def log_jacobian(parameter: Parameter, u: sp.Symbol) -> sp.Expr:
    """What a log density in the parameter gains as one in its unconstrained coordinate u."""
    factors = sp.Mul.make_args(parameter.constrain(u).diff(u))
    return sp.Add(*(sp.log(factor) for factor in factors))


def joint_prior_kernels(spec: JointPriorSpec) -> list[Kernel]:
    density = spec.density.replace(sp.Abs, lambda a: Select(a, a, -a))
    pairs = zip(spec.parameters, unconstrained(len(spec.parameters)), strict=True)
    log_density = Stabiliser(Probes(spec.parameters)).log(density)
    log_density += sp.Add(*(log_jacobian(parameter, u) for parameter, u in pairs if parameter in spec.over))
    builder = KernelBuilder(spec.parameters)
    summary = "The log density of the unconstrained coordinates: the prior's, with the Jacobian."
    builder.add("log_density", summary, [equation("prior", spec.density)], "once", [log_density], 1)
    return builder.kernels


def prior_kernels(spec: PriorSpec) -> list[Kernel]:
    return [kernel for domain in DOMAINS for kernel in _kernels(spec, Parameter("x", domain))]


def _kernels(spec: PriorSpec, parameter: Parameter) -> list[Kernel]:
    # Positive constants go in as logarithms: then rate * x is exp(log rate + log x), which is 0
    # for a rate of 0 even where x overflows.
    logs = {c.symbol: sp.Symbol(f"_log_{c.name}", real=True) for c in spec.constants if c.domain != "real"}
    factors = sp.Mul.make_args(spec.density.subs(sp.Symbol("x"), parameter.symbol))
    log_density = sp.Add(*(power * sp.log(base) for base, power in (f.as_base_exp() for f in factors)))
    log_density = log_density.xreplace({symbol: sp.exp(log) for symbol, log in logs.items()})
    log_density += log_jacobian(parameter, *unconstrained(1))
    builder = KernelBuilder([parameter])
    constants = [logs.get(constant.symbol, constant.symbol) for constant in spec.constants]
    summary = f"The log density of the unconstrained coordinate of a {parameter.domain} parameter."
    formulas = [equation("prior(x)", spec.density), f"u0 = {coordinate(parameter)}"]
    builder.add(parameter.domain, summary, formulas, "once", [log_density], 1, constants)
    return builder.kernels
