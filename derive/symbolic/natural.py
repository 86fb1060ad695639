"""A derivation as a statistician would write it: in x and the spec's parameters, with ordinary functions.

These expressions are for reading and for checking in high precision. They lose digits in the tails.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import sympy as sp

from ..expressions import functions as fn
from ..expressions.probes import Probes
from ..expressions.support import Support, T
from ..specs.model import ModelSpec
from .derivation import Derivation
from .entropy import ORDER
from .forms import complete

DUMMY = sp.Symbol("_dummy", real=True)
"""The variable of every integral."""

_MAX_FACTORED_OPERATIONS = 60
_MAX_FACTORED_POWER = 4
_COMPLEMENTS = {sp.erf: sp.erfc, sp.erfc: sp.erf, fn.GammaP: fn.GammaQ, fn.GammaQ: fn.GammaP}

Rewrite = Callable[[sp.Expr], sp.Expr]


@dataclass(frozen=True)
class NaturalForms:
    """A form with no closed expression holds an unevaluated `Integral`."""

    x: sp.Symbol
    pdf: sp.Expr
    cdf: sp.Expr
    survival: sp.Expr
    hazard: sp.Expr
    log_pdf: sp.Expr
    log_cdf: sp.Expr
    log_survival: sp.Expr


@dataclass(frozen=True)
class NaturalEntropies:
    shannon: sp.Expr
    renyi: sp.Expr
    conditions: tuple[sp.Expr, ...] | None
    """Renyi's integral converges where all are positive. None if the entropies are left as integrals."""


def plain(expr: sp.Expr) -> sp.Expr:
    """The normal and gamma probabilities in terms of SymPy's own functions."""
    expr = expr.replace(fn.NormalCdf, lambda z: (1 + sp.erf(z / sp.sqrt(2))) / 2)
    expr = expr.replace(fn.GammaP, lambda a, z: sp.lowergamma(a, z) / sp.gamma(a))
    return expr.replace(fn.GammaQ, lambda a, z: sp.uppergamma(a, z) / sp.gamma(a))


def natural_forms(derivation: Derivation, special: Rewrite = plain) -> NaturalForms:
    """`special` spells NormalCdf, GammaP and GammaQ, for a caller with a notation of its own."""
    spec = derivation.spec
    given = _forms(derivation)
    pdf, cdf, survival = (_as_product(_complemented(given[name])) for name in ("pdf", "cdf", "survival"))
    log = _Logarithm(spec)
    hazard = spec.forms.get("hazard", pdf / survival)
    shown = (merge_powers(special(form)) for form in (pdf, cdf, survival, hazard))
    logs = (special(log(form)) for form in (pdf, cdf, survival))
    return NaturalForms(spec.support.x, *shown, *logs)


def natural_entropies(derivation: Derivation, order: sp.Expr = ORDER) -> NaturalEntropies:
    """Shannon's entropy, and Renyi's of a symbolic order or a number other than 1."""
    support, closed = derivation.spec.support, derivation.power_integral
    if closed is None:
        forms = natural_forms(derivation)
        # A density from a hazard holds an integral already, so the outer one runs over x itself.
        whole = (support.x, support.low, support.high)
        renyi = sp.log(sp.Integral(forms.pdf**order, whole)) / (1 - order)
        return NaturalEntropies(-sp.Integral(forms.pdf * forms.log_pdf, whole), renyi, None)
    shannon, renyi = (sp.Add(*gather(plain(from_line(h, support)))) for h in (closed.shannon, closed.renyi))
    conditions = tuple(plain(from_line(c, support)).subs(ORDER, order) for c in closed.conditions)
    return NaturalEntropies(shannon, renyi.subs(ORDER, order), conditions)


def _forms(derivation: Derivation) -> dict[str, sp.Expr]:
    support, stable = derivation.spec.support, derivation.forms
    forms = complete(derivation.spec.forms, support.x)
    if "cdf" in forms:
        return forms
    if stable.integrates is None:
        cdf, survival = (_exp(from_line(log, support)) for log in (stable.log_cdf, stable.log_survival))
    else:
        integrand = forms[stable.integrates].xreplace({support.x: DUMMY})
        cdf = sp.Integral(integrand, (DUMMY, support.low, support.x))
        survival = sp.Integral(integrand, (DUMMY, support.x, support.high))
        if stable.integrates == "hazard":
            cdf, survival = 1 - sp.exp(-cdf), sp.exp(-cdf)
    pdf = forms["pdf"] if "pdf" in forms else forms["hazard"] * survival
    return {"pdf": pdf, "cdf": cdf, "survival": survival}


def _complemented(expr: sp.Expr) -> sp.Expr:
    """1 - p, where that has a name of its own."""
    if expr.is_Add and sp.S.One in expr.args:
        for p in (-term for term in expr.args):
            if isinstance(p, fn.NormalCdf):
                return expr - 1 + p + fn.NormalCdf(-p.args[0])
            if p.func in _COMPLEMENTS:
                return expr - 1 + p + _COMPLEMENTS[p.func](*p.args)
    return expr


def _as_product(expr: sp.Expr) -> sp.Expr:
    """Factored where that is shorter, so that the logarithm falls into simple terms."""
    return sp.Mul(*(factored(f) if f.is_Add else f for f in sp.Mul.make_args(expr)))


def factored(expr: sp.Expr) -> sp.Expr:
    """Factored as a rational function of opaque parts, if that is shorter. Its size bounds the work."""
    parts: dict[sp.Expr, sp.Symbol] = {}

    def hide(node: sp.Expr) -> sp.Expr:
        if node.is_Add or node.is_Mul or (_is_whole_power(node) and abs(node.exp) <= _MAX_FACTORED_POWER):
            return node.func(*map(hide, node.args))
        return node if node.is_Rational else parts.setdefault(node, sp.Symbol(f"_part{len(parts):03}"))

    hidden = hide(expr)
    if sp.count_ops(hidden) > _MAX_FACTORED_OPERATIONS:
        return expr
    result = sp.factor(hidden).xreplace({symbol: node for node, symbol in parts.items()})
    return min(expr, result, key=sp.count_ops)


def _is_whole_power(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer)


class _Logarithm:
    """Expands the log of a positive expression. Probes find the signs that SymPy cannot prove."""

    def __init__(self, spec: ModelSpec) -> None:
        self.support, self.probes = spec.support, Probes(spec.parameters)

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        terms, rest = [], sp.S.One
        for factor in sp.Mul.make_args(expr):
            base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
            sign = self._sign(base) if power.is_Integer else 1
            if sign:
                terms.append(power * self._of_positive(sign * base))
            rest *= sp.Integer(sign) ** power if sign else factor
        return sp.Add(*terms, sp.log(rest))

    def _sign(self, expr: sp.Expr) -> int:
        if isinstance(expr, sp.exp) or expr.has(sp.Integral):
            return 1
        return self.probes.sign(self.support.on_line(expr))

    def _of_positive(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, sp.exp):
            return expr.args[0]
        if isinstance(expr, sp.gamma):
            return sp.loggamma(*expr.args)
        if isinstance(expr, fn.GammaP | fn.GammaQ):
            return sp.log(sp.gamma(expr.args[0]) * expr) - self(sp.gamma(expr.args[0]))
        if expr.is_Rational:
            return sp.log(expr.p) - sp.log(expr.q)
        splits = expr.is_Pow or (expr.is_Mul and all(map(self._sign, expr.args)))
        return self(expr) if splits and not _is_whole_power(expr) else sp.log(expr)


def distribute(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of an expression, with products multiplied out. Powers and arguments stay whole."""
    if expr.is_Add:
        return [term for arg in expr.args for term in distribute(arg)]
    if expr.is_Mul and any(arg.is_Add for arg in expr.args):
        return [sp.Mul(*factors) for factors in product(*map(distribute, expr.args))]
    return [] if expr == 0 else [expr]


def gather(expr: sp.Expr) -> list[sp.Expr]:
    """Terms with one rational coefficient for each distinct product of functions, factored if shorter."""
    groups: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in distribute(expr):
        functions = sp.Mul(*(f for f in sp.Mul.make_args(term) if f.has(sp.Function, sp.EulerGamma)))
        groups[functions] += term / functions
    terms = []
    for functions in sorted(groups, key=sp.default_sort_key):
        coefficient = factored(groups[functions])
        terms += sp.Add.make_args(coefficient * functions)
    return [term for term in terms if term != 0]


def merge_powers(expr: sp.Expr) -> sp.Expr:
    """A product with one power of each base."""
    powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for factor in sp.Mul.make_args(expr):
        base, power = factor.args if factor.is_Pow and not factor.is_number else (factor, 1)
        powers[base] += power
    return sp.Mul(*(base**power for base, power in powers.items()))


def _exp(expr: sp.Expr) -> sp.Expr:
    """exp(a log b + c) as b^a exp(c)."""
    factors, rest = [], []
    for term in distribute(expr):
        logs = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.log | sp.loggamma)]
        if len(logs) == 1:
            base = logs[0].args[0] if isinstance(logs[0], sp.log) else sp.gamma(*logs[0].args)
            factors.append(base ** (term / logs[0]))
        else:
            rest.append(term)
    return merge_powers(sp.Mul(*factors)) * sp.exp(sp.Add(*rest))


def _log_gamma_tail(tail: type) -> Callable[..., sp.Expr]:
    return lambda _, a, t: sp.log(tail(a, _exp(t)))


_MEANINGS: dict[type, Callable[..., sp.Expr]] = {
    sp.exp: _exp,
    fn.Expm1: lambda t: _exp(t) - 1,
    fn.Expit: lambda t: 1 / (1 + _exp(-t)),
    fn.Softplus: lambda t: sp.log(1 + _exp(t)),
    fn.LogGumbelCdf: lambda t: sp.log(1 - _exp(-_exp(t))),
    fn.LogNormalCdf: lambda z: sp.log(fn.NormalCdf(z)),
    fn.LogHalfNormalCdf: lambda t: sp.log(sp.erf(_exp(t) / sp.sqrt(2))),
    fn.LogLowerGamma: _log_gamma_tail(fn.GammaP),
    fn.LogUpperGamma: _log_gamma_tail(fn.GammaQ),
    fn.Select: lambda test, a, b: sp.Abs(a) if test == a == -b else sp.Piecewise((a, test > 0), (b, True)),
}


def from_line(expr: sp.Expr, support: Support) -> sp.Expr:
    """An undifferentiated stable form in the line coordinate T, as a function of x."""
    if expr == T:
        above = sp.log(support.high - support.x) if support.kind == "interval" else 0
        return support.x if support.kind == "line" else sp.log(support.x - support.low) - above
    if isinstance(expr, fn.Composite):
        return from_line(expr.definition(), support)
    if expr.is_Atom:
        return expr
    return _MEANINGS.get(expr.func, expr.func)(*(from_line(arg, support) for arg in expr.args))
