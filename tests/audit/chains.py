"""Holds Markov chains against quadrature under every bundled loss: whether an estimate exists, and its value.

Where the two methods disagree, the reference's grid says which is at fault. It takes two free parameters.
"""

import warnings
from contextlib import nullcontext
from functools import cached_property
from unittest import mock

import numpy as np
import sections
from judging import RIGHT, RIGHTLY, UNSETTLED, WRONG, WRONGLY, Free
from problems import draw, prior_for
from scipy.optimize import brentq

import entrofit as ef
from entrofit.runtime.bayes.mcmc import Mcmc

# The error is from 20 batches, so a miss in its units has Student's law, which passes 6 once in 100,000.
MOST_ERRORS = 6
# A standard deviation has no stated error, and may miss by this share.
MOST_SHARE = 0.25
# A mean surely exists if less of it than the first share comes from the last 1e-8 of the mass. It surely does
# not if the mass between the last 1e-9 and the last 1e-11 adds more than the second share.
SETTLED, UNBOUNDED = 1e-3, 0.1


def judge(seed, has_grid=True):
    """The question, the outcome, and what was asked and found.

    Chains take their far tails from quadrature's grid where there is one. With `has_grid` false they simulate
    those instead, as they must for more parameters than the reference can take.
    """
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=ef.ConvergenceWarning):
        problem = draw(seed, None, ("posterior",))
        with nullcontext() if has_grid else mock.patch.object(Mcmc, "_grid", None):
            findings = compare(problem)
    order = (RIGHTLY, RIGHT, UNSETTLED, WRONGLY, WRONG)
    outcome, words = max(findings, key=lambda finding: order.index(finding[0]))
    return "chains", outcome, f"{problem}: {words}"


def compare(problem):
    """An outcome and its words for each loss, and for the standard deviation."""
    free = Free(problem, int(problem.rng.choice([2, 3])))
    problem.prior, log_prior = prior_for(problem, free.free)
    reference = ReferenceGrid(free, log_prior)
    posteriors, refusals = [], []
    for method, options in (("mcmc", {"seed": problem.seed}), ("quadrature", {})):
        try:
            posteriors.append(
                ef.posterior(
                    problem.model, problem.sample, problem.prior, method, fixed=free.fixed, **options
                )
            )
        except ef.EntrofitError as error:
            refusals.append(f"{method}: {error}")
    if refusals:
        return [_refusal(posteriors, reference, " ".join(refusals))]
    for posterior in posteriors:  # every loss reads the same marginal, which may be slow to make
        posterior.core.marginal = _once(posterior.core.marginal)
    squared = [posterior.estimate(problem.spelling) for posterior in posteriors]
    findings = [_deviations(*squared, reference)]
    for loss, rule in losses(squared[1], problem.rng).items():
        estimates = [posterior.estimate(problem.spelling, loss, None) for posterior in posteriors]
        findings.append(_estimates(*estimates, reference, rule))
    return findings


def _once(function):
    kept = []

    def first_result(target):
        kept.extend([] if kept else [function(target)])
        return kept[0]

    return first_result


def losses(exact, rng):
    """Each bundled loss, with the functions whose means its Bayes rule needs, and that rule.

    LINEX's constant is from a fifth to four times the reciprocal of the posterior's spread.
    """
    spread, centre = (exact.upper - exact.lower) / 4, (exact.upper + exact.lower) / 2
    size = float(np.exp(rng.uniform(np.log(0.2), np.log(4))) / (spread if 1e-100 < spread < 1e100 else 1))
    c, q, k = size * int(rng.choice([-1, 1])), float(rng.choice([-2, -0.5, 0.5, 3])), int(rng.choice([1, 2]))

    def power(p):
        return lambda h: h**p

    def tilt(c):
        return lambda h: np.exp(-c * (h - centre))

    def linex(mean, c):
        return centre - np.log(mean) / c

    def minimiser(first, tilted):
        def slope(d):
            return np.exp(size * (d - centre)) * tilted + 2 * (d - first) - 1

        return brentq(slope, linex(tilted, size) - 1 / size, first + 1 / size, xtol=1e-9 / size, maxiter=999)

    return {
        "squared": ([power(1)], lambda first: first),
        f"linex({c!r})": ([tilt(c)], lambda tilted: linex(tilted, c)),
        f"nlinex({c!r})": ([power(1), tilt(c)], lambda first, t: (2 * first + c * linex(t, c)) / (c + 2)),
        f"nlinex_exact({size!r})": ([power(1), tilt(size)], minimiser),
        "entropy": ([power(-1)], lambda inverse: 1 / inverse),
        f"general_entropy({q})": ([power(-q)], lambda mean: mean ** (-1 / q)),
        "symmetric_entropy": ([power(1), power(-1)], lambda first, inverse: np.sqrt(first / inverse)),
        f"scaled_squared({k})": ([power(1 - k), power(-k)], np.divide),
        "precautionary": ([power(2)], np.sqrt),
        "degroot": ([power(2), power(1)], np.divide),
        f"balanced(linex({-c!r}), 0.3)": ([tilt(-c)], None),  # the reference does not find the maximum
    }


def _refusal(posteriors, reference, words):
    if posteriors and posteriors[0].method == "mcmc" and "for a grid" in words:
        return UNSETTLED, words  # that refusal sends the user to the chains, and leaves nothing to compare
    if reference.nodes is not None:
        return WRONGLY, words
    if not posteriors:
        return RIGHTLY, words
    is_disowned = posteriors[0].diagnostics and posteriors[0].diagnostics.problem
    return (RIGHTLY if is_disowned else UNSETTLED), words


def _estimates(sampled, exact, reference, rule):
    words = (
        f"under {exact.loss} the chains give {sampled!r} with error {sampled.error:.3g}, against {exact!r}"
    )
    if sampled.problem and exact.problem:
        return RIGHTLY, words
    if sampled.problem or exact.problem:
        return _one_refused(reference.exists(rule[0]), exact if sampled.problem else sampled, words)
    tolerance = MOST_ERRORS * sampled.error + 1e-9 * abs(exact.value)
    if abs(sampled.value - exact.value) <= tolerance + exact.error:
        return RIGHT, words
    if _warns(sampled, "converged", "second peak", "numerical error", "estimate rests"):
        return WRONGLY, words
    wanted = reference.estimate(*rule)
    is_disowned = abs(sampled.value - wanted) <= tolerance and _warns(exact, "numerical error")
    return (WRONGLY if is_disowned else WRONG), f"{words}, and the reference has {wanted:.6g}"


def _deviations(sampled, exact, reference):
    words = f"the chains' standard deviation is in {sampled!r}, against {exact!r}"
    if sampled.problem or exact.problem or np.isnan([sampled.stderr, exact.stderr]).all():
        return RIGHTLY, words
    if np.isnan([sampled.stderr, exact.stderr]).any():
        exists = reference.exists([lambda h: (h - exact.value) ** 2])
        return _one_refused(exists, exact if np.isnan(sampled.stderr) else sampled, words)
    is_near = abs(sampled.stderr - exact.stderr) <= MOST_SHARE * exact.stderr + 1e-9 * abs(exact.value)
    is_disowned = _warns(sampled, "converged", "second peak", "rests on")
    return (RIGHT if is_near else WRONGLY if is_disowned else WRONG), words


def _one_refused(exists, answer, words):
    if exists is None:
        return UNSETTLED, words
    words += f", and the reference {'has' if exists else 'does not have'} those means"
    return (WRONGLY if exists or _warns(answer, "converged") else WRONG), words


def _warns(estimate, *phrases):
    return any(phrase in (estimate.warning or "") for phrase in phrases)


class ReferenceGrid:
    """The posterior of the target on the reference's grid, which is laid only if the methods disagree."""

    def __init__(self, free, log_prior):
        self._free, self._log_prior = free, log_prior

    @cached_property
    def nodes(self):
        """The target's values and their weights, the heaviest first. None if there is no grid."""
        free = self._free
        if len(free.free) > 2:
            return None
        density = free.sections(
            lambda vs: np.fmax(free.loglik(vs) + self._log_prior(free.whole(vs)), -np.inf)
        )
        if (grid := sections.posterior_grid(density, 201)) is None:
            return None
        outers, inners, weights = (part.ravel() for part in grid)
        kept = np.argsort(-weights)[: np.count_nonzero(weights > 1e-19)]
        return free.on_grid(free.target)(outers[kept], inners[kept]), weights[kept]

    def exists(self, functions):
        """Whether all these functions of the target have means, or None if the grid cannot tell."""
        if self.nodes is None:
            return None
        values, weights = self.nodes
        beyond, verdicts = np.cumsum(weights[::-1])[::-1], []
        for function in functions:
            sizes = weights * abs(function(values))
            outer, shell = sizes[beyond < 1e-8].sum(), sizes[(beyond < 1e-9) & (beyond > 1e-11)].sum()
            has_pole = np.isinf(function(np.zeros(1))[0]) and values.min() < 0 < values.max()
            if shell > UNBOUNDED * sizes[beyond >= 1e-9].sum() or np.isinf(sizes[beyond > 1e-11]).any():
                return False
            verdicts.append(outer < SETTLED * sizes.sum() < np.inf and not has_pole)
        return all(verdicts) or None

    def estimate(self, functions, rule):
        if rule is None or not self.exists(functions):
            return np.nan
        values, weights = self.nodes
        return rule(*(weights @ function(values) for function in functions))
