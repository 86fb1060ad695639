"""The likelihood-ratio test of each term of a regression."""

from dataclasses import dataclass
from typing import Any

from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import term_blocks
from entrofit.parsing.designs import Coding
from entrofit.parsing.terms import identity
from entrofit.results import Result
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.ratios import Ratios
from entrofit.stored import public


@public
@dataclass(frozen=True, repr=False)
class TermTests(Result):
    """A likelihood-ratio test for each term. `RegressionFit.term_tests` returns them, a term to a row.

    Attributes
    ----------
    rows : list of dict
        Each has the "term", its "degrees_of_freedom", the "statistic" and its chi-squared "p_value". Where a
        smaller model could not be fitted those two are NaN, and "problem" says why.
    warning : str or None
        Says if the chi-squared law may not hold at this maximum.
    """

    rows: list[Row]
    warning: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the tests as plain values.

        Returns
        -------
        dict
            It has "rows" and "warning".
        """
        return {"rows": self._rows(), "warning": self.warning}

    def _rows(self) -> list[Row]:
        return [dict(row) for row in self.rows]

    def _blocks(self) -> list[Block]:
        return term_blocks(self.to_dict())

    def __repr__(self) -> str:
        tests = ", ".join(f"{row['term']} p={row['p_value']:.3g}" for row in self.rows)
        return f"<TermTests: {tests}{f'; {self.warning}' * bool(self.warning)}>"


def tests_of(fits: Fits, coding: Coding, warning: str | None) -> TermTests:
    """The interactions that hold a term are left out of both models, so that no coding affects its test."""
    ratios, fixed, rows = Ratios(fits), fits.likelihood.parameters.fixed, []
    for term in coding.terms:
        own = identity(term.factors)
        larger = (t for t in coding.terms if t.predictor == term.predictor and own < identity(t.factors))
        absent = [name for other in larger for name in other.names if name not in fixed]
        if tested := [name for name in term.names if name not in fixed]:
            rows.append({"term": term.label, **ratios.test(tested, absent)._asdict()})
    return TermTests(rows, warning)
