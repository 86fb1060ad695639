"""Fits one family to many samples."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit import families
from entrofit.display.blocks import Block, Row
from entrofit.display.fit_tables import group_blocks
from entrofit.distributions import Model, describe_model
from entrofit.fits import out_of_range
from entrofit.groups import Groups, as_groups
from entrofit.likelihoods import fits_of
from entrofit.parsing.parameters import read_parameters
from entrofit.parsing.spelling import number
from entrofit.parsing.targets import read_target
from entrofit.reading import Reading, plain_reading
from entrofit.regression import fit_model
from entrofit.results import Result
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation.intervals import Frequentist
from entrofit.runtime.estimation.regularity import irregularities
from entrofit.runtime.models.parameters import Parameters
from entrofit.runtime.models.plain import group_likelihood
from entrofit.runtime.targets.target import Target
from entrofit.stored import public
from entrofit.workers import worker_count

_CHUNK_ROWS = 100_000  # between two chances for Ctrl-C, and the least worth a thread


@public
@dataclass(frozen=True, repr=False, eq=False)
class FitTable(Result):
    """The fits of one family to many samples. `entrofit.fit_many` returns one.

    `table["shannon"]` is one column, and a row of its frame is a group.

    Attributes
    ----------
    model : Model
        The family.
    level : float
        The confidence of the intervals.
    targets : tuple of str
        What was estimated.
    columns : dict
        An entry for each group in each of group, n and failures; param_NAME and stderr_NAME; loglik, aic and
        bic; TARGET with TARGET_stderr, TARGET_lower and TARGET_upper; and problem, which says why one is NaN.
    reading : Reading or None
        Which columns were read as what, if all the groups were read in one way.
    """

    model: Model
    level: float
    targets: tuple[str, ...]
    columns: dict[str, Any]
    reading: Reading | None = None

    @property
    def params(self) -> dict[str, Floats]:
        """Each parameter's estimates, by name."""
        return {name: self.columns[f"param_{name}"] for name in self.model.parameters}

    @property
    def stderr(self) -> dict[str, Floats]:
        """Each parameter's standard errors, by name."""
        return {name: self.columns[f"stderr_{name}"] for name in self.model.parameters}

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each group, with the columns' names as keys."""
        lists = [
            column.tolist() if isinstance(column, np.ndarray) else column for column in self.columns.values()
        ]
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*lists, strict=True)]

    def to_dict(self) -> dict[str, Any]:
        """Give the table as plain values.

        Returns
        -------
        dict
            The "reading" and the family's name as "model", with "level" and "rows".
        """
        return plain_reading(self.reading) | {
            "model": self.model.name,
            "level": self.level,
            "rows": self.rows,
        }

    def _how_read(self) -> Reading | None:
        return self.reading

    def _rows(self) -> list[Row]:
        return self.rows

    def _blocks(self) -> list[Block]:
        return [
            describe_model(self.model),
            *group_blocks(self.rows, self.model.parameters, self.targets, self.level),
        ]

    def __getitem__(self, column: str) -> Any:
        if column not in self.columns:
            raise EntrofitError(unknown("column", column, self.columns))
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.columns["group"])

    def __repr__(self) -> str:
        problems = sum(problem is not None for problem in self.columns["problem"])
        return f"<FitTable of {self.model.name} for {len(self)} groups, {problems} with a problem>"


@np.errstate(all="ignore")
def fit_many(
    model: families.ModelLike,
    data: Any,
    *,
    by: str | ArrayLike | None = None,
    failed: ArrayLike | None = None,
    censored: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
    targets: str | Iterable[str] = "shannon",
    level: float = 0.95,
    workers: int | None = None,
) -> FitTable:
    """Fit one family to each of many samples, by maximum likelihood and in one compiled loop.

    Parameters
    ----------
    model : str, path or Model
        A bundled family's name, the path of a spec, or anything else that `entrofit.model` takes.
    data : list, dict, array_like, path or data frame
        A list or a dict of samples or paths; a 2-D array with a sample in each row; or, with `by`, flat
        times, a file or a frame.
    by : str or array_like, optional
        The column that names the groups, or a label for each time.
    failed, censored : array_like of bool, optional
        Flags in the shape of the times, in which 1 marks a failure, or a right-censored unit.
    fixed : mapping, optional
        Parameters to hold, with their values.
    targets : str or sequence of str
        What to estimate, with delta-method intervals.
    level : float
        The confidence of those intervals.
    workers : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    FitTable
        A group that cannot be fitted is NaN, with its reason in the column "problem".

    Examples
    --------
    >>> fit_many("exponential", [[1, 3], [2, 6]]).params["rate"]
    array([0.5 , 0.25])
    """
    chosen, level = families.model(model), number(level, "The level", "unit")
    wanted = [read_target(chosen.core, text) for text in ([targets] if isinstance(targets, str) else targets)]
    if chosen.core.causes:
        raise EntrofitError("fit_many reads no causes. Read the groups with read_groups, and fit each one.")
    flags = {name: value for name, value in (("failed", failed), ("censored", censored)) if value is not None}
    groups = as_groups(data, by, flags, chosen.core)
    offsets = groups.offsets
    cuts = np.unique([0, *np.searchsorted(offsets, np.arange(0, offsets[-1], _CHUNK_ROWS)), len(offsets) - 1])
    fit_chunk = partial(_columns, chosen, read_parameters(chosen.core, fixed), groups, wanted, level)
    threads = 1 if workers is None and len(cuts) == 2 else worker_count(workers)
    if threads == 1 or len(cuts) == 2:
        chunks = list(map(fit_chunk, cuts, cuts[1:]))
    else:
        with ThreadPoolExecutor(threads) as pool:
            chunks = list(pool.map(fit_chunk, cuts, cuts[1:]))
    columns: dict[str, Any] = {"group": list(groups.names), "n": groups.units, "failures": groups.failures}
    columns |= {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}
    columns["problem"] = columns["problem"].tolist()
    return FitTable(chosen, level, tuple(target.name for target in wanted), columns, groups.reading)


@np.errstate(all="ignore")
def _columns(
    model: Model,
    parameters: Parameters,
    groups: Groups,
    targets: Sequence[Target],
    level: float,
    first: int,
    last: int,
) -> dict[str, Any]:
    """Of the groups from `first` up to `last`."""
    fits = fits_of(group_likelihood(model.core, parameters, groups.rows, groups.offsets[first : last + 1]))
    natural, loglik, problems = fits.natural(), fits.loglik(), fits.problems()
    columns: dict[str, Any] = {}
    for name, values, stderr in zip(model.parameters, natural.values.T, natural.stderr.T, strict=True):
        problems.add(np.isnan(values), out_of_range(name))
        values = np.where(fits.failed, np.nan, parameters.fixed.get(name, values))
        columns |= {f"param_{name}": values, f"stderr_{name}": stderr}
    free, log_n = len(parameters.free), np.log(np.maximum(groups.units[first:last], 1))
    columns |= {"loglik": loglik, "aic": 2 * free - 2 * loglik, "bic": free * log_n - 2 * loglik}
    for target in targets:
        found = Frequentist(fits).estimate(target, "delta", level)
        for where, reason in found.problems.found:
            problems.add(where, f"{target.name}: {reason}")
        columns[target.name] = found.value
        columns |= {f"{target.name}_{part}": getattr(found, part) for part in ("stderr", "lower", "upper")}
    reasons = problems.each()
    for i in np.flatnonzero(fits.failed).tolist():
        reasons[i] = _refusal(model, groups, first + i, parameters.fixed)
    if model.core.unbounded or parameters.closed_ends:
        columns["warning"] = irregularities(fits).each()
    return columns | {"problem": reasons}


def _refusal(model: Model, groups: Groups, index: int, fixed: Mapping[str, float]) -> str:
    """The message that the group gets alone."""
    try:
        fit_model(model, groups.sample(index), fixed, None, "mle")
    except EntrofitError as error:
        return str(error)
    return "The search for a maximum failed. Fit this group alone."
