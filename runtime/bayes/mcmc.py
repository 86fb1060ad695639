"""The posterior by Markov chain Monte Carlo."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.chains import run_chains
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.diagnostics import diagnose, pareto_shape
from entrofit.runtime.bayes.grid import Grid, NoGridError
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.bayes.nodes import NodeMarginal, Weights
from entrofit.runtime.bayes.posterior import MAX_GRID_PARAMETERS, Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.bayes.quadrature import GridMarginal
from entrofit.runtime.bayes.tails import Stage, follow_tails
from entrofit.runtime.estimation.batches import EstimateBatch, Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.targets.target import Target

MAX_DRAWS = 10_000_000
REMOTE_TAIL = "a tail that the draws seldom reach"

_BATCHES = 20
# The parameters' tails overlap the target's, so they count only where they are less probable than this.
_REMOTE = 1e-6
# A tail begins where it holds this many of the draws, or this share of them if that is fewer.
_TAIL_DRAWS, _TAIL_SHARE = 100, 0.05
# The tails may move an estimate by this many Monte Carlo errors, and a standard deviation by this share.
_ERRORS_MOVED, _SHARE_MOVED = 1.0, 0.1
# A tail of Pareto shape k has a mean if k < 1, and a variance if k < 1/2. An estimate of k errs by about 0.1.
_NO_MEAN, _NO_VARIANCE = 0.85, 0.45


class _Average(Marginal):
    """Plain averages over some values of the target."""

    def __init__(self, target: Target, values: Floats, centre: Floats) -> None:
        self.target, self._values, self.centre = target, values, centre

    def reaches_zero(self) -> Flags:
        return np.array([self._values.min() <= 0 <= self._values.max()])

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        return np.atleast_1d(np.mean(transform((self._values - origin) / unit)[0]))


class _Completed(_Average):
    """The draws, with their two tails replaced by those of weighted points that reach further."""

    def __init__(self, values: Floats, tails: NodeMarginal) -> None:
        share = min(_TAIL_DRAWS / values.size, _TAIL_SHARE)
        low, high = np.quantile(values, [share, 1 - share])
        super().__init__(tails.target, values.clip(low, high), tails.centre)
        self._tails, self._clipped = tails, tails.clipped(low, high)

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        excess = self._tails.mean(transform, origin, unit) - self._clipped.mean(transform, origin, unit)
        return super().mean(transform, origin, unit) + excess


class _Averaged(_Average):
    """Keeps the values that a rule has averaged, so that their tails can be judged."""

    def __init__(self, target: Target, values: Floats, centre: Floats) -> None:
        super().__init__(target, values, centre)
        self._seen: dict[object, Floats] = {}

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        self._seen[transform.function] = seen = transform((self._values - origin) / unit)[0]
        return np.atleast_1d(np.mean(seen))

    def tail_shape(self) -> float:
        """The largest Pareto shape among those averaged since the last call."""
        seen, self._seen = self._seen, {}
        return max(map(pareto_shape, seen.values()), default=0.0)


class _Draws(_Average):
    """Draws never reach the far tails. Weighted points that do say which means exist, and which they miss."""

    undefined = NodeMarginal.undefined

    def __init__(self, values: Floats, tails: NodeMarginal, is_simulated: bool = False) -> None:
        super().__init__(tails.target, values, tails.centre)
        self._tails, self._is_simulated = tails, is_simulated

    def check(self, problems: Problems) -> None:
        self._tails.check(problems)
        if (lost := ~np.isfinite(self._values)).any():
            problems.add(True, f"in {lost.sum()} of the draws {self.target.fault(self._values[lost][0])}")

    def reaches_zero(self) -> Flags:
        return self._tails.reaches_zero() | super().reaches_zero()

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        exists = np.isfinite(self._tails.mean(transform, origin, unit))
        return np.where(exists, super().mean(transform, origin, unit), np.nan)

    def quantiles(self, ps: Floats) -> Floats:
        return np.quantile(self._values, ps, method="inverted_cdf")[None]

    def coarser(self) -> list[Marginal]:
        batches = np.array_split(self._values.ravel(), _BATCHES)
        return [_Average(self.target, batch, self.centre) for batch in batches]

    def error(self, changes: Floats) -> float:
        """The Monte Carlo standard error, by batch means."""
        return float(changes.std(ddof=1) / np.sqrt(len(changes)))

    def review(self, found: EstimateBatch, decide: Callable[[Marginal], float]) -> None:
        """Warns if the tails move the estimate or the standard deviation, and adds the first to `error`."""
        completed = _Completed(self._values, self._tails)
        value, deviation = decide(completed), completed.deviation().item()
        move, rounding = abs(value - found.value.item()), 1e-12 * abs(value)
        if not move <= _ERRORS_MOVED * found.error + rounding:
            found.error = float(np.hypot(found.error, move))
            found.warning = f"the estimate rests on {REMOTE_TAIL}, and with that tail it is about {value:.5g}"
        elif abs(deviation - found.stderr.item()) > _SHARE_MOVED * deviation + rounding:
            found.warning = (
                f"the posterior standard deviation rests on {REMOTE_TAIL}, and with that tail it is about "
                f"{deviation:.2g}"
            )
        if self._is_simulated:
            self._review_shapes(found, decide)

    def _review_shapes(self, found: EstimateBatch, decide: Callable[[Marginal], float]) -> None:
        """Simulated tails can lose a funnel. The draws' own tails then show it, by their Pareto shape k."""
        averaged = _Averaged(self.target, self._values, self.centre)
        averaged.deviation()
        if averaged.tail_shape() > _NO_MEAN:
            found.stderr = np.full(1, np.nan)
        decide(averaged)
        if (shape := averaged.tail_shape()) > _NO_MEAN:
            found.value, found.error = np.full(1, np.nan), np.nan
            found.problems.add(
                True, f"the draws' tail is too heavy for a mean that the rule needs (Pareto k = {shape:.2f})"
            )
        elif shape > _NO_VARIANCE:
            found.warning = (
                f"the estimate rests on a heavy tail (Pareto k = {shape:.2f}), so its mean may not exist "
                "and its error may be too small"
            )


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
        self._vs = self._chains.vs.reshape(chains * draws, -1)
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
        low, high = self._vs.min(axis=0), self._vs.max(axis=0)
        rivals = self._density.plausible_points(depth=5)
        return bool((abs(rivals - (low + high) / 2) > high - low).any())

    def marginal(self, target: Target) -> Marginal:
        values = self.draws(target)
        if self._grid is not None:
            return _Draws(values, GridMarginal(target, self._grid))
        tails = self._simulated_tails(target)
        tails.centre = np.quantile(values, [0.5], method="inverted_cdf")
        return _Draws(values, tails, is_simulated=True)

    @cached_property
    def _grid(self) -> Grid | None:
        if self._density.size <= MAX_GRID_PARAMETERS:
            with suppress(NoGridError):
                return Grid(self._density)
        return None

    def _simulated_tails(self, target: Target) -> NodeMarginal:
        """Weighted points from the bulk, from the target's tails, and from the parameters' far tails."""
        stages = follow_tails(self._density, self._vs, lambda us: target(self.likelihood.laws(us)).value)
        stages += self._remote_stages
        weights = np.concatenate([np.full(len(us), probability / len(us)) for us, probability in stages])
        ranked, order = Weights.ranked(weights / weights.sum())
        laws = self.likelihood.laws(np.vstack([stage.us for stage in stages])[order])
        return NodeMarginal(target, target(laws).value, ranked)

    @cached_property
    def _remote_stages(self) -> list[Stage]:
        """A target may be infinite where a shape is extreme, though its own tails lead elsewhere."""
        axes = self.likelihood.parameters.free[: self._density.axes]
        tails = (follow_tails(self._density, self._vs, partial(np.take, indices=i, axis=1)) for i in axes)
        return [stage for stages in tails for stage in stages if stage.probability < _REMOTE]
