"""The tails of a density and the integral of a hazard, term by term, where they have a closed form."""

from collections.abc import Iterator
from itertools import product

import sympy as sp

from ..expressions import functions as fn
from ..expressions.numeric import agree, evaluate
from ..expressions.probes import Probes
from ..expressions.series import relative_exp
from ..expressions.support import T
from .laws import linear_terms, match
from .stable import Stabiliser

_MAX_TERMS = 8
_FAR = 10**12
# With a larger log, the constant factor of a closed form underflows while its other factor overflows.
_LARGEST_LOG = 500


def _positive_terms(expr: sp.Expr, probes: Probes) -> list[sp.Expr]:
    """A product of sums, multiplied out where no term would cancel another."""

    def options(factor: sp.Expr) -> tuple[sp.Expr, ...]:
        splits = factor.is_Add and factor.has(T) and all(probes.sign(term) == 1 for term in factor.args)
        return factor.args if splits else (factor,)

    choices = [options(factor) for factor in sp.Mul.make_args(expr)]
    if sp.prod(map(len, choices)) > _MAX_TERMS:
        return [expr]
    return [sp.Mul(*factors) for factors in product(*choices)]


def _tends_to(expr: sp.Expr, end: int, limit: int, probes: Probes) -> bool:
    return all(agree(evaluate(expr, point), limit) for point in probes.suited_to(expr, end))


def tails(density: sp.Expr, probes: Probes) -> tuple[sp.Expr, sp.Expr] | None:
    """The mass below and above T of a density in T."""
    stabiliser = Stabiliser(probes)
    below = above = sp.S.Zero
    for term in _positive_terms(density, probes):
        laws = match(stabiliser.log(term), stabiliser)
        law = next((law for law in laws if law.tails and _covers_line(law.tails, probes)), None)
        if law is None or law.tails is None:
            return None
        total = sp.exp(sp.expand(law.log_total))
        total = sp.S.One if _tends_to(total, _FAR, 1, probes) else total
        below, above = below + total * law.tails[0], above + total * law.tails[1]
    return below, above


def _covers_line(shares: tuple[sp.Expr, sp.Expr], probes: Probes) -> bool:
    return _tends_to(shares[0], -_FAR, 0, probes) and _tends_to(shares[1], _FAR, 0, probes)


def cumulative(rate: sp.Expr, probes: Probes) -> sp.Expr | None:
    """The integral of a rate in T from minus infinity to T."""
    parts = [next(_antiderivatives(term, probes), None) for term in _positive_terms(rate, probes)]
    return None if None in parts else sp.Add(*parts)


def _antiderivatives(term: sp.Expr, probes: Probes) -> Iterator[sp.Expr]:
    """Tries each function whose derivative could be a constant multiple of the term."""
    stabiliser = Stabiliser(probes)
    log_term = stabiliser.log(term)
    terms = linear_terms(log_term)
    candidates, slopes = [term], {}
    for atom, coefficient in terms.items():
        if isinstance(atom, sp.exp) and not probes.sign(coefficient):
            candidates.append(atom * relative_exp(coefficient * atom))
            slopes[candidates[-1]] = sp.exp(coefficient * atom) * atom.diff(T)
        elif isinstance(atom, sp.exp):
            candidates.append(sp.exp(coefficient * atom) - 1)
        elif isinstance(atom, fn.Softplus):
            candidates += [atom, sp.exp((coefficient + 1) * atom) - 1]
    for candidate in candidates:
        slope = sp.factor_terms(slopes.get(candidate) or candidate.diff(T))
        if probes.sign(slope) and _tends_to(candidate, -_FAR, 0, probes):
            ratio = linear_terms(log_term - stabiliser.log(slope))
            if set(ratio) <= {1} and abs(ratio.get(1, sp.S.Zero).as_coeff_Add()[0]) < _LARGEST_LOG:
                yield probes.sign(slope) * sp.exp(ratio.get(1, 0)) * candidate
