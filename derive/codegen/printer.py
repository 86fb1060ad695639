"""Prints a program's steps as Python statements. Only symbols and functions known here can appear."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from ..expressions import functions as fn
from ..expressions.numeric import evaluate
from .program import Item, LogGammaJet, LowerGammaJet, Program, UpperGammaJet

_CALLS: dict[type, str] = {
    sp.exp: "exp",
    sp.log: "log",
    sp.loggamma: "log_gamma",
    sp.polygamma: "polygamma",
    fn.Expm1: "expm1",
    fn.Log1p: "log1p",
    fn.StirlingRemainder: "stirling_remainder",
    fn.Arccot: "math.atan2",
    fn.Expit: "expit",
    fn.Softplus: "softplus",
    fn.LogGumbelCdf: "log_gumbel_cdf",
    fn.LogNormalCdf: "log_normal_cdf",
    fn.InverseMills: "inverse_mills",
    fn.LogHalfNormalCdf: "log_half_normal_cdf",
    fn.Clamp: "clamp",
    fn.Select: "select",
    LogGammaJet: "log_gamma_jet",
    LowerGammaJet: "log_lower_gamma",
    UpperGammaJet: "log_upper_gamma",
    **{
        function: f"math.{function.__name__}"
        for function in (sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan)
    },
}
_LONGEST_INLINED = 36


@dataclass(frozen=True)
class Code:
    setup: tuple[str, ...]
    """Statements that are the same for every row."""
    loop: tuple[str, ...]
    results: tuple[str, ...]
    inputs: frozenset[sp.Symbol]
    calls: frozenset[str]
    operations: int


def print_program(program: Program, results: Sequence[sp.Expr], names: Mapping[sp.Expr, str]) -> Code:
    """`names` has a name for every input, and for any step that deserves one."""
    uses = _count_uses(program, results)
    steps = {symbol: step for symbol, step in program.steps.items() if symbol in uses}
    in_loop = {s for symbol, step in steps.items() if symbol in program.per_row for s in step.free_symbols}
    printer = _Printer(names)
    blocks: dict[bool, list[str]] = {False: [], True: []}
    for symbol, step in steps.items():
        varies, text = symbol in program.per_row, printer.text(step)
        hoisted = not varies and bool(program.per_row) and (symbol in in_loop or _among(symbol, results))
        if uses[symbol] == 1 and len(text) <= _LONGEST_INLINED and not hoisted and symbol not in names:
            printer.inline(symbol, step, text)
        else:
            name = names.get(symbol) or f"{'v' if varies else 'c'}{len(blocks[varies])}"
            printer.names[symbol] = name
            blocks[varies].append(f"{name} = {text}")
    counted = [step for symbol, step in steps.items() if symbol in program.per_row or not program.per_row]
    return Code(
        setup=tuple(blocks[False]),
        loop=tuple(blocks[True]),
        results=tuple(map(printer.text, results)),
        inputs=frozenset(uses) - frozenset(steps),
        calls=frozenset(_CALLS[step.func] for step in steps.values() if step.func in _CALLS)
        | {"math.inf" for step in (*steps.values(), *results) if step.has(sp.oo, -sp.oo)},
        operations=sum(len(step.args) - 1 if step.is_Add else 1 for step in counted),
    )


def _among(symbol: sp.Symbol, results: Sequence[sp.Expr]) -> bool:
    return any(result.has(symbol) for result in results)


def _count_uses(program: Program, results: Sequence[sp.Expr]) -> Counter[sp.Symbol]:
    uses = Counter(symbol for result in results for symbol in result.free_symbols)
    for symbol, step in reversed(program.steps.items()):
        if symbol in uses:
            repeats = 2 if step.is_Pow and step.exp == 2 else 1
            uses.update([s for arg in step.args for s in arg.free_symbols] * repeats)
    return uses


class _Printer:
    def __init__(self, names: Mapping[sp.Expr, str]) -> None:
        self.names: dict[sp.Expr, str] = dict(names)
        self._sums: set[sp.Symbol] = set()
        self._products: set[sp.Symbol] = set()

    def inline(self, symbol: sp.Symbol, step: sp.Expr, text: str) -> None:
        self.names[symbol] = text
        if step.is_Add:
            self._sums.add(symbol)
        elif not step.is_Function:
            self._products.add(symbol)

    def text(self, expr: sp.Expr) -> str:
        if expr.is_number and not isinstance(expr, LogGammaJet):
            return repr(float(evaluate(expr, {}))).replace("inf", "math.inf")
        if expr.is_Symbol:
            return self.names[expr]
        if expr.is_Add:
            terms = [self._term(term) for term in sorted(expr.args, key=_is_negative)]
            return str(terms[0]) + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        return self._call(expr)

    def _term(self, term: sp.Expr) -> str:
        return f"({self.text(term)})" if term in self._sums else self.text(term)

    def _factor(self, symbol: sp.Expr) -> str:
        # Brackets keep the order of operations, which decides where a product overflows.
        return (
            f"({self.text(symbol)})"
            if symbol in self._sums or symbol in self._products
            else self.text(symbol)
        )

    def _product(self, expr: sp.Expr) -> str:
        if expr.is_Pow:
            base = self._factor(expr.base)
            return f"1.0 / {base}" if expr.exp == -1 else f"{base} * {base}"
        number, rest = expr.as_independent(*expr.free_symbols, as_Add=False)
        if number == -1:
            return f"-{self._term(rest)}"
        factors = sp.Mul.make_args(rest) if number == 1 else (number, rest)
        return " * ".join(map(self._factor, factors))

    def _call(self, expr: sp.Expr) -> str:
        args = [self.text(arg) for arg in expr.args]
        if isinstance(expr, Item):
            return f"{args[0]}[{int(expr.args[1])}]"
        if isinstance(expr, fn.Frozen):
            return f"({args[0]})"
        if isinstance(expr, fn.Select):
            args[0] += " > 0"
        if isinstance(expr, fn.Arccot):
            args.insert(0, "1.0")
        if isinstance(expr, sp.polygamma | fn.StirlingRemainder):
            args[0] = str(int(expr.args[0]))
        return f"{_CALLS[expr.func]}({', '.join(args)})"


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.could_extract_minus_sign())
