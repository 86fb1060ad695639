"""Relations that need no reference: two ways to ask one question must give one answer.

The sizes lie on both sides of each at which a fit changes its method.
"""

from dataclasses import dataclass, replace

import numpy as np
from judging import RIGHT, RIGHTLY, WRONG, WRONGLY

import entrofit as ef
from entrofit.runtime.execution.policy import machine_code, mode

# Seeds from here on are relations.
RELATIONS = 3 * 10**12

TWO = {"part1.mu": 0.0, "part1.sigma": 0.3, "part2.mu": 2.0, "part2.sigma": 0.4}
WEIBULLS = {"part1.shape": 1.2, "part1.scale": 1.0, "part2.shape": 6.0, "part2.scale": 4.0}
LAWS = [
    ("exponential", {"rate": 0.5}),
    ("weibull", {"shape": 1.5, "scale": 2.0}),
    ("gamma", {"shape": 2.5, "scale": 1.5}),
    ("normal", {"mu": 5.0, "sigma": 2.0}),
    ("inverse_gaussian", {"mu": 1.0, "lam": 3.0}),
    ("burr_xii", {"c": 3.0, "k": 0.8, "scale": 2.0}),
    ("gompertz_makeham", {"shape": 0.05, "scale": 1.0, "rate": 0.1}),
    ("defective_gompertz", {"shape": -0.5, "rate": 0.7}),
    ("generalized_pareto", {"shape": 0.2, "scale": 1.0}),
    ("shifted(weibull)", {"shape": 2.5, "scale": 2.0, "threshold": 1.0}),
    ("cure(weibull)", {"shape": 2.0, "scale": 1.0, "cured": 0.3}),
    ("transmuted(weibull)", {"shape": 1.5, "scale": 2.0, "a": -0.5}),
    ("mixture(lognormal, lognormal)", TWO | {"weight": 0.5}),
    ("mixture(lognormal, lognormal)", TWO | {"part1.mu": -1.0, "weight": 0.001}),
    ("mixture(weibull, weibull)", WEIBULLS | {"weight": 0.4}),
    ("competing(weibull, weibull)", WEIBULLS | {"part1.scale": 6.0}),
]
# Kernels take 256 rows with their own parameters, 512 set the units, 2,000 of a kind are kept in a pilot,
# tails are integrated in blocks of 2,048, and above 20,000 there is a pilot.
SIZES = (60, 250, 260, 500, 520, 1990, 2100, 19_900, 20_100, 45_000)
SCHEMES = ("complete", "right", "left", "intervals", "entry")
UNCOMPILED_ROWS = 2100
# With fewer units in a part, the best peak is a matter of chance.
FEWEST_IN_A_PART = 30


@dataclass(frozen=True)
class Data:
    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray
    counts: np.ndarray
    lot: np.ndarray

    def __getitem__(self, rows):
        return Data(*(column[rows] for column in vars(self).values()))

    def sample(self):
        sample = ef.Sample.intervals(self.lower, self.upper, counts=self.counts)
        sample = sample.truncated(self.entry) if (self.entry > -np.inf).any() else sample
        return sample.with_covariates({"lot": self.lot})


@dataclass(frozen=True)
class Case:
    model: ef.Model
    data: Data
    covariates: object
    time: float
    rng: np.random.Generator

    def answer(self, unit=1.0, takes_boundary=True):
        """The log-likelihood, a survival probability and its standard error, or None for a refusal."""
        data = self.data
        scaled = replace(data, lower=data.lower * unit, upper=data.upper * unit, entry=data.entry * unit)
        try:
            fit = ef.fit(self.model, scaled.sample(), covariates=self.covariates)
        except ef.NoMaximumError:
            return None
        if fit.maximum == "boundary" and not takes_boundary:
            return None
        found = fit.estimate(f"survival({self.time * unit!r})", at={"lot": "A"} if self.covariates else None)
        medians = [fit.params[name] for name in ("part1.mu", "part2.mu") if name in fit.params]
        assert medians == sorted(medians), "the parts are out of order"
        return (
            fit.loglik + data.counts[data.lower == data.upper].sum() * np.log(unit),
            found.value,
            found.stderr,
        )


def in_other_orders(case):
    """As drawn, and with early and late rows in turn, as from two lines that log alternately."""
    ranked = np.argsort(case.data.lower)
    turns = np.argsort(np.arange(len(ranked)) % ((len(ranked) + 1) // 2), kind="stable")
    return case.answer(), replace(case, data=case.data[ranked[turns]]).answer()


def counted_or_repeated(case):
    data = case.data[: len(case.data.lot) // 2]
    counts = case.rng.integers(1, 4, len(data.lot))
    repeated = data[np.repeat(np.arange(len(counts)), counts)]
    return replace(case, data=replace(data, counts=counts)).answer(), replace(case, data=repeated).answer()


def in_other_units(case):
    return case.answer(), case.answer(float(10 ** case.rng.uniform(-5, 7)))


def cold_or_compiled(case):
    before = mode.never
    with machine_code:
        compiled = case.answer()
    try:
        mode.never = True
        return case.answer(), compiled
    finally:
        mode.never = before


def alone_or_in_a_regression(case):
    """With a coefficient for each parameter in each lot, the lots share nothing.

    A lot whose maximum is on a boundary would need an infinite coefficient, so it counts as refused.
    """
    first, second = (
        replace(case, data=case.data[case.data.lot == lot], covariates=None).answer(takes_boundary=False)
        for lot in "AB"
    )
    joint = replace(case, covariates=[f"{name} ~ lot" for name in case.model.parameters]).answer(
        takes_boundary=False
    )
    return first and second and (first[0] + second[0], *first[1:]), joint


QUESTIONS = {
    "order": in_other_orders,
    "counts": counted_or_repeated,
    "units": in_other_units,
    "cold": cold_or_compiled,
    "groups": alone_or_in_a_regression,
}


def draw(law, n, scheme, rng):
    times, top = law.rvs(n, rng), 0.95 * law.cdf(1e12)
    limits, entry = law.ppf(top * rng.uniform(0.3, 1, n)), np.full(n, -np.inf)
    lower, upper = times, times
    if scheme == "left":
        first = law.ppf(top / 5 * min(1, 2 * law.params.get("weight", 1)))  # it must not hide a whole part
        lower, upper = np.where(times < first, -np.inf, times), np.maximum(times, first)
    elif scheme == "intervals":
        width = np.ptp(law.ppf([top / 4, top / 2])) * rng.uniform(0.05, 0.3, n)
        lower = times - width * rng.random(n)
        upper = lower + width
        lower = np.where(lower > law.model.support[0], lower, -np.inf)
    elif scheme == "entry":
        entry = law.ppf(top * rng.uniform(0.01, 0.2, n))
        entry[entry >= times] = -np.inf
    is_censored = times > limits if scheme == "right" or top < 0.9 else np.zeros(n, bool)
    lower, upper = np.where(is_censored, limits, lower), np.where(is_censored, np.inf, upper)
    return Data(lower, upper, entry, np.ones(n, int), rng.choice(["A", "B"], n)), float(law.ppf(top / 2))


def judge(seed, laws=LAWS, sizes=SIZES):
    rng, (name, truth) = np.random.default_rng(seed), laws[seed % len(laws)]
    question, n, scheme = str(rng.choice(list(QUESTIONS))), int(rng.choice(sizes)), str(rng.choice(SCHEMES))
    n = min(n, UNCOMPILED_ROWS) if question == "cold" else n
    n = max(n, 8 * FEWEST_IN_A_PART) if question == "groups" and "weight" in truth else n
    truth = truth | ({"weight": max(truth["weight"], FEWEST_IN_A_PART / n)} if "weight" in truth else {})
    law, covariates = ef.model(name).at(**truth), "time ~ lot" if rng.random() < 0.25 else None
    with np.errstate(all="ignore"):
        data, time = draw(law, n, scheme, rng)
        first, second = QUESTIONS[question](Case(law.model, data, covariates, time, rng))
    words = f"{seed} {question}: {name}, {scheme} {n}, {covariates}: {first} and {second}"
    if first is None or second is None:
        return question, RIGHTLY if first is second else WRONGLY, words
    tolerances = 1e-6 + 1e-10 * abs(first[0]), 1e-3 * first[2], 1e-3 * first[2]
    is_same = all(abs(a - b) <= most for a, b, most in zip(first, second, tolerances, strict=True))
    return question, RIGHT if is_same else WRONG, words
