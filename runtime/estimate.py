"""An estimate of one target, and a table of them."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from entrofit.runtime.results import Result, Row


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """A number that does not exist or cannot be trusted is NaN, and `problem` says why."""

    target: str
    method: str
    loss: str | None = None
    value: float = math.nan
    stderr: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    problem: str | None = None
    interval: str | None = None
    """The kind of interval that `lower` and `upper` are the ends of."""
    level: float | None = None
    error: float = math.nan
    """The numerical error of `value`: a cautious bound for quadrature, a standard error for MCMC."""
    warning: str | None = None
    """A reservation about an estimate that does exist."""
    resamples: int | None = None
    failed: int | None = None
    """How many of a bootstrap's resamples gave no estimate."""
    exact: float = math.nan
    """For an approximation, the exact value. The command line fills this in, and `distance`."""
    distance: float = math.nan
    """`value` less `exact`, in posterior standard deviations."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __repr__(self) -> str:
        parts = [f"{self.value:.5g}"]
        if not math.isnan(self.stderr):
            parts.append(f"stderr {self.stderr:.4g}")
        if self.interval and self.level:
            parts.append(f"{100 * self.level:g}% {self.interval} ({self.lower:.5g}, {self.upper:.5g})")
        how = f"{self.method} under {self.loss}" if self.loss else self.method
        notes = "".join(f"; {note}" for note in (self.problem, self.warning) if note)
        return f"<Estimate of {self.target} by {how}: {', '.join(parts)}{notes}>"


class Estimates(Result, list[Estimate]):
    """A list of estimates that shows and exports as one table.

    >>> import entrofit as ef
    >>> fit = ef.fit("exponential", [1, 2, 5])
    >>> ef.Estimates(fit.estimate(target) for target in ("rate", "shannon")).to_frame()["target"].tolist()
    ['rate', 'shannon']
    """

    def to_dict(self) -> dict[str, Any]:
        return {"estimates": self._rows()}

    def _rows(self) -> list[Row]:
        return [estimate.to_dict() for estimate in self]

    def __repr__(self) -> str:
        return "[" + ",\n ".join(map(repr, self)) + "]"
