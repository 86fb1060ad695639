"""Holds entrofit's answer to one problem against the reference's."""

import re
from statistics import NormalDist

import maxima
import numpy as np
import sections
from problems import FURTHER, draw, prior_for

import entrofit as ef

RIGHT, RIGHTLY, WRONGLY, WRONG, UNSETTLED = OUTCOMES = (
    "right",
    "refused rightly",
    "refused wrongly",
    "wrong",
    "unsettled",
)
DROP = NormalDist().inv_cdf(0.975) ** 2 / 2


def judge(seed, *choices):
    """The question, the outcome, and what was asked and found."""
    with np.errstate(all="ignore"):
        problem = draw(seed, *choices)
        outcome, found = {"law": law, "fit": fit, "profile": profile, "posterior": posterior}[
            problem.question
        ](problem)
    return problem.question, outcome, f"{problem}: {found}"


def compared(what, got, wanted, tolerance):
    """Where the reference has no value, a refusal is not shown to be wrong, and an answer not to be right."""
    words = f"{what} is {got:.9g}, and the reference has {wanted:.9g}"
    if not np.isfinite(wanted + tolerance):
        return (UNSETTLED if np.isfinite(got) else RIGHTLY), words
    return (WRONGLY if np.isnan(got) else RIGHT if abs(got - wanted) <= tolerance else WRONG), words


def worst(*findings):
    return max(findings, key=lambda finding: (RIGHT, RIGHTLY, UNSETTLED, WRONGLY, WRONG).index(finding[0]))


def scale_of(problem, value):
    return abs(value) + (problem.target[0] in ("shannon", "renyi")) + 1e-290


def law(problem):
    params, wanted = (
        problem.params(problem.truth),
        float(problem.reference.target(*problem.target, problem.truth)),
    )
    distribution = problem.model.at(**params)
    got = ef.fit(problem.model, [distribution.ppf(0.3)], fixed=params).estimate(problem.spelling, None).value
    shares = np.array([1e-3, 0.3, 0.35 if "cured" in params else 0.99])
    times = np.array([problem.reference.target("quantile", share, problem.truth) for share in shares])
    shares, times = shares[times != 0], times[times != 0]  # a time that has underflowed has lost its share
    is_sharp = abs(problem.reference.target("cdf", times[1] * (1 + 1e-15), problem.truth) - 0.3) > 1e-9
    return worst(
        compared("the target", got, wanted, 1e-6 * scale_of(problem, wanted)),
        compared(
            "a probability", abs(distribution.cdf(times) / shares - 1).max(), 0.0, 1e-3 if is_sharp else 1e-6
        ),
        compared("a quantile", abs(distribution.ppf(shares) - times).max(), 0.0, 1e-7 * abs(times).max()),
    )


class Free:
    """The likelihood and the target as functions of the free parameters, measured from the truth."""

    def __init__(self, problem, most=6):
        size, self.problem = len(problem.truth), problem
        self.free = np.sort(problem.rng.permutation(size)[:most])
        self.fixed = {
            n: v for i, (n, v) in enumerate(problem.params(problem.truth).items()) if i not in self.free
        }
        self.units = problem.units
        self._loglik = problem.reference.likelihood(problem.sample)
        # The inner parameter of a grid is a location, or else the last one.
        self.order = [1, 0] if problem.model.domains.get("mu") == "real" else [0, 1]

    def whole(self, vs):
        us = np.broadcast_to(self.problem.truth, (*np.shape(vs)[:-1], len(self.units))).copy()
        us[..., self.free] += vs * self.units[self.free]
        return us

    def loglik(self, vs):
        return self._loglik(self.whole(vs))

    def target(self, vs):
        return self.problem.reference.target(*self.problem.target, self.whole(vs))

    def on_grid(self, function):
        def at(outer, inner):
            columns = np.broadcast_arrays(outer, inner)
            return function(
                np.stack([columns[i] for i in self.order] if len(self.free) > 1 else columns[1:], -1)
            )

        return at

    def sections(self, function):
        return sections.Sections(self.on_grid(function), np.zeros(2), len(self.free) > 1)

    def fitted(self):
        """entrofit's fit and its point, or else the verdict on its refusal."""
        problem, start = self.problem, np.zeros(len(self.free))
        try:
            found = ef.fit(problem.model, problem.sample, fixed=self.fixed)
        except ef.NoMaximumError as error:
            if problem.model.core.unbounded:
                v = maxima.interior(self.loglik, start)
                return None, (RIGHTLY if v is None else WRONGLY, f"{error} The reference has {v}")
            v = maxima.highest(self.loglik, [start], problem.rng)
            is_right = abs(v).max() > 25 or maxima.has_a_higher_edge(self.loglik, v)
            # The simplex often stalls on a composite's ridges, so there it must show a peak.
            is_stalled = problem.seed >= FURTHER and maxima.interior(self.loglik, v) is None
            outcome = RIGHTLY if is_right else UNSETTLED if is_stalled else WRONGLY
            return None, (outcome, f"{error} The reference has {v}")
        v = ((problem.unconstrained(found.params) - problem.truth) / self.units)[self.free]
        if found.problem:
            return None, (RIGHTLY, found.problem)
        return found, v


def fit(problem):
    free = Free(problem)
    found, v = free.fitted()
    if found is None:
        return v
    if found.maximum == "interior":  # its rivals are the maxima that lie uphill of it and of the truth
        rivals = [maxima.interior(free.loglik, start) for start in (v, 0 * v)]
        best = max([v, *(rival for rival in rivals if rival is not None)], key=free.loglik)
    elif problem.model.core.unbounded:
        best = maxima.polished(free.loglik, v)
    else:
        best = maxima.highest(free.loglik, [0 * v, v], problem.rng)
    own, top, estimate = float(free.loglik(v)), float(free.loglik(best)), found.estimate(problem.spelling)
    wanted = float(free.target(v))
    findings = [
        compared("the log-likelihood", found.loglik, own if own > -np.inf else np.nan, 1e-6),
        compared("the maximum", found.loglik, max(top, found.loglik), 1e-5),
        compared("the target", estimate.value, wanted, 1e-6 * scale_of(problem, wanted)),
    ]
    root = maxima.covariance(free.loglik, v, np.eye(len(v)) / 30)
    if np.isfinite(wanted) and root is not None and found.maximum != "boundary":
        slopes = [
            np.subtract(*free.target(v + np.array([h, -h])[:, None, None] * root.T)) / (2 * h)
            for h in (1e-4, 2e-4)
        ]
        stderr, rough = (np.hypot.reduce(np.append(slope, 0)) for slope in slopes)
        findings.append(
            compared(
                "its stderr",
                estimate.stderr,
                stderr,
                0.01 * stderr + 10 * abs(rough - stderr) + 1e-9 * abs(wanted),
            )
        )
    return worst(*findings)


def profile(problem):
    free = Free(problem, 2)
    found, v = free.fitted()
    if found is None:
        return v
    estimate = found.estimate(problem.spelling, "profile")
    if not np.isfinite(estimate.value + free.target(v)):
        return compared("the target", estimate.value, float(free.target(v)), 0.0)
    lost = []

    def target(vs):
        lost.append(np.isnan(values := free.target(vs)[...]) & (free.loglik(vs) > found.loglik - DROP))
        return values

    ends = sections.extremes(free.sections(free.loglik), free.on_grid(target), found.loglik - DROP, DROP)
    findings = []
    for side, got, (wanted, is_open) in zip((-1, 1), (estimate.lower, estimate.upper), ends, strict=True):
        tolerance = 2e-3 * min(abs(wanted - estimate.value), scale_of(problem, wanted)) + 1e-9 * abs(
            estimate.value
        )
        if side * (got - wanted) > tolerance:  # a row of the grid may have missed a narrow ridge
            climbed = maxima.furthest(
                free.loglik, lambda vs, s=side: s * free.target(vs), v, found.loglik - DROP
            )
            wanted = side * np.fmax(side * wanted, climbed)
        finding = compared("an end", got, wanted, tolerance)
        # The reference saw only a part of such a region, so it can only show an end to be too near.
        is_unseen = (finding[0] == WRONG and side * (got - wanted) > 0) and (
            is_open
            or any(each.any() for each in lost)
            or maxima.has_no_end(free.loglik, v, found.loglik - DROP)
        )
        findings.append((UNSETTLED, finding[1]) if is_unseen else finding)
    return worst(*findings)


def posterior(problem):
    free = Free(problem, 2)
    problem.prior, log_prior = prior_for(problem, free.free)
    density = free.sections(lambda vs: np.fmax(free.loglik(vs) + log_prior(free.whole(vs)), -np.inf))
    grid = sections.posterior_grid(density, 101)
    try:
        estimate = ef.posterior(problem.model, problem.sample, problem.prior, fixed=free.fixed).estimate(
            problem.spelling
        )
    except ef.EntrofitError as error:
        return (RIGHTLY if grid is None else WRONGLY), str(error)
    if grid is None:
        return (
            RIGHTLY if estimate.problem else UNSETTLED
        ), f"the reference finds no end to the mass: {estimate!r}"
    found = _beside_grid(estimate, free, grid)
    if (
        found[0] == WRONG
        and problem.sample.n <= 200
        and (grid := sections.posterior_grid(density, 501, True))
    ):
        return _beside_grid(estimate, free, grid)
    return found


def _beside_grid(estimate, free, grid):
    outers, inners, weights = grid
    kept, values = weights > 1e-19, np.full(weights.shape, np.nan)
    values[kept] = free.on_grid(free.target)(outers[kept], inners[kept])
    coarse = (slice(None, None, 2),) * 2
    (mean, sd), (rough_mean, rough_sd) = _moments(values, weights), _moments(values[coarse], weights[coarse])
    scale = sd if np.isfinite(sd) else np.nansum(weights * abs(values - mean))
    slack = 2e-3 * scale + 4 * np.nan_to_num(estimate.error) * (estimate.method == "mcmc") + 1e-9 * abs(mean)
    findings = [compared("the mean", estimate.value, mean, slack + 3 * abs(rough_mean - mean))]
    if np.isfinite(sd + estimate.value):
        findings.append(compared("the sd", estimate.stderr, sd, 5 * slack + 3 * abs(rough_sd - sd)))
    if weights[np.isnan(values)].sum() < 1e-5:
        for end, share in ((estimate.lower, 0.025), (estimate.upper, 0.975)):
            least, most = (
                _share_below(values, weights, end + side * (1e-9 * abs(end) + 1e-300)) for side in (-1, 1)
            )
            doubt = abs(_share_below(values[coarse], weights[coarse] / weights[coarse].sum(), end) - least)
            if len(values) > 200:  # a fine grid can also count its nodes, which a bent ridge does not mislead
                doubt = max(doubt, abs(weights[values < end].sum() - least))
            tolerance = (0.008 if estimate.method == "mcmc" else 0.002) + (doubt if doubt < 0.01 else np.nan)
            got = np.clip(share, least, most) + 0 * end
            findings.append(compared("the share below an end", got, share, tolerance))
    outcome, words = worst(*findings)
    is_disowned = outcome == WRONG and re.search("converged|numerical error", estimate.warning or "")
    return (WRONGLY if is_disowned else outcome), f"{words}; {estimate!r}"


def _moments(values, weights):
    """Either is NaN if it depends on the last 1e-9 of the mass."""
    known = np.isfinite(values)
    if weights[~known].sum() > 1e-13:
        return np.nan, np.nan
    order = np.argsort(-weights[known])
    values, weights = values[known][order], weights[known][order] / weights.sum()
    is_tail = np.cumsum(weights[::-1])[::-1] < 1e-9
    parts = [weights * abs(values - values[0]), weights * (values - weights @ values) ** 2]
    first, second = (1.0 if part[is_tail].sum() <= 5e-4 * part.sum() < np.inf else np.nan for part in parts)
    return first * (weights @ values), first * second * np.sqrt(parts[1].sum())


def _share_below(values, weights, end):
    """Each node's weight is spread over the values that the target takes across its cell."""
    gaps = np.log(values / end) if end > 0 and not (values < 0).any() else values - end
    slopes = [np.gradient(gaps, axis=axis) for axis in (0, 1) if values.shape[axis] > 1]
    position = gaps / np.hypot.reduce(np.abs(slopes), axis=0)
    return np.nansum(weights * np.where(np.isfinite(position), np.clip(0.5 - position, 0, 1), values < end))
