"""Runs Markov chains. The proposal is tuned in burn-in and then frozen, so the kept draws are valid."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density, Steps
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.peaks import shares

_WINDOWS = 20
_LEAST_SHARE = 1e-4
# A mixture of step lengths copes with a posterior that is narrow in one place and wide in another.
_LENGTHS = np.array([0.3, 1.0, 1.0, 1.0, 2.0])
# A path takes about a quarter of the period with which a normal posterior would bring it back.
_STEP_SIZES, _DURATIONS, _LONGEST_PATH = np.array([0.3, 0.8, 1.0, 1.0, 1.2]), (0.5, 2.2), 100


@dataclass(frozen=True)
class Chains:
    vs: Floats
    """Indexed by chain, draw and coordinate, as is `us`."""
    us: Floats
    acceptance: Floats


class _Proposal(NamedTuple):
    scale: float
    shape: Floats


class _Chain:
    """A random walk."""

    chunk = 20_000  # steps between two chances for Ctrl-C

    def __init__(self, density: Density, rng: np.random.Generator, peak: Mode) -> None:
        self._density, self._stepper, self._rng = density, density.stepper(), rng
        starts = peak.point + 2 * rng.standard_normal((20, density.size)) @ peak.root.T
        plausible = np.flatnonzero(density(starts) > peak.log_density - 10 * density.size)
        self._v = starts[plausible[0]].copy() if len(plausible) else peak.point.copy()

    @staticmethod
    def usual(size: int) -> tuple[float, float, int]:
        """The first scale of a proposal, the acceptance rate to tune it for, and the thinning."""
        return 2.38 / math.sqrt(size), 0.25 + 0.2 / size, size**2

    def run(self, proposal: _Proposal, steps: int, thin: int) -> tuple[Floats, Floats, float]:
        chunk = thin * max(1, self.chunk // thin)
        parts = [self._steps(proposal, min(chunk, steps - done), thin) for done in range(0, steps, chunk)]
        vs, us, accepted = zip(*parts, strict=True)
        return np.concatenate(vs), np.concatenate(us), sum(accepted) / steps

    def run_between(
        self, peaks: list[Mode], proposals: list[_Proposal], draws: int, thin: int
    ) -> tuple[Floats, Floats, float]:
        """Before each draw it tries a jump, and then takes `thin` steps with each peak's proposal."""
        parts, jumps = [], _Jumps(peaks)
        for _ in range(draws):
            self._v = jumps.tried(self._density, self._v, self._rng)
            parts.append(self._steps_with_each(proposals, thin))
        vs, us, accepted = zip(*parts, strict=True)
        return np.concatenate(vs), np.concatenate(us), sum(accepted) / (draws * thin * len(peaks))

    def _steps(self, proposal: _Proposal, count: int, thin: int) -> Steps:
        moves = self._rng.standard_normal((count, len(self._v))) @ (proposal.scale * proposal.shape).T
        return self._walk(moves, thin)

    def _steps_with_each(self, proposals: list[_Proposal], count: int) -> Steps:
        normal = self._rng.standard_normal((len(proposals), count, len(self._v)))
        moves = normal @ np.array([scale * shape for scale, shape in proposals]).swapaxes(1, 2)
        return self._walk(moves.reshape(-1, len(self._v)), len(proposals) * count)

    def _walk(self, moves: Floats, thin: int) -> Steps:
        moves *= self._rng.choice(_LENGTHS, (len(moves), 1))
        return self._stepper(self._v, moves, self._rng.standard_exponential(len(moves)), thin)


class _HamiltonianChain(_Chain):
    """Paths differ in step and in length, so that not all are too coarse or come back to their start."""

    chunk = 200

    @staticmethod
    def usual(size: int) -> tuple[float, float, int]:
        return size**-0.25, 0.85, 1

    def _steps(self, proposal: _Proposal, count: int, thin: int) -> Steps:
        rng, (scale, shape) = self._rng, proposal
        steps = scale * rng.choice(_STEP_SIZES, count)
        lengths = np.ceil(rng.uniform(*_DURATIONS, count) / steps).clip(1, _LONGEST_PATH).astype(np.int64)
        momenta, thresholds = rng.standard_normal((count, len(self._v))), rng.standard_exponential(count)
        return self._stepper(self._v, np.ascontiguousarray(shape), momenta, steps, lengths, thresholds, thin)

    def _steps_with_each(self, proposals: list[_Proposal], count: int) -> Steps:
        parts = [self._steps(proposal, count, count) for proposal in proposals]
        return parts[-1][0], parts[-1][1], sum(part[2] for part in parts)


class _Jumps:
    """Metropolis moves that carry a point from its place about one peak to the same place about another."""

    def __init__(self, peaks: list[Mode]) -> None:
        self._points, self._roots = (
            np.array([peak.point for peak in peaks]),
            np.array([peak.root for peak in peaks]),
        )
        self._inverses, self._log_volumes = np.linalg.inv(self._roots), np.linalg.slogdet(self._roots)[1]

    def tried(self, density: Density, v: Floats, rng: np.random.Generator) -> Floats:
        here, whitened = self._nearest(v)
        there = (here + rng.integers(1, len(self._points))) % len(self._points)
        moved = self._points[there] + self._roots[there] @ whitened
        gain = np.diff(density(np.array([v, moved])) + self._log_volumes[[here, there]]).item()
        return moved if self._nearest(moved)[0] == there and -gain < rng.standard_exponential() else v

    def _nearest(self, v: Floats) -> tuple[int, Floats]:
        whitened = (self._inverses @ (v - self._points)[:, :, None])[:, :, 0]
        nearest = int((whitened**2).sum(axis=1).argmin())
        return nearest, whitened[nearest]


def run_chains(
    density: Density, rng: np.random.Generator, chains: int, draws: int, burn_in: int, thin: int | None
) -> Chains:
    peaks = [
        peak for peak, share in zip(density.peaks, shares(density.peaks), strict=True) if share > _LEAST_SHARE
    ]
    kind = _HamiltonianChain if density.is_hamiltonian else _Chain
    thin = thin or kind.usual(density.size)[2]
    teams = [[kind(density, stream, peak) for stream in rng.spawn(chains)] for peak in peaks]
    proposals = [_tune(team, peak.root, burn_in) for team, peak in zip(teams, peaks, strict=True)]
    if len(peaks) == 1:
        runs = (walker.run(proposals[0], draws * thin, thin) for walker in teams[0])
    else:
        # The chains start on different peaks, so that R-hat shows it if they cannot cross.
        walkers = [teams[i % len(peaks)][i] for i in range(chains)]
        for walker in walkers:
            walker.run_between(peaks, proposals, 1 + burn_in // 20, thin)
        runs = (walker.run_between(peaks, proposals, draws, thin) for walker in walkers)
    vs, us, acceptance = zip(*runs, strict=True)
    return Chains(np.array(vs), np.array(us), np.array(acceptance))


def _tune(walkers: list[_Chain], root: Floats, burn_in: int) -> _Proposal:
    """Learns the shape from the later half of the draws so far, and the scale from the acceptance rate."""
    size, seen, shape = len(root), [], root
    scale, wanted, _ = walkers[0].usual(size)
    for window, steps in enumerate(np.diff(np.linspace(0, burn_in, min(_WINDOWS, burn_in) + 1).astype(int))):
        vs, _, rates = zip(
            *(walker.run(_Proposal(scale, shape), int(steps), 1) for walker in walkers), strict=True
        )
        seen.append(np.concatenate(vs))
        scale *= math.exp(3 * (np.mean(rates) - wanted) / math.sqrt(1 + window))
        recent = np.linalg.solve(root, np.concatenate(seen[len(seen) // 2 :]).T)
        if recent.shape[1] > 50 * size:
            covariance = np.atleast_2d(np.cov(recent))
            # Along a very long ridge, rounding would swallow a fixed share and leave the matrix singular.
            shape = root @ np.linalg.cholesky(
                covariance + np.diag(np.maximum(0.01, 1e-10 * covariance.diagonal()))
            )
    return _Proposal(scale, shape)
