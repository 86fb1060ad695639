"""The kernels of a target: its formula in its parts, and each of its integrands.

An integrand is written as exp(size) times a factor of ordinary size, so that a power of x which overflows can
meet a density which underflows. `runtime/kernels/integrands.py` joins it to a family.
"""

import sympy as sp

from ..expressions import functions as fn
from ..expressions.landmarks import centres
from ..expressions.numeric import evaluate, mp
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from ..specs.target import FORMS, TargetSpec, X
from ..symbolic.probabilities import as_probability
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
_OTHER_TAIL = {FORMS["cdf"]: _LOG_SURVIVAL, FORMS["survival"]: _LOG_CDF}
# Where the log of one tail is below minus this, the log of the other is taken from it.
_TINY_TAIL = 15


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
    return {
        "kernels": kernels,
        "pieces": parts,
        "integrands": integrands,
        "probability": as_probability(spec),
    }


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
    for word, variable in (("x", X), ("cdf", cdf), ("survival", survival)):
        if found := _narrow_peaks(integrand, variable, spec):
            summary = f"Each value of {word} at which g may have a narrow peak."
            builder.add(f"{name}_centres_{word}", summary, shown, "once", found, 0, inputs)
    # Where the support moves, so do x and dx/dt. The inputs are the same, and three more are variables.
    moving = KernelBuilder(
        [*builder.parameters, *(Parameter(s.name, "real") for s in inputs[:3])], builder.kernels
    )
    summary = "The same, with log_weight, x and the log of its size as the last variables."
    moving.add(f"{name}_moving_2", summary, shown, "once", [value], 2, inputs[3:])
    return builder.kernels, [kind for kind, log in _LOGS.items() if value.has(log.symbol)]


def _narrow_peaks(integrand: sp.Expr, variable: sp.Symbol, spec: TargetSpec) -> list[sp.Expr]:
    """A polynomial has none, and nor has a function whose centre is an end of the variable's range."""
    nodes = (n for n in sp.preorder_traversal(integrand) if n.is_Function or (n.is_Pow and n.exp.is_negative))
    found = dict.fromkeys(centre for node in nodes for centre in centres(node, variable))
    probes = Probes((*spec.parameters, *spec.constants))
    low, high = (-mp.inf, mp.inf) if variable == X else (0, 1)
    return [
        centre
        for centre in found
        if centre != 0
        and not centre.has(X, *FORMS.values())
        and any(low < evaluate(centre, point) < high for point in probes.points)
    ]


def _scaled(expr: sp.Expr) -> Scaled:
    """The log of a scale, and the expression divided by that scale."""
    if not expr.has(X, *FORMS.values()):
        return sp.S.Zero, _plain(expr)
    if expr.is_Symbol:
        return (_LOG_X, _SIGN) if expr == X else (_LOG_OF[expr], sp.S.One)
    if isinstance(expr, sp.exp):
        return _plain(expr.args[0]), sp.S.One
    if isinstance(expr, sp.log) and expr.args[0] in _OTHER_TAIL:
        # log(1 - p) is -p once p is so small that the family's own logarithm may have lost it.
        own, other = _LOG_OF[expr.args[0]], _OTHER_TAIL[expr.args[0]]
        return fn.Select(other + _TINY_TAIL, sp.log(-own), other + sp.exp(other) / 2), sp.S.NegativeOne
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
    if not expr.has(*_OTHER_TAIL):
        return largest, sp.Add(*(sp.exp(size - largest) * c for size, c in zip(sizes, factors, strict=True)))
    # Terms that tend to one size, as those of F - F^2 do, cancel exactly and leave their deviations from it.
    precise = {_LOG_OF[tail]: _plain(sp.log(tail)) for tail in _OTHER_TAIL}
    gaps = [size.xreplace(precise) - largest.xreplace(precise) for size in sizes]
    limits = (fn.Select(gap + 1, c, 0) for gap, c in zip(gaps, factors, strict=True))
    rests = (fn.Select(gap + 1, fn.Expm1(gap), sp.exp(gap)) * c for gap, c in zip(gaps, factors, strict=True))
    return largest, fn.Bracket(sp.Add(*limits)) + fn.Bracket(sp.Add(*rests))


def _plain(expr: sp.Expr) -> sp.Expr:
    if expr == X:
        return _PLAIN_X
    if expr in _LOG_OF:
        return sp.exp(_LOG_OF[expr])
    if isinstance(expr, sp.log) and expr.args[0] in _OTHER_TAIL:
        other = _OTHER_TAIL[expr.args[0]]
        return fn.Select(other + _TINY_TAIL, _LOG_OF[expr.args[0]], fn.Log1p(-sp.exp(other)))
    if isinstance(expr, sp.log) and expr.has(X, *FORMS.values()):
        size, factor = _scaled(expr.args[0])
        return size + sp.log(factor)
    rebuilt = expr.func(*map(_plain, expr.args)) if expr.args else expr
    return Stabiliser(Probes(())).value(rebuilt) if isinstance(rebuilt, _SPECIAL) else rebuilt
