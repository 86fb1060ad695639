"""From the text of a formula claim to two expressions and the space they are tested on."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from ...runtime.errors import SpecError
from ..specs.loss import DECISION, TARGET
from .claims import Formula, Range
from .language.family import LOG_CONSTANT
from .language.nodes import FAILURES, REMOVED, SAMPLED, SIZE, Extended, Series, free, parts, unguarded
from .language.scope import Scope
from .numerics.comparison import Pair
from .numerics.evaluation import evaluate
from .numerics.point import Point
from .numerics.points import DOMAINS, Domain, Space
from .numerics.sides import Side

_LOSS_RANGE = Domain(0.2, 4)
_OFF_SUPPORT = {"pdf": (0, 0), "cdf": (0, 1), "survival": (1, 0)}


class Posed:
    """A claim in one reading of its file."""

    def __init__(self, claim: Formula, scope: Scope, truth: str | None = None) -> None:
        self.claim, self.scope, self.local = claim, scope, scope.constants(claim.constants)
        self.truth = scope.read(truth or claim.truth, "via" if truth else "truth", self.local)
        self.pair = self.against(scope.read(claim.printed, "printed", self.local))

    def reprinted(self, printed: str) -> "Posed":
        return Posed(replace(self.claim, printed=printed), self.scope)

    def against(self, printed: sp.Expr) -> Pair:
        sides, coordinates = [self._extended(self.truth), printed], self.scope.coordinates
        if any(REMOVED in free(side) for side in sides):
            raise SpecError(
                "R is the number removed at one failure, so it belongs inside sum(...) or prod(...)."
            )
        if coordinates.occur_in(*sides):
            sides = [coordinates.to_coordinates(side) for side in sides]
        right, claimed = map(_side, sides)
        up_to = self.claim.up_to if self.claim.up_to in ("constant", "factor") else _freedom(self.truth)
        is_signed = up_to == "factor" and bool(_freedom(self.truth) == "factor" or right.formula.is_positive)
        space = self._space(right.formula, claimed.formula)
        ranged = self._limited(self._ranges)
        return Pair(right, claimed, space, up_to, self._over(), is_signed, self._stated(), ranged)

    def _limited(self, ranges: Mapping[sp.Symbol, Range]) -> frozenset[sp.Symbol]:
        """An endless range only declares a constant, and an assumed one claims nothing."""
        parameters = self.scope.family.parameters
        return frozenset(s for s, r in ranges.items() if not r.assumed and (r.is_bounded or s in parameters))

    def _stated(self) -> frozenset[sp.Symbol]:
        """The variables to which the claim itself gives a range, other than one that only counts."""
        ranges, parameters = self._by_symbol(self.claim.constants), self.scope.family.parameters
        return self._limited({s: r for s, r in ranges.items() if s in parameters or not self._only_counts(r)})

    def _only_counts(self, limits: Range) -> bool:
        """r = 1, 2, ... does, but r < shape says where a moment exists."""
        return limits.integer and free(sp.S(self._end(limits.high))).isdisjoint(self.scope.family.parameters)

    def _extended(self, truth: sp.Expr) -> sp.Expr:
        """Where the range of x leaves the support, the law goes on at 0 or 1."""
        family = self.scope.family
        limits = self._ranges.get(family.x)
        if limits is None or family.x not in free(truth):
            return truth
        numbers = [end for end in (limits.low, limits.high) if not isinstance(end, str)]
        low, high = family.support.low, family.support.high
        if all(math.isinf(end) for end in numbers) or (
            not family.support.moves and all(math.isinf(end) or low <= end <= high for end in numbers)
        ):
            return truth
        form = next((name for name in _OFF_SUPPORT if family.forms[name] == truth), None)
        if form is None:
            raise SpecError(f"constants: the range of {family.x} leaves the support. Keep it inside.")
        return Extended(
            truth, family.x, family.support.low, family.support.high, *map(sp.S, _OFF_SUPPORT[form])
        )

    @property
    def whole_numbers(self) -> list[sp.Symbol]:
        """The variables that were tested at whole numbers only, although their range does not say so."""
        used, declared = free(self.pair.truth) | free(self.pair.printed), self._declared
        whole = (symbol for symbol, domain in self.pair.space.domains if domain.integer and symbol in used)
        return [symbol for symbol in whole if symbol in declared and not declared[symbol].integer]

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
            **{parameter: _between(*ends) for parameter, ends in family.domains.items()},
            family.x: _between(family.support.low, family.support.high),
        }
        domains |= {symbol: _within(domain, domains.get(symbol)) for symbol, domain in self._declared.items()}
        if any(parts(side, SAMPLED) for side in sides):
            domains = {symbol: domain for symbol, domain in domains.items() if symbol not in (SIZE, FAILURES)}
        counters = _counters(*sides) - family.domains.keys() - (self._stated() - {SIZE, FAILURES})
        domains |= {symbol: _whole(domains[symbol]) for symbol in counters if symbol in domains}
        return Space(_in_order(domains), domains[family.x], family.progressive)

    @cached_property
    def _declared(self) -> dict[sp.Symbol, Domain]:
        return {s: Domain(self._end(r.low), self._end(r.high), r.integer) for s, r in self._ranges.items()}

    @cached_property
    def _ranges(self) -> dict[sp.Symbol, Range]:
        return self._by_symbol({**self.scope.file.constants, **self.claim.constants})

    def _by_symbol(self, ranges: Mapping[str, Range]) -> dict[sp.Symbol, Range]:
        symbols = {name: self.local.get(name, self.scope.names.get(name)) for name in ranges}
        return {
            s: ranges[name] for name, s in symbols.items() if s is not None and s.is_Symbol and s != REMOVED
        }

    def _end(self, end: float | str) -> float | sp.Expr:
        return unguarded(self.scope.read(end, "constants", self.local))[0] if isinstance(end, str) else end


def _between(low: sp.Expr, high: sp.Expr) -> Domain:
    return Domain(float(low) if low.is_number else low, float(high) if high.is_number else high)


def _within(domain: Domain, natural: Domain | None) -> Domain:
    """An infinite end of a parameter's range stops where the model's own domain does."""
    if natural is None or natural == _LOSS_RANGE:
        return domain
    low = natural.low if domain.low == -math.inf else domain.low
    return replace(domain, low=low, high=natural.high if domain.high == math.inf else domain.high)


def _in_order(domains: dict[sp.Symbol, Domain]) -> tuple[tuple[sp.Symbol, Domain], ...]:
    needs = {s: sorted(free(sp.Tuple(*d.formulas)) & domains.keys(), key=str) for s, d in domains.items()}
    try:
        return tuple((symbol, domains[symbol]) for symbol in TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise SpecError(f"constants: the range of {error.args[1][0]} depends on itself.") from None


@lru_cache(maxsize=64)
def _side(side: sp.Expr) -> Side:
    marked = side.xreplace({LOG_CONSTANT: 0}) if LOG_CONSTANT in free(side) else side
    return Side(*unguarded(marked), marked)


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


def _whole(domain: Domain) -> Domain:
    """A declaration such as [1, 5] is taken to count, and one such as [1.2, 4.7] is not."""
    counts = all(isinstance(end, int) for end in (domain.low, domain.high))
    return replace(domain, integer=True) if counts else domain
