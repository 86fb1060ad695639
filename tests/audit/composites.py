"""The reference for composites, and for the families that are less regular than those of `laws.py`."""

import numpy as np
from laws import (
    LAWS,
    SMALLEST,
    Standard,
    below,
    burr,
    by_bisection,
    flip,
    linear,
    log1mexp,
    log_gamma,
    log_gamma_tails,
    mapped,
    mirrored,
    softplus,
)
from laws import inverse_power as inverse_power_law
from numpy import exp, expm1, log, log1p, logaddexp
from reference import HAZARDS, Reference, log_mean, mean
from scipy import special, stats

import entrofit as ef


def of_hazard(log_cumulative, log_rate, centre):
    """From the logs of the cumulative hazard and of its derivative in t."""
    return by_bisection(
        lambda t: log_rate(t) - exp(log_cumulative(t)),
        lambda t: (below(log_cumulative(t)), -exp(log_cumulative(t))),
        centre,
    )


def of_scipy(law, time, place, log_slope):
    return Standard(
        lambda t: law.logpdf(time(t)) + log_slope(t),
        lambda t: (law.logcdf(time(t)), law.logsf(time(t))),
        lambda w: place(np.where(w < 0, law.ppf(exp(below(w))), law.isf(exp(-exp(w))))),
    )


def on_the_line(law):
    return of_scipy(law, lambda t: t, lambda x: x, lambda t: 0.0)


def positive(law):
    return of_scipy(law, exp, log, lambda t: t)


def beta_tails(a, b, log_z, log_rest):
    """Each comes from the smaller of z and 1 - z, and from its first term where that is tiny."""

    def from_one_end(a, b, log_z):
        first = a * log_z - log(a) - special.betaln(a, b)
        near = np.where(log_z < -45, first, log(special.betainc(a, b, exp(log_z))))
        far = np.where(log_z < -45, log1mexp(first), log(special.betaincc(a, b, exp(log_z))))
        return [np.where(np.maximum(a, b) < 1e8, tail, np.nan) for tail in (near, far)]

    pairs = zip(from_one_end(a, b, log_z), from_one_end(b, a, log_rest)[::-1], strict=True)
    return tuple(np.where(log_z < log_rest, *pair) for pair in pairs)


def beta(a, b):
    return by_bisection(
        lambda t: -exp(a) * softplus(-t) - exp(b) * softplus(t) - special.betaln(exp(a), exp(b)),
        lambda t: beta_tails(exp(a), exp(b), -softplus(-t), -softplus(t)),
        0 * a,
    )


def prentice(mu, sigma, q):
    law, slope = log_gamma(q**-2), q / exp(sigma)

    def tails(t):
        lower, upper = law.tails(slope * (t - mu) - 2 * log(abs(q)))
        return np.where(q > 0, lower, upper), np.where(q > 0, upper, lower)

    return Standard(
        lambda t: law.log_pdf(slope * (t - mu) - 2 * log(abs(q))) + log(abs(slope)),
        tails,
        lambda w: mu + (law.quantile(np.where(q > 0, w, flip(w))) + 2 * log(abs(q))) / slope,
    )


def defective_gompertz(shape, rate):
    def log_cumulative(t):
        return rate + t + log(special.exprel(shape * exp(t)))

    def quantile(w):
        z = shape * exp(w - rate)
        return np.where(z > -1, w - rate + log(np.where(z == 0, 1.0, log1p(z) / z)), np.inf)

    return of_hazard(log_cumulative, lambda t: rate + t + shape * exp(t), -rate)._replace(quantile=quantile)


FURTHER_LAWS = {
    "beta": beta,
    "burr_x": lambda shape, scale: linear(mirrored(inverse_power_law(shape)), 2.0, scale),
    "dagum": lambda c, k, scale: linear(mirrored(burr(k)), exp(c), scale),
    "defective_gompertz": defective_gompertz,
    "flexible_weibull": lambda a, b: mapped(
        SMALLEST,
        lambda t: exp(a + t) - exp(b - t),
        lambda t: logaddexp(a + t, b - t),
        lambda z: (b - a) / 2 + np.arcsinh(z * exp(-(a + b) / 2) / 2),
    ),
    "generalized_pareto": lambda shape, scale: positive(stats.genpareto(shape, scale=exp(scale))),
    "gev": lambda mu, scale, shape: on_the_line(stats.genextreme(-shape, mu, exp(scale))),
    "gompertz_makeham": lambda shape, scale, rate: of_hazard(
        lambda t: logaddexp(rate + t, shape + log(expm1(exp(t - scale)))),
        lambda t: t + logaddexp(rate, shape - scale + exp(t - scale)),
        scale,
    ),
    "modified_weibull": lambda a, b, lam: of_hazard(
        lambda t: a + exp(b) * t + exp(lam + t),
        lambda t: a + exp(b) * t + exp(lam + t) + logaddexp(b, lam + t),
        0 * a,
    ),
    "nakagami": lambda shape, scale: linear(log_gamma(exp(shape)), 2.0, scale - shape / 2),
    "pareto": lambda shape, scale: positive(stats.pareto(exp(shape), scale=exp(scale))),
    "prentice": prentice,
    "smallest_extreme_value": lambda mu, scale: linear(SMALLEST, exp(-scale), mu),
    "student_t": lambda df, mu, scale: on_the_line(stats.t(exp(df), mu, exp(scale))),
}


def power(log_p, log_rest, u):
    """log p^a and log(1 - p^a), where a = exp(u)."""
    w = u + np.where(log_rest < -30, log_rest, log(-np.where(log_rest < -1, log1p(-exp(log_rest)), log_p)))
    return -exp(w), below(w)


def kumaraswamy(g, s, a, b):
    inner = power(g, s, a)
    return a + b + expm1(a) * g + expm1(b) * inner[1], *power(*inner[::-1], b)[::-1]


def odds(g, s, log_odds, log_slope):
    """Where F/(1 - F) has this log, which changes with G at this log rate."""
    return log_slope - softplus(log_odds) - softplus(-log_odds), -softplus(-log_odds), -softplus(log_odds)


def tilted(g, s, k):
    """Where dF/dG is proportional to exp(k G)."""
    whole = log(special.exprel(k))
    return (
        k * exp(g) - whole,
        g + log(special.exprel(k * exp(g))) - whole,
        k * exp(g) + s + log(special.exprel(k * exp(s))) - whole,
    )


def transmuted(g, s, u):
    up, down = log(2) - softplus(-u), log(2) - softplus(u)  # log(1 + a) and log(1 - a)
    return logaddexp(up + s, down + g), g + logaddexp(g, up + s), s + logaddexp(s, down + g)


def gamma(g, s, a):
    w = np.where(g < -30, g, log(-np.where(g < -1, log1p(-exp(g)), s)))
    return expm1(a) * w - special.gammaln(exp(a)), *log_gamma_tails(exp(a), w)


def topp_leone(g, s, a):
    inner = g + log1p(exp(s))
    return a + log(2) + s + expm1(a) * inner, *power(inner, 2 * s, a)


# From log G, log S and the unconstrained parameters: log dF/dG, log F and log(1 - F).
FORMULAS = {
    "alpha_power": tilted,
    "beta": lambda g, s, a, b: (
        np.where(np.maximum(a, b) < 18, expm1(a) * g + expm1(b) * s - special.betaln(exp(a), exp(b)), np.nan),
        *beta_tails(exp(a), exp(b), g, s),
    ),
    "cure": lambda g, s, u: (-softplus(u), g - softplus(u), logaddexp(-softplus(-u), s - softplus(u))),
    "dus": lambda g, s: tilted(g, s, 1.0),
    "exponentiated": lambda g, s, a: (a + expm1(a) * g, *power(g, s, a)),
    "gamma": gamma,
    "geometric": lambda g, s, u: odds(g, s, g - s + softplus(u), -g - s),
    "kumaraswamy": kumaraswamy,
    "lehmann": lambda g, s, a: (a + expm1(a) * s, *power(s, g, a)[::-1]),
    "marshall_olkin": lambda g, s, a: odds(g, s, g - s - a, -g - s),
    "odd_log_logistic": lambda g, s, a: odds(g, s, exp(a) * (g - s), a - g - s),
    "poisson": lambda g, s, a: tilted(g, s, -a),
    "sine": lambda g, s: (
        log(np.pi**2 / 4) + s + log(np.sinc(exp(s) / 2)),
        log(np.pi / 2) + g + log(np.sinc(exp(g) / 2)),
        log(2) + 2 * (log(np.pi / 4) + s + log(np.sinc(exp(s) / 4))),
    ),
    "topp_leone": topp_leone,
    "transmuted": transmuted,
}


def generated(formula, law, us, width):
    def found(t):
        g, s = law.tails(t)
        return formula(np.where(s < -1, log1mexp(s), g), np.where(g < -1, log1mexp(g), s), *us)

    def log_pdf(t):
        """It has no value where huge terms have cancelled."""
        own, factor = law.log_pdf(t), found(t)[0]
        return np.where(abs(own) < 1e6 * (1 + abs(own + factor)), own + factor, np.nan)

    return bisected(log_pdf, lambda t: found(t)[1:], law, width)


def bisected(log_pdf, tails, like, width):
    """`width` is the unit of t on the line, and 1 elsewhere."""
    centre = like.quantile(np.zeros(1))
    narrow = by_bisection(None, lambda v: tails(centre + width * v), 0 * centre)
    return Standard(log_pdf, tails, lambda w: centre + width * narrow.quantile(w))


def combined(generator, first, second, us, width):
    def logs(t):
        (g, s), (h, r), f, k = first.tails(t), second.tails(t), first.log_pdf(t), second.log_pdf(t)
        if generator == "competing":
            return logaddexp(f + r, k + s), logaddexp(g, s + h), s + r
        w, rest = -softplus(-us[0]), -softplus(us[0])
        return [logaddexp(w + a, rest + b) for a, b in ((f, k), (g, h), (s, r))]

    return bisected(lambda t: logs(t)[0], lambda t: logs(t)[1:], first, width)


def shifted(law, threshold):
    def tails(x):
        log_cdf, log_survival = law.tails(log(x - threshold))
        return np.where(x > threshold, log_cdf, -np.inf), np.where(x > threshold, log_survival, 0.0)

    return Standard(
        lambda x: np.where(x > threshold, law.log_pdf(log(x - threshold)) - log(x - threshold), -np.inf),
        tails,
        lambda w: threshold + exp(law.quantile(w)),
    )


def changed(generator, law, us):
    if generator == "unit":
        return mapped(
            mirrored(law),
            lambda t: -log(softplus(-t)),
            lambda t: -softplus(t) - log(softplus(-t)),
            lambda z: -exp(-z) - log1mexp(-exp(-z)),
        )
    return {
        "inverse": lambda: mirrored(law),
        "power": lambda: linear(law, exp(us[0]), 0.0),
        "scaled": lambda: linear(law, 1.0, us[0]),
        "shifted": lambda: shifted(law, us[0]),
    }[generator]()


def carried(generator, part, law, us):
    """A change of variable on a baseline that is not on the half line. Here t is the time itself."""
    back, forth, log_slope, order = {
        "inverse": (np.reciprocal, np.reciprocal, lambda x: -2 * log(x), -1),
        "power": (
            lambda x: x ** exp(us[0]),
            lambda y: y ** exp(-us[0]),
            lambda x: us[0] + expm1(us[0]) * log(x),
            1,
        ),
        "shifted": (lambda x: x - us[0], lambda y: y + us[0], lambda x: 0.0, 1),
        "unit": (lambda x: -log(x), lambda y: exp(-y), lambda x: -log(x), -1),
    }[generator]

    def place(x):
        return part.place(back(x if generator == "shifted" else np.maximum(x, 0.0)))

    def log_pdf(x):
        return np.fmax(law.log_pdf(place(x)) - part.log_slope(place(x)) + log_slope(x), -np.inf)

    def tails(x):
        t = place(x)
        ends = np.where(t < 0, -np.inf, 0.0), np.where(t < 0, 0.0, -np.inf)
        return [np.where(np.isinf(t), *pair) for pair in zip(ends, law.tails(t), strict=True)][::order]

    return Standard(log_pdf, tails, lambda w: forth(part.time(law.quantile(w if order > 0 else flip(w)))))


class Further(Reference):
    def law(self, us):
        return FURTHER_LAWS[self.name](*np.moveaxis(np.asarray(us, float)[..., None], -2, 0))


def baseline(name):
    return (Reference if name in LAWS else Further)(name, ef.model(name).support)


class Composite(Reference):
    def __init__(self, generator, parts):
        self.generator, self.parts = generator, list(map(baseline, parts))
        self.sizes = np.cumsum([len(ef.model(name).parameters) for name in parts])
        support = {"unit": (0, 1), "shifted": (-np.inf, np.inf)}.get(generator, self.parts[0].support)
        self.is_carried = generator in ("inverse", "power", "shifted", "unit") and self.parts[0].support != (
            0,
            np.inf,
        )
        super().__init__(
            f"{generator}({', '.join(parts)})", (-np.inf, np.inf) if self.is_carried else support
        )

    def _split(self, us):
        *own, rest = np.split(np.asarray(us, float), self.sizes, axis=-1)
        return (
            own,
            [part.law(u) for part, u in zip(self.parts, own, strict=True)],
            np.moveaxis(rest[..., None], -2, 0),
        )

    def law(self, us):
        own, laws, rest = self._split(us)
        width = exp(own[0][..., 1:2]) if self.parts[0].support[0] < 0 else 1.0
        if len(laws) > 1:
            return combined(self.generator, *laws, rest, width)
        if self.is_carried:
            return carried(self.generator, self.parts[0], laws[0], rest)
        if self.generator == "cure":
            law = generated(FORMULAS["cure"], laws[0], rest, width)
            share = lambda w: below(w) + softplus(rest[0])  # noqa: E731
            return law._replace(
                quantile=lambda w: np.where(share(w) < 0, laws[0].quantile(flip(log(-share(w)))), np.inf)
            )
        return (
            generated(FORMULAS[self.generator], laws[0], rest, width)
            if self.generator in FORMULAS
            else changed(self.generator, laws[0], rest)
        )

    def target(self, name, argument, us):
        own, laws, rest = self._split(us)
        is_moment = name in ("shannon", "renyi", "extropy", "mean", "variance", "cumulative_residual_entropy")
        if self.generator == "cure" and (is_moment or name == "mean_residual_life"):
            return self.parts[0].target(name, argument, own[0])
        if self.generator == "shifted" and is_moment:
            return self.parts[0].target(name, argument, own[0]) + (rest[0][..., 0] if name == "mean" else 0)
        if self.generator != "mixture" or name not in ("shannon", "renyi", "mean"):
            return super().target(name, argument, us)
        # A mean under a mixture is that under each part, whose own quantiles are smooth.
        weights, found = special.expit(np.array([rest[0], -rest[0]])[..., 0]), []
        for ts in (law.quantile(HAZARDS) for law in laws):
            log_pdf = self.law(us).log_pdf(ts) - self.log_slope(ts)
            found.append(
                exp(log_mean((argument - 1) * log_pdf))
                if name == "renyi"
                else mean(self.time(ts) if name == "mean" else -log_pdf)
            )
        total = (weights * found).sum(axis=0)
        return log(total) / (1 - argument) if name == "renyi" else total


# The regressions have scaled, which a factor on time brings in.
GENERATORS = [name for name in ef.generators() if name != "scaled"]


def pool():
    """The further families, and a seeded choice of composites that has every generator."""
    rng, found = np.random.default_rng(0), list(map(baseline, FURTHER_LAWS))
    small = [name for name in LAWS if len(ef.model(name).parameters) < 3]
    lifetimes = [name for name in small if ef.model(name).support == (0, np.inf)]
    for generator in GENERATORS:
        if generator in ("mixture", "competing"):
            pairs = [
                ("weibull", "weibull"),
                ("lognormal", "lognormal"),
                ("exponential", "weibull"),
                ("normal", "normal"),
            ]
            found += [Composite(generator, pair) for pair in pairs[:: 1 + (generator == "competing")]]
            continue
        # These leave a Weibull or a Lomax law in its own family, and so with a redundant parameter.
        baselines = {
            "lehmann": ["lognormal", "gamma", "half_normal"],
            "power": ["lindley", "gamma", "half_logistic"],
        }
        usual = small if generator in FORMULAS else lifetimes
        chosen = rng.choice(
            baselines.get(generator, usual), 2 + (generator in ("shifted", "cure")), replace=False
        ).tolist()
        found += [
            Composite(generator, [name]) for name in chosen + ["weibull"] * (generator in ("shifted", "cure"))
        ]
    return found
