"""A fitted law against time, and against its sample."""

import numpy as np
from matplotlib.axes import Axes

from entrofit.display.axes import BLUE, INK, axes, finish, label_percents, log_scale, plain, survival_limits
from entrofit.display.observed import MOST_MARKS, MOST_STEPS, Observed, plotting_positions, spread
from entrofit.display.stratum_plots import curves_by_setting, probability_by_setting
from entrofit.display.views import FitView, RegressionView, checked
from entrofit.runtime.arrays import Floats
from entrofit.runtime.samples.curves import Curve

_PADDING = 1e-6  # keeps times off the ends of the support


@np.errstate(all="ignore")
def survival(
    fit: FitView, *, level: float | None = 0.95, data: bool = True, at: object = None, ax: Axes | None = None
) -> Axes:
    """Plot the fitted survival function over Kaplan and Meier's or Turnbull's estimate.

    Parameters
    ----------
    fit : Fit
        The fit. Fits drawn on the same axes take different colours.
    level : float or None
        The confidence of the pointwise delta-method band, or None for no band.
    data : bool
        Whether to draw the sample's own curve.
    at : mapping or data frame, optional
        Under covariates, the settings to draw. By default they are the data's own, if those are few.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import entrofit as ef
    >>> survival(ef.fit("weibull", [3, 5, 8, 13])).get_ylabel()
    'survival'
    """
    if isinstance(fit, RegressionView):
        return curves_by_setting(fit, "survival", at, level, data, ax)
    times, observed = _times(checked(fit, at)), Observed.of(fit.sample, fit.distribution) if data else None
    ax = _draw_fit(ax, fit, times, fit.distribution.sf(times), _band(fit, "survival", times, level), level)
    if observed:
        _draw_steps(ax, observed, fit, times[0])
    ax.set(xlim=_limits(times), ylim=survival_limits(ax))
    return finish(ax, "time", "survival")


@np.errstate(all="ignore")
def probability(
    fit: FitView, *, level: float | None = 0.95, at: object = None, ax: Axes | None = None
) -> Axes:
    """Plot the sample on the fitted law's probability paper, where the fit is a straight line.

    Parameters
    ----------
    fit : Fit
        The fit.
    level : float or None
        The confidence of the pointwise delta-method band, or None for no band.
    at : mapping or data frame, optional
        Under covariates, the use condition. It gets the band, and a line beside those of the data's own
        settings.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    if isinstance(fit, RegressionView):
        return probability_by_setting(fit, at, level, ax)
    times, failed = plotting_positions(Observed.of(checked(fit, at).sample, fit.distribution))
    law, logged = fit.distribution, fit.model.support[0] >= 0
    line = (np.geomspace if logged else np.linspace)(times[0], times[-1], 60)
    band = _band(fit, "survival", line, level)
    # Past a cured share the paper has no place, so the band runs off its top.
    top = line[-1] + 10 * np.ptp(line)
    ax = _draw_fit(ax, fit, line, line, None if band is None else np.minimum(law.isf(band), top), level)
    ys = law.ppf(failed)
    ax.plot(times, ys, "o", color=INK, markersize=3.5, alpha=0.8, label="sample")
    ends = np.array([min(times[0], ys[0]), max(times[-1], ys[-1])])
    if logged:
        log_scale(ax, "x", times[0], times[-1])
        ax.set_yscale("log")
    label_percents(ax, law, ends, logged)
    ax.grid(color="0.9", linewidth=0.6)
    return finish(ax, "time", "failed (%)", "upper left")


@np.errstate(all="ignore")
def density(fit: FitView, *, data: bool = True, at: object = None, ax: Axes | None = None) -> Axes:
    """Plot the fitted density over a histogram that allows for censoring.

    Parameters
    ----------
    fit : Fit
        The fit. Fits drawn on the same axes take different colours.
    data : bool
        Whether to draw the histogram.
    at : mapping or data frame, optional
        Under covariates, the settings to draw. By default they are the data's own, if those are few.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    if isinstance(fit, RegressionView):
        return curves_by_setting(fit, "density", at, None, data, ax)
    times, observed = _times(checked(fit, at)), Observed.of(fit.sample, fit.distribution) if data else None
    ys, tallest = fit.distribution.pdf(times), 0.0
    ax = _draw_fit(ax, fit, times, ys, None, None)
    if observed and len(edges := _bin_edges(observed.curve, fit, times[0])) > 1:
        bars = -np.diff(observed.scale(np.append(1.0, observed.curve.at(edges[1:])))) / np.diff(edges)
        label = (
            "sample"
            if fit.sample.n_failures == fit.sample.n and not fit.sample.truncation
            else observed.label
        )
        ax.bar(edges[:-1], bars, np.diff(edges), align="edge", color="0.85", edgecolor="white", label=label)
        tallest = bars.max()
    ax.set(xlim=_limits(times), ylim=(0, max(_top(ys), 1.08 * tallest)))
    return finish(ax, "time", "density")


@np.errstate(all="ignore")
def hazard(fit: FitView, *, level: float | None = 0.95, at: object = None, ax: Axes | None = None) -> Axes:
    """Plot the fitted failure rate.

    Parameters
    ----------
    fit : Fit
        The fit. Fits drawn on the same axes take different colours.
    level : float or None
        The confidence of the pointwise delta-method band, or None for no band.
    at : mapping or data frame, optional
        Under covariates, the settings to draw. By default they are the data's own, if those are few.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    if isinstance(fit, RegressionView):
        return curves_by_setting(fit, "hazard", at, level, False, ax)
    times = _times(checked(fit, at))
    ys, band = fit.distribution.hazard(times), _band(fit, "hazard", times, level)
    ax = _draw_fit(ax, fit, times, ys, band, level)
    top = _top(ys) if band is None else min(_top(band[1]), 2.5 * _top(ys))
    ax.set(xlim=_limits(times), ylim=(0, top))
    return finish(ax, "time", "hazard")


def _times(fit: FitView) -> Floats:
    """Inside the support and over the data, closer together where the law changes fast."""
    seen, (low, high) = np.append(fit.sample.lower, fit.sample.upper), fit.model.support
    first, last = seen[np.isfinite(seen)].min(), seen[np.isfinite(seen)].max()
    reach = (last - first) or abs(last) or 1.0
    start, end = max(low, first - reach * (0.1 if low == -np.inf else 0.5)), min(high, last + 0.05 * reach)
    even = np.linspace(start, end, 120)
    law = fit.distribution
    times = np.append(even, law.ppf(np.linspace(law.cdf(start), law.cdf(end), 60)))
    padding = _PADDING * (end - start)
    return np.unique(times[np.isfinite(times)].clip(start + padding, end - padding))


def _limits(times: Floats) -> tuple[float, float]:
    padding = 2 * _PADDING * np.ptp(times)
    return times[0] - padding, times[-1] + padding


def _band(fit: FitView, target: str, times: Floats, level: float | None) -> Floats | None:
    if level is None:
        return None
    estimates = [fit.estimate(f"{target}({time!r})", "delta", level) for time in times.tolist()]
    # Far below the data, and just past a threshold, the delta method's ends fly apart and say nothing.
    early = times < min(fit.sample.upper.min(), fit.distribution.ppf(0.01))
    return np.where(early, np.nan, np.array([(e.lower, e.upper) for e in estimates]).T)


def _draw_fit(
    ax: Axes | None, fit: FitView, times: Floats, ys: Floats, band: Floats | None, level: float | None
) -> Axes:
    """A second fit on the same axes takes the next colour."""
    ax = axes(ax)
    earlier = sum(line.get_gid() == "fit" for line in ax.lines)
    colour = f"C{earlier}" if earlier else BLUE
    ax.plot(times, ys, color=colour, linewidth=2, label=plain(fit.model.name), gid="fit")
    if band is not None and level is not None:
        label = None if earlier else f"{100 * level:g}% pointwise band"
        ax.fill_between(times, band[0], band[1], color=colour, alpha=0.18, linewidth=0, label=label)
    return ax


def _draw_steps(ax: Axes, observed: Observed, fit: FitView, start: float) -> None:
    curve, sample = observed.curve, fit.sample
    shown = spread(len(curve.ends), MOST_STEPS)
    starts, ends = np.maximum(curve.starts[shown], start), curve.ends[shown]
    steps = observed.scale(np.append(1.0, curve.after[shown]))
    corners = np.r_[max(start, curve.window[0]), np.column_stack([starts, ends]).ravel(), curve.last]
    ax.plot(corners, np.repeat(steps, 2), color=INK, linewidth=1.1, label=observed.label)
    if (wide := ends > starts).any():
        drops, label = -np.diff(steps)[wide], "falls somewhere in here"
        box = {"color": INK, "alpha": 0.12, "align": "edge", "label": label}
        ax.bar(starts[wide], drops, (ends - starts)[wide], steps[1:][wide], **box)  # type: ignore[arg-type]
    marks = np.unique(sample.lower[sample.upper == np.inf])
    if 0 < len(marks) <= MOST_MARKS and not wide.any():
        ax.plot(marks, observed.scale(curve.at(marks)), "|", color=INK, markersize=8, label="censored")


def _bin_edges(curve: Curve, fit: FitView, start: float) -> Floats:
    """No edge cuts an interval within which the failures' times are unknown."""
    start, failures = max(start, curve.window[0]), fit.sample.n - fit.sample.n_right_censored
    if not len(curve.ends) or curve.last <= start:
        return np.empty(0)
    # Freedman and Diaconis's rule, among the units that fail while the sample is watched.
    first, last = fit.distribution.cdf([start, curve.last])
    width = (
        2
        * np.ptp(fit.distribution.ppf(first + (last - first) * np.array([0.25, 0.75])))
        / failures ** (1 / 3)
    )
    edges = np.linspace(start, curve.last, 1 + int(np.fmin(np.fmax((curve.last - start) / width, 4), 60)))[1:]
    following = np.searchsorted(curve.ends, edges).clip(max=len(curve.ends) - 1)
    cuts = (curve.starts[following] < edges) & (edges < curve.ends[following])
    return np.unique(np.append(start, np.where(cuts, curve.ends[following], edges)))


def _top(ys: Floats) -> float:
    """Room for the curve, but not for a pole at the end of the support."""
    finite = ys[np.isfinite(ys)]
    return 1.08 * float(min(finite.max(), 2 * np.quantile(finite, 0.95))) if finite.any() else 1.0
