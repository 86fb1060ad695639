"""Rewrites formulas so that they keep their digits in both tails. It never takes log(1 - p)."""

import sympy as sp

from ..expressions import functions as fn
from ..expressions.probes import Probes
from ..expressions.support import T

_ROOT_TWO = sp.sqrt(2)
_MAX_NESTING = 4
_MAX_FACTORED_OPERATIONS = 60


class Stabiliser:
    def __init__(self, probes: Probes) -> None:
        self.sign = probes.sign

    def value(self, expr: sp.Expr) -> sp.Expr:
        """The same value, with powers and probabilities taken through their logarithms."""
        if expr.is_Atom or expr.is_number:
            return expr
        if isinstance(expr, sp.log):
            return self.log(expr.args[0])
        if expr.is_Pow and not expr.exp.is_Integer:
            return sp.exp(self.log(expr))
        if isinstance(expr, sp.erf | sp.erfc) and self.sign(expr.args[0]) != 1:
            return self.value(self._as_normal(expr))
        if isinstance(expr, sp.erf | sp.erfc | sp.gamma | fn.NormalCdf | fn.GammaP | fn.GammaQ):
            return sp.exp(self.log(expr))
        expr = expr.func(*map(self.value, expr.args))
        return _as_expm1(expr) if expr.is_Add else expr

    def log(self, expr: sp.Expr, nesting: int = 0) -> sp.Expr:
        """log |expr|."""
        if expr.is_number:
            return sp.expand_log(sp.log(abs(expr)))
        if expr.is_Mul:
            return sp.Add(*(self.log(factor, nesting) for factor in expr.args))
        if expr.is_Pow and (expr.exp.is_Integer or self.sign(expr.base) == 1):
            return self.value(expr.exp) * self.log(expr.base, nesting)
        if expr.is_Add:
            return self._log_sum(expr, nesting)
        known = self._log_function(expr, nesting) if expr.is_Function else None
        return self._plain_log(expr) if known is None else known

    def _plain_log(self, expr: sp.Expr) -> sp.Expr:
        sign = self.sign(expr)
        if expr.is_Pow:
            return self.value(expr.exp) * sp.log(self.value(expr.base))
        value = self.value(expr)
        return sp.log(sign * value if sign else fn.Select(value, value, -value))

    def _log_function(self, expr: sp.Expr, nesting: int) -> sp.Expr | None:
        a = expr.args[0]
        match expr:
            case sp.exp():
                return self.value(a)
            case sp.Abs():
                return self.log(a, nesting)
            case sp.sign():
                return sp.S.Zero
            case sp.log():
                inner = self.log(a, nesting)
                return None if inner == expr or inner.is_Add else self.log(inner, nesting)
            case sp.gamma():
                return sp.loggamma(self.value(a))
            case fn.Expit():
                return -fn.Softplus(-self.value(a))
            case fn.Softplus():
                return fn.LogSoftplus(a)
            case fn.LogGumbelCdf():
                return fn.OtherTail(a)
            case fn.Expm1() if self.sign(a):
                return (fn.LogExpm1Exp if self.sign(a) > 0 else fn.LogGumbelCdf)(self.log(a, nesting))
            case fn.NormalCdf():
                return fn.LogNormalCdf(self.value(a))
            case sp.erf() if self.sign(a) == 1:
                return fn.LogHalfNormalCdf(self.log(_ROOT_TWO * a, nesting))
            case sp.erfc():
                return self.log(self._as_normal(expr), nesting)
            case fn.GammaP() | fn.GammaQ():
                tail = fn.LogLowerGamma if isinstance(expr, fn.GammaP) else fn.LogUpperGamma
                return tail(0, self.value(a), self.log(expr.args[1], nesting))
        return None

    @staticmethod
    def _as_normal(expr: sp.Expr) -> sp.Expr:
        z = _ROOT_TWO * expr.args[0]
        return 2 * fn.NormalCdf(z) - 1 if isinstance(expr, sp.erf) else 2 * fn.NormalCdf(-z)

    def _log_sum(self, expr: sp.Expr, nesting: int) -> sp.Expr:
        simpler = self._simpler(expr)
        if simpler != expr:
            return self.log(simpler, nesting)
        sign = self.sign(expr)
        # Numbers count as one term, since pi^2/4 - 1 takes nothing away.
        numbers, others = sp.sift(expr.args, lambda term: bool(term.is_number), binary=True)
        terms = [sign * term for term in (sp.Add(*numbers), *others) if term != 0]
        if not sign or not all(map(self.sign, terms)) or nesting > _MAX_NESTING:
            return self._plain_log(expr)
        larger = sp.Add(*(term for term in terms if self.sign(term) > 0))
        smaller = larger - sp.Add(*terms)
        if smaller != 0:
            return self._log_difference(larger, smaller, nesting) or self._plain_log(expr)
        if not expr.has(T):
            return self._plain_log(expr)
        first, rest = larger.as_independent(T, as_Add=True)
        first, rest = (first, rest) if first != 0 else rest.as_two_terms()
        base, other = self.log(first, nesting), self.log(rest, nesting)
        # A term that can be zero, as z**2 in 1 + z**2, has a log with a pole that the sum's has not.
        if base.has(fn.Select) or other.has(fn.Select):
            return self._plain_log(expr)
        return base + fn.Softplus(other - base)

    def _log_difference(self, larger: sp.Expr, smaller: sp.Expr, nesting: int) -> sp.Expr | None:
        if not (larger + smaller).has(sp.exp, sp.Pow, fn.NormalCdf, fn.GammaP, fn.GammaQ, fn.Expit):
            return None
        if nesting and larger.has(T) and smaller.has(T):
            return None
        log_larger, log_smaller = self.log(larger, nesting), self.log(smaller, nesting)
        log_log_ratio = self.log(log_larger - log_smaller, nesting + 1)
        if smaller.has(T) or not larger.has(T):
            return log_larger + fn.LogGumbelCdf(log_log_ratio)
        return log_smaller + fn.LogExpm1Exp(log_log_ratio)

    def _simpler(self, expr: sp.Expr) -> sp.Expr:
        """A sum with its cancellations done exactly: as a product, or with fewer terms."""
        expr = sp.Add(*(self._signed_erf(term) for term in expr.args))
        if not expr.is_Add:
            return expr
        constant = expr.as_independent(T, as_Add=True)[0]
        for term in expr.args:
            coefficient, function = term.as_independent(T, as_Add=False)
            other = complement(function)
            if other is not None and constant != 0 and coefficient == -constant:
                return expr - term - constant + constant * other
        if not self._is_mixed(expr):
            return expr
        factored = _factor(expr)
        sums = [base for base in factored.as_powers_dict() if base.is_Add]
        has_fraction = any(_has_sum_below(term) for term in expr.args) and not factored.is_Add
        if has_fraction or not any(self._is_mixed(s) and len(s.args) >= len(expr.args) for s in sums):
            return factored
        pulled = sp.factor_terms(expr, clear=False, sign=False)
        return pulled if pulled.is_Mul and pulled.as_coeff_Mul()[1].is_Mul else expr

    def _signed_erf(self, term: sp.Expr) -> sp.Expr:
        """erf(z) as a normal probability, where z takes both signs."""
        coefficient, function = term.as_independent(T, as_Add=False)
        if isinstance(function, sp.erf | sp.erfc) and self.sign(function.args[0]) != 1:
            return sp.Add(*(coefficient * part for part in sp.Add.make_args(self._as_normal(function))))
        return term

    def _is_mixed(self, expr: sp.Expr) -> bool:
        return {self.sign(term) for term in expr.args} not in ({1}, {-1})


def _has_sum_below(term: sp.Expr) -> bool:
    return any(f.is_Pow and f.base.is_Add and f.exp in (-1, -2) for f in sp.Mul.make_args(term))


def complement(probability: sp.Expr) -> sp.Expr | None:
    """1 - probability, where that has a name of its own."""
    if isinstance(probability, fn.NormalCdf | fn.Expit):
        return probability.func(-probability.args[0])
    pairs = {sp.erf: sp.erfc, sp.erfc: sp.erf, fn.GammaP: fn.GammaQ, fn.GammaQ: fn.GammaP}
    return pairs[probability.func](*probability.args) if probability.func in pairs else None


def _factor(expr: sp.Expr) -> sp.Expr:
    """Factors a rational function of opaque parts. Its size, not a clock, bounds the work."""
    parts: dict[sp.Expr, sp.Symbol] = {}

    def hide(node: sp.Expr) -> sp.Expr:
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and abs(node.exp) <= 4):
            return node.func(*map(hide, node.args))
        if isinstance(node, sp.exp) and node.args[0].could_extract_minus_sign():
            return 1 / hide(sp.exp(-node.args[0]))
        return node if node.is_Rational else parts.setdefault(node, sp.Symbol(f"_part{len(parts):03}"))

    hidden = hide(expr)
    if sp.count_ops(hidden) > _MAX_FACTORED_OPERATIONS:
        return expr
    return sp.factor(hidden).xreplace({symbol: node for node, symbol in parts.items()})


def _as_expm1(total: sp.Expr) -> sp.Expr:
    constant, rest = total.as_coeff_Add()
    coefficient, function = rest.as_coeff_Mul()
    if constant != 0 and coefficient == -constant and isinstance(function, sp.exp):
        return coefficient * fn.Expm1(function.args[0])
    return total
