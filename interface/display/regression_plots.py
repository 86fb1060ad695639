"""A regression against its stresses, and its residuals."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from entrofit.display.axes import BLUE, GREEN, INK, ORANGE, PURPLE, axes, finish, log_scale, plain
from entrofit.display.numbers import setting_text
from entrofit.display.observed import Observed, plotting_positions, spread
from entrofit.display.strata import interval_ends, observed_strata, part_of
from entrofit.display.views import RegressionView, checked_regression
from entrofit.parsing.settings import given_rows
from entrofit.parsing.spelling import number
from entrofit.parsing.terms import category_columns, read_formulas
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.samples.curves import empirical_survival

_MOST_POINTS = 1500


@np.errstate(all="ignore")
def life_stress(
    fit: RegressionView,
    stress: str | None = None,
    *,
    at: Mapping[str, Any] | None = None,
    probabilities: Sequence[float] = (0.1, 0.5, 0.9),
    level: float | None = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Plot quantiles of life against one covariate, with their bands and the data.

    Parameters
    ----------
    fit : RegressionFit
        The fit.
    stress : str, optional
        The covariate. By default it is the first that is a number.
    at : mapping, optional
        The use condition, which the plot reaches and marks. Any other covariate is held at its value here, or
        else at its commonest. Rows with other values of those are drawn faintly.
    probabilities : sequence of float
        The shares of units that have failed, each of which gets a line.
    level : float or None
        The confidence of the pointwise delta-method bands, or None for no bands.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    columns, categories = checked_regression(fit).columns, category_columns(read_formulas(fit.covariates))
    numeric = [
        name for name, column in columns.items() if column.dtype.kind == "f" and name not in categories
    ]
    if (stress := stress or next(iter([*numeric, *columns]), "")) not in columns:
        raise EntrofitError(unknown("covariate", stress, columns))
    given = {} if at is None else given_rows(at)[0][0]
    usual = {name: _typical(column, name in numeric) for name, column in columns.items()}
    use = fit.estimate("survival(1)", None, 0.95, at=usual, versus=given).versus
    held, ax = {name: value for name, value in use.items() if name != stress}, axes(ax)
    levels, places = np.unique(columns[stress], return_inverse=True)
    if stress in numeric:
        places, xs = (
            columns[stress],
            np.linspace(min(levels[0], use[stress]), max(levels[-1], use[stress]), 41),
        )
        _mark_use(ax, use[stress] if given else None, levels)
    else:
        xs = np.arange(len(levels))
        ax.set_xticks(xs, [plain(setting_text({"": each}).lstrip(" =")) for each in levels.tolist()])
    settings = [held | {stress: x} for x in (xs if stress in numeric else levels).tolist()]
    shares = [number(p, "A probability", "unit") for p in np.ravel(probabilities)]
    for i, share in enumerate(sorted(shares, reverse=True)):
        ends = interval_ends(fit, [f"quantile({share!r})"], settings, level or 0.95)
        style = {"color": (GREEN, BLUE, ORANGE, PURPLE)[i % 4], "label": f"{100 * share:g}% failed"}
        _draw_quantile(
            ax,
            xs if stress in numeric else xs + 0.1 * (i + 1),
            ends,
            level is not None,
            stress in numeric,
            style,
        )
    _draw_rows(
        ax,
        fit,
        places,
        np.all([columns[name] == value for name, value in held.items()] or [places == places], 0),
    )
    if fit.model.support[0] >= 0:
        ax.set_yscale("log")
        log_scale(ax, "y", *ax.get_ylim())
    if level is not None:
        ax.fill_between([], [], color=INK, alpha=0.15, linewidth=0, label=f"{100 * level:g}% pointwise")
    finish(ax, stress + (f", at {setting_text(held)}" if held else ""), "time", None)
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small", borderaxespad=0
    )
    return ax


@np.errstate(all="ignore")
def residuals(fit: RegressionView, *, ax: Axes | None = None) -> Axes:
    """Plot the Cox-Snell residuals' own cumulative hazard, which is the diagonal if the model holds.

    Parameters
    ----------
    fit : RegressionFit
        The fit. If its rows have only a few settings, each has its own colour and its own estimate.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    sample = checked_regression(fit).residuals()
    points = [(*_hazards(sample), INK, "all units", 4.0)]
    for stratum in (strata := observed_strata(fit))[: len(strata) * (len(strata) > 1)]:
        rows = np.all([fit.columns[name] == value for name, value in stratum.setting.items()], axis=0)
        with suppress(EntrofitError):
            points.append((*_hazards(part_of(sample, rows)), stratum.colour, stratum.label, 2.5))
    ax = axes(ax)
    for xs, ys, colour, label, size in points:
        style = "o" if colour == INK else "o-"
        ax.plot(xs, ys, style, color=colour, markersize=size, linewidth=0.6, alpha=0.8, label=plain(label))
    seen = np.concatenate([np.append(xs, ys) for xs, ys, *_ in points])
    ends = [seen[seen > 0].min() / 1.5, seen.max() * 1.5]
    ax.plot(ends, ends, color="0.6", linewidth=1, zorder=0)
    for side in "xy":
        log_scale(ax, side, *ends)
    ax.set(xlim=ends, ylim=ends)
    return finish(ax, "Cox-Snell residual", "cumulative hazard of the residuals", "upper left")


def _hazards(sample: Any) -> tuple[Floats, Floats]:
    curve = empirical_survival(sample)
    top, bottom = np.exp(-np.maximum(curve.window, 0))
    times, failed = plotting_positions(Observed(curve, top, bottom))
    return times, -np.log1p(-failed)


def _typical(column: Any, is_numeric: bool) -> Any:
    """The commonest value, or the median of numbers that seldom repeat."""
    values, counts = np.unique(column, return_counts=True)
    return (
        float(np.median(column))
        if is_numeric and 4 * len(values) > len(column)
        else values[counts.argmax()].item()
    )


def _mark_use(ax: Axes, use: float | None, levels: Floats) -> None:
    if use is not None:
        ax.axvline(use, color=INK, linestyle=":", linewidth=1, label="use condition")
        if not levels[0] <= use <= levels[-1]:
            ax.axvspan(use, np.clip(use, levels[0], levels[-1]), color="0.94", zorder=0, label="extrapolated")


def _draw_quantile(
    ax: Axes, xs: Floats, ends: Floats, has_band: bool, is_line: bool, style: dict[str, Any]
) -> None:
    ax.plot(xs, ends[0], "-" if is_line else "s", linewidth=1.8, markersize=5, **style)
    if has_band and is_line:
        ax.fill_between(xs, ends[1], ends[2], color=style["color"], alpha=0.15, linewidth=0)
    elif has_band:
        ax.vlines(xs, ends[1], ends[2], color=style["color"], alpha=0.4, linewidth=4)


def _draw_rows(ax: Axes, fit: RegressionView, places: Any, is_at_setting: Any) -> None:
    shown = spread(len(places), _MOST_POINTS)
    lower, upper, xs = fit.sample.lower[shown], fit.sample.upper[shown], places[shown]
    is_open = lower <= max(fit.model.support[0], -np.inf)
    is_there, faint = is_at_setting[shown], 0.2 if is_at_setting.any() else 0.4
    kinds: dict[str, tuple[Any, Floats, dict[str, Any]]] = {
        "failed": (lower == upper, lower, {"marker": "o", "color": INK}),
        "still working": (
            (upper == np.inf) & ~is_open,
            lower,
            {"marker": "^", "edgecolor": INK, "facecolor": "none"},
        ),
        "failed before": (is_open & (lower < upper) & (upper < np.inf), upper, {"marker": "v", "color": INK}),
    }
    for label, (rows, ys, style) in kinds.items():
        if rows.any():
            for part, alpha in ((rows & is_there, 0.8), (rows & ~is_there, faint)):
                ax.scatter(xs[part], ys[part], 14, alpha=alpha, linewidths=0.8, zorder=3, **style)
            ax.scatter([], [], 14, linewidths=0.8, label=label, **style)
    if (rows := (lower < upper) & (upper < np.inf) & ~is_open).any():
        ax.vlines(xs[rows], lower[rows], upper[rows], INK, alpha=0.5, linewidth=3, label="failed within")
