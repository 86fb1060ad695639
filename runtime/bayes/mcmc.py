"""The posterior by Markov chain Monte Carlo."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.belief import Belief, Doubts, Term
from entrofit.runtime.bayes.chains import run_chains
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.diagnostics import Diagnostics, diagnose
from entrofit.runtime.bayes.nodes import NodeBelief, Weights
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.bayes.quadrature import Grid
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.targets import Target, resolve_target
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.spelling import whole_number

MAX_DRAWS = 10_000_000

_TAIL_POINTS = 20_000
_BATCHES = 20


class DrawsBelief(Belief):
    """Draws never reach the far tails, so weighted points that do say which means exist."""

    undefined = NodeBelief.undefined

    def __init__(self, target: Target, values: Floats, tails: NodeBelief) -> None:
        self._target, self._values, self._tails = target, values, tails
        self.centre = tails.centre

    def check(self, doubts: Doubts) -> None:
        self._tails.check(doubts)
        if (lost := ~np.isfinite(self._values)).any():
            doubts.add(True, f"in {lost.sum()} of the draws {self._target.fault(self._values[lost][0])}")

    def reaches_zero(self) -> Flags:
        return self._tails.reaches_zero()

    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        return np.asarray(
            np.mean(term((self._values - origin) / unit)[0]) + 0 * self._tails.mean(term, origin, unit)
        )

    def quantiles(self, ps: Floats) -> Floats:
        return np.quantile(self._values, ps, method="inverted_cdf")

    def rougher(self) -> list[Belief]:
        batches = np.array_split(self._values.ravel(), _BATCHES)
        return [DrawsBelief(self._target, batch, self._tails) for batch in batches]

    def error(self, changes: Floats) -> float:
        """The Monte Carlo standard error, by batch means."""
        return float(changes.std(ddof=1) / np.sqrt(len(changes)))


class Mcmc(Posterior):
    """Random-walk Metropolis on all the free parameters together. `draws` is per chain, after thinning."""

    method = "mcmc"
    exact = True

    def __init__(
        self,
        likelihood: Likelihood,
        prior: Prior,
        fit: Fit | None,
        *,
        chains: int = 4,
        draws: int = 2500,
        burn_in: int = 2000,
        thin: int | None = None,
        seed: Seed = 0,
    ) -> None:
        super().__init__(likelihood, prior, fit)
        chains, draws = (
            whole_number(chains, "chains", 1, 1000),
            whole_number(draws, "draws", 50, MAX_DRAWS // chains),
        )
        burn_in = whole_number(burn_in, "burn_in", 0, MAX_DRAWS // chains)
        thin = len(likelihood.free) ** 2 if thin is None else whole_number(thin, "thin", 1, 100_000)
        self._density = Density(likelihood, prior, fit)
        propriety.check(self._density)
        self._chains = run_chains(self._density, generator(seed), chains, draws, burn_in, thin)
        self._members = likelihood.members(self._chains.us.reshape(chains * draws, -1))
        coordinates = self._members.coordinate_values().T.reshape(-1, chains, draws)
        names = {self.model.parameters[i]: coordinates[i] for i in likelihood.free}
        self.diagnostics: Diagnostics = diagnose(names, self._chains.acceptance, self._missed_a_peak())
        if self.diagnostics.problem:
            warnings.warn(self.diagnostics.problem, ConvergenceWarning, stacklevel=4)

    def draws(self, target: str) -> Floats:
        """The draws of a parameter or another target, indexed by chain and step."""
        return self._draws(resolve_target(self.model, target))

    def to_arviz(self, *targets: str) -> Any:
        """The draws of the free parameters, and of any further targets, as ArviZ holds them."""
        try:
            import arviz
        except ImportError:
            raise EntrofitError('This needs ArviZ. Install it with: pip install ".[arviz]"') from None
        draws = {name: self.draws(name) for name in (*self.diagnostics.ess, *targets)}
        return (
            arviz.from_dict(posterior=draws)
            if arviz.__version__.startswith("0.")
            else arviz.from_dict({"posterior": draws})
        )

    def _missed_a_peak(self) -> bool:
        draws = self._chains.vs.reshape(-1, self._density.size)
        low, high = draws.min(axis=0), draws.max(axis=0)
        rivals = self._density.high_ground(depth=5)
        return bool((abs(rivals - (low + high) / 2) > high - low).any())

    def _draws(self, target: Target) -> Floats:
        return target(self._members).value.reshape(self._chains.us.shape[:2])

    def _belief(self, target: Target) -> Belief:
        members, ranked = self._tails
        return DrawsBelief(target, self._draws(target), NodeBelief(target, target(members).value, ranked))

    @cached_property
    def _tails(self) -> tuple[Members, Weights]:
        """A grid where that is cheap, and otherwise an importance sample that is wider than the draws."""
        if self._density.size <= 2:
            grid = Grid(self._density, 1e-2)
            return grid.members, grid.ranked
        draws, rng = self._chains.vs.reshape(-1, self._density.size), np.random.default_rng(0)
        root = np.linalg.cholesky(
            np.cov(draws.T) + 1e-6 * self._density.mode.frame @ self._density.mode.frame.T
        )
        widths = np.array([1.0, 2.0, 4.0, 8.0])
        zs = rng.standard_normal((_TAIL_POINTS, len(root))) * rng.choice(widths, (_TAIL_POINTS, 1))
        proposal = np.logaddexp.reduce(
            -(zs**2).sum(axis=1)[:, None] / (2 * widths**2) - len(root) * np.log(widths), axis=1
        )
        heights, us = self._density.evaluate(draws.mean(axis=0) + zs @ root.T)
        weights = np.exp(heights - proposal - np.max(heights - proposal))
        kept = weights > 1e-18
        ranked, order = Weights.ranked(weights[kept] / weights.sum())
        return self._likelihood.members(us[kept][order]), ranked
