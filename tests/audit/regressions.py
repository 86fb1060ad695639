"""Seeded regressions on every family, with their likelihoods and targets from `laws.py`."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from composites import FURTHER_LAWS, Composite, baseline
from laws import LAWS, log1mexp
from problems import further_truth, unconstrained
from reference import HAZARDS, mean
from scipy.linalg import block_diag

import entrofit as ef

# Seeds from here on are regressions.
REGRESSIONS = 10**12
COMPOSITES = [
    ("cure", ["weibull"]),
    ("shifted", ["weibull"]),
    ("shifted", ["lognormal"]),
    ("exponentiated", ["weibull"]),
    ("marshall_olkin", ["exponential"]),
    ("transmuted", ["weibull"]),
    ("mixture", ["lognormal", "lognormal"]),
    ("competing", ["weibull", "weibull"]),
]
# Each term's columns, from the data or from a setting.
TERMS = {
    "x": lambda d: {"x": d["x"]},
    "lot": lambda d: {f"lot[{level}]": (d["lot"] == level) * 1.0 for level in "BC"},
    "year + year^2": lambda d: {"year": d["year"], "year^2": d["year"] ** 2},
    "arrhenius(celsius)": lambda d: {"arrhenius(celsius)": 11604.518 / (d["celsius"] + 273.15)},
    "log(volts)": lambda d: {"log(volts)": np.log(d["volts"])},
}
# The origin of these is near the data. Under a factor on time or the hazard it may be part of the model.
NEAR_ZERO = ("x", "lot")
SCHEMES = ("complete", "right", "left", "intervals", "entry", "counts")


@cache
def references():
    return [*map(baseline, sorted({*LAWS, *FURTHER_LAWS})), *(Composite(*pair) for pair in COMPOSITES)]


@dataclass
class Regression:
    """A point b has the unconstrained coefficients in the order of `names`, on its last axis."""

    seed: int
    reference: object
    formulas: dict
    scheme: str
    rng: np.random.Generator

    def __post_init__(self):
        self.model = ef.model(self.reference.name)
        self.lefts = [*self.model.parameters, "time", "hazard"]
        self.covariates = [f"{left} ~ {' + '.join(terms)}" for left, terms in self.formulas.items()]

    def __str__(self):
        return f"seed {self.seed}, {self.model.name}, {self.covariates}, {self.sample.n} units, {self.scheme}"

    def columns(self, left, data):
        ones = np.ones(np.shape(data["x"]))
        if left not in self.formulas:
            return {left: ones} if left in self.model.parameters else {}
        found = {"Intercept": ones} if left in self.model.parameters else {}
        found |= {name: column for term in self.formulas[left] for name, column in TERMS[term](data).items()}
        return {f"{left}.{name}": column for name, column in found.items()}

    def design(self, data):
        """Indexed by row, by variable and by coefficient."""
        owners = [
            (i, column) for i, left in enumerate(self.lefts) for column in self.columns(left, data).values()
        ]
        found = np.zeros((len(data["x"]), len(self.lefts), len(owners)))
        for j, (i, column) in enumerate(owners):
            found[:, i, j] = column
        return found

    def point(self, params):
        domains = self.model.domains
        return np.array([unconstrained(params[name], domains.get(name, "real")) for name in self.names])

    def logs(self, variables, x):
        """log f, log F and log S, at one time for each row of variables."""
        stretch, factor, law = variables[..., -2], variables[..., -1], self.reference.law(variables[..., :-2])
        t = self.reference.place(x * np.exp(-stretch))[..., None]
        inside = np.where(np.isinf(t), 0.0, t)
        log_pdf = np.where(np.isinf(t), -np.inf, law.log_pdf(inside) - self.reference.log_slope(inside))[
            ..., 0
        ]
        log_cdf, log_survival = (
            np.where(np.isinf(t), np.where(side * t > 0, 0.0, -np.inf), tail)[..., 0]
            for side, tail in zip((1, -1), law.tails(inside), strict=True)
        )
        if "hazard" not in self.formulas:
            return log_pdf - stretch, log_cdf, log_survival
        log_survival = np.where(log_cdf < -1, np.log1p(-np.exp(log_cdf)), log_survival)
        raised = np.exp(factor) * log_survival
        return log_pdf - stretch + factor + raised - log_survival, log1mexp(raised), raised

    def quantile(self, variables, hazards):
        """At some log cumulative hazards, which lie along the last axis."""
        ts = self.reference.law(variables[..., :-2]).quantile(hazards - variables[..., -1:])
        return self.reference.time(ts) * np.exp(variables[..., -2:-1])

    def loglik(self, b):
        sample, variables = self.sample, np.einsum("nvj,...j->...nv", self.matrix, b)
        is_exact, is_open = sample.lower == sample.upper, np.isinf([sample.lower, sample.upper])
        log_pdf, cdf_a, survival_a = self.logs(variables, np.where(is_open[0], sample.upper, sample.lower))
        terms = np.where(is_exact, log_pdf, np.where(is_open[0], cdf_a, survival_a))
        if (is_between := ~is_exact & ~is_open.any(axis=0)).any():
            _, cdf_b, survival_b = self.logs(variables, np.where(is_between, sample.upper, sample.lower))
            larger, smaller = np.where(cdf_a < -1, cdf_b, survival_a), np.where(cdf_a < -1, cdf_a, survival_b)
            terms = np.where(is_between, larger + log1mexp(smaller - larger), terms)
        size = abs(terms) @ sample.counts
        if sample.truncation:
            entry = sample.truncation[0]
            terms = terms - np.where(
                np.isinf(entry), 0, self.logs(variables, np.where(np.isinf(entry), sample.lower, entry))[2]
            )
        return np.where(np.isfinite(total := terms @ sample.counts) & (size < 1e8), total, -np.inf)

    def target(self, name, argument, setting, b):
        """NaN where a sum does not settle."""
        variables = b @ self.design({key: np.array([value]) for key, value in setting.items()})[0].T
        if name == "survival":
            return np.exp(self.logs(variables, argument)[2])
        if name == "quantile":
            return self.quantile(variables, np.log(-np.log1p(-np.array([argument]))))[..., 0]
        if name == "mean":
            return mean(self.quantile(variables, HAZARDS))
        law, (stretch, factor) = (
            self.reference.law(variables[..., :-2]),
            np.moveaxis(variables[..., -2:, None], -2, 0),
        )
        ts = law.quantile(HAZARDS - factor)
        log_pdf = (
            law.log_pdf(ts) - self.reference.log_slope(ts) + factor + np.exp(HAZARDS) * np.expm1(-factor)
        )
        return mean(stretch - log_pdf)


def draw(seed):
    rng, reference = np.random.default_rng(seed), references()[seed % len(references())]
    parameters = list(ef.model(reference.name).parameters)
    choices = [*parameters, *parameters, "time", "hazard"]
    lefts = [str(rng.choice(choices))]
    if lefts[0] in parameters[:2] and len(parameters) == 2 and rng.random() < 0.3:
        lefts = parameters
    formulas = {
        left: rng.choice(
            list(TERMS) if left in parameters else NEAR_ZERO, rng.integers(1, 3), replace=False
        ).tolist()
        for left in lefts
    }
    problem = Regression(seed, reference, formulas, str(rng.choice(SCHEMES)), rng)
    data = _covariates(rng, int(rng.choice([40, 100, 300] if len(parameters) < 3 else [150, 400])))
    problem.names = [name for left in problem.lefts for name in problem.columns(left, data)]
    problem.matrix = problem.design(data)
    _set_truth(problem, data)
    lives = problem.quantile(
        problem.matrix @ problem.truth, np.log(rng.exponential(size=(len(data["x"]), 1)))
    )[:, 0]
    places = reference.place(lives[np.isfinite(lives)])
    is_held = "time" in lefts or (abs(places) < (1e9 if reference.support[0] < 0 else 25)).all()
    if np.isnan(lives).any() or not is_held or len(np.unique(lives)) < len(lives) / 3:
        return _renumbered(draw(seed + len(references()) * 10**7), seed)
    problem.sample, rows = _observed(problem, lives)
    problem.data = {name: column[rows] for name, column in data.items()}
    problem.sample, problem.matrix = problem.sample.with_covariates(problem.data), problem.matrix[rows]
    return problem


def _renumbered(problem, seed):
    problem.seed = seed
    return problem


def _covariates(rng, n):
    unit = 10.0 ** rng.integers(-4, 5)
    return {
        "x": unit * (rng.normal(size=n) + rng.uniform(-1, 1)),
        "lot": np.resize(["B", "A", "C"], n),
        "year": rng.integers(2015, 2026, n) * 1.0,
        "celsius": rng.choice([85.0, 105, 125, 150], n),
        "volts": unit * rng.choice([1.0, 1.5, 2.2], n),
    }


def _set_truth(problem, data):
    """With `root`, along whose columns each coefficient moves its predictor by about 1."""
    centre, rng, roots, steps = (
        further_truth(problem.model, problem.reference, problem.rng),
        problem.rng,
        [],
        [],
    )
    spread = np.ptp(problem.reference.law(centre).quantile(np.array([-9.0, -2.0]))) / 3
    for left, value in zip(problem.lefts, [*centre, 0, 0], strict=True):
        if columns := list(problem.columns(left, data).values()):
            upper = np.linalg.qr(np.transpose(columns) / np.sqrt(len(data["x"])), "r")
            is_location = left.endswith(("mu", "threshold")) and problem.model.support[0] < 0
            unit, is_real = spread if is_location else 1.0, problem.model.domains.get(left) == "real"
            roots.append(np.linalg.inv(upper * np.sign(upper.diagonal())[:, None]) * unit)
            size = (
                0.05
                if is_real and not left.endswith("mu")
                else 0.6
                if left in ("scale", "mu", "time")
                else 0.25
            )
            steps.append(rng.normal(0, size, len(columns)))
            steps[-1][0] = value / unit if left in problem.model.parameters else steps[-1][0]
    problem.root = block_diag(*roots)
    problem.truth = problem.root @ np.concatenate(steps)


def _observed(problem, lives):
    """The sample, and the unit that each of its rows is."""
    rng, rows, finite = problem.rng, np.arange(len(lives)), lives[np.isfinite(lives)]
    others = rng.choice(finite, (3, len(lives)))
    if problem.scheme == "intervals":
        edges = np.r_[-np.inf, np.quantile(finite, np.linspace(0.05, 0.95, 10)), np.inf]
        after = np.searchsorted(edges, lives).clip(max=len(edges) - 1)
        return ef.Sample.intervals(edges[after - 1], edges[after]), rows
    limits = others.max(axis=0) * (1 + 1e-3 * rng.random(len(lives)) * (problem.model.support[1] > 1))
    limits = (
        np.where(np.isinf(lives), finite.max(), np.inf) if problem.scheme in ("complete", "left") else limits
    )
    lower, upper = np.minimum(lives, limits), np.where(lives > limits, np.inf, lives)
    if problem.scheme == "left":
        is_early = lives < (first := others.min(axis=0))
        lower, upper = np.where(is_early, -np.inf, lower), np.where(is_early, first, upper)
    if problem.scheme != "entry":
        counts = rng.integers(1, 4, len(lives)) if problem.scheme == "counts" else None
        return ef.Sample.intervals(lower, upper, counts), rows
    entries = np.where(rng.random(len(lives)) < 0.5, rng.choice(finite, (3, len(lives))).min(axis=0), -np.inf)
    rows = rows[lower > entries]
    return ef.Sample.intervals(lower[rows], upper[rows]).truncated(entries[rows]), rows
