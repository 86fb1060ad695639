"""Fits one family to many samples."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit import families
from entrofit.estimation import as_sample
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError, EntrofitError, unknown
from entrofit.runtime.estimation.many import Groups, fit_columns
from entrofit.runtime.estimation.objectives import Rows, likelihood_rows, read_only
from entrofit.runtime.families.model import Model
from entrofit.runtime.families.targets import resolve_target
from entrofit.runtime.results import Result
from entrofit.runtime.samples import Sample, checks
from entrofit.runtime.samples.conversion import as_floats
from entrofit.runtime.spelling import number
from entrofit.runtime.workers import worker_count


@dataclass(frozen=True, repr=False, eq=False)
class FitTable(Result):
    """A column for each quantity, with an entry for each group. `table["shannon"]` is one column.

    The columns are group, n, failures; param_NAME and stderr_NAME; loglik, aic, bic; TARGET with
    TARGET_stderr, TARGET_lower and TARGET_upper; and problem, which says why an entry is NaN.
    """

    model: Model
    level: float
    targets: tuple[str, ...]
    columns: dict[str, Any]

    @property
    def params(self) -> dict[str, Floats]:
        return {name: self.columns[f"param_{name}"] for name in self.model.parameters}

    @property
    def stderr(self) -> dict[str, Floats]:
        return {name: self.columns[f"stderr_{name}"] for name in self.model.parameters}

    @property
    def rows(self) -> list[dict[str, Any]]:
        lists = [
            column.tolist() if isinstance(column, np.ndarray) else column for column in self.columns.values()
        ]
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*lists, strict=True)]

    def to_dict(self) -> dict[str, Any]:
        return {"model": self.model.name, "level": self.level, "rows": self.rows}

    def _rows(self) -> list[dict[str, Any]]:
        return self.rows

    def __getitem__(self, column: str) -> Any:
        if column not in self.columns:
            raise EntrofitError(unknown("column", column, self.columns))
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.columns["group"])

    def __repr__(self) -> str:
        problems = sum(problem is not None for problem in self.columns["problem"])
        return f"<FitTable of {self.model.name} for {len(self)} groups, {problems} with a problem>"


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
    """Maximum likelihood and delta intervals for each of many samples, in one compiled loop.

    `data` is a list or a dict of samples; a 2-D array with a sample in each row; times with a label for
    each in `by`; or a file or a frame with `by` naming a column. Arrays take `failed` or `censored` flags
    of the same shape. A group that cannot be fitted is NaN, with its reason in the column "problem".

    >>> fit_many("exponential", [[1, 3], [2, 6]]).params["rate"]
    array([0.5 , 0.25])
    """
    family, level = families.model(model), number(level, "The level", "unit")
    wanted = [resolve_target(family, text) for text in ([targets] if isinstance(targets, str) else targets)]
    flags: dict[str, Any] = {
        name: value for name, value in (("failed", failed), ("censored", censored)) if value is not None
    }
    if isinstance(by, str):
        from entrofit.readers import read_groups

        groups = _from_samples(read_groups(data, by, **flags), family)
    elif by is not None or flags or (isinstance(data, np.ndarray) and data.ndim == 2):
        groups = _from_arrays(data, by, flags)
    else:
        groups = _from_samples(data, family)
    if not len(groups.names):
        raise DataError("There are no samples. Give at least one.")
    with np.errstate(all="ignore"):
        columns = fit_columns(family, groups, fixed, wanted, level, worker_count(workers))
    return FitTable(family, level, tuple(target.name for target in wanted), columns)


def _from_samples(data: object, model: Model) -> Groups:
    if isinstance(data, str) or hasattr(data, "columns") or not isinstance(data, Iterable):
        raise DataError("Give a list or a dict of samples, or name the column of groups with by=.")
    named = dict(data) if isinstance(data, Mapping) else dict(enumerate(data))
    entries, parts, tallies = list(named.values()), [], []

    def sample(index: int) -> Sample:
        if isinstance(entries[index], DataError):
            raise entries[index]
        return as_sample(entries[index])

    for index in range(len(entries)):
        rows, tally = _rows_of(sample, index, model)
        parts.append(rows)
        tallies.append(tally)
    lower, upper, weights = (np.concatenate([np.empty(0), *(part[i] for part in parts)]) for i in range(3))
    offsets = np.cumsum([0, *(len(part[0]) for part in parts)])
    units, failures = np.array(tallies, np.int64).reshape(-1, 2).T
    return Groups(list(named), read_only((lower, upper, weights)), offsets, units, failures, sample)


def _rows_of(sample: Callable[[int], Sample], index: int, model: Model) -> tuple[Rows, tuple[int, int]]:
    try:
        found = sample(index)
    except DataError:
        return (np.empty(0),) * 3, (0, 0)
    lower, upper, weights = likelihood_rows(found, model.support)
    return (lower, upper, weights if weights.size else found.counts), (found.n, found.n_failures)


def _from_arrays(data: Any, by: ArrayLike | None, flags: Mapping[str, Any]) -> Groups:
    shape = _shape(data)
    if len(shape) != (2 if by is None else 1) or any(
        _shape(other) != shape for other in (by, *flags.values()) if other is not None
    ):
        raise DataError(
            "Give times with a sample in each row, or flat times with by=. Flags and labels have their shape."
        )
    times = as_floats("times", np.ravel(data))
    marks = {name: np.ravel(value) for name, value in flags.items()}
    exact = (
        checks.failure_flags(marks.get("failed"), marks.get("censored"), times.size)
        if marks
        else np.ones(times.size, np.bool_)
    )
    names: Sequence[Any] = range(shape[0])
    sizes = np.full(shape[0], shape[-1])
    if by is not None:
        names, order, sizes = _sort_by(np.asarray(by))
        times, exact = times[order], exact[order]
    ends = np.append(0, np.cumsum(sizes))

    def sample(index: int) -> Sample:
        return Sample.right_censored(
            times[ends[index] : ends[index + 1]], failed=exact[ends[index] : ends[index + 1]]
        )

    good = _group_counts(np.isfinite(times), ends) == sizes
    kept = slice(None) if good.all() else np.repeat(good, sizes)
    rows = read_only((times[kept], np.where(exact, times, np.inf)[kept], np.empty(0)))
    return Groups(
        names, rows, np.append(0, np.cumsum(sizes * good)), sizes, _group_counts(exact, ends), sample
    )


def _shape(values: Any) -> tuple[int, ...]:
    try:
        return tuple(np.shape(values))
    except ValueError:
        raise DataError(
            "Rows of different lengths cannot take flags. Give a list of Samples instead."
        ) from None


def _group_counts(flags: Any, ends: Ints) -> Ints:
    return (
        np.add.reduceat(flags, ends[:-1], dtype=np.int64) if flags.size else np.zeros(len(ends) - 1, np.int64)
    )


def _sort_by(labels: Any) -> tuple[list[Any], Ints, Ints]:
    """The labels in order of first appearance, the order that groups the rows, and each group's size."""
    try:
        names, first, codes = np.unique(labels, True, True)
    except TypeError:
        raise DataError(
            "The labels in by= are of mixed types, or some are missing. Give each row a label."
        ) from None
    appearance = np.argsort(first)
    codes = np.argsort(appearance)[codes]
    return (
        names[appearance].tolist(),
        np.argsort(codes, kind="stable"),
        np.bincount(codes, minlength=len(names)),
    )
