"""Proves that a target's formula is a probability, as S(t2)/S(t1) is for t1 < t2.

Let q_k be the probability of surviving from one of the formula's times to the next, so that S(t_k) is
q_1 ... q_k. Each q, like any other probability in the formula, may lie anywhere in (0, 1), so it is r/(1 + r)
for some r > 0. A ratio of polynomials in the r's whose coefficients have one sign is never negative.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..expressions.numeric import evaluate
from ..specs.target import TargetSpec

# These bound the size of the polynomials. A larger formula is not shown to be a probability.
_MAX_OPERATIONS, _MAX_DEGREE, _MAX_PARTS = 40, 8, 6

_FROM_SURVIVAL: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    "survival": lambda survival: survival,
    "cdf": lambda survival: 1 - survival,
    "cumulative_hazard": lambda survival: -sp.expand_log(sp.log(survival)),
}


class Probability(NamedTuple):
    event: str
    """It is of "survival" if it tends to 0 with the q's, of "failure" if not, and empty if there are none."""
    of_one_part: bool
    """Whether it is a monotone function of the law at one time, and of nothing else."""


class _Share(sp.Dummy):
    """A number between 0 and 1."""


def as_probability(spec: TargetSpec) -> Probability | None:
    """None unless the formula is shown to lie in [0, 1]."""
    tails = [part for part in spec.parts if part.name in _FROM_SURVIVAL]
    times = {part.arguments[0] for part in tails}
    is_large = sp.count_ops(spec.target) > _MAX_OPERATIONS or len(spec.target.free_symbols) > _MAX_PARTS
    if is_large or (len(times) > 1 and not all(time.is_number for time in times)):
        return None
    steps = {time: _Share(positive=True) for time in sorted(times)}
    values = {
        symbol: (_Share if domain == "unit" else sp.Dummy)(positive=True)
        for symbol, domain in spec.domains.items()
        if domain in ("unit", "positive")
    }
    for part in tails:
        survival = sp.Mul(*(q for time, q in steps.items() if time <= part.arguments[0]))
        values[spec.parts[part].symbol] = _FROM_SURVIVAL[part.name](survival)
    expr = spec.target.xreplace(values)
    if not _is_share(expr.replace(_is_other_share, lambda _: _Share(positive=True))):
        return None
    if not steps:
        return Probability("", False)
    at_once = evaluate(expr, dict.fromkeys(expr.free_symbols, 0.5) | dict.fromkeys(steps.values(), 1e-300))
    is_alone = len(spec.parts) == 1 and not spec.target.has(*(p.symbol for p in spec.parameters))
    is_monotone = is_alone and any(_is_nonnegative(side * expr.diff(*steps.values())) for side in (1, -1))
    return Probability("survival" if at_once < 0.5 else "failure", is_monotone)


def _is_other_share(node: sp.Expr) -> bool:
    """Whether it lies in [0, 1] and is no polynomial of low degree, as exp(-H) and S^2.5 are not."""
    if isinstance(node, sp.exp):
        return _is_nonnegative(-node.args[0])
    is_power = node.is_Pow and not (node.exp.is_Integer and node.exp <= _MAX_DEGREE)
    return bool(is_power and _is_nonnegative(node.exp) and _is_share(node.base))


def _is_share(expr: sp.Expr) -> bool:
    return _is_nonnegative(expr) and _is_nonnegative(1 - expr)


def _is_nonnegative(expr: sp.Expr) -> bool:
    if any(abs(power.exp) > _MAX_DEGREE for power in expr.atoms(sp.Pow) if power.exp.is_Rational):
        return bool(expr.is_nonnegative)
    odds = {q: sp.Dummy(positive=True) for q in expr.atoms(_Share)}
    values = {q: r / (1 + r) for q, r in odds.items()} | {sp.log(q): -sp.Dummy(positive=True) for q in odds}
    above, below = map(sp.expand, sp.fraction(sp.together(expr.xreplace(values))))
    return any((side * above).is_nonnegative and (side * below).is_positive for side in (1, -1))
