"""What papers derive from a family beyond its entropies, each by its definition."""

from collections.abc import Callable

import sympy as sp

from ...expressions import inverse
from .family import Family
from .nodes import Area, Crossing, Operator, Provided, bind, parts, unguarded
from .special import IncompleteBeta


class Quantities:
    def __init__(self, family: Family) -> None:
        self.family, self.x, self.support = family, family.x, family.support
        self.pdf, self.cdf, self.survival = (family.forms[name] for name in ("pdf", "cdf", "survival"))

    def names(self) -> dict[str, Callable[[], sp.Expr]]:
        family = self.family
        return {
            "mean": lambda: self.moment(sp.S.One),
            "variance": self.variance,
            "skewness": lambda: self.central_moment(3) / self.variance() ** sp.Rational(3, 2),
            "kurtosis": lambda: self.central_moment(4) / self.variance() ** 2,
            "median": lambda: self.quantile(sp.S.Half),
            "reversed_hazard": lambda: self.pdf / self.cdf,
            "extropy": lambda: -family.over_support(self.pdf**2) / 2,
            "cumulative_residual_entropy": lambda: (
                -family.over_support(self.survival * family.forms["log_survival"])
            ),
        }

    def functions(self) -> dict[str, tuple[int, Callable[..., sp.Expr]]]:
        family = self.family
        return {
            "quantile": (1, self.quantile),
            "moment": (1, self.moment),
            "mgf": (1, lambda t: self._transform(t, 1)),
            "characteristic": (1, lambda t: self._transform(t, sp.I)),
            "cumulative_hazard": (1, lambda t: -family.at("log_survival", t)),
            "reversed_hazard": (1, lambda t: family.at("pdf", t) / family.at("cdf", t)),
            "mean_residual_life": (1, lambda t: self._above(self.survival, t) / family.at("survival", t)),
            "restricted_mean": (1, self.restricted_mean),
            "residual_entropy": (1, self.residual_entropy),
            "order_pdf": (2, self.order_pdf),
            "order_cdf": (2, lambda r, n: IncompleteBeta(r, n - r + 1, self.cdf)),
            "record_pdf": (1, lambda k: self._record(k, "log_survival")),
            "lower_record_pdf": (1, lambda k: self._record(k, "log_cdf")),
            "stress_strength": (len(family.parameters), self.stress_strength),
        }

    def moment(self, order: sp.Expr | int) -> sp.Expr:
        return self._mean_of(lambda x: x**order)

    def _transform(self, t: sp.Expr, unit: sp.Expr | int) -> sp.Expr:
        return self._mean_of(lambda x: sp.exp(unit * t * x))

    def _mean_of(self, function: Callable[[sp.Symbol], sp.Expr]) -> sp.Expr:
        """The function's own arguments may be written with the model's x, which must stay free."""
        held = sp.Dummy(real=True)
        inner = function(held).xreplace({self.x: (outer := sp.Dummy(**self.x.assumptions0))})
        return self.family.expect(inner.xreplace({held: self.x})).xreplace({outer: self.x})

    def variance(self) -> sp.Expr:
        return self.central_moment(2)

    def central_moment(self, order: int) -> sp.Expr:
        raw = [sp.S.One, *map(self.moment, range(1, order + 1))]
        terms = (sp.binomial(order, k) * raw[k] * (-raw[1]) ** (order - k) for k in range(order + 1))
        value, conditions = unguarded(sp.Add(*terms))
        return Provided(value, sp.Integer(1 - order % 2), *conditions) if conditions else value

    def quantile(self, p: sp.Expr) -> sp.Expr:
        """In closed form if x can be isolated in F(x) = p, and otherwise as the root of that equation."""
        level = sp.Dummy(positive=True)
        is_plain = (
            self.support.envelope.low >= 0 and not parts(self.cdf, Operator) and not _has_even_power(self.cdf)
        )
        value = inverse.solve(self.cdf, self.x, level) if is_plain else None
        if value is None:
            value = bind(Crossing, self.cdf - level, self.x, self.support.low, self.support.high)
        value, conditions = value.xreplace({level: p}), [c for c in (p, 1 - p) if not c.is_positive]
        return Provided(value, sp.S.Zero, *conditions) if conditions else value

    def _above(self, integrand: sp.Expr, t: sp.Expr) -> sp.Expr:
        return bind(Area, integrand, self.x, t, self.support.high)

    def restricted_mean(self, t: sp.Expr) -> sp.Expr:
        """The mean of min(X, t)."""
        return bind(Area, self.x * self.pdf, self.x, self.support.low, t) + t * self.family.at("survival", t)

    def residual_entropy(self, t: sp.Expr) -> sp.Expr:
        """Shannon's entropy of X given that X > t."""
        family = self.family
        return family.at("log_survival", t) - self._above(self.pdf * family.forms["log_pdf"], t) / family.at(
            "survival", t
        )

    def order_pdf(self, r: sp.Expr, n: sp.Expr) -> sp.Expr:
        """The density of the r-th smallest of n."""
        ways = sp.gamma(n + 1) / (sp.gamma(r) * sp.gamma(n - r + 1))
        return ways * self.cdf ** (r - 1) * self.survival ** (n - r) * self.pdf

    def _record(self, k: sp.Expr, tail: str) -> sp.Expr:
        """The density of the k-th record, where the first observation is the first record."""
        return (-self.family.forms[tail]) ** (k - 1) * self.pdf / sp.gamma(k)

    def stress_strength(self, *stress: sp.Expr) -> sp.Expr:
        """P(X > Y), where Y is from the same family with these parameters."""
        other = self.cdf.xreplace(dict(zip(self.family.parameters, stress, strict=True)))
        return self.family.over_support(other * self.pdf)


def _has_even_power(expr: sp.Expr) -> bool:
    """Its inverse would depend on the choice of a root."""
    return any(power.exp.is_even and not power.base.is_nonnegative for power in parts(expr, sp.Pow))
