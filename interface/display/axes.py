"""What the plots share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from entrofit.display.numbers import printable
from entrofit.frozen import FrozenLaw
from entrofit.runtime.arrays import Floats

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
INK = "#333333"

_PERCENTS = np.array([50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 25, 75, 5, 95, 2, 0.5, 0.2, 0.05])


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plain(text: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")


def finish(ax: Axes, x: str, y: str, legend: str | None = "best") -> Axes:
    ax.set(xlabel=plain(x), ylabel=plain(y))
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        ax.legend(loc=legend, frameon=False, fontsize="small")  # type: ignore[call-overload]
    return ax


def survival_limits(ax: Axes) -> tuple[float, float]:
    """From 0 to 1, unless so few units fail that what is drawn would lie along the top."""
    drop = 1 - float(ax.dataLim.ymin)
    return (1 - 1.1 * drop, 1 + 0.02 * drop) if 0 < drop < 0.3 else (0, 1.02)


def log_scale(ax: Axes, side: str, low: float, high: float) -> None:
    """With ticks that read as plain numbers."""
    ax.set(**{f"{side}scale": "log"})
    axis = getattr(ax, f"{side}axis")
    if high < 60 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 10 * low else (1, 1.5, 2, 3, 5, 7)))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.0f}" if 1e4 <= value < 1e6 else f"{value:.4g}")
    )
    axis.set_minor_formatter(NullFormatter())


def label_percents(ax: Axes, paper: FrozenLaw, ends: Floats, logged: bool, margin: float = 0.06) -> None:
    """On a law's paper. Takes the percentages in their order of preference, wherever there is room."""
    ys = paper.ppf(_PERCENTS / 100)
    with np.errstate(all="ignore"):
        places, (low, high) = (np.log(ys), np.log(ends)) if logged else (ys, ends)
    gap, padding, chosen = 0.06 * (high - low), margin * (high - low), list[int]()
    for i, place in enumerate(places):
        if low - padding <= place <= high + padding and all(abs(place - places[j]) > gap for j in chosen):
            chosen.append(i)
    ax.set_yticks(ys[chosen], [f"{percent:g}" for percent in _PERCENTS[chosen]])
    ax.set_yticks([], minor=True)
    limits = np.array([low - padding, high + padding])
    ax.set_ylim(*(np.exp(limits) if logged else limits))
