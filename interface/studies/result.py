"""A study's results."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from entrofit.display import exports

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class StudyResult:
    """`rows` has a dict for each true law, design, target and estimator. docs/studies.md lists the keys."""

    model: str
    replicates: int
    seed: int
    rows: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def to_json(self) -> str:
        return exports.json_text(self.to_dict())

    def to_csv(self) -> str:
        return exports.csv_text(self._flat_rows())

    def to_frame(self) -> Any:
        """A pandas frame, with a column for each true parameter."""
        import pandas

        return pandas.DataFrame(self._flat_rows())

    def to_latex(self) -> str:
        """Booktabs tables, with a line for each design and a column for each estimator."""
        from entrofit.display.study_latex import study_latex

        return study_latex(self)

    def plot(self, figure: str = "mse", target: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One of "mse", "bias", "coverage" and "length" against n, by default for the first target."""
        from entrofit.display.study_plots import plot_study

        return plot_study(self, figure, target, ax)

    def _flat_rows(self) -> list[dict[str, Any]]:
        return [
            {f"truth_{name}": value for name, value in row["truth"].items()}
            | {k: v for k, v in row.items() if k != "truth"}
            for row in self.rows
        ]

    def __repr__(self) -> str:
        return f"<StudyResult of {self.model}: {len(self.rows)} rows of {self.replicates} replicates>"
