"""A derivation as a statistician would write it: in x and the spec's parameters, with ordinary functions.

These expressions are for reading and for checking in high precision. They lose digits in the tails.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from ..expressions import functions as fn
from ..expressions.probes import Probes
from ..expressions.series import LogRelativeExp, RelativeLog
from ..expressions.support import Support, T, V
from ..specs.composite import CompositeSpec
from ..specs.generator import G1, G2, S1, S2, G, S
from ..specs.model import ModelSpec
from .derivation import Derivation, Law
from .entropy import ORDER
from .forms import complete
from .generators import DENSITIES, density_terms
from .grouping import distribute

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
        whole, share = (
            (support.x, natural_end(support.low), natural_end(support.high)),
            natural_share(derivation),
        )
        pdf, log_pdf = forms.pdf / share, forms.log_pdf - sp.log(share)
        renyi = sp.log(sp.Integral(pdf**order, whole)) / (1 - order)
        return NaturalEntropies(-sp.Integral(pdf * log_pdf, whole), renyi, None)
    shannon, renyi = (sp.Add(*gather(plain(from_line(h, support)))) for h in (closed.shannon, closed.renyi))
    conditions = tuple(plain(from_line(c, support)).subs(ORDER, order) for c in closed.conditions)
    return NaturalEntropies(shannon, renyi.subs(ORDER, order), conditions)


def natural_share(derivation: Derivation) -> sp.Expr:
    """The probability that a unit ever fails."""
    failures = derivation.failures
    return sp.S.One if failures is None else plain(failures.share)


def natural_end(end: sp.Expr) -> sp.Expr:
    return end.replace(fn.Select, _MEANINGS[fn.Select])


def _composed(law: Law, spec: CompositeSpec) -> dict[str, sp.Expr]:
    x = spec.support.x
    at = x if spec.image is None else spec.image.inverse.xreplace({V: x})
    *firsts, forms = (
        {k: f.xreplace({part.spec.support.x: at}) for k, f in _forms(part).items()} for part in law.parts
    )
    for generator, first in reversed(list(zip(spec.generators, firsts, strict=False))):
        values = {G1: first["cdf"], S1: first["survival"], G2: forms["cdf"], S2: forms["survival"]}
        values |= dict(zip(DENSITIES, (first["pdf"], forms["pdf"]), strict=True))
        given = {**generator.forms, "pdf": sp.Add(*density_terms(generator))}
        forms = {name: form.xreplace(values) for name, form in given.items()}
    if spec.image is not None:
        cdf, survival = (forms["cdf"], forms["survival"])[:: spec.image.direction]
        pdf = forms["pdf"] * spec.image.direction * at.diff(x)
        return (
            _with_integrals(pdf, spec.support)
            if cdf.has(sp.Integral)
            else {"pdf": pdf, "cdf": cdf, "survival": survival}
        )
    if firsts:
        return forms
    found = {**spec.generators[0].tails, "pdf": spec.generators[0].slope * forms["pdf"]}
    found = {name: form.xreplace({G: forms["cdf"], S: forms["survival"]}) for name, form in found.items()}
    return _with_integrals(found["pdf"], spec.support) if found["cdf"].has(fn.BetaInc) else found


def _with_integrals(pdf: sp.Expr, support: Support) -> dict[str, sp.Expr]:
    integrand, (low, high) = pdf.xreplace({support.x: DUMMY}), map(natural_end, (support.low, support.high))
    cdf, survival = (sp.Integral(integrand, (DUMMY, *ends)) for ends in ((low, support.x), (support.x, high)))
    return {"pdf": pdf, "cdf": cdf, "survival": survival}


def _forms(law: Law) -> dict[str, sp.Expr]:
    if isinstance(law.spec, CompositeSpec):
        return _composed(law, law.spec)
    support, stable = law.spec.support, law.forms
    forms = complete(law.spec.forms, support.x)
    if "cdf" in forms:
        return _with_integrals(forms["pdf"], support) if forms["cdf"].has(fn.BetaInc) else forms
    if stable.integrates == "pdf":
        return _with_integrals(forms["pdf"], support)
    if stable.integrates is None:
        cdf, survival = (_exp(from_line(log, support)) for log in (stable.log_cdf, stable.log_survival))
    else:
        survival = sp.exp(-_with_integrals(forms["hazard"], support)["cdf"])
        cdf = 1 - survival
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
        self.support, self.probes = spec.support, Probes(spec.parameters, spec.support)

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
        splits = expr.is_Pow or (expr.is_Mul and (-expr).is_Mul and all(map(self._sign, expr.args)))
        return self(expr) if splits and not _is_whole_power(expr) else sp.log(expr)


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
    LogRelativeExp: lambda _, z: sp.log((_exp(z) - 1) / z),
    RelativeLog: lambda _, z: sp.log(1 + z) / z,
    fn.Bracket: lambda value: value,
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
        return from_line(support.place(support.x), support)
    if isinstance(expr, fn.Composite):
        return from_line(expr.definition(), support)
    if expr.is_Atom:
        return expr
    return _MEANINGS.get(expr.func, expr.func)(*(from_line(arg, support) for arg in expr.args))
