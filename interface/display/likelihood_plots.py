"""The likelihood around its maximum."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes

from entrofit.display.axes import BLUE, INK, ORANGE, axes, finish, log_scale
from entrofit.display.views import FitView, checked
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.numerics.scales import bounds_of, constrain, unconstrain

_LEVELS = (0.5, 0.9, 0.95, 0.99)
_MANY_ROWS = 20_000
_REACHES = (3.5, 4.5, 6.0, 9.0, 14.0)  # in standard errors


@np.errstate(all="ignore")
def likelihood(fit: FitView, parameters: Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot likelihood-ratio confidence regions of two parameters, or the likelihood of one.

    Parameters
    ----------
    fit : Fit
        The fit. One by spacings is shown by its maximum-likelihood counterpart.
    parameters : str or sequence of str, optional
        One or two free parameters. By default they are the first. Any others are profiled out.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    surface = _Surface(checked(fit), parameters)
    return _curve(axes(ax), surface) if len(surface.names) == 1 else _contours(axes(ax), surface)


class _Surface:
    """The fall of the log-likelihood, on a grid that follows the estimates' covariance."""

    def __init__(self, fit: FitView, parameters: Sequence[str] | None) -> None:
        self.fit = fit = fit.by("mle")
        free = [name for name in fit.params if name not in fit.fixed]
        self.names = _chosen(free, parameters)
        self.profiled = len(free) > len(self.names)
        self.costly = self.profiled or len(fit.sample.lower) > _MANY_ROWS
        places = [list(fit.params).index(name) for name in self.names]
        self._bounds = [bounds_of(fit.model.domains.get(name, "real")) for name in self.names]
        self.best = [fit.params[name] for name in self.names]
        centre, slopes = np.array(
            [unconstrain(np.array(v), b) for v, b in zip(self.best, self._bounds, strict=True)]
        ).T
        covariance = fit.cov[np.ix_(places, places)] * slopes[:, None] * slopes
        if np.isnan(covariance).any() and not np.isnan(self.best).any():
            raise EntrofitError(
                "The maximum is on a boundary, so it has no contours about it. Choose other parameters."
            )
        if not np.isfinite(covariance).all() or np.linalg.eigvalsh(covariance)[0] <= 0:
            raise EntrofitError(
                "The parameters are too large or too closely tied to plot. Change the unit of time."
            )
        self._centre, self._root = centre, np.linalg.cholesky(covariance)

    def grid(self, fall: float, points: int) -> tuple[list[Floats], Floats]:
        """The parameters and the falls, out to where the log-likelihood has dropped by `fall`."""
        for reach in _REACHES:
            zs = np.stack(np.meshgrid(*[np.linspace(-reach, reach, points)] * len(self.names)), axis=-1)
            values, falls = self._evaluate(self._centre + zs.reshape(-1, len(self.names)) @ self._root.T)
            falls = falls.reshape(zs.shape[:-1])
            if not (falls[abs(zs).max(axis=-1) == reach] < fall).any():
                break
        return [column.reshape(falls.shape) for column in values], falls

    @np.errstate(all="ignore")
    def _evaluate(self, coordinates: Floats) -> tuple[list[Floats], Floats]:
        values = [constrain(column, b) for column, b in zip(coordinates.T, self._bounds, strict=True)]
        inside = np.all(
            [(low < v) & (v < high) for v, (low, high) in zip(values, self._bounds, strict=True)], axis=0
        )
        falls = np.full(len(coordinates), np.nan)
        held = {name: column[inside] for name, column in zip(self.names, values, strict=True)}
        falls[inside] = self.fit.loglik - self.fit.profile_loglik(**held)
        return values, falls if self.profiled else np.fmin(falls, 1e6)


def _chosen(free: list[str], parameters: Sequence[str] | None) -> list[str]:
    names = (
        free[:2] if parameters is None else [parameters] if isinstance(parameters, str) else list(parameters)
    )
    for name in names:
        if name not in free:
            raise EntrofitError(unknown("free parameter", name, free))
    if not 1 <= len(set(names)) == len(names) <= 2:
        raise EntrofitError("A likelihood plot needs one free parameter, or two different ones.")
    return names


def _contours(ax: Axes, surface: _Surface) -> Axes:
    cuts = [-math.log1p(-level) for level in _LEVELS]  # half the chi-squared quantile, for two degrees
    (xs, ys), falls = surface.grid(cuts[-1], 31 if surface.costly else 81)
    shades = [(BLUE, alpha) for alpha in (0.4, 0.26, 0.16, 0.07)]
    ax.contourf(xs, ys, falls, [-1, *cuts], colors=shades)
    lines = ax.contour(xs, ys, falls, cuts, colors=BLUE, linewidths=0.8)
    for level, shade in zip(_LEVELS, shades, strict=True):
        ax.fill([], [], facecolor=shade, edgecolor=BLUE, linewidth=0.8, label=f"{level:.0%}")
    ax.plot(*surface.best, "+", color=ORANGE, markersize=10, markeredgewidth=2, label="maximum")
    outline = np.vstack([np.asarray(path.vertices) for path in lines.get_paths()] + [[surface.best]])
    for side, name, values in zip("xy", surface.names, outline.T, strict=True):
        _frame(ax, side, values, surface.fit.model.domains.get(name) == "positive")
    ax.legend(loc="upper center", ncols=5, frameon=False, fontsize="small", columnspacing=1, handlelength=1.2)
    return finish(ax, surface.names[0], surface.names[1], None)


def _curve(ax: Axes, surface: _Surface) -> Axes:
    cut = NormalDist().inv_cdf(0.975) ** 2 / 2
    (xs,), falls = surface.grid(2.5 * cut, 61 if surface.costly else 201)
    ax.plot(xs, -falls, color=BLUE, linewidth=2)
    ax.axhline(-cut, color=INK, linestyle=":", linewidth=1, label="ends of the 95% interval")
    ax.plot(surface.best, [0], "+", color=ORANGE, markersize=10, markeredgewidth=2, label="maximum")
    _frame(ax, "x", xs[falls < 2.5 * cut], surface.fit.model.domains.get(surface.names[0]) == "positive")
    ax.set_ylim(-2.5 * cut, 0.3)
    label = "profile " * surface.profiled + "log-likelihood, less its maximum"
    return finish(ax, surface.names[0], label, "lower center")


def _frame(ax: Axes, side: str, values: Floats, positive: bool) -> None:
    low, high, beyond = values.min(), values.max(), 0.2 if side == "y" else 0.06  # room for the legend
    if positive and 0 < 6 * low < high:
        log_scale(ax, side, low, high)
        ax.set(**{f"{side}lim": (low / (high / low) ** 0.06, high * (high / low) ** beyond)})
    else:
        ax.set(**{f"{side}lim": (low - 0.06 * (high - low), high + beyond * (high - low))})
        ax.locator_params(side, nbins=6)  # type: ignore[arg-type]
