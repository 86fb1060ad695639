"""Seeded problems: a family, its true parameters, a censored sample, a target and a prior."""

from dataclasses import dataclass

import numpy as np
from laws import LAWS
from reference import Reference

import entrofit as ef

QUESTIONS = ("law", "fit", "fit", "fit", "profile", "profile", "posterior", "posterior")
SCHEMES = ("complete", "type1", "type2", "hybrid", "progressive", "adaptive", "first_failure", "random")
SCHEMES += ("left", "inspections", "delayed entry", "truncated")
SIZES = {3: 2, 5: 4, 8: 5, 12: 6, 20: 7, 30: 6, 50: 4, 200: 1.5, 1000: 0.5}
TARGETS = ("shannon", "shannon", "shannon", "renyi", "quantile", "survival", "hazard", "mean")
FURTHER_TARGETS = ("variance", "cdf", "extropy", "mean_residual_life", "restricted_mean")
FURTHER_TARGETS += ("cumulative_residual_entropy",)

# The power of the unit of time that each parameter carries, in the families that have none in a mean of logs.
UNITS = {"scale": 1, "rate": -1, "theta": 1, "generalized_inverse_exponential.lam": 1, "lindley.theta": -1}
UNITS |= {
    "inverse_gaussian.mu": 1,
    "inverse_gaussian.lam": 1,
    "nadarajah_haghighi.lam": -1,
    "lognormal.mu": 1,
}


@dataclass
class Problem:
    seed: int
    question: str
    model: ef.Model
    reference: Reference
    truth: np.ndarray
    target: tuple
    rng: np.random.Generator
    scheme: str = ""
    sample: ef.Sample = None
    prior: object = None

    @property
    def spelling(self):
        name, argument = self.target
        return name if argument is None else f"{name}({argument!r})"

    def params(self, u):
        pairs = zip(self.model.domains.items(), u, strict=True)
        return {name: float(v if domain == "real" else np.exp(v)) for (name, domain), v in pairs}

    def unconstrained(self, params):
        return np.array(
            [params[n] if d == "real" else np.log(params[n]) for n, d in self.model.domains.items()]
        )

    def __str__(self):
        truth = ", ".join(f"{value:.3g}" for value in self.params(self.truth).values())
        data = f", {self.scheme} {self.sample.n_failures}/{self.sample.n}" if self.sample else ""
        asked = f"{self.seed} {self.question} of {self.spelling}"
        return f"{asked}: {self.model.name}({truth}){data} {self.prior or ''}"


def draw(seed):
    rng = np.random.default_rng(seed)
    model, question = ef.model(sorted(LAWS)[seed % len(LAWS)]), str(rng.choice(QUESTIONS))
    reference = Reference(model.name, model.support)
    truth = _truth(model, rng, 6.0 if question == "law" else 3.0 if rng.random() < 0.15 else 1.6)
    name = str(rng.choice(TARGETS + FURTHER_TARGETS * (question in ("law", "fit"))))
    share = float(rng.choice([0.01, 0.1, 0.5, 0.9]))
    argument = {"renyi": float(rng.choice([0.5, 0.9, 1.5, 2])), "quantile": share}.get(name)
    if name in ("survival", "hazard", "cdf", "mean_residual_life", "restricted_mean"):
        argument = float(reference.target("quantile", share, truth))
    problem = Problem(seed, question, model, reference, truth, (name, argument), rng)
    if question != "law":
        n = int(rng.choice(list(SIZES), p=np.array(list(SIZES.values())) / sum(SIZES.values())))
        problem.scheme = str(rng.choice(SCHEMES))
        problem.sample = _sample(problem, n)
    # Floating point cannot hold every law's times.
    times = [argument or 0.5, *(problem.sample.lower if problem.sample else ())]
    times += list(reference.time(reference.law(truth).quantile(np.array([-5.0, 1.5]))))
    places = reference.place(np.array(times[1:]))
    if not (
        abs(places[places != -np.inf])
        < (1e12 if model.support[0] < 0 else 25 if model.support[1] == 1 else 200)
    ).all():
        return _renumbered(draw(seed + len(LAWS) * 10**7), seed)
    return problem


def _renumbered(problem, seed):
    problem.seed = seed
    return problem


def _truth(model, rng, spread):
    log_unit = rng.choice([0.0, rng.uniform(0, 7), rng.uniform(-14, 20)])
    u = rng.uniform(
        -min(spread / 1.5, 3), spread * 1.2 if spread < 5 else rng.choice([4, 12]), len(model.parameters)
    )
    for i, name in enumerate(model.parameters):
        if model.support[0] < 0:
            u[i] = u[i] * np.exp(log_unit) * 5 if name == "mu" else u[i] + log_unit
        else:
            u[i] += log_unit * UNITS.get(f"{model.name}.{name}", UNITS.get(name, 0))
    if model.name == "inverse_weibull":
        u[1] += np.clip(log_unit * np.exp(u[0]), -300, 300)
    return u


def _sample(problem, n):
    rng, reference, scheme = problem.rng, problem.reference, problem.scheme
    law = reference.law(problem.truth)

    def at(hazards):
        return np.clip(reference.time(law.quantile(np.log(np.atleast_1d(hazards)))), -1e300, 1e300)

    times, m = np.sort(at(rng.standard_exponential(n))), max(2, int(n * rng.uniform(0.15, 0.9)))
    limit, removed = at(rng.uniform(0.3, 2))[0], rng.multinomial(n - m, np.ones(m) / m)
    spacings = np.cumsum(rng.standard_exponential(m) / np.cumsum((1 + removed)[::-1])[::-1])
    others, entries = at(rng.standard_exponential(n) * rng.uniform(0.5, 3)), rng.uniform(0.05, 1.5, n)
    visits = np.concatenate([[-np.inf], np.unique(at(np.cumsum(rng.uniform(0.1, 0.8, 4)))), [np.inf]])
    after = np.searchsorted(visits, times)
    window = -np.log1p(-rng.uniform(0.05, 0.9, n))
    return {
        "complete": lambda: ef.Sample(times),
        "type1": lambda: ef.Sample.type1(times[times < limit], limit, n),
        "type2": lambda: ef.Sample.type2(times[:m], n),
        "hybrid": lambda: ef.Sample.hybrid(times[:m][times[:m] < limit], n, m, limit),
        "progressive": lambda: ef.Sample.progressive(at(spacings), removed),
        "adaptive": lambda: ef.Sample.adaptive(at(spacings), removed, limit),
        "first_failure": lambda: ef.Sample.first_failure(at(spacings / 3), removed, 3),
        "random": lambda: ef.Sample.right_censored(np.minimum(times, others), failed=times <= others),
        "left": lambda: ef.Sample.left_censored(np.maximum(times, at(0.4)), failed=times >= at(0.4)),
        "inspections": lambda: ef.Sample.intervals(visits[after - 1], visits[after]),
        "delayed entry": lambda: ef.Sample(at(entries + rng.standard_exponential(n))).truncated(at(entries)),
        "truncated": lambda: ef.Sample(at(window)).truncated(*at(-np.log1p(-np.array([0.049, 0.901])))),
    }[scheme]()


def prior_for(problem, free):
    """Its spelling, and the log density of the unconstrained parameters. It is vague, firm or in conflict."""
    rng, model = problem.rng, problem.model
    kind = str(rng.choice(["vague", "conflicting", "firm", "improper"]))
    if kind == "improper" and model.name in JEFFREYS and len(free) == 2:
        return "jeffreys", JEFFREYS[model.name]
    parts = [(i, *_one_prior(kind, model.domains[model.parameters[i]], problem.truth[i], rng)) for i in free]
    return {model.parameters[i]: text for i, text, _ in parts}, lambda us: sum(
        f(us[..., i]) for i, _, f in parts
    )


# In a location-scale family the prior is 1/scale^2, which is 1/scale in these coordinates.
JEFFREYS = dict.fromkeys(("normal", "logistic", "gumbel", "lognormal"), lambda us: -us[..., 1])
JEFFREYS |= dict.fromkeys(("weibull", "log_logistic", "generalized_half_normal"), lambda us: us[..., 0])
JEFFREYS["inverse_weibull"] = lambda us: 0 * us[..., 0]


def _one_prior(kind, domain, truth, rng):
    if domain == "real":
        mean, sd = {"firm": (truth, 1 + abs(truth) / 10), "conflicting": (0, 10)}.get(
            kind, (0, 1e3 * (1 + abs(truth)))
        )
        return f"normal({float(mean)!r}, {float(sd)!r})", lambda u: -(((u - mean) / sd) ** 2) / 2
    if kind == "vague" and rng.random() < 0.5:
        return "lognormal(0, 10)", lambda u: -u * u / 200
    shape = {"vague": 0.5, "conflicting": 1.0, "firm": 4.0, "improper": 0.0}[kind]
    rate = float({"vague": 0.01 / np.exp(truth), "conflicting": 1.0}.get(kind, shape / np.exp(truth)))
    return f"gamma({shape}, {rate!r})", lambda u: shape * u - (rate * np.exp(u) if rate else 0)
