"""Whether Markov chains have converged."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import chain_blocks, problem_note
from entrofit.results import Result
from entrofit.stored import public


@public
@dataclass(frozen=True, repr=False)
class Diagnostics(Result):
    """Checks on Markov chains. `Posterior.diagnostics` has them, and a row of their frame is a parameter.

    Attributes
    ----------
    acceptance_rate : float
        The share of proposed moves that were accepted.
    r_hat, ess, geweke : mapping
        For each free parameter, ArviZ's R-hat and bulk effective size, and the worst chain's Geweke z.
    problem : str or None
        Why the chains cannot be trusted.
    """

    acceptance_rate: float
    r_hat: Mapping[str, float]
    ess: Mapping[str, float]
    geweke: Mapping[str, float]
    problem: str | None

    def to_dict(self) -> dict[str, Any]:
        """Give the checks as plain values.

        Returns
        -------
        dict
            Each attribute, by name.
        """
        return asdict(self)

    def _rows(self) -> list[Row]:
        return [
            {"parameter": name, "r_hat": r_hat, "ess": self.ess[name], "geweke": self.geweke[name]}
            for name, r_hat in self.r_hat.items()
        ]

    def _blocks(self) -> list[Block]:
        return [*chain_blocks(self.to_dict()), *problem_note(self.problem)]

    def __repr__(self) -> str:
        r_hat, ess = max(self.r_hat.values(), default=math.nan), min(self.ess.values(), default=math.nan)
        worst = f"R-hat up to {r_hat:.3f}, at least {ess:.0f} effective draws"
        return f"<Diagnostics: {self.acceptance_rate:.0%} accepted; {self.problem or worst}>"
