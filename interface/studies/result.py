"""A study's results."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from entrofit.runtime.results import Result, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """`rows` has a dict for each true law, design, target and estimator. docs/studies.md lists the keys."""

    model: str
    replicates: int
    seed: int
    rows: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def to_latex(self) -> str:
        """Booktabs tables, with a line for each design and a column for each estimator."""
        from entrofit.display.study_latex import study_latex

        return study_latex(self)

    def plot(self, figure: str = "mse", target: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One of "mse", "bias", "coverage" and "length" against n, by default for the first target."""
        from entrofit.display.study_plots import plot_study

        return plot_study(self, figure, target, ax)

    def _repr_html_(self) -> str:
        from entrofit.display.html import for_html
        from entrofit.display.study_tables import study_blocks

        return for_html(study_blocks(self))

    def _rows(self) -> list[Row]:
        """With a column for each true parameter."""
        return [
            {f"truth_{name}": value for name, value in row["truth"].items()}
            | {k: v for k, v in row.items() if k != "truth"}
            for row in self.rows
        ]

    def __repr__(self) -> str:
        return f"<StudyResult of {self.model}: {len(self.rows)} rows of {self.replicates} replicates>"
