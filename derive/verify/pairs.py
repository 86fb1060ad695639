"""From the text of a formula claim to two expressions and the space they are tested on."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from ...runtime.errors import SpecError
from ..specs.loss import DECISION, TARGET
from .claims import Formula, Range
from .language.family import LOG_CONSTANT
from .language.nodes import FAILURES, REMOVED, SIZE, OverSample, Series, free, parts, unguarded
from .language.scope import Scope
from .numerics.comparison import Pair
from .numerics.evaluation import evaluate
from .numerics.points import DOMAINS, Point, Space

_LOSS_RANGE = Range(0.2, 4)


class Posed:
    """A claim in one reading of its file."""

    def __init__(self, claim: Formula, scope: Scope, truth: str | None = None) -> None:
        self.claim, self.scope, self.local = claim, scope, scope.constants(claim.constants)
        self.truth = scope.read(truth or claim.truth, "via" if truth else "truth", self.local)
        self.pair = self.against(scope.read(claim.printed, "printed", self.local))

    def against(self, printed: sp.Expr) -> Pair:
        sides, coordinates = [self.truth, printed], self.scope.coordinates
        if any(REMOVED in free(side) for side in sides):
            raise SpecError(
                "R is the number removed at one failure, so it belongs inside sum(...) or prod(...)."
            )
        if coordinates.occur_in(*sides):
            sides = [coordinates.to_coordinates(side) for side in sides]
        (truth, needs), (printed, also) = map(_plain, sides)
        up_to = self.claim.up_to or _freedom(self.truth)
        return Pair(truth, printed, self._space(truth, printed), needs + also, up_to, self._over())

    def covering_points(self, index: int) -> list[Point]:
        """The pair's points, with the values that a formula needs before `against` has rewritten it."""
        coordinates, points = self.scope.coordinates, []
        in_coordinates = coordinates.occur_in(self.pair.truth, self.pair.printed)
        for point in self.pair.points(index):
            rest = (
                {p: coordinates.to_coordinates(p) for p in coordinates.replaced}
                if in_coordinates
                else coordinates.meanings
            )
            values = dict(point.values) | {s: evaluate(rest[s], point) for s in rest} | {LOG_CONSTANT: 0}
            points.append(replace(point, values=tuple(values.items())))
        return points

    def _over(self) -> frozenset[sp.Symbol]:
        named = [self.scope.read(name, "over", self.local) for name in self.claim.over]
        if not all(variable.is_Symbol for variable in named):
            raise SpecError("over: give the names of variables.")
        return frozenset(named or [*self.scope.family.parameters, *self.scope.coordinates.meanings])

    def _space(self, *sides: sp.Expr) -> Space:
        family = self.scope.family
        domains = {
            DECISION: _LOSS_RANGE,
            TARGET: _LOSS_RANGE,
            **{s: DOMAINS["positive" if s.is_positive else "real"] for s in self.scope.coordinates.meanings},
            **{parameter: DOMAINS[domain] for parameter, domain in family.domains.items()},
            family.x: Range(float(family.support.low), float(family.support.high)),
            **self._declared(),
        }
        if any(parts(side, OverSample) for side in sides):
            domains = {symbol: domain for symbol, domain in domains.items() if symbol not in (SIZE, FAILURES)}
        domains |= {
            s: _whole(domains[s]) for s in _counters(*sides) if s in domains and s not in family.domains
        }
        return Space(tuple(domains.items()), domains[family.x], family.progressive)

    def _declared(self) -> dict[sp.Symbol, Range]:
        ranges: Mapping[str, Range] = {**self.scope.file.constants, **self.claim.constants}
        symbols = {name: self.local.get(name, self.scope.names.get(name)) for name in ranges}
        return {
            s: ranges[name] for name, s in symbols.items() if s is not None and s.is_Symbol and s != REMOVED
        }


@lru_cache(maxsize=64)
def _plain(side: sp.Expr) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
    return unguarded(side.xreplace({LOG_CONSTANT: 0}) if LOG_CONSTANT in free(side) else side)


def _freedom(truth: sp.Expr) -> str:
    """A likelihood is defined up to a factor, and its logarithm up to a constant."""
    slope = truth.diff(LOG_CONSTANT) if LOG_CONSTANT in free(truth) else sp.S.Zero
    return "" if slope == 0 else "factor" if slope.has(LOG_CONSTANT) else "constant"


def _counters(*sides: sp.Expr) -> set[sp.Symbol]:
    """The symbols that make sense only as whole numbers: ends of sums, powers of -1, orders of polygamma."""
    both = sp.Tuple(*sides)
    whole = [end for series in parts(both, Series) for end in series.args[2:]]
    whole += [power.exp for power in parts(both, sp.Pow) if power.base == -1]
    whole += [function.args[0] for function in parts(both, sp.polygamma)]
    return {symbol for part in whole for symbol in free(part)}


def _whole(domain: Range) -> Range:
    has_some = math.isfinite(domain.high - domain.low) and math.ceil(domain.low) <= domain.high
    return replace(domain, integer=has_some)
