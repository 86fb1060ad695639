"""A target's posterior, and the chains that sampled it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from entrofit.display.axes import BLUE, GREEN, INK, ORANGE, PURPLE, axes, finish, plain
from entrofit.display.estimate_tables import subject
from entrofit.display.views import PosteriorView
from entrofit.parsing.estimands import read_estimand
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.mcmc import Mcmc
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.targets.target import Target

_PROBABILITIES = 1 / (1 + np.exp(-np.linspace(-9, 9, 4001)))
_CHAINS = (BLUE, ORANGE, GREEN, PURPLE)
_MOST_DRAWS = 5000
_INTERVALS = {"hpd": "HPD", "equal_tailed": "equal-tailed"}


@np.errstate(all="ignore")
def posterior(
    posterior: PosteriorView,
    target: str = "shannon",
    loss: str = "squared",
    *,
    interval: str = "hpd",
    level: float = 0.95,
    at: object = None,
    versus: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot a target's exact posterior, with a credible interval and its Bayes, Lindley and ML estimates.

    Parameters
    ----------
    posterior : Posterior
        Given an approximation, the exact posterior is computed under the same prior.
    target : str
        What to show.
    loss : str
        The loss of the Bayes estimates.
    interval : {"hpd", "equal_tailed"}
        The kind of credible interval.
    level : float
        The interval's posterior probability.
    at, versus : mapping, optional
        Under covariates, one setting or two, as for `Posterior.estimate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    if not isinstance(posterior, PosteriorView):
        raise EntrofitError(f"This plot takes a Posterior, not {type(posterior).__name__}.")
    if not isinstance(interval, str) or interval not in _INTERVALS:
        raise EntrofitError(unknown("credible interval", interval, _INTERVALS))
    exact = posterior if posterior.core.exact else posterior.by()
    estimate = exact.estimate(target, loss, interval, level, at=at, versus=versus)
    if not estimate.lower < estimate.upper:
        raise EntrofitError(
            f"{estimate.target} has no posterior density: {estimate.problem or 'it is constant'}."
        )
    ax = axes(ax)
    _draw_density(ax, exact, target, estimate)
    for mark, label, colour, dashes in _marks(posterior, estimate, target, loss):
        if np.isfinite(mark):
            ax.axvline(mark, color=colour, linestyle=dashes, label=plain(f"{label} {mark:.5g}"))
    ax.set_ylim(bottom=0)
    emptier = "right" if estimate.lower + estimate.upper < sum(ax.get_xlim()) else "left"
    return finish(ax, subject(estimate.to_dict()), "posterior density", f"upper {emptier}")


def _draw_density(ax: Axes, exact: PosteriorView, target: str, estimate: Any) -> None:
    with np.errstate(all="ignore"):
        quantiles = exact.core.marginal(_read(exact, target, estimate.at, estimate.versus)).quantiles(
            _PROBABILITIES
        )[0]
    finite, width = np.isfinite(quantiles), estimate.upper - estimate.lower
    quantiles, below = quantiles[finite], _PROBABILITIES[finite]
    low, high = (
        max(quantiles[0], estimate.lower - width / 2),
        min(quantiles[-1], estimate.upper + width * 0.8),
    )
    edges = np.linspace(low, high, 41 if isinstance(exact.core, Mcmc) else 121)
    xs, densities = (edges[1:] + edges[:-1]) / 2, np.diff(np.interp(edges, quantiles, below)) / np.diff(edges)
    ax.plot(xs, densities, color=BLUE, linewidth=2)
    inside = np.linspace(max(low, estimate.lower), min(high, estimate.upper), 200)
    label = f"{100 * estimate.level:g}% {_INTERVALS[estimate.interval]}"
    label += f" ({estimate.lower:.4g}, {estimate.upper:.4g})"
    ax.fill_between(
        inside, np.interp(inside, xs, densities), color=BLUE, alpha=0.18, linewidth=0, label=label
    )


def _marks(given: PosteriorView, exact: Any, target: str, loss: str) -> Iterator[tuple[float, str, str, str]]:
    """Each estimate, with its label, its colour and its dashes."""
    place = {"at": exact.at, "versus": exact.versus}
    yield exact.value, f"Bayes, {exact.loss}", INK, "-"
    if not given.core.exact and given.core.method != "lindley":
        yield given.estimate(target, loss, **place).value, "Tierney-Kadane", PURPLE, "-."
    with suppress(EntrofitError):  # both need a maximum, which an exact posterior does not
        yield given.core.fits.require().jet(_read(given, target, **place)).value.item(), "ML", GREEN, ":"
        yield given.by("lindley").estimate(target, loss, **place).value, "Lindley", ORANGE, "--"


def _read(posterior: PosteriorView, target: str, at: object, versus: object) -> Target:
    return read_estimand(posterior.core.likelihood, target, at, versus).target


@np.errstate(all="ignore")
def trace(
    posterior: PosteriorView,
    target: str = "shannon",
    *,
    at: object = None,
    versus: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot each Markov chain's draws of a target, after burn-in.

    Parameters
    ----------
    posterior : Posterior
        A posterior by MCMC.
    target : str
        What to show.
    at, versus : mapping, optional
        Under covariates, one setting or two, as for `Posterior.estimate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    draws, ax = _draws(posterior, target, at, versus), axes(ax)
    steps = np.arange(0, draws.shape[1], 1 + draws.shape[1] // _MOST_DRAWS)
    for i, chain in enumerate(draws):
        ax.plot(steps, chain[steps], color=_CHAINS[i % len(_CHAINS)], linewidth=0.4, alpha=0.6)
    ax.set_xlim(0, draws.shape[1])
    return finish(ax, "draw", target, None)


@np.errstate(all="ignore")
def autocorrelation(
    posterior: PosteriorView,
    target: str = "shannon",
    *,
    lags: int = 40,
    at: object = None,
    versus: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot each Markov chain's autocorrelation of a target.

    Parameters
    ----------
    posterior : Posterior
        A posterior by MCMC.
    target : str
        What to show.
    lags : int
        The longest lag.
    at, versus : mapping, optional
        Under covariates, one setting or two, as for `Posterior.estimate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    draws = _draws(posterior, target, at, versus)
    lags = min(whole_number(lags, "lags", 1, 100_000), draws.shape[1] - 1)
    if not np.ptp(draws, axis=1).all():
        raise EntrofitError(f"{target} never changes in a chain, so it has no autocorrelation.")
    centred = (draws - draws.mean(axis=1, keepdims=True)) / np.ptp(draws)
    sums = np.fft.irfft(abs(np.fft.rfft(centred, 2 * draws.shape[1])) ** 2)[:, : lags + 1]
    ax = axes(ax)
    for i, chain in enumerate(sums / sums[:, :1]):
        ax.plot(
            chain, ".-", color=_CHAINS[i % len(_CHAINS)], linewidth=1, markersize=4, label=f"chain {i + 1}"
        )
    ax.axhline(0, color=INK, linewidth=0.6)
    return finish(
        ax, "lag", f"autocorrelation of {target}", "upper right" if len(draws) <= len(_CHAINS) else None
    )


def _draws(posterior: PosteriorView, target: str, at: object, versus: object) -> Floats:
    if not isinstance(posterior, PosteriorView) or not isinstance(posterior.core, Mcmc):
        raise EntrofitError('This plot shows Markov chains. Make the posterior with method="mcmc".')
    draws = posterior.core.draws(_read(posterior, target, at, versus))
    if not np.isfinite(draws).all():
        raise EntrofitError(f"{target} is not finite in some draws, so its chains cannot be shown.")
    return draws
