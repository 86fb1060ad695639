"""A study's figures against the sample size."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from entrofit.display.axes import axes
from entrofit.display.blocks import Row
from entrofit.display.study_tables import grouped, truth_label
from entrofit.runtime.errors import EntrofitError, unknown

_LABELS = {
    "mse": "mean squared error",
    "bias": "bias",
    "coverage": "coverage",
    "length": "mean interval length",
}
_MARKERS = "osD^v<>"


def plot_study(figures: list[Row], figure: str, target: str | None, ax: Axes | None) -> Axes:
    """Bars are two Monte Carlo standard errors."""
    targets = grouped(figures, lambda row: row["target"])
    if figure not in _LABELS:
        raise EntrofitError(unknown("figure", figure, _LABELS))
    if target is not None and target not in targets:
        raise EntrofitError(unknown("target of this study", target, targets))
    rows = [
        row for row in targets[target or next(iter(targets))] if figure in ("mse", "bias") or row["interval"]
    ]
    if not rows:
        raise EntrofitError(f"No estimator of this target has an interval, so there is no {figure} to plot.")
    ax = axes(ax)
    _draw(ax, rows, figure)
    return ax


def _draw(ax: Axes, rows: list[Row], figure: str) -> None:
    # Designs are joined across n by their scheme, unless that would put two at one n.
    by_scheme = len({(truth_label(r), r["estimator"], r["scheme"], r["n"]) for r in rows}) == len(rows)
    lines = grouped(rows, lambda r: (r["estimator"], r["scheme" if by_scheme else "design"], truth_label(r)))
    varies = [i == 0 or len({key[i] for key in lines}) > 1 for i in range(3)]
    estimators = list(dict.fromkeys(key[0] for key in lines))
    settings = list(dict.fromkeys(key[1:] for key in lines))
    for key, line in lines.items():
        line.sort(key=lambda row: row["n"])
        label = ", ".join(part for part, shown in zip(key, varies, strict=True) if shown).replace("$", r"\$")
        n, values, errors = ([row[name] for row in line] for name in ("n", figure, f"{figure}_se"))
        style = f"C{estimators.index(key[0]) % 10}{_MARKERS[settings.index(key[1:]) % len(_MARKERS)]}-"
        ax.errorbar(
            n, values, [2 * error for error in errors], markersize=4, capsize=2, label=label, fmt=style
        )
    for level in {row["level"] for row in rows} if figure == "coverage" else ():
        ax.axhline(level, color="0.5", linestyle=":")
    ax.set(xlabel="n", ylabel=_LABELS[figure], title=rows[0]["target"])
    if figure == "mse" and any(row["mse"] > 0 for row in rows):
        ax.set_yscale("log")
    ax.legend(fontsize="small" if len(lines) < 8 else "xx-small", ncols=1 + len(lines) // 12)


def overview(figures: list[Row]) -> Figure:
    """MSE and coverage, with a line of panels for each target."""
    targets = grouped(figures, lambda row: row["target"])
    columns = 1 + any(row["interval"] for row in figures)
    page = Figure(figsize=(6 * columns, 4 * len(targets)), layout="constrained")
    for panels, (target, rows) in zip(
        page.subplots(len(targets), columns, squeeze=False), targets.items(), strict=True
    ):
        plot_study(figures, "mse", target, panels[0])
        if any(row["interval"] for row in rows):
            plot_study(figures, "coverage", target, panels[1])
        elif columns > 1:
            panels[1].set_axis_off()
    return page
