"""Runs Metropolis chains. The proposal is tuned in burn-in and then frozen, so the kept draws are valid."""

import math
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density

_WINDOWS = 20
_CHUNK = 20_000  # steps between two chances for Ctrl-C
# A mixture of step lengths copes with a posterior that is narrow in one place and wide in another.
_LENGTHS = np.array([0.3, 1.0, 1.0, 1.0, 2.0])


@dataclass(frozen=True)
class Chains:
    vs: Floats
    """Indexed by chain, draw and coordinate, as is `us`."""
    us: Floats
    acceptance: Floats


class _Chain:
    def __init__(self, density: Density, rng: np.random.Generator) -> None:
        self._walk, self._rng, mode = density.walker(), rng, density.mode
        starts = mode.point + 2 * rng.standard_normal((20, density.size)) @ mode.root.T
        plausible = np.flatnonzero(density(starts) > mode.log_density - 10 * density.size)
        self._v = starts[plausible[0]].copy() if len(plausible) else mode.point.copy()

    def run(self, proposal: Floats, steps: int, thin: int) -> tuple[Floats, Floats, float]:
        parts, chunk = [], thin * max(1, _CHUNK // thin)
        for done in range(0, steps, chunk):
            count = min(chunk, steps - done)
            moves = self._rng.standard_normal((count, len(self._v))) @ proposal.T
            moves *= self._rng.choice(_LENGTHS, (count, 1))
            parts.append(self._walk(self._v, moves, self._rng.standard_exponential(count), thin))
        vs, us, accepted = zip(*parts, strict=True)
        return np.concatenate(vs), np.concatenate(us), sum(accepted) / steps


def run_chains(
    density: Density, rng: np.random.Generator, chains: int, draws: int, burn_in: int, thin: int
) -> Chains:
    walkers = [_Chain(density, stream) for stream in rng.spawn(chains)]
    proposal = _tune(walkers, density.mode.root, burn_in)
    vs, us, acceptance = zip(*(walker.run(proposal, draws * thin, thin) for walker in walkers), strict=True)
    return Chains(np.array(vs), np.array(us), np.array(acceptance))


def _tune(walkers: list[_Chain], root: Floats, burn_in: int) -> Floats:
    """Learns the shape from the later half of the draws so far, and the scale from the acceptance rate."""
    size, seen, shape = len(root), [], root
    scale, wanted = 2.38 / math.sqrt(size), 0.25 + 0.2 / size
    for window, steps in enumerate(np.diff(np.linspace(0, burn_in, min(_WINDOWS, burn_in) + 1).astype(int))):
        vs, _, rates = zip(*(walker.run(scale * shape, int(steps), 1) for walker in walkers), strict=True)
        seen.append(np.concatenate(vs))
        scale *= math.exp(3 * (np.mean(rates) - wanted) / math.sqrt(1 + window))
        recent = np.linalg.solve(root, np.concatenate(seen[len(seen) // 2 :]).T)
        if recent.shape[1] > 50 * size:
            shape = root @ np.linalg.cholesky(np.atleast_2d(np.cov(recent)) + 0.01 * np.eye(size))
    return np.asarray(scale * shape)
