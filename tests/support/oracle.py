"""A spec's formula in high precision, exactly as written. It shares no code with the derivation."""

import re
import tomllib
from functools import cache
from itertools import combinations_with_replacement

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 150

STEP = mp.mpf(2) ** -45
FORMS = ("cdf", "survival", "pdf", "hazard", "cumulative_hazard")
FUNCTIONS = {
    **{name: getattr(mp, name) for name in "exp expm1 log ln log1p sqrt erf erfc gamma beta pi".split()},  # noqa: SIM905
    **{name: getattr(mp, name) for name in ("sin", "cos", "tan", "asin", "atan", "sinh", "cosh", "tanh")},
    "Phi": mp.ncdf,
    "gamma_p": lambda a, z: mp.gammainc(a, 0, z, regularized=True),
    "gamma_q": lambda a, z: 1 - mp.gammainc(a, 0, z, regularized=True),
    "beta_p": lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True),
    "betainc": lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True),
    "lowergamma": lambda a, z: mp.gammainc(a, 0, z),
    "mpf": mp.mpf,
}
CONSTRAIN = {"positive": mp.exp, "real": mp.mpf, "unit": lambda u: 1 / (1 + mp.exp(-u))}
CONSTRAIN["[0, inf]"] = mp.exp


def _function(formula, names):
    def word(match):
        if match[1]:
            return f"mpf('{match[1]}')"
        return f"v{names.index(match[0])}" if match[0] in names else match[0]

    body = re.sub(r"(\d+\.?\d*(?:e-?\d+)?)|[A-Za-z]\w*", word, formula).replace("^", "**")
    return eval(f"lambda {', '.join(f'v{i}' for i in range(len(names)))}: {body}", dict(FUNCTIONS))


def jet(function, u, order):
    """Central differences of a function of the tuple u, in the layout of a kernel's results."""

    @cache
    def difference(index, offsets):
        if not index:
            return function(tuple(mp.mpf(v) + k * STEP for v, k in zip(u, offsets, strict=True)))
        ahead, behind = (tuple(k + s * (i == index[0]) for i, k in enumerate(offsets)) for s in (1, -1))
        return (difference(index[1:], ahead) - difference(index[1:], behind)) / (2 * STEP)

    layout = [i for n in range(order + 1) for i in combinations_with_replacement(range(len(u)), n)]
    return np.array([float(difference(index, (0,) * len(u))) for index in layout])


class Oracle:
    """Methods take the unconstrained parameters u and the line coordinate t.

    `known` has closed forms that the spec lacks, which spare the oracle its slow quadrature.
    """

    def __init__(self, spec, **known):
        table = tomllib.loads(spec) | known
        self.domains = list(map(str, table["parameters"].values()))
        self.low, self.high = (mp.mpf(end) for end in table.get("support", (0, "inf")))
        self.forms = {f: _function(table[f], ["x", *table["parameters"]]) for f in table if f in FORMS}
        self.cdf, self.log_pdf, self.params = cache(self._cdf), cache(self._log_pdf), cache(self._params)

    def _params(self, u):
        return [CONSTRAIN[domain](v) for domain, v in zip(self.domains, u, strict=True)]

    def x(self, t):
        if self.high < mp.inf:
            return self.low + (self.high - self.low) / (1 + mp.exp(-t))
        return self.low + mp.exp(t) if self.low > -mp.inf else mp.mpf(t)

    def jacobian(self, t):
        if self.high < mp.inf:
            return (self.high - self.low) / (2 * mp.cosh(mp.mpf(t) / 2)) ** 2
        return mp.exp(t) if self.low > -mp.inf else mp.one

    def _form(self, name, u, t):
        return self.forms[name](self.x(t), *self.params(u))

    def _tail(self, name, u, t, side):
        """The nodes are fixed, so that differences of this sum are sums of the integrand's derivatives."""
        total = mp.zero
        for k in range(-140, 60):
            gap = mp.exp(mp.sinh(k / mp.mpf(30)) * 1.5)
            place = t + side * gap
            total += self._form(name, u, place) * self.jacobian(place) * gap * mp.cosh(k / mp.mpf(30)) / 20
        return total

    def _cdf(self, u, t):
        if "cdf" in self.forms:
            return self._form("cdf", u, t)
        if "survival" in self.forms:
            return 1 - self._form("survival", u, t)
        if "cumulative_hazard" in self.forms:
            return 1 - mp.exp(-self._form("cumulative_hazard", u, t))
        if "hazard" in self.forms:
            return 1 - mp.exp(-self._tail("hazard", u, t, -1))
        below = self._tail("pdf", u, t, -1)
        return below if below < 0.5 else 1 - self._tail("pdf", u, t, 1)

    def _log_pdf(self, u, t):
        if "pdf" in self.forms:
            return mp.log(self._form("pdf", u, t))
        if "hazard" in self.forms:
            return mp.log(self._form("hazard", u, t) * (1 - self.cdf(u, t)))
        step = STEP * max(1, abs(t)) / 2**20
        return mp.log((self.cdf(u, t + step) - self.cdf(u, t - step)) / (2 * step * self.jacobian(t)))

    def row(self, kind, u, t, upper=None):
        """One row's term in the log-likelihood."""
        if kind == "exact":
            return self.log_pdf(u, t)
        below = 0 if kind == "left" else self.cdf(u, t)
        return mp.log((1 if kind == "right" else self.cdf(u, t if kind == "left" else upper)) - below)
