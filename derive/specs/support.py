"""Reads a spec's `support` and `where`."""

import math
import re
from collections.abc import Mapping

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.inverse import solve
from ..expressions.numeric import evaluate
from ..expressions.parameter import Parameter
from ..expressions.probes import Probes
from ..expressions.support import CutSupport, Support, T, V
from . import table as toml
from .formula import parse_smooth
from .table import Table

_VALUE = sp.Symbol("_value", real=True)
_RELATION = re.compile(r"([^<>=]+)([<>])=?([^<>=]+)")
_UNSUPPORTED = (
    "where: this cut is not supported. It must be linear in x, or have the form 1 + k*q > 0, with k free of "
    "x and q rising from 0 or from -inf. Otherwise write the ends under support."
)


def read_support(table: Table, parameters: tuple[Parameter, ...], symbols: Mapping[str, sp.Expr]) -> Support:
    ends = table.get("support", [0, math.inf])
    if not isinstance(ends, list) or len(ends) != 2:
        raise SpecError("support: expected two ends, as in [0, inf], [0, 1] or [-inf, inf].")
    support = Support(*(_end(end, symbols) for end in ends))
    if "where" in table:
        support = _cut(support, _inequality(toml.string(table, "where"), symbols), Probes(parameters))
    if not Probes(parameters, support).points:
        cure = " Declare each parameter in an interval where it is, such as [1000, inf]." * support.moves
        raise SpecError(
            f"support: the lower end {support.low} must be below the upper end {support.high}.{cure}"
        )
    if not support.moves and support.high.is_finite and not support.low.is_finite:
        raise SpecError("support: a line that ends only on the right is not supported. Model -x instead.")
    return support


def _end(end: object, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    text = str(end).strip()
    if text.lstrip("+-") in ("inf", "oo"):
        return -sp.oo if text.startswith("-") else sp.oo
    return parse_smooth(text, symbols, "support")


def _inequality(text: str, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    """What is positive on the support, as a function of V."""
    found = _RELATION.fullmatch(text.replace("\u2265", ">").replace("\u2264", "<"))
    if found is None:
        raise SpecError(
            'where: expected one inequality, as in "1 + xi*x/sigma > 0". Two ends go under support.'
        )
    left, right = (parse_smooth(found[i], {"x": V, **symbols}, "where") for i in (1, 3))
    if not (left - right).has(V):
        raise SpecError("where: the inequality must involve x. A parameter's range goes under [parameters].")
    return left - right if found[2] == ">" else right - left


def _cut(whole: Support, positive: sp.Expr, probes: Probes) -> Support:
    slope = positive.diff(V)
    if not slope.has(V) and (side := probes.sign(slope)):
        edge = sp.expand(-positive.xreplace({V: 0}) / slope)
        return Support(edge, whole.high) if side > 0 else Support(whole.low, edge)
    constant, rest = positive.as_independent(V, as_Add=True)
    if probes.sign(constant) != 1:
        raise SpecError(_UNSUPPORTED)
    coefficient, q = sp.factor_terms(rest / constant).as_independent(V, as_Add=False)
    # Factors of one sign go with q, which then has no units.
    k = sp.Mul(*(factor for factor in sp.Mul.make_args(coefficient) if probes.sign(factor) != 1))
    q *= sp.Mul(*(factor for factor in sp.Mul.make_args(coefficient) if probes.sign(factor) == 1))
    if probes.sign(q.diff(V).xreplace({V: whole.position})) < 0:
        k, q = -k, -q
    lowest, highest = (
        [evaluate(q.xreplace({V: whole.position}), {**p, T: t}) for p in probes.points[:4]]
        for t in (-1e12, 1e12)
    )
    is_whole, inverse = max(lowest) < -100, solve(q, V, _VALUE)
    if inverse is None or not min(highest) > 100 or not (is_whole or max(map(abs, lowest)) < 1e-9):
        cure = " If x may be negative, add support = [-inf, inf]." * (whole.low == 0 and not slope.has(V))
        raise SpecError(_UNSUPPORTED + cure)
    return CutSupport.of(whole, k, q, inverse.xreplace({_VALUE: V}), is_whole)
