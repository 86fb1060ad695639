"""Counts how often a fit misses the maximum, or wrongly says that there is none.

The reference is Nelder and Mead's simplex search from many starts, the truth among them. It shares the
likelihood's value with entrofit, but no derivative and no line of the search. It is compiled because
an optimiser that calls back into Python would take hours.
"""

import argparse
import math
import time
import zlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

import entrofit as ef
from entrofit.distributions import Model
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimation.maximum import maximise
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.parameters import parameters_of
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.runtime.models.sums import Sums, log_likelihood
from entrofit.runtime.numerics.jit import compiled

REACHED, REFUSED, LOCAL, FALSE_REFUSAL, MISSED, PLATEAU = OUTCOMES = (
    "reached",
    "refused",
    "refused, lower peak",
    "false refusal",
    "missed",
    "plateau",
)
FAILURES = (FALSE_REFUSAL, MISSED, PLATEAU)

TOLERANCE = 1e-5
STARTS_PER_PARAMETER = 5
# The least fall in the profile likelihood that tells a peak from a plateau.
FALL = 1e-7
# With two coordinates this large, terms cancel so completely that not even noise is left.
ABSURD = 30


@dataclass(frozen=True)
class Case:
    """A sample drawn from `truth`, and the same sample in other units."""

    truth: Floats
    sample: ef.Sample
    rescaled: ef.Sample
    log_jacobian: float


def draw(model: Model, index: int) -> Case:
    rng = np.random.default_rng([zlib.crc32(model.name.encode()), index])
    truth = rng.uniform(math.log(0.3), math.log(8), len(model.parameters))
    params = {
        name: math.exp(u) if domain == "positive" else u if domain == "real" else 1 / (1 + math.exp(-u))
        for (name, domain), u in zip(model.domains.items(), truth, strict=True)
    }
    size = (20, 200)[index % 2]
    drawn = model.at(**params).rvs(3 * size, rng)
    # A draw can round to an end of the support.
    drawn = drawn[(model.support[0] < drawn) & (drawn < model.support[1])]
    times, others = drawn[:size], drawn[size : 2 * size]
    lower, upper = censor(times, others, index // 2 % 4, rng.uniform(0.1, 0.7))
    unit = 10 ** rng.uniform(-6, 9) if model.core.scales else 1.0
    samples = (counted(lower * factor, upper * factor) for factor in (1.0, unit))
    return Case(truth, next(samples), next(samples), math.log(unit) * np.sum(lower == upper))


def censor(times: Floats, others: Floats, scheme: int, share: float) -> tuple[Floats, Floats]:
    """No censoring, Type-II, random right, or inspections that see `share` of the units."""
    count = int(share * len(times))
    if scheme == 0:
        return times, times
    if scheme == 1:
        end = np.sort(times)[-count - 1]
        return np.minimum(times, end), np.where(times > end, np.inf, times)
    hidden = np.arange(len(times)) < count
    if scheme == 2:
        hidden = np.isin(np.arange(len(times)), np.argsort(others - times)[:count])
        return np.where(hidden, np.minimum(times, others), times), np.where(hidden, np.inf, times)
    visits = np.concatenate([[-np.inf], np.sort(others[:4]), [np.inf]])
    after = np.searchsorted(visits, times)
    return np.where(hidden, visits[after - 1], times), np.where(hidden, visits[after], times)


def counted(lower: Floats, upper: Floats) -> ef.Sample:
    rows = Counter(zip(lower.tolist(), upper.tolist(), strict=True))
    return ef.Sample.intervals([row[0] for row in rows], [row[1] for row in rows], list(rows.values()))


@compiled
def loglik_at(sums: Sums, u: Floats, work: Floats) -> float:
    return float(work[0, 0]) if log_likelihood(sums, u, work[0, :1], work[1]) else -np.inf


@compiled
def move(sums: Sums, centre: Floats, worst: Floats, by: float, to: Floats, work: Floats) -> float:
    for j in range(len(to)):
        to[j] = centre[j] + by * (centre[j] - worst[j])
    return loglik_at(sums, to, work)


@compiled
def replace_worst(sums: Sums, points: Floats, logliks: Floats, spare: Floats, work: Floats) -> None:
    """One step of Nelder and Mead (1965): reflect, expand, contract or shrink."""
    worst, best = np.argmin(logliks), np.argmax(logliks)
    centre, first, second, runner_up = spare[0], spare[1], spare[2], np.inf
    centre[:] = 0.0
    for i in range(len(points)):
        if i != worst:
            runner_up = min(runner_up, logliks[i])
            for j in range(len(centre)):
                centre[j] += (points[i, j] - points[best, j]) / (len(points) - 1)
    centre += points[best]
    found = move(sums, centre, points[worst], 1.0, first, work)
    if found > logliks[best] or found <= runner_up:
        by = 2.0 if found > logliks[best] else 0.5 if found > logliks[worst] else -0.5
        other = move(sums, centre, points[worst], by, second, work)
        if other > found:
            found, first = other, second
    if found > logliks[worst]:
        logliks[worst] = found
        for j in range(len(centre)):
            points[worst, j] = first[j]
        return
    for i in range(len(points)):
        logliks[i] = move(sums, points[best], points[i], -0.5, points[i], work)


@compiled
def simplex(sums: Sums, start: Floats, free: Ints, size: float, tolerance: float) -> Floats:
    points, logliks = np.empty((len(free) + 1, len(start))), np.empty(len(free) + 1)
    spare, work = np.empty((3, len(start))), np.empty((2, 1 + len(start)))
    for i in range(len(points)):
        for j in range(len(start)):
            points[i, j] = start[j] + (size if i and free[i - 1] == j else 0.0)
        logliks[i] = loglik_at(sums, points[i], work)
    for step in range(150 * len(free)):
        if step > 3 and not logliks.max() - logliks.min() > tolerance:
            break
        replace_worst(sums, points, logliks, spare, work)
    return np.asarray(points[np.argmax(logliks)])


@compiled
def safe_loglik(sums: Sums, u: Floats) -> float:
    """The loglik_at less its rounding noise, which a search at absurd parameters mistakes for a peak."""
    low, high, near, work = np.inf, -np.inf, u.copy(), np.empty((2, 1 + len(u)))
    for i in range(8):
        for j in range(len(u)):
            near[j] = u[j] + 1e-13 * (1 + abs(u[j])) * math.sin(1.0 + i * (2.0 + j))
        value = loglik_at(sums, near, work)
        low, high = min(low, value), max(high, value)
    return low - 3 * (high - low) if low > -np.inf else low


def credible_loglik(sums: Sums, u: Floats) -> float:
    return safe_loglik(sums, u) if np.sum(abs(u) > ABSURD) < 2 else -np.inf


def polish(sums: Sums, u: Floats, free: Ints) -> tuple[float, Floats]:
    """Restarts, since a simplex can collapse before it arrives."""
    best = safe_loglik(sums, u)
    for _ in range(4):
        found = simplex(sums, u, free, 0.1, 1e-10)
        gain = safe_loglik(sums, found) - best
        if gain > 0:
            best, u = best + gain, found
        if not gain > 1e-9:
            break
    return best, u


def reference(sums: Sums, truth: Floats, index: int) -> tuple[float, Floats]:
    free = np.arange(len(truth))
    offsets = np.random.default_rng(index).normal(0, 2, (STARTS_PER_PARAMETER * len(truth), len(truth)))
    ends = [simplex(sums, start, free, 0.5, 1e-4) for start in (truth, *(truth + offsets))]
    return polish(sums, max(ends, key=lambda u: credible_loglik(sums, u)), free)


def profile_fall(sums: Sums, u: Floats, place: int, step: float) -> float:
    """How far the likelihood falls when one parameter moves and the others follow it."""
    places, work = np.arange(len(u)), np.empty((2, 1 + len(u)))
    for shorter in (1, 1e-2, 1e-4, 1e-6, 1e-8):
        _, beside = polish(sums, u + shorter * step * (places == place), places[places != place])
        if (fall := loglik_at(sums, u, work) - loglik_at(sums, beside, work)) < np.inf:
            return fall
    return 0.0


def least_fall(sums: Sums, u: Floats) -> float:
    """Positive at a peak, where every parameter's profile falls on both sides, and not on a plateau."""
    steps = [(i, side * max(0.5, abs(u[i]) / 20)) for i in range(len(u)) for side in (-1, 1)]
    noise = loglik_at(sums, u, np.empty((2, 1 + len(u)))) - safe_loglik(sums, u)
    return min(profile_fall(sums, u, *step) for step in steps) - 10 * noise


def likelihood_of(model: Model, sample: ef.Sample) -> Likelihood:
    return sample_likelihood(model.core, parameters_of(model.core), sample)


def judge(model: Model, index: int) -> str:
    case = draw(model, index)
    likelihood, rescaled = likelihood_of(model, case.sample), likelihood_of(model, case.rescaled)
    sums, truth = likelihood.sums(0), likelihood.parameters.working(case.truth[None], likelihood.units)
    top, u = reference(sums, truth[0], index)
    (_, loglik, us, covariances), refused, _ = maximise(rescaled)
    if refused:
        if not least_fall(sums, u) > FALL:
            return REFUSED
        # By the reference's measure, the point that made entrofit refuse may be higher than its own.
        return LOCAL if safe_loglik(rescaled.sums(0), us[0]) > top + FALL else FALSE_REFUSAL
    gain = rescaled.in_data_units(loglik) + case.log_jacobian - likelihood.in_data_units(np.array([top]))
    if gain[0] < -TOLERANCE:
        return MISSED
    vague = covariances[0].diagonal().max() > 4 or gain[0] > TOLERANCE
    return PLATEAU if vague and not least_fall(sums, us[0]) > 0 else REACHED


def row(name: str, cells: list[object]) -> str:
    return (
        f"| {name:<31} | " + " | ".join(f"{c:>{len(o)}}" for c, o in zip(cells, OUTCOMES, strict=True)) + " |"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=ef.models(), help="names or spec paths (default: all)")
    parser.add_argument("--samples", type=int, default=1000, help="samples for each family")
    parser.add_argument("--first", type=int, default=0, help="the first sample's seed")
    options = parser.parse_args()
    total, failures = Counter[str](), []
    print(row("family", [*OUTCOMES]))
    for model in map(ef.model, options.families):
        outcomes = {i: judge(model, i) for i in range(options.first, options.first + options.samples)}
        counts = Counter(outcomes.values())
        print(row(model.name, [counts[outcome] for outcome in OUTCOMES]), flush=True)
        total += counts
        failures += [f"{model.name}, seed {i}: {what}" for i, what in outcomes.items() if what in FAILURES]
    print(row("all", [total[outcome] for outcome in OUTCOMES]), *failures, sep="\n")
    print(f"{time.process_time():.0f} s of CPU")
    return int(bool(failures))


if __name__ == "__main__":
    raise SystemExit(main())
