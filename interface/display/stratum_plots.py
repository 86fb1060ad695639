"""A regression's laws against time, with a line for each setting of the covariates."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes

from entrofit.display.axes import axes, finish, label_percents, log_scale, plain, survival_limits
from entrofit.display.observed import Observed, plotting_positions
from entrofit.display.strata import Stratum, given_strata, interval_ends, observed_strata
from entrofit.display.views import RegressionView
from entrofit.frozen import FrozenLaw
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError

_TOO_MANY = "The data have too many settings for a line each. Choose some with at, or use plots.residuals."
_METHODS = {"survival": "sf", "hazard": "hazard", "density": "pdf"}


def probability_by_setting(fit: RegressionView, at: object, level: float | None, ax: Axes | None) -> Axes:
    """The paper is that of one of the laws. Those that differ from it only in scale are straight too."""
    seen, given = observed_strata(fit), given_strata(fit, at, beside_others=True)
    if not seen and not given:
        raise EntrofitError(_TOO_MANY)
    points = [(stratum, *_positions(stratum)) for stratum in seen]
    shares = np.concatenate([[0.01, 0.9 if given else 0.5], *(failed for _, _, failed in points)])
    paper, logged, ax = (given or seen)[0].law, fit.model.support[0] >= 0, axes(ax)
    ends = paper.ppf(np.array([0.7 * shares.min(), 1 - 0.7 * (1 - shares.max())]) * _failing(paper))
    failed = paper.cdf((np.geomspace if logged else np.linspace)(ends[0], ends[1], 40))
    for stratum, times, own in points:
        ax.plot(stratum.law.ppf(failed), paper.ppf(failed), color=stratum.colour, label=plain(stratum.label))
        ax.plot(times, paper.ppf(own), "o", color=stratum.colour, markersize=4, alpha=0.85)
    for stratum in given:
        ax.plot(
            stratum.law.ppf(failed), paper.ppf(failed), "--", color=stratum.colour, label=plain(stratum.label)
        )
        if level is not None:
            targets = [f"quantile({share!r})" for share in failed.tolist()]
            _, lower, upper = interval_ends(fit, targets, [stratum.setting], level)
            label = f"{100 * level:g}% pointwise band" if stratum is given[0] else None
            ax.fill_betweenx(
                paper.ppf(failed), lower, upper, color=stratum.colour, alpha=0.13, linewidth=0, label=label
            )
    if logged:
        ax.set(xscale="log", yscale="log")
        log_scale(ax, "x", *ax.get_xlim())
    label_percents(ax, paper, ends, logged, 0.0)
    ax.grid(color="0.9", linewidth=0.6)
    finish(ax, "time", "failed (%)", None)
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small", borderaxespad=0
    )
    return ax


def curves_by_setting(
    fit: RegressionView, kind: str, at: object, level: float | None, data: bool, ax: Axes | None
) -> Axes:
    """The survival, the hazard or the density. Bands are drawn for the settings that were asked for."""
    if not (strata := given_strata(fit, at) or observed_strata(fit)):
        raise EntrofitError(_TOO_MANY)
    reach = np.array([each.law.ppf(np.array([0.005, 0.98]) * _failing(each.law)) for each in strata])
    logged, ax = fit.model.support[0] >= 0 and reach[:, 1].max() > 10 * reach[:, 1].min(), axes(ax)
    times = (np.geomspace if logged else np.linspace)(reach.min(), reach.max(), 120)
    for stratum in strata:
        ys = getattr(stratum.law, _METHODS[kind])(times)
        ax.plot(times, ys, color=stratum.colour, linewidth=2, label=plain(stratum.label))
        if level is not None and at is not None:
            _, lower, upper = interval_ends(
                fit, [f"{kind}({t!r})" for t in times.tolist()], [stratum.setting], level
            )
            ax.fill_between(times, lower, upper, color=stratum.colour, alpha=0.18, linewidth=0)
        if data and kind == "survival" and stratum.sample is not None:
            with suppress(EntrofitError):
                observed = Observed.of(stratum.sample, stratum.law)
                steps = observed.scale(np.r_[1.0, observed.curve.after])
                corners = np.r_[times[0], observed.curve.ends, observed.curve.last]
                ax.step(corners, np.r_[steps, steps[-1]], where="post", color=stratum.colour, linewidth=0.9)
    if logged:
        log_scale(ax, "x", times[0], times[-1])
    ax.set(xlim=(times[0], times[-1]), ylim=survival_limits(ax) if kind == "survival" else (0, None))
    return finish(ax, "time", kind)


def _failing(law: FrozenLaw) -> float:
    """The share of units that ever fail."""
    return float(law.cdf(1e300))


def _positions(stratum: Stratum) -> tuple[Floats, Floats]:
    with suppress(EntrofitError):
        if stratum.sample is not None:
            return plotting_positions(Observed.of(stratum.sample, stratum.law), 0)
    return np.empty(0), np.empty(0)
