"""Cancels the large terms of several gamma functions exactly, before floating point has to.

The gamma family's entropy at a shape of 1e15 is 18.7, from terms of 3e16. Each function is split into the
terms of Stirling's formula and a small remainder, and each logarithm is measured from the longest sum's.
"""

import sympy as sp

from ..expressions import functions as fn
from ..expressions.support import T
from .laws import tidy


def gamma_arguments(expr: sp.Expr, parameters: set[sp.Symbol]) -> list[sp.Expr]:
    """Those that hold a parameter, one for each function."""
    functions = expr.atoms(sp.loggamma, sp.polygamma)
    found = (function.args[-1] for function in functions if function.free_symbols & parameters)
    return sorted(found, key=lambda a: (len(sp.Add.make_args(a)), sp.default_sort_key(a)))


def without_large_terms(expr: sp.Expr, parameters: set[sp.Symbol], scale: sp.Symbol) -> sp.Expr:
    """The same value. `scale` is a constant by which one argument may be a multiple of another."""
    arguments = gamma_arguments(expr, parameters)
    if len(arguments) < 2:
        return expr
    longest, logs = arguments[-1], {a: sp.Symbol(f"_log{i}", real=True) for i, a in enumerate(arguments)}
    split = {
        f: _split(f, logs[f.args[-1]]) for f in expr.atoms(sp.loggamma, sp.polygamma) if f.args[-1] in logs
    }
    measured = {log: _measured(a, longest, logs[longest], scale) for a, log in logs.items() if a != longest}
    small = {part: sp.Symbol(f"_small{i}", real=True) for i, part in enumerate(_small_parts(split, measured))}
    total = expr.xreplace(split | {sp.log(a): log for a, log in logs.items() if a.is_Symbol})
    total = sp.expand(total.xreplace(measured).xreplace(small), power_exp=False, log=False)
    return total.xreplace({logs[longest]: sp.log(longest)} | {name: part for part, name in small.items()})


def with_a_stable_constant(log_pdf: sp.Expr, parameters: set[sp.Symbol]) -> sp.Expr:
    """For a density that is divided by a beta function."""
    constant = sp.Add(
        *(term for term in sp.Add.make_args(log_pdf) if term.has(sp.loggamma) and not term.has(T))
    )
    return log_pdf - constant + without_large_terms(constant, parameters, sp.S.One)


def _split(function: sp.Expr, log: sp.Symbol) -> sp.Expr:
    a = function.args[-1]
    if isinstance(function, sp.loggamma):
        return (a - sp.S.Half) * log - a + sp.log(2 * sp.pi) / 2 + fn.StirlingRemainder(0, a)
    return log + fn.Bracket(fn.StirlingRemainder(1, a) - 1 / (2 * a)) if function.args[0] == 0 else function


def _measured(a: sp.Expr, longest: sp.Expr, log_longest: sp.Symbol, scale: sp.Symbol) -> sp.Expr:
    """log a, through its ratio to the longest argument."""
    ratio = min((sp.S.One, scale), key=lambda ratio: len(sp.Add.make_args(tidy(longest - ratio * a))))
    return log_longest - sp.log(ratio) - fn.Log1p(tidy(longest - ratio * a) / (ratio * a))


def _small_parts(*substitutions: dict[sp.Expr, sp.Expr]) -> list[sp.Expr]:
    """What must not be multiplied out."""
    kinds = (fn.Log1p, fn.StirlingRemainder, fn.Bracket)
    found = {part for each in substitutions for value in each.values() for part in value.atoms(*kinds)}
    return sorted(found, key=sp.default_sort_key)
