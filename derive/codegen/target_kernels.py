"""The kernels of a target: its formula in its parts, and each of its integrands.

An integrand is written as exp(size) times a factor of ordinary size, so that a power of x which overflows can
meet a density which underflows. `runtime/kernels/integrands.py` joins it to a family.
"""

import sympy as sp

from ..expressions import functions as fn
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from ..specs.target import FORMS, TargetSpec, X
from ..symbolic.stable import Stabiliser
from .captions import equation
from .kernel import Kernel, KernelBuilder

Scaled = tuple[sp.Expr, sp.Expr]

_SPECIAL = (sp.erf, sp.erfc, sp.gamma, fn.NormalCdf, fn.GammaP, fn.GammaQ)
# By the name of the family's kernel that gives each.
_LOGS = {
    kind: Parameter(f"_log_{form}", "real") for kind, form in (("exact", "f"), ("left", "F"), ("right", "S"))
}
_LOG_PDF, _LOG_CDF, _LOG_SURVIVAL = (parameter.symbol for parameter in _LOGS.values())
_LOG_WEIGHT, _PLAIN_X, _LOG_X, _SIGN = sp.symbols("_log_weight _x _log_size_of_x _sign_of_x", real=True)
_LOG_OF = dict(
    zip(FORMS.values(), (_LOG_PDF, _LOG_CDF, _LOG_SURVIVAL, _LOG_PDF - _LOG_SURVIVAL), strict=True)
)


def target_context(spec: TargetSpec) -> dict[str, object]:
    constants = [constant.symbol for constant in spec.constants]
    variables = (*spec.parameters, *spec.parts.values())
    builder, formula = KernelBuilder(variables), equation("target", spec.target)
    builder.add(
        "target",
        "The target.",
        [formula],
        "once",
        [Stabiliser(Probes(variables)).value(spec.target)],
        2,
        constants,
    )
    kernels, integrands = builder.kernels, {}
    for part, variable in spec.parts.items():
        if part.integrand is not None:
            name = variable.name.strip("_")
            found, integrands[name] = _integrand_kernels(name, part.integrand, spec, constants)
            kernels += found
    parts = [
        (part.name, [str(a) if a.is_Symbol else float(a) for a in part.arguments]) for part in spec.parts
    ]
    return {"kernels": kernels, "pieces": parts, "integrands": integrands}


def _integrand_kernels(
    name: str, integrand: sp.Expr, spec: TargetSpec, constants: list[sp.Symbol]
) -> tuple[list[Kernel], list[str]]:
    """With the family's kernels that they need."""
    cdf, survival = FORMS["cdf"], FORMS["survival"]
    complements = {1 - cdf: survival, 1 - survival: cdf, cdf - 1: -survival, survival - 1: -cdf}
    size, factor = _scaled(integrand.xreplace(complements))
    builder, shown = KernelBuilder((*_LOGS.values(), *spec.parameters)), [equation("g", integrand)]
    inputs = [_LOG_WEIGHT, _PLAIN_X, _LOG_X, _SIGN, *constants]
    log_size = (
        _LOG_WEIGHT
        + size
        + sp.log(fn.Select(factor, factor, -factor) if factor.free_symbols else abs(factor))
    )
    builder.add(
        f"{name}_size", "The log of the size of g, plus log_weight.", shown, "once", [log_size], 0, inputs
    )
    value = sp.exp(_LOG_WEIGHT + size, evaluate=False) * factor
    for order in (0, 2):
        builder.add(f"{name}_{order}", "g times exp(log_weight).", shown, "once", [value], order, inputs)
    # Where the support moves, so do x and dx/dt. The inputs are the same, and three more are variables.
    moving = KernelBuilder(
        [*builder.parameters, *(Parameter(s.name, "real") for s in inputs[:3])], builder.kernels
    )
    summary = "The same, with log_weight, x and the log of its size as the last variables."
    moving.add(f"{name}_moving_2", summary, shown, "once", [value], 2, inputs[3:])
    return builder.kernels, [kind for kind, log in _LOGS.items() if value.has(log.symbol)]


def _scaled(expr: sp.Expr) -> Scaled:
    """The log of a scale, and the expression divided by that scale."""
    if not expr.has(X, *FORMS.values()):
        return sp.S.Zero, _plain(expr)
    if expr.is_Symbol:
        return (_LOG_X, _SIGN) if expr == X else (_LOG_OF[expr], sp.S.One)
    if isinstance(expr, sp.exp):
        return _plain(expr.args[0]), sp.S.One
    if expr.is_Pow:
        (size, factor), power = _scaled(expr.base), _plain(expr.exp)
        return size * power, factor**power
    if not (expr.is_Mul or expr.is_Add):
        return sp.S.Zero, _plain(expr)
    sizes, factors = zip(*map(_scaled, expr.args), strict=True)
    if expr.is_Mul:
        return sp.Add(*sizes), sp.Mul(*factors)
    largest = sizes[0]
    for size in sizes[1:]:
        largest = fn.Select(size - largest, size, largest) if size != largest else largest
    return largest, sp.Add(
        *(sp.exp(size - largest) * factor for size, factor in zip(sizes, factors, strict=True))
    )


def _plain(expr: sp.Expr) -> sp.Expr:
    if expr == X:
        return _PLAIN_X
    if expr in _LOG_OF:
        return sp.exp(_LOG_OF[expr])
    if isinstance(expr, sp.log) and expr.has(X, *FORMS.values()):
        size, factor = _scaled(expr.args[0])
        return size + sp.log(factor)
    rebuilt = expr.func(*map(_plain, expr.args)) if expr.args else expr
    return Stabiliser(Probes(())).value(rebuilt) if isinstance(rebuilt, _SPECIAL) else rebuilt
