"""The kernels of a prior for one parameter: its log density in the unconstrained coordinate."""

import sympy as sp

from ..specs.prior import PriorSpec
from ..specs.table import DOMAINS, Parameter
from ..symbolic.symmetry import unconstrained
from .kernel import Kernel, KernelBuilder


def log_jacobian(parameter: Parameter, u: sp.Symbol) -> sp.Expr:
    """What a log density in the parameter gains as one in its unconstrained coordinate u."""
    factors = sp.Mul.make_args(parameter.constrain(u).diff(u))
    return sp.Add(*(sp.log(factor) for factor in factors))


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
    builder.add(parameter.domain, summary, "once", [log_density], 1, constants)
    return builder.kernels
