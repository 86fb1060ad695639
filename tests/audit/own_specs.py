"""Users' own specs, drawn at random: a plain law, and a further hazard at an age c from 1e-4 to 1e6."""

from typing import NamedTuple

import judging
import numpy as np
from composites import of_hazard
from numpy import exp, log, logaddexp
from reference import Reference
from scipy import special

import entrofit as ef

# Seeds from here on draw a spec each.
OWN_SPECS = 2 * 10**12


class Hazard(NamedTuple):
    """A cumulative hazard and its rate as text, and both again as a function of x, a, b, c, w and k."""

    cumulative: str
    rate: str
    values: object


def bell(z):
    return exp(-z * z / 2) / np.sqrt(2 * np.pi)


# Each leaves b to the further hazard, or takes it as a shape.
PLAIN = {
    "exponential": Hazard("x/a", "1/a", lambda x, a, b, **_: (x / a, 1 / a + 0 * x)),
    "rayleigh": Hazard("(x/a)^2", "2*x/a^2", lambda x, a, b, **_: ((x / a) ** 2, 2 * x / a**2)),
    "weibull": Hazard(
        "(x/a)^b", "b/a*(x/a)^(b - 1)", lambda x, a, b, **_: ((x / a) ** b, b / x * (x / a) ** b)
    ),
}
# The age c, the width w and the power k are written into the formula as numbers.
FURTHER = {
    "wear-out": Hazard(
        "(x/{c})^{k}",
        "{k}/{c}*(x/{c})^({k} - 1)",
        lambda x, c, k, **_: ((x / c) ** k, k / c * (x / c) ** (k - 1)),
    ),
    "shock": Hazard(
        "Phi((x - {c})/{w})",
        "exp(-((x - {c})/{w})^2/2)/({w}*sqrt(2*pi))",
        lambda x, c, w, **_: (special.ndtr((x - c) / w) - special.ndtr(-c / w), bell((x - c) / w) / w),
    ),
    "step": Hazard(
        "{w}/{c}*log(1 + exp((x - {c})/{w}))",
        "1/{c}/(1 + exp(-(x - {c})/{w}))",
        lambda x, c, w, **_: (
            w / c * (logaddexp(0, (x - c) / w) - logaddexp(0, -c / w)),
            special.expit((x - c) / w) / c,
        ),
    ),
    "ageing": Hazard(
        "exp((x - {c})/{w})",
        "exp((x - {c})/{w})/{w}",
        lambda x, c, w, **_: (exp((x - c) / w) - exp(-c / w), exp((x - c) / w) / w),
    ),
    "late onset": Hazard(
        "exp(-({c}/x)^{k})",
        "{k}/x*({c}/x)^{k}*exp(-({c}/x)^{k})",
        lambda x, c, k, **_: (exp(-((c / x) ** k)), k / x * exp(k * log(c / x) - (c / x) ** k)),
    ),
    "bathtub": Hazard(
        "((x/{c} - 1)^3 + 1)/3",
        "(x/{c} - 1)^2/{c}",
        lambda x, c, **_: (x / c * (1 - x / c + (x / c) ** 2 / 3), (x / c - 1) ** 2 / c),
    ),
}
FORMS = {
    "cumulative_hazard": "{H}",
    "survival": "exp(-({H}))",
    "cdf": "1 - exp(-({H}))",
    "hazard": "{h}",
    "pdf": "({h})*exp(-({H}))",
}

# The log cumulative hazards at which the panels of an integral meet, and the distances from c in widths.
LEVELS = np.r_[-60:-8:4, -8:4.3:0.25]
WIDTHS = np.sinh(np.linspace(-5, 5, 41))
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)


class Own(Reference):
    def __init__(self, seed):
        super().__init__("own", (0, np.inf))
        rng = np.random.default_rng([seed, 1])
        self.plain, self.further, self.form = (
            str(rng.choice(list(table))) for table in (PLAIN, FURTHER, FORMS)
        )
        c = float(f"{10 ** rng.uniform(-4, 6):.2g}")
        self.numbers = {
            "c": c,
            "w": float(f"{c / 10 ** rng.uniform(1.7, 3.3):.2g}"),
            "k": int(rng.integers(3, 21)),
        }
        factor = "" if self.plain == "weibull" else "b*"
        H, h = (
            f"{plain} + {factor}{further.format(**self.numbers)}"
            for plain, further in zip(PLAIN[self.plain][:2], FURTHER[self.further][:2], strict=True)
        )
        self.formula = FORMS[self.form].format(H=H, h=h)

    @property
    def model(self):
        return ef.define_model("own", {"a": "positive", "b": "positive"}, **{self.form: self.formula})

    def truth(self, rng):
        return np.array([log(self.numbers["c"]) + rng.uniform(-0.2, 1.2), rng.uniform(-0.6, 0.8)])

    def law(self, us):
        a, b = exp(np.moveaxis(np.asarray(us, float)[..., None], -2, 0))

        def total(t, which):
            plain = PLAIN[self.plain].values(exp(t), a, b)[which]
            further = FURTHER[self.further].values(exp(t), **self.numbers)[which]
            return log(plain + further * (1 if self.plain == "weibull" else b))

        return of_hazard(lambda t: total(t, 0), lambda t: total(t, 1) + t, log(a))

    def target(self, name, argument, us):
        """Integrals are by Gauss's rule, on panels that close in on the age c."""
        if name in ("quantile", "survival", "cdf", "hazard"):
            return super().target(name, argument, us)
        law, marks = self.law(us), self.numbers["c"] + self.numbers["w"] * WIDTHS
        own = law.quantile(LEVELS)
        marks = log([*marks[marks > 0], argument if name in ("mean_residual_life", "restricted_mean") else 1])
        edges = np.sort(np.concatenate([own, np.clip(marks, own[..., :1], own[..., -1:])], axis=-1))
        halves = np.diff(edges)[..., None] / 2
        ts = (edges[..., :-1, None] + halves * (1 + NODES)).reshape(*edges.shape[:-1], -1)
        x, weights = exp(ts), (halves * WEIGHTS).reshape(ts.shape) * exp(ts)
        log_f, log_s = law.log_pdf(ts) - ts, law.tails(ts)[1]

        def integral(values):
            parts = values * weights
            ends = abs(parts[..., : len(NODES)]).sum(axis=-1) + abs(parts[..., -len(NODES) :]).sum(axis=-1)
            return np.where(ends < 1e-9 * abs(parts).sum(axis=-1), parts.sum(axis=-1), np.nan)

        f = exp(log_f)
        return {
            "shannon": lambda: -integral(f * log_f),
            "renyi": lambda: log(integral(f**argument)) / (1 - argument),
            "extropy": lambda: -integral(f**2) / 2,
            "mean": lambda: integral(x * f),
            "variance": lambda: integral((x - integral(x * f)[..., None]) ** 2 * f),
            "cumulative_residual_entropy": lambda: -integral(exp(log_s) * log_s),
            "restricted_mean": lambda: integral(np.minimum(x, argument) * f),
            "mean_residual_life": lambda: (
                integral(np.maximum(x - argument, 0) * f) / self.target("survival", argument, us)
            ),
        }[name]()


def judge(seed):
    own = Own(seed)
    try:
        question, outcome, words = judging.judge(seed, own)
    except ef.SpecError as error:
        question, outcome, words = "law", judging.WRONGLY, f"{seed}: {error}"
    return question, outcome, f"{own.form} = {own.formula}; {words}"
