"""Tests of how well a fitted law matches its sample."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import goodness_blocks
from entrofit.results import Result
from entrofit.stored import Stored, public


@public
@dataclass(frozen=True)
class Statistic(Stored):
    """One test of a fit.

    Attributes
    ----------
    statistic, p_value : float
        Either is NaN where it was not, or could not be, computed.
    """

    statistic: float = math.nan
    p_value: float = math.nan


@public
@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Result):
    """Tests of a fit. `Fit.goodness_of_fit` returns them, and a row of their frame is a test.

    Attributes
    ----------
    kolmogorov_smirnov, anderson_darling, cramer_von_mises : Statistic
        Distances between the fit and the Kaplan-Meier estimate. Their p-values are from the bootstrap, and
        allow for fitted parameters and for censoring.
    ljung_box : Statistic
        A test for serial correlation, in a complete sample's recorded order.
    resamples, failed : int
        How many resamples were drawn, and how many could not be fitted.
    problem : str or None
        Why the distances or their p-values are NaN.
    rounding : float or None
        The step to which the times appear to have been rounded, if it matters. Resamples follow it.
    """

    kolmogorov_smirnov: Statistic = Statistic()
    anderson_darling: Statistic = Statistic()
    cramer_von_mises: Statistic = Statistic()
    ljung_box: Statistic = Statistic()
    resamples: int = 0
    failed: int = 0
    problem: str | None = None
    rounding: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the tests as plain values.

        Returns
        -------
        dict
            Each attribute, by name.
        """
        return asdict(self)

    def _rows(self) -> list[Row]:
        return [{"test": name, **asdict(s)} for name, s in vars(self).items() if isinstance(s, Statistic)]

    def _blocks(self) -> list[Block]:
        return goodness_blocks(self.to_dict())

    def __repr__(self) -> str:
        tests = [
            f"{row['test']} {row['statistic']:.4g}"
            + ("" if math.isnan(row["p_value"]) else f" (p = {row['p_value']:.3g})")
            for row in self._rows()
            if not math.isnan(row["statistic"])
        ]
        return f"<GoodnessOfFit: {'; '.join(filter(None, [', '.join(tests), self.problem]))}>"
