"""Many samples, from any of the ways in which they are given, as one run of rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.estimation import as_sample, options_belong_to
from entrofit.parsing.arrays import refuse_mask
from entrofit.reading import Reading
from entrofit.runtime.arrays import Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.family import Family
from entrofit.runtime.models.objectives import sample_rows
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows
from entrofit.samples import checks
from entrofit.samples.conversion import as_floats
from entrofit.samples.sample import Sample


@dataclass(frozen=True)
class Groups:
    """The rows of group i run from offsets[i] to offsets[i + 1]. A group with bad data has none."""

    names: Sequence[Any]
    rows: Rows
    offsets: Ints
    units: Ints
    failures: Ints
    sample: Callable[[int], Sample]
    """Group i as a sample, or the error that says why it is not one."""
    reading: Reading | None = None


def as_groups(data: Any, by: str | ArrayLike | None, flags: Mapping[str, Any], family: Family) -> Groups:
    if isinstance(by, str):
        from entrofit.readers import read_groups

        with options_belong_to("read_groups"):
            groups = _from_samples(read_groups(data, by, **flags), family)
    elif by is not None or flags or (isinstance(data, np.ndarray) and data.ndim == 2):
        groups = _from_arrays(data, by, flags)
    else:
        groups = _from_samples(data, family)
    if not len(groups.names):
        raise DataError("There are no samples. Give at least one.")
    return groups


def _from_samples(data: object, family: Family) -> Groups:
    if isinstance(data, str) or hasattr(data, "columns") or not isinstance(data, Iterable):
        raise DataError("Give a list or a dict of samples, or name the column of groups with by=.")
    named = dict(data) if isinstance(data, Mapping) else dict(enumerate(data))
    entries = [_attempt(entry) for entry in named.values()]

    def sample(index: int) -> Sample:
        if isinstance(entry := entries[index], DataError):
            raise entry
        return entry

    found = [_rows_of(entry, family) for entry in entries]
    parts = [rows for rows, _ in found]
    lower, upper, weights = (np.concatenate([np.empty(0), *(part[i] for part in parts)]) for i in range(3))
    rows, offsets = Rows(lower, upper, weights).flattened(), np.cumsum([0, *(len(p.lower) for p in parts)])
    units, failures = np.array([size for _, size in found], np.int64).reshape(-1, 2).T
    readings = [entry.reading for entry in entries if isinstance(entry, Sample)]
    shared = readings[0] if readings and readings.count(readings[0]) == len(readings) else None
    return Groups(list(named), rows, offsets, units, failures, sample, shared)


def _attempt(entry: Any) -> Sample | DataError:
    try:
        return entry if isinstance(entry, DataError) else as_sample(entry)
    except DataError as error:
        return error.with_traceback(None)


def _rows_of(entry: Sample | DataError, family: Family) -> tuple[Rows, tuple[int, int]]:
    if isinstance(entry, DataError):
        return Rows(np.empty(0), np.empty(0), np.empty(0)), (0, 0)
    lower, upper, weights = sample_rows(entry, family)
    return Rows(lower, upper, weights if weights.size else entry.counts), (entry.n, entry.n_failures)


def _from_arrays(data: Any, by: ArrayLike | None, flags: Mapping[str, Any]) -> Groups:
    for name, values in {"data": data, "by": by, **flags}.items():
        refuse_mask(name, values)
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
    rows = Rows(times[kept], np.where(exact, times, np.inf)[kept], UNWEIGHTED).flattened()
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
