"""A study's results."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from entrofit.display.blocks import Block, Row
from entrofit.display.study_latex import study_latex
from entrofit.display.study_tables import study_blocks
from entrofit.results import Result
from entrofit.stored import public

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """The figures of a Monte Carlo study. `entrofit.simulate` returns them.

    Attributes
    ----------
    model : str
        The family's name.
    replicates : int
        The number of samples in each cell.
    seed : int
        The study's seed.
    rows : list of dict
        One for each true law, design, target and estimator, with its bias, mean squared error and coverage.
        These are the rows of its frame, where each true parameter has a column.
    """

    model: str
    replicates: int
    seed: int
    rows: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as plain values.

        Returns
        -------
        dict
            Each attribute, by name.
        """
        return dict(vars(self))

    def to_latex(self) -> str:
        """Give the figures as a paper sets them.

        Returns
        -------
        str
            Tables for the package booktabs, with a line for each design and a column for each estimator.
        """
        return study_latex(self.model, self.replicates, self.rows)

    def plot(self, figure: str = "mse", target: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Plot one figure against the sample size, with bars of two Monte Carlo standard errors.

        Parameters
        ----------
        figure : {"mse", "bias", "coverage", "length"}
            What to plot.
        target : str, optional
            One of the study's targets. By default it is the first.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default it is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        from entrofit.display.study_plots import plot_study

        return plot_study(self.rows, figure, target, ax)

    def _rows(self) -> list[Row]:
        return [
            {f"truth_{name}": value for name, value in row["truth"].items()}
            | {k: v for k, v in row.items() if k != "truth"}
            for row in self.rows
        ]

    def _blocks(self) -> list[Block]:
        return [f"{self.model}: {self.replicates} replicates, seed {self.seed}", *study_blocks(self.rows)]

    def __repr__(self) -> str:
        return f"<StudyResult of {self.model}: {len(self.rows)} rows of {self.replicates} replicates>"
