"""Weighted points that reach far beyond the draws of Markov chains, by subset simulation.

A score is a function of the parameters, such as a target. Short chains start from the tenth of the points
with the highest scores, and sample the posterior given that the score stays above the other nine tenths.
Each such stage is ten times less probable than the last, so fifteen of them reach a probability of 1e-15.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode

# The rule for means compares what lies beyond a probability of 1e-12 with what lies just before it.
_LEAST_PROBABILITY = 1e-15
_KEPT_SHARE = 0.1
_CHAINS, _BURN_IN, _STEPS = 64, 14, 10
_POINTS = 200  # about so many stand for each stage
_DEGREES_OF_FREEDOM, _WIDENING, _ACCEPTANCE = 5, 1.2, 0.35
# A stage's own covariance counts for half if it rests on this many points for each of its entries.
_POINTS_PER_ENTRY = 10

Score = Callable[[Floats], Floats]
"""It takes rows of working coordinates."""


class Stage(NamedTuple):
    """The part of the posterior in which a score lies between two thresholds."""

    us: Floats
    """The working coordinates of points drawn from it."""
    probability: float


def follow_tails(density: Density, draws: Floats, score: Score) -> list[Stage]:
    """Stages that make up the posterior: its bulk, and then each tail. `draws` are rows of v."""
    us = density.working(draws)
    scores = score(us)
    is_bulk = (scores <= _threshold(scores)) & (-scores <= _threshold(-scores)) | np.isnan(scores)
    return [
        _stage(us[is_bulk], float(is_bulk.mean())),
        *_upper_tail(density, draws, scores, score),
        *_upper_tail(density, draws, -scores, lambda us: -score(us)),
    ]


def _threshold(scores: Floats) -> float:
    return float(np.sort(np.fmax(scores, -np.inf))[int((1 - _KEPT_SHARE) * len(scores))])


def _stage(us: Floats, probability: float) -> Stage:
    return Stage(us[:: 1 + len(us) // _POINTS], probability)


def _upper_tail(density: Density, vs: Floats, scores: Floats, score: Score) -> Iterator[Stage]:
    sampler, probability = _ConditionalSampler(density, score, vs), 1.0
    is_above = scores > (threshold := _threshold(scores))
    while is_above.any():  # none is, once the score is infinite or has reached a bound
        probability *= is_above.mean()
        vs, us, scores = sampler.run(vs, vs[is_above], threshold)
        threshold = _threshold(scores) if probability > _LEAST_PROBABILITY else np.inf
        is_above = scores > threshold
        yield _stage(us[~is_above], probability * (1 - is_above.mean()))


class _ConditionalSampler:
    """Metropolis chains on the posterior, given that a score is above a threshold.

    Two kinds of proposal take turns, and the length of each is tuned to its rate of acceptance.
    """

    def __init__(self, density: Density, score: Score, draws: Floats) -> None:
        self._density, self._score, self._rng = density, score, np.random.default_rng(0)
        self._covariance = np.cov(draws.T) + 1e-6 * density.mode.root @ density.mode.root.T
        self._lengths = [0.6, 0.6]

    def run(self, previous: Floats, starts: Floats, threshold: float) -> tuple[Floats, ...]:
        """The states as v, as u and as scores. `starts` are the previous states above the threshold."""
        rng, law, states = self._rng, self._fitted_law(starts), []
        vs = starts[np.resize(rng.permutation(len(starts)), _CHAINS)]
        log_densities, us = self._density.evaluate(vs)
        scores = self._score(us).copy()
        for step in range(_BURN_IN + _STEPS):
            length = self._lengths[step % 2]
            trials, log_ratios = (
                self._difference(vs, length, previous) if step % 2 else self._crank_nicolson(vs, length, law)
            )
            trial_densities, trial_us = self._density.evaluate(trials)
            is_moved = log_densities - trial_densities - log_ratios < rng.standard_exponential(_CHAINS)
            trial_scores = np.full(_CHAINS, -np.inf)
            if is_moved.any():
                trial_scores[is_moved] = self._score(trial_us[is_moved])
            is_moved = trial_scores > threshold
            vs[is_moved], us[is_moved] = trials[is_moved], trial_us[is_moved]
            scores[is_moved], log_densities[is_moved] = trial_scores[is_moved], trial_densities[is_moved]
            states.append((vs.copy(), us.copy(), scores.copy()))
            self._lengths[step % 2] = min(1.0, length * np.exp(is_moved.mean() - _ACCEPTANCE))
        return tuple(np.concatenate(part) for part in zip(*states[_BURN_IN:], strict=True))

    def _fitted_law(self, starts: Floats) -> Mode:
        """A law that fits a few points too closely holds the chains back, so this one changes slowly."""
        trust = len(starts) / (len(starts) + _POINTS_PER_ENTRY * self._covariance.size)
        self._covariance = (1 - trust) * self._covariance + trust * np.cov(starts.T, ddof=0)
        root = np.linalg.cholesky(self._covariance + 1e-10 * np.diag(self._covariance.diagonal()))
        return Mode(starts.mean(axis=0), 0.0, _WIDENING * root)

    def _crank_nicolson(self, vs: Floats, length: float, law: Mode) -> tuple[Floats, Floats]:
        """Trials, with the logs of their Hastings ratios, by a step that leaves a Student's t law unchanged.

        Unlike a random walk's, its length need not shrink as the number of coordinates grows.
        """
        freedom, before = _DEGREES_OF_FREEDOM + vs.shape[1], _DEGREES_OF_FREEDOM + law.distances(vs) ** 2
        scales = length * np.sqrt(before / self._rng.chisquare(freedom, len(vs)))
        trials = law.point + np.sqrt(1 - length**2) * (vs - law.point)
        trials += scales[:, None] * self._rng.standard_normal(vs.shape) @ law.root.T
        return trials, freedom / 2 * np.log((_DEGREES_OF_FREEDOM + law.distances(trials) ** 2) / before)

    def _difference(self, vs: Floats, length: float, previous: Floats) -> tuple[Floats, Floats]:
        """The same by a symmetric step along the difference of two previous states, which follows a ridge."""
        first, second = self._rng.choice(previous, (2, len(vs)))
        return vs + 2 * length * self._rng.standard_normal((len(vs), 1)) * (first - second), np.zeros(len(vs))
