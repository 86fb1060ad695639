"""A straight-line program that can differentiate itself.

Every step is one SymPy operation on earlier steps, and equal steps are shared. A derivative is more
steps, by the chain rule over SymPy's derivative of that one operation. So the size of a kernel grows
with the number of its outputs, not with the size of their expanded formulas.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from ..expressions import functions as fn
from ..expressions.series import Series, Z, spelled_out

Index = tuple[int, ...]

ALONG_ROW = -1
"""In place of a variable's number: the derivative in the first column."""


class Ratio(fn.Primitive):
    """a / b. Its derivative reuses the quotient, so no power of a tiny b is ever formed."""


class Item(fn.Primitive):
    """Arguments (values, k): one entry of a step whose value is a tuple."""


class LogGammaJet(fn.Primitive):
    """log Gamma(a) and its derivatives."""


class LowerGammaJet(fn.Primitive):
    """Arguments (log gamma jet, a, t): LogLowerGamma for every k."""


class UpperGammaJet(fn.Primitive):
    """Arguments (log gamma jet, a, t): LogUpperGamma for every k."""


def indices(count: int, order: int) -> list[Index]:
    """The layout of a jet: the value, the gradient, then each higher derivative once."""
    return [index for n in range(order + 1) for index in combinations_with_replacement(range(count), n)]


class Program:
    def __init__(self, variables: Sequence[sp.Symbol], columns: Sequence[sp.Symbol] = ()) -> None:
        """Derivatives are in the `variables`. The `columns` change from row to row."""
        self.variables = tuple(variables)
        self.steps: dict[sp.Symbol, sp.Expr] = {}
        self.per_row = set(columns)
        self._shared: dict[sp.Expr, sp.Symbol] = {}
        self._meaning: dict[sp.Symbol, sp.Expr] = {}
        self._lowered: dict[sp.Expr, sp.Expr] = {}
        self._derivatives: dict[tuple[sp.Symbol, int], sp.Expr] = {
            (variable, i): sp.S.One for i, variable in enumerate(variables)
        } | {(column, ALONG_ROW): sp.S.One for column in columns[:1]}

    def declare_jet(self, symbols: Sequence[sp.Symbol], order: int) -> None:
        """Says that the inputs `symbols` are a function of the variables and its derivatives."""
        named = dict(zip(indices(len(self.variables), order), symbols, strict=True))
        for index, symbol in named.items():
            for i in range(len(self.variables)) if len(index) < order else ():
                self._derivatives[symbol, i] = named[tuple(sorted((*index, i)))]

    def jet(self, expr: sp.Expr, order: int) -> list[sp.Expr]:
        entries: dict[Index, sp.Expr] = {(): self.lower(expr)}
        for index in indices(len(self.variables), order)[1:]:
            entries[index] = self.derivative(entries[index[:-1]], index[-1])
        return list(entries.values())

    def lower(self, expr: sp.Expr) -> sp.Expr:
        """Adds the steps that compute `expr`. The result is a number, or a number times a symbol."""
        if expr not in self._lowered:
            self._lowered[expr] = expr if expr.is_Atom or expr.is_number else self._lower(expr)
        return self._lowered[expr]

    def derivative(self, term: sp.Expr, i: int) -> sp.Expr:
        if term.is_number:
            return sp.S.Zero
        coefficient, symbol = _split(term)
        if (symbol, i) not in self._derivatives:
            step = self._meaning.get(symbol)
            self._derivatives[symbol, i] = sp.S.Zero if step is None else self._chain_rule(symbol, step, i)
        return coefficient * self._derivatives[symbol, i]

    def _chain_rule(self, symbol: sp.Symbol, step: sp.Expr, i: int) -> sp.Expr:
        slopes = [self.derivative(arg, i) for arg in step.args]
        if not any(slopes):
            return sp.S.Zero
        match step:
            case Ratio():
                return self._ratio(self.lower(slopes[0] - symbol * slopes[1]), step.args[1])
            case sp.log():
                return self._ratio(slopes[0], step.args[0])
            case fn.Select():
                return self._select(step.args[0], *slopes[1:])
            case sp.Add():
                return self.lower(sp.Add(*slopes))
        partials = self._partials(step, [j for j, slope in enumerate(slopes) if slope])
        return self.lower(sp.Add(*(self.lower(partial) * slopes[j] for j, partial in partials.items())))

    @staticmethod
    def _partials(step: sp.Expr, positions: Sequence[int]) -> dict[int, sp.Expr]:
        if step.is_Function:
            return {j: step.fdiff(j + 1) for j in positions}
        if step.is_Mul and all(arg.is_Symbol for arg in step.args):  # the commonest step, and `diff` is slow
            return {j: step / step.args[j] for j in positions}
        return {j: step.diff(step.args[j]) for j in positions}

    def _lower(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, fn.Bracket):
            return self.lower(expr.args[0])
        if isinstance(expr, fn.Composite):
            return self.lower(expr.guarded())
        if isinstance(expr, sp.Abs | sp.sign):
            size = expr.args[0] if isinstance(expr, sp.Abs) else sp.S.One
            return self.lower(fn.Select(expr.args[0], size, -size))
        if isinstance(expr, sp.cot):
            return self._ratio(sp.S.One, self._function(sp.tan, [self.lower(expr.args[0])]))
        if isinstance(expr, sp.log) and isinstance(expr.args[0], sp.exp | fn.Expit):
            (inner,) = expr.args[0].args
            return self.lower(inner if isinstance(expr.args[0], sp.exp) else -fn.Softplus(-inner))
        if expr.is_Add:
            return self._sum([self.lower(term) for term in expr.args])
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_negative and expr.exp.is_Rational):
            return self._fraction(expr)
        if expr.is_Pow:
            return self._power(expr)
        return self._function(expr.func, [self.lower(arg) for arg in expr.args])

    def _function(self, function: type, args: list[sp.Expr]) -> sp.Expr:
        if function is fn.Select:
            return self._select(*args)
        if function in fn.SATURATES and not isinstance(self.steps.get(args[-1]), fn.Clamp):
            args = [*args[:-1], self._bind(fn.Clamp(args[-1], fn.SATURATES[function]))]
        step = function(*args, evaluate=False)
        if isinstance(step, Series):
            value = self.lower(spelled_out(function, int(args[0]), step.radius).xreplace({Z: args[1]}))
            self._meaning[value] = step  # so that its derivative is the next series, not that of each term
            return value
        if isinstance(step, fn.LogGammaTail):
            k, shape, t = args
            tail = LowerGammaJet if isinstance(step, fn.LogLowerGamma) else UpperGammaJet
            return self._bind(Item(self._bind(tail(self._bind(LogGammaJet(shape)), shape, t)), k), step)
        return self._bind(step)

    def _select(self, test: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        if test.is_number:
            return a if test > 0 else b
        return a if a == b else self._bind(fn.Select(test, a, b))

    def _sum(self, terms: list[sp.Expr]) -> sp.Expr:
        fixed = sp.Add(*(term for term in terms if not self._varies(term)))
        varying = sp.Add(*(term for term in terms if self._varies(term)))
        return self._signed(self._signed(fixed) + varying)

    def _signed(self, total: sp.Expr) -> sp.Expr:
        if total.is_number or not total.is_Add:
            return total
        return -self._bind(-total) if _looks_negative(total) else self._bind(total)

    def _fraction(self, expr: sp.Expr) -> sp.Expr:
        above, below = [], []
        for factor in self._one_exponential(sp.Mul.make_args(expr)):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0 and not factor.is_number:
                below.append(self.lower(1 / factor))
            else:
                above.append(self.lower(factor))
        return self._ratio(self._product(above), self._product(below))

    def _one_exponential(self, factors: Sequence[sp.Expr]) -> list[sp.Expr]:
        """exp(a) * exp(b) as exp(a + b), which overflows only if the product does."""
        exponents = [self.lower(factor.args[0]) for factor in factors if isinstance(factor, sp.exp)]
        if len(exponents) < 2:
            return list(factors)
        merged = self._function(sp.exp, [self._sum(exponents)])
        return [merged, *(factor for factor in factors if not isinstance(factor, sp.exp))]

    def _product(self, factors: Sequence[sp.Expr]) -> sp.Expr:
        coefficients, symbols = zip((sp.S.One, sp.S.One), *map(_split, factors), strict=True)
        product = sp.S.One
        for symbol in sorted(symbols, key=self._varies):  # what is the same in every row comes first
            product = symbol * product if 1 in (symbol, product) else self._bind(symbol * product)
        return sp.Mul(*coefficients) * product

    def _ratio(self, above: sp.Expr, below: sp.Expr) -> sp.Expr:
        if above == 0 or below.is_number:
            return above / below
        (a, numerator), (b, denominator) = _split(above), _split(below)
        reciprocal = self._bind(1 / denominator, Ratio(1, denominator))
        if numerator in (1, denominator):
            return a / b * (reciprocal if numerator == 1 else 1)
        return a / b * self._bind(numerator * reciprocal, Ratio(numerator, denominator))

    def _power(self, expr: sp.Expr) -> sp.Expr:
        base, exponent = self.lower(expr.base), expr.exp
        if exponent.is_Integer:
            half = self.lower(base ** (exponent // 2))
            return self._product([half, half, base ** (exponent % 2)])
        logarithm = self._function(sp.log, [base]) if not base.is_number else sp.log(base)
        return self._function(sp.exp, [self.lower(exponent * logarithm)])

    def _varies(self, expr: sp.Expr) -> bool:
        return not self.per_row.isdisjoint(expr.free_symbols)

    def _bind(self, step: sp.Expr, meaning: sp.Expr | None = None) -> sp.Symbol:
        """The symbol for a step. `meaning` is what to differentiate, where that is not the step itself."""
        if step not in self._shared:
            symbol = self._shared[step] = sp.Symbol(f"_s{len(self.steps):05}", real=True)
            self.steps[symbol], self._meaning[symbol] = step, step if meaning is None else meaning
            if self._varies(step):
                self.per_row.add(symbol)
        return self._shared[step]


@cache
def _split(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A lowered term as its number and its symbol, which is 1 if it has none."""
    if term.is_Symbol:
        return sp.S.One, term
    return (term, sp.S.One) if term.is_number else term.as_independent(*term.free_symbols, as_Add=False)


@cache
def _looks_negative(total: sp.Expr) -> bool:
    """A family's kernels begin with the same steps, and SymPy is slow to say this."""
    return bool(total.could_extract_minus_sign())
