"""Seeded problems: a family, its true parameters, a censored sample, a target and a prior."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from composites import Composite, pool
from laws import LAWS
from reference import Reference

import entrofit as ef

# Seeds from here on draw from the composites and the further families.
FURTHER = 10**12

QUESTIONS = ("law", "fit", "fit", "fit", "profile", "profile", "posterior", "posterior")
SCHEMES = ("complete", "type1", "type2", "hybrid", "progressive", "adaptive", "first_failure", "random")
SCHEMES += ("left", "inspections", "delayed entry", "truncated")
SIZES = {3: 2, 5: 4, 8: 5, 12: 6, 20: 7, 30: 6, 50: 4, 200: 1.5, 1000: 0.5}
TARGETS = ("shannon", "shannon", "shannon", "renyi", "quantile", "survival", "hazard", "mean")
FURTHER_TARGETS = ("variance", "cdf", "extropy", "mean_residual_life", "restricted_mean")
FURTHER_TARGETS += ("cumulative_residual_entropy",)
# The reference would take many minutes to integrate under these laws at each point of a grid.
SLOW = ("beta", "gamma", "maxwell", "nakagami", "own", "prentice", "student_t")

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
        return {name: float(constrained(v, domain)) for (name, domain), v in pairs}

    def unconstrained(self, params):
        return np.array([unconstrained(params[name], domain) for name, domain in self.model.domains.items()])

    @property
    def units(self):
        """Of each coordinate. A location's is the spread of the law."""
        is_location = [
            name.endswith(("mu", "threshold")) and self.model.support[0] < 0 for name in self.model.parameters
        ]
        if self.seed < FURTHER:
            return np.where(is_location, np.exp(self.truth[-1]), 1.0)
        return np.where(
            is_location, np.ptp(self.reference.law(self.truth).quantile(np.array([-9.0, -2.0]))), 1.0
        )

    def __str__(self):
        truth = ", ".join(f"{value:.3g}" for value in self.params(self.truth).values())
        data = f", {self.scheme} {self.sample.n_failures}/{self.sample.n}" if self.sample else ""
        asked = f"{self.seed} {self.question} of {self.spelling}"
        return f"{asked}: {self.model.name}({truth}){data} {self.prior or ''}"


def constrained(u, domain):
    if domain in ("real", "positive", (0, np.inf)):
        return u if domain == "real" else np.exp(u)
    low, high = (0, 1) if domain == "unit" else domain
    return low + (high - low) / (1 + np.exp(-u))


def unconstrained(value, domain):
    if domain in ("real", "positive"):
        return value if domain == "real" else np.log(value)
    low, high = (0, 1) if domain == "unit" else domain
    return np.clip(np.log(value - low) - (np.log(high - value) if high < np.inf else 0), -60, 60)


@cache
def references(is_further):
    return pool() if is_further else [Reference(name, ef.model(name).support) for name in sorted(LAWS)]


def draw(seed, reference=None, questions=QUESTIONS):
    rng, choices = np.random.default_rng(seed), [reference] if reference else references(seed >= FURTHER)
    reference, question = choices[seed % len(choices)], str(rng.choice(questions))
    is_own = hasattr(reference, "truth")
    model, generator = (
        reference.model if is_own else ef.model(reference.name),
        getattr(reference, "generator", None),
    )
    if is_own:
        truth = reference.truth(rng)
    elif seed < FURTHER:
        truth = _truth(model, rng, 6.0 if question == "law" else 3.0 if rng.random() < 0.15 else 1.6)
    else:
        truth = further_truth(model, reference, rng)
        # A grid cannot tell the region about an interior maximum from that about a spike.
        question = "fit" if question == "profile" and model.core.unbounded else question
    name = str(rng.choice(TARGETS + FURTHER_TARGETS * (question in ("law", "fit"))))
    if seed >= FURTHER and question in ("profile", "posterior") and any(word in model.name for word in SLOW):
        name = str(rng.choice(["survival", "hazard"]))
    share = float(rng.choice([0.01, 0.1, 0.5, 0.9]))
    argument = {"renyi": float(rng.choice([0.5, 0.9, 1.5, 2])), "quantile": share}.get(name)
    if name in ("survival", "hazard", "cdf", "mean_residual_life", "restricted_mean"):
        argument = float(reference.target("quantile", share * (0.3 if generator == "cure" else 1), truth))
    if name == "quantile" and generator == "cure":
        argument *= 0.3
    problem = Problem(seed, question, model, reference, truth, (name, argument), rng)
    if question != "law":
        n = int(rng.choice(list(SIZES), p=np.array(list(SIZES.values())) / sum(SIZES.values())))
        n = n if seed < FURTHER else max(n, int(rng.choice([30, 80, 200])))
        problem.scheme = str(
            rng.choice(("type1", "random", "inspections") if generator == "cure" else SCHEMES)
        )
        problem.sample = _sample(problem, n)
    # Floating point cannot hold every law's times.
    times = [argument or 0.5, *(problem.sample.lower if problem.sample else ())]
    times += list(
        reference.time(reference.law(truth).quantile(np.array([-5.0, -1.0 if generator == "cure" else 1.5])))
    )
    places = reference.place(np.array(times[1:]))
    has_underflowed = problem.sample is not None and (problem.sample.upper == model.support[0]).any()
    if (
        has_underflowed
        or not (
            abs(places[places != -np.inf])
            < (1e12 if model.support[0] < 0 else 25 if model.support[1] == 1 else 200)
        ).all()
    ):
        return _renumbered(draw(seed + len(choices) * 10**7, reference, questions), seed)
    return problem


def _renumbered(problem, seed):
    problem.seed = seed
    return problem


def _truth(model, rng, spread, log_unit=None):
    if log_unit is None:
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


def further_truth(model, reference, rng):
    """At most 62% of units are cured."""
    u = rng.uniform(-0.9, 0.9, len(model.parameters))
    if not isinstance(reference, Composite):
        return u * [0.5 if domain == "real" else 1.3 for domain in model.domains.values()]
    log_unit = rng.choice([0.0, rng.uniform(-3, 7)]) * (reference.generator not in ("unit", "power"))
    for part, last in zip(reference.parts, reference.sizes, strict=True):
        own = _truth(
            ef.model(part.name), rng, 1.6, log_unit + (last > reference.sizes[0]) * rng.uniform(0, 2)
        )
        u[last - len(own) : last] = (
            own if part.name in LAWS else further_truth(ef.model(part.name), part, rng)
        )
    if reference.generator == "shifted":
        u[-1] *= 3 * reference.parts[0].target("quantile", 0.5, u[:-1])
    return np.append(u[:-1], u[-1] - 0.4) if reference.generator == "cure" else u


def _sample(problem, n):
    rng, reference, scheme = problem.rng, problem.reference, problem.scheme
    law = reference.law(problem.truth)

    def at(hazards):
        return np.clip(reference.time(law.quantile(np.log(np.atleast_1d(hazards)))), -1e300, 1e300)

    def planned(hazards):
        """A time that the experimenter chooses, by the law of the units that fail."""
        if getattr(reference, "generator", None) != "cure":
            return at(hazards)
        return reference.time(
            reference.parts[0].law(problem.truth[:-1]).quantile(np.log(3 * np.atleast_1d(hazards)))
        )

    times, m = np.sort(at(rng.standard_exponential(n))), max(2, int(n * rng.uniform(0.15, 0.9)))
    limit, removed = planned(rng.uniform(0.3, 2))[0], rng.multinomial(n - m, np.ones(m) / m)
    spacings = np.cumsum(rng.standard_exponential(m) / np.cumsum((1 + removed)[::-1])[::-1])
    others, entries = planned(rng.standard_exponential(n) * rng.uniform(0.5, 3)), rng.uniform(0.05, 1.5, n)
    visits = np.concatenate([[-np.inf], np.unique(planned(np.cumsum(rng.uniform(0.1, 0.8, 4)))), [np.inf]])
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
    if domain not in ("real", "positive", (0, np.inf)):
        ends = (0, 1) if domain == "unit" else domain
        return "uniform({:g}, {:g})".format(*ends), lambda u: -np.logaddexp(0, u) - np.logaddexp(0, -u)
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
