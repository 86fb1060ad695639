"""The functions that claims have beyond those of a spec."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp

from ....runtime.errors import SpecError
from ...bundled import bundled_specs
from ...specs.loss import DECISION, TARGET, LossSpec, read_loss
from ...symbolic.natural import factored
from . import inference
from .coordinates import Coordinates
from .family import FORMS, Family
from .nodes import FAILURES, Area, Bound, Factors, Provided, Removal, Series, Time, bind, free, mean
from .quantities import Quantities
from .reader import Operation

_DRAW = Bound(TARGET.name, positive=True)
_MAX_ORDER = 8


@cache
def losses() -> dict[str, LossSpec]:
    return {f"{name}_loss": read_loss(text) for name, text in bundled_specs("losses").items()}


def _loss(spec: LossSpec, *values: sp.Expr) -> sp.Expr:
    return spec.loss.xreplace(dict(zip((c.symbol for c in spec.constants), values, strict=True)))


def _takes(count: int, function: Callable[..., sp.Expr]) -> Operation:
    return range(count, count + 1), function


def _variable(expr: sp.Expr, function: str) -> sp.Symbol:
    if not expr.is_Symbol:
        raise SpecError(f"{function} needs a variable, not {expr}. A new parameter goes under [coordinates].")
    return expr


class Operations:
    def __init__(self, family: Family, coordinates: Callable[[], Coordinates]) -> None:
        self.family, self._coordinates = family, coordinates

    def table(self) -> dict[str, Operation]:
        family = self.family
        return {
            **{name: _takes(1, partial(family.at, name)) for name in FORMS},
            **{name: _takes(len(spec.constants), partial(_loss, spec)) for name, spec in losses().items()},
            **dict.fromkeys(("sum", "Sum"), _takes(1, family.sum)),
            **dict.fromkeys(("prod", "product"), _takes(1, family.product)),
            **dict.fromkeys(("at", "subs"), _takes(3, self.at)),
            "diff": (range(2, 2 + _MAX_ORDER), self.diff),
            **{name: _takes(*entry) for name, entry in Quantities(family).functions().items()},
            **dict.fromkeys(("x", family.x.name), _takes(1, Time)),
            "R": _takes(1, Removal if family.progressive else lambda _: sp.S.Zero),
            "mean": _takes(1, lambda term: family.sum(term) / FAILURES),
            "integral": _takes(1, family.over_support),
            "integral between": _takes(4, self.integral),
            "product between": _takes(4, partial(bind, Factors)),
            "series between": _takes(4, partial(bind, Series)),
            "solve": _takes(2, self.solve),
            "renyi": _takes(1, family.renyi),
            "tsallis": _takes(1, family.tsallis),
            "expect": _takes(1, family.expect),
            "information": _takes(2, self.information),
            "matching": _takes(3, self.matching),
            "cov": _takes(2, self.cov),
            "stderr": _takes(1, self.stderr),
            "lindley": _takes(2, self.lindley),
            "E": _takes(1, self.mean),
            "rule": _takes(1, self.rule),
            "posterior": _takes(3, self.posterior),
        }

    def _in_terms_of(self, variable: sp.Expr, expr: sp.Expr, function: str) -> sp.Expr:
        return self._coordinates().in_terms_of(_variable(variable, function), expr)

    def at(self, expr: sp.Expr, variable: sp.Expr, value: sp.Expr) -> sp.Expr:
        return self._in_terms_of(variable, expr, "at").xreplace({variable: value})

    def diff(self, expr: sp.Expr, *steps: sp.Expr) -> sp.Expr:
        """A whole number repeats the variable before it."""
        variables: list[sp.Expr] = []
        for step in steps:
            is_order = variables and step.is_Integer and 1 <= step <= _MAX_ORDER
            variables += variables[-1:] * (int(step) - 1) if is_order else [step]
        for variable in variables:
            expr = self._in_terms_of(variable, expr, "diff").diff(variable)
        return expr

    def integral(self, body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        if variable == self.family.x:
            # Papers integrate a density over the whole line, meaning that it is zero off its support.
            low = self.family.support.low if low == -sp.oo else low
            high = self.family.support.high if high == sp.oo else high
        return bind(Area, self._in_terms_of(variable, body, "integral"), variable, low, high)

    def solve(self, equation: sp.Expr, variable: sp.Expr) -> sp.Expr:
        return inference.solve(self._in_terms_of(variable, equation, "solve"), variable)

    def information(self, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        """In other coordinates it follows by the chain rule."""
        entries = self.family.information.items()
        entry = sp.Add(*(self.diff(a, first) * self.diff(b, second) * entry for (a, b), entry in entries))
        entry = self._in_terms_of(first, entry, "information")
        return entry if entry.has(Area, Provided) else factored(sp.expand(entry))

    def matching(self, prior: sp.Expr, interest: sp.Expr, nuisance: sp.Expr) -> sp.Expr:
        """The left side of Welch and Peers's equation, which is zero for a probability-matching prior."""
        shared = self.information(interest, nuisance)
        slope = shared / self.information(nuisance, nuisance)
        scaled = prior / sp.sqrt(self.information(interest, interest) - slope * shared)
        return self.diff(slope * scaled, nuisance) - self.diff(scaled, interest)

    def cov(self, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        sigma = inference.covariance(self.family.loglik, tuple(self.family.parameters))
        return sigma[self._position(first, "cov"), self._position(second, "cov")]

    def _position(self, parameter: sp.Expr, function: str) -> int:
        if parameter not in self.family.parameters:
            raise SpecError(f"{function} needs one of the model's parameters, not {parameter}.")
        return self.family.parameters.index(parameter)

    def stderr(self, target: sp.Expr) -> sp.Expr:
        target = self._coordinates().to_parameters(target)
        return sp.sqrt(inference.delta_variance(target, self.family.loglik, self.family.parameters))

    def lindley(self, function: sp.Expr, log_prior: sp.Expr) -> sp.Expr:
        function, log_prior = map(self._coordinates().to_parameters, (function, log_prior))
        return inference.lindley(function, log_prior, self.family.loglik, self.family.parameters)

    def mean(self, function: sp.Expr) -> sp.Expr:
        if function.has(self.family.x, *self.family.parameters):
            raise SpecError(
                "E(...) is the posterior mean of a function of H. For a moment, write expect(...)."
            )
        return mean(function.xreplace({s: _DRAW for s in free(function) if s.name == TARGET.name}), _DRAW)

    def rule(self, loss: sp.Expr) -> sp.Expr:
        if not (loss.has(DECISION) and loss.has(TARGET)):
            raise SpecError("rule needs a loss in the decision d and the target H.")
        return inference.solve(self.mean(loss.diff(DECISION)), DECISION)

    def posterior(self, expr: sp.Expr, parameter: sp.Expr, prior: sp.Expr) -> sp.Expr:
        self._position(parameter, "posterior")
        ends = self.family.domains[parameter]
        return inference.posterior_means(expr, self.family.loglik + sp.log(prior), parameter, *ends)
