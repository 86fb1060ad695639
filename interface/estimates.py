"""An estimate of one target, and a table of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from entrofit.display import estimate_tables
from entrofit.display.blocks import Block, Row
from entrofit.parsing.estimands import Estimand
from entrofit.results import Result
from entrofit.runtime.estimation.batches import EstimateBatch
from entrofit.runtime.targets.target import Target
from entrofit.stored import public

Several = list[str] | tuple[str, ...]
OneSetting = Mapping[str, float | str]

_SETTINGS = ("at", "versus")


@public
@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """An estimate of one target. `Fit.estimate` and `Posterior.estimate` return one.

    A number that does not exist or cannot be trusted is NaN, and `problem` says why.

    Attributes
    ----------
    target : str
        What was estimated.
    method : str
        The method of the fit or of the posterior.
    loss : str or None
        The loss of a Bayes estimate.
    value : float
        The estimate.
    stderr : float
        The delta method's standard error, or the posterior standard deviation. Lindley's and Tierney and
        Kadane's methods give the delta method's at the point about which they expand. That is right only to
        first order, and in a small sample it is usually below the posterior standard deviation.
    lower, upper : float
        The ends of the interval.
    problem : str or None
        Why a number is NaN.
    interval : str or None
        The kind of interval.
    level : float or None
        Its confidence or credibility.
    error : float
        The numerical error of `value`: a cautious bound for quadrature, and a standard error for MCMC.
    warning : str or None
        A reservation about an estimate that does exist.
    resamples, failed : int or None
        How many resamples a bootstrap drew, and how many of them gave no estimate.
    exact : float
        For an approximation that was checked, the exact value.
    distance : float
        `value` less `exact`, in posterior standard deviations.
    side : {"both", "lower", "upper"}
        Whether the interval is two-sided, or which bound it is.
    at, versus : dict or None
        Under covariates, the setting at which it is, and any with which that is compared.

    Examples
    --------
    >>> import entrofit as ef
    >>> ef.fit("exponential", [1, 2, 3]).estimate("rate", interval=None)
    <Estimate of rate by mle: 0.5, stderr 0.2887>
    """

    target: str
    method: str
    loss: str | None = None
    value: float = math.nan
    stderr: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    problem: str | None = None
    interval: str | None = None
    level: float | None = None
    error: float = math.nan
    warning: str | None = None
    resamples: int | None = None
    failed: int | None = None
    exact: float = math.nan
    distance: float = math.nan
    side: str = "both"
    at: dict[str, float | str] | None = field(default=None, hash=False)
    versus: dict[str, float | str] | None = field(default=None, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the estimate as plain values.

        Returns
        -------
        dict
            Each attribute, by name. It has "at" and "versus" only where there are such settings. A frame has
            a column for each of their covariates instead, such as "at_celsius".
        """
        return {
            key: value for key, value in asdict(self).items() if value is not None or key not in _SETTINGS
        }

    def _rows(self) -> list[Row]:
        return flat_rows([self])

    def _blocks(self) -> list[Block]:
        return estimate_tables.by_target([self.to_dict()])

    def _paper_blocks(self) -> list[Block]:
        return estimate_tables.together([self.to_dict()])

    def __repr__(self) -> str:
        parts = [f"{self.value:.5g}"]
        if not math.isnan(self.stderr):
            parts.append(
                f"{'first-order ' * (self.method in estimate_tables.FIRST_ORDER)}stderr {self.stderr:.4g}"
            )
        if self.interval and self.level:
            parts.append(f"{100 * self.level:g}% {self.interval} ({self.lower:.5g}, {self.upper:.5g})")
        how = f"{self.method} under {self.loss}" if self.loss else self.method
        notes = "".join(f"; {note}" for note in (self.problem, self.warning) if note)
        return f"<Estimate of {estimate_tables.subject(self.to_dict())} by {how}: {', '.join(parts)}{notes}>"


@public
class Estimates(Result, list[Estimate]):
    """A list of estimates that shows and exports as one table, with a row for each.

    It is made as any list is, from an iterable of them.

    Examples
    --------
    >>> import entrofit as ef
    >>> fit = ef.fit("exponential", [1, 2, 5])
    >>> ef.Estimates(fit.estimate(target) for target in ("rate", "shannon")).to_frame()["target"].tolist()
    ['rate', 'shannon']
    """

    def to_dict(self) -> dict[str, Any]:
        """Give the estimates as plain values.

        Returns
        -------
        dict
            The key "estimates" has a dict for each.
        """
        return {"estimates": [estimate.to_dict() for estimate in self]}

    def _rows(self) -> list[Row]:
        return flat_rows(self)

    def _blocks(self) -> list[Block]:
        rows = self.to_dict()["estimates"]
        has_one_each = 1 < len(self) == len({estimate.target for estimate in self})
        return (estimate_tables.together if has_one_each else estimate_tables.by_target)(rows)

    def _paper_blocks(self) -> list[Block]:
        return estimate_tables.together(self.to_dict()["estimates"])

    def __repr__(self) -> str:
        return "[" + ",\n ".join(map(repr, self)) + "]"


def single_estimate(
    found: EstimateBatch,
    estimand: Estimand,
    interval: str | None,
    level: float,
    side: str,
    warning: str | None,
    **labels: Any,
) -> Estimate:
    """From a batch of one. `labels` are the method and any loss."""
    if not found.problems.first:
        warning = joined(estimand.warning, warning, about_failures(estimand.target))
    labels |= {
        "target": estimand.target.name,
        "at": estimand.at,
        "versus": estimand.versus,
        "warning": warning,
    }
    if interval and found.lower is not None and found.upper is not None:
        labels |= {
            "lower": found.lower.item(),
            "upper": found.upper.item(),
            "interval": interval,
            "level": level,
            "side": side,
        }
    return Estimate(
        value=found.value.item(),
        stderr=found.stderr.item(),
        problem=found.problems.first,
        error=found.error,
        resamples=found.resamples,
        failed=found.failed,
        **labels,
    )


def flat_rows(estimates: Sequence[Estimate]) -> list[Row]:
    """With the same keys in every row, and one for each covariate of a setting."""
    rows = [estimate.to_dict() for estimate in estimates]
    settings = [
        {f"{key}_{name}": v for key in _SETTINGS for name, v in row.pop(key, {}).items()} for row in rows
    ]
    blank = dict.fromkeys(key for setting in settings for key in setting)
    return [
        {"target": row["target"], **blank, **setting, **row}
        for row, setting in zip(rows, settings, strict=True)
    ]


def joined(*warnings: str | None) -> str | None:
    return "; ".join(filter(None, warnings)) or None


def about_failures(target: Target) -> str | None:
    return "some units may never fail, and this describes only those that do" if target.of_failures else None
