"""The posterior by Markov chain Monte Carlo."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.chains import run_chains
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.diagnostics import diagnose
from entrofit.runtime.bayes.grid import Grid, NoGridError
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.nodes import NodeMarginal, Weights
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.targets.target import Target

MAX_DRAWS = 10_000_000

_TAIL_POINTS = 20_000
_BATCHES = 20


class _Draws(Marginal):
    """Draws never reach the far tails, so weighted points that do say which means exist."""

    undefined = NodeMarginal.undefined

    def __init__(self, target: Target, values: Floats, tails: NodeMarginal) -> None:
        self.target, self._values, self._tails = target, values, tails
        self.centre = tails.centre

    def check(self, problems: Problems) -> None:
        self._tails.check(problems)
        if (lost := ~np.isfinite(self._values)).any():
            problems.add(True, f"in {lost.sum()} of the draws {self.target.fault(self._values[lost][0])}")

    def reaches_zero(self) -> Flags:
        return self._tails.reaches_zero()

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        return np.asarray(
            np.mean(transform((self._values - origin) / unit)[0])
            + 0 * self._tails.mean(transform, origin, unit)
        )

    def quantiles(self, ps: Floats) -> Floats:
        return np.quantile(self._values, ps, method="inverted_cdf")[None]

    def coarser(self) -> list[Marginal]:
        batches = np.array_split(self._values.ravel(), _BATCHES)
        return [_Draws(self.target, batch, self._tails) for batch in batches]

    def error(self, changes: Floats) -> float:
        """The Monte Carlo standard error, by batch means."""
        return float(changes.std(ddof=1) / np.sqrt(len(changes)))


class Mcmc(Posterior):
    """Random-walk Metropolis, or Hamiltonian under covariates. `draws` is per chain, after thinning."""

    method = "mcmc"
    exact = True

    def __init__(
        self,
        fits: Fits,
        prior: Prior,
        *,
        chains: int = 4,
        draws: int = 2500,
        burn_in: int = 2000,
        thin: int | None = None,
        seed: Seed = 0,
    ) -> None:
        super().__init__(fits, prior)
        chains, draws = (
            whole_number(chains, "chains", 1, 1000),
            whole_number(draws, "draws", 50, MAX_DRAWS // chains),
        )
        burn_in = whole_number(burn_in, "burn_in", 0, MAX_DRAWS // chains)
        thin = None if thin is None else whole_number(thin, "thin", 1, 100_000)
        self._density = Density(fits, prior)
        with machine_code:
            propriety.check(self._density)
            self._chains = run_chains(self._density, generator(seed), chains, draws, burn_in, thin)
        self._laws = self.likelihood.laws(self._chains.us.reshape(chains * draws, -1))
        parameters, coordinates = self.likelihood.parameters, self._laws.unconstrained_values()
        named = {parameters.names[i]: coordinates[:, i].reshape(chains, draws) for i in parameters.free}
        self.convergence = diagnose(named, self._chains.acceptance, self._missed_a_peak())

    @property
    def warning(self) -> str | None:
        return self.convergence.problem

    def draws(self, target: Target) -> Floats:
        """Indexed by chain and step."""
        return target(self._laws).value.reshape(self._chains.us.shape[:2])

    def _missed_a_peak(self) -> bool:
        draws = self._chains.vs.reshape(-1, self._density.size)
        low, high = draws.min(axis=0), draws.max(axis=0)
        rivals = self._density.plausible_points(depth=5)
        return bool((abs(rivals - (low + high) / 2) > high - low).any())

    def marginal(self, target: Target) -> Marginal:
        laws, ranked = self._tails
        return _Draws(target, self.draws(target), NodeMarginal(target, target(laws).value, ranked))

    @cached_property
    def _tails(self) -> tuple[Laws, Weights]:
        """A grid where that is cheap, and otherwise an importance sample that is wider than the draws."""
        if self._density.size <= 2:
            with suppress(NoGridError):
                grid = Grid(self._density, 1e-2)
                return grid.laws, grid.ranked
        points, proposal = self._wide_sample()
        log_densities, us = self._density.evaluate(points)
        weights = np.exp(log_densities - proposal - np.max(log_densities - proposal))
        kept = weights > 1e-18
        ranked, order = Weights.ranked(weights[kept] / weights.sum())
        return self.likelihood.laws(us[kept][order]), ranked

    def _wide_sample(self) -> tuple[Floats, Floats]:
        """Points from normal laws about each peak's draws, and the log of their density, less a constant."""
        draws, rng = self._chains.vs.reshape(-1, self._density.size), np.random.default_rng(0)
        peaks, laws = self._density.peaks, []
        nearest = np.argmin([peak.distances(draws) for peak in peaks], axis=0)
        for peak, own in ((peak, draws[nearest == i]) for i, peak in enumerate(peaks)):
            if len(own) > 20 * self._density.size or len(peaks) == 1:
                root = np.linalg.cholesky(np.atleast_2d(np.cov(own.T)) + 1e-6 * peak.root @ peak.root.T)
                peak = Mode(own.mean(axis=0), 0.0, root)
            laws += [Mode(peak.point, 0.0, width * peak.root) for width in (1.0, 2.0, 4.0, 8.0)]
        shape = (_TAIL_POINTS // len(laws), self._density.size)
        points = np.vstack([law.point + rng.standard_normal(shape) @ law.root.T for law in laws])
        return points, np.logaddexp.reduce([-(law.distances(points) ** 2) / 2 - law.log_mass for law in laws])
