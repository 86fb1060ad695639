"""A sample: lifetimes under any censoring scheme, reduced to counted intervals."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from entrofit.runtime.arrays import Floats
from entrofit.runtime.results import Result, Row
from entrofit.runtime.samples import checks
from entrofit.runtime.samples.conversion import as_number
from entrofit.runtime.samples.schemes import (
    Adaptive,
    Arbitrary,
    Complete,
    FirstFailure,
    Hybrid,
    Progressive,
    Scheme,
    TypeI,
    TypeII,
)

_COMPLETE = Complete()
_ARBITRARY = Arbitrary()
_UNWEIGHTED: Floats = np.empty(0)
_UNWEIGHTED.setflags(write=False)


class _Tally(NamedTuple):
    failures: int
    right: int
    left: int
    interval: int


class Sample(Result):
    """Lifetimes as rows: `counts[i]` units failed between `lower[i]` and `upper[i]`.

    `Sample(times)` is a complete sample, and the class methods build censored ones. A sample is
    immutable, owns its arrays and keeps its rows in their recorded order, less those with count 0.

    >>> Sample([12, 15, 22], counts=[1, 2, 1])
    <Sample of 4 units (complete): 4 failed>
    """

    __slots__ = ("_lower", "_n", "_ones", "_scheme", "_tally", "_truncation", "_upper", "_weights")
    _ones: Floats | None
    _tally: _Tally | None
    _truncation: tuple[Floats, Floats] | None

    def __init__(self, times: ArrayLike, counts: ArrayLike | None = None) -> None:
        exact = checks.times(times)
        self._store(exact, exact, _counts(counts, exact.size), _COMPLETE)

    @classmethod
    def right_censored(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> Self:
        """Units that failed at their time, or were still working then. Pass `failed` or `censored`.

        >>> Sample.right_censored([5, 8, 9], failed=[1, 1, 0])
        <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
        """
        lower = checks.times(times)
        upper = _open_ends(lower, failed, censored, np.inf)
        return cls._from_rows(lower, upper, _counts(counts, lower.size), None)

    @classmethod
    def left_censored(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> Self:
        """Units that failed at their time (`failed`), or at some unknown time before it (`censored`).

        >>> Sample.left_censored([5, 8, 9], censored=[True, False, False])
        <Sample of 3 units (arbitrary): 2 failed, 1 left censored>
        """
        upper = checks.times(times)
        lower = _open_ends(upper, failed, censored, -np.inf)
        return cls._from_rows(lower, upper, _counts(counts, upper.size), None)

    @classmethod
    def intervals(cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike | None = None) -> Self:
        """Any mixture. Exact: lower == upper. Right censored: upper = inf. Left: lower = 0 or -inf.

        >>> Sample.intervals([2, 4], [2, 6], counts=[1, 3])
        <Sample of 4 units (arbitrary): 1 failed, 3 interval censored>
        """
        low, high = checks.bounds(lower, upper)
        return cls._from_rows(low, _shared_if_equal(low, high), _counts(counts, low.size), None)

    @classmethod
    def type1(cls, times: ArrayLike, limit: float, n: int) -> Self:
        """The failure times seen in a test of `n` units that stopped at the time `limit`.

        >>> Sample.type1([5, 8], limit=10, n=6)
        <Sample of 6 units (type1): 2 failed, 4 right censored>
        """
        failures = checks.times(times, allow_empty=True)
        end = checks.within_limit(failures, limit)
        return cls._stopped(failures, end, n, TypeI(end))

    @classmethod
    def type2(cls, times: ArrayLike, n: int) -> Self:
        """The first failure times in a test of `n` units that stopped at the latest of them.

        >>> Sample.type2([5, 8], n=6)
        <Sample of 6 units (type2): 2 failed, 4 right censored>
        """
        failures = checks.times(times)
        return cls._stopped(failures, failures.max(), n, TypeII(failures.size))

    @classmethod
    def progressive(cls, times: ArrayLike, removed: ArrayLike, n: int | None = None) -> Self:
        """Progressive Type-II: `removed[i]` survivors leave at failure i. `n`, if given, is checked.

        >>> Sample.progressive([5, 8, 9], removed=[2, 0, 1], n=6)
        <Sample of 6 units (progressive): 3 failed, 3 right censored>
        """
        failures = checks.ordered_times(times)
        removals = checks.removals("removed", removed, failures.size, n)
        return cls._with_removals(failures, removals, Progressive(_integers(removals)))

    @classmethod
    def first_failure(
        cls, times: ArrayLike, removed: ArrayLike, group_size: int, n: int | None = None
    ) -> Self:
        """Progressive first-failure censoring (Wu and Kus). `removed` and `n` count groups, not units.

        >>> Sample.first_failure([5, 8], removed=[1, 0], group_size=4)
        <Sample of 12 units (first_failure): 2 failed, 10 right censored>
        """
        failures, size = checks.ordered_times(times), checks.positive_count("group_size", group_size)
        groups = checks.removals("removed", removed, failures.size, n)
        return cls._with_removals(failures, (groups + 1) * size - 1, FirstFailure(_integers(groups), size))

    @classmethod
    def hybrid(cls, times: ArrayLike, n: int, failures: int, limit: float, stop: str = "first") -> Self:
        """A test of `n` units that stopped at a number of `failures` or at the time `limit`.

        `stop` is "first" for whichever came first (Type-I hybrid), or "last" (Type-II hybrid).

        >>> Sample.hybrid([5, 8], n=6, failures=4, limit=10)
        <Sample of 6 units (hybrid): 2 failed, 4 right censored>
        """
        seen = checks.times(times, allow_empty=True)
        scheme = Hybrid(checks.positive_count("failures", failures), as_number("limit", limit), stop)
        checks.survivors(n, scheme.failures)
        return cls._stopped(seen, checks.hybrid_end(seen, scheme.failures, scheme.limit, stop), n, scheme)

    @classmethod
    def adaptive(cls, times: ArrayLike, planned: ArrayLike, threshold: float, n: int | None = None) -> Self:
        """Adaptive Type-II progressive hybrid censoring (Ng, Kundu and Chan).

        The `planned` removals are made at failures strictly before `threshold`. From then on no unit
        is removed until the last failure, when all the survivors are.

        >>> Sample.adaptive([5, 8, 9], planned=[2, 2, 2], threshold=6).counts
        array([1., 2., 1., 1., 4.])
        """
        failures = checks.ordered_times(times)
        plan = checks.removals("planned", planned, failures.size, n)
        scheme = Adaptive(_integers(plan), as_number("threshold", threshold))
        removals = np.where(failures < scheme.threshold, plan, 0.0)
        removals[-1] += plan.sum() - removals.sum()
        return cls._with_removals(failures, removals, scheme)

    def truncated(self, left: ArrayLike | None = None, right: ArrayLike | None = None) -> Self:
        """The same rows, from a study that could only see lifetimes between `left` and `right`.

        Each is one time for all rows, or one for each row, as with delayed entry.

        >>> Sample([5, 8, 9]).truncated(left=[0, 6, 2])
        <Sample of 3 units (complete, truncated): 3 failed>
        """
        sample = self._from_rows(*self._arguments())
        before = self._truncation or (-np.inf, np.inf)
        ends = (before[0] if left is None else left, before[1] if right is None else right)
        window = checks.window(self._lower, self._upper, *ends)
        sample._truncation = window if any(np.isfinite(end).any() for end in window) else None
        return sample

    @property
    def truncation(self) -> tuple[Floats, Floats] | None:
        """The left and right ends of the window. Both have one entry, or both one for each row."""
        return self._truncation

    @property
    def lower(self) -> Floats:
        """Each row's lower end."""
        return self._lower

    @property
    def upper(self) -> Floats:
        """Each row's upper end. It is the very array `lower` when nothing is censored."""
        return self._upper

    @property
    def counts(self) -> Floats:
        """The number of units in each row."""
        if self._weights.size:
            return self._weights
        if self._ones is None:
            ones = np.ones(self._lower.size)
            ones.setflags(write=False)
            self._ones = ones
        return self._ones

    @property
    def weights(self) -> Floats:
        """`counts`, or an empty array when every count is 1, which spares compiled loops a load."""
        return self._weights

    @property
    def n(self) -> int:
        """The number of units on test."""
        return self._n

    @property
    def scheme(self) -> Scheme:
        """How the sample was censored."""
        return self._scheme

    @property
    def n_failures(self) -> int:
        """The number of units whose failure time is known exactly."""
        return self._tallied().failures

    @property
    def n_right_censored(self) -> int:
        """The number of units with no upper end."""
        return self._tallied().right

    @property
    def n_left_censored(self) -> int:
        """The number of units that failed between 0 or -inf and a finite time."""
        return self._tallied().left

    @property
    def n_interval_censored(self) -> int:
        """The number of units in any other interval."""
        return self._tallied().interval

    def to_dict(self) -> Row:
        return {"n": self._n, "scheme": self._scheme.name} | self._columns()

    def _columns(self) -> dict[str, list[float]]:
        columns = {"lower": self._lower, "upper": self._upper, "count": self.counts.astype(np.int64)}
        for name, end in zip(("entry", "right_truncation"), self._truncation or (), strict=False):
            if np.isfinite(end).any():
                columns[name] = np.broadcast_to(end, self._lower.shape)
        return {name: column.tolist() for name, column in columns.items()}

    def _rows(self) -> list[Row]:
        columns = self._columns()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def __repr__(self) -> str:
        labels = ("failed", "right censored", "left censored", "interval censored")
        parts = [f"{units} {label}" for units, label in zip(self._tallied(), labels, strict=True) if units]
        noun = "unit" if self._n == 1 else "units"
        kind = self._scheme.name + ", truncated" * (self._truncation is not None)
        return f"<Sample of {self._n} {noun} ({kind}): {', '.join(parts)}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return (
            self._scheme == other._scheme
            and np.array_equal(self._lower, other._lower)
            and np.array_equal(self._upper, other._upper)
            and np.array_equal(self._weights, other._weights)
            and np.array_equal(self._truncation or (), other._truncation or ())
        )

    def __hash__(self) -> int:
        return hash((self._n, float(self._lower[0]), float(self._upper[-1])))

    def __reduce__(self) -> tuple[object, ...]:
        # Arrays come out of a pickle writable, so they go through the constructor again.
        return self._restore, (self._arguments(), self._truncation)

    def _arguments(self) -> "tuple[Floats, Floats, Floats | None, Scheme]":
        return self._lower, self._upper, self._weights if self._weights.size else None, self._scheme

    @classmethod
    def _restore(
        cls, rows: "tuple[Floats, Floats, Floats | None, Scheme]", truncation: tuple[Floats, Floats] | None
    ) -> Self:
        sample = cls._from_rows(*rows)
        return sample.truncated(*truncation) if truncation else sample

    @classmethod
    def _stopped(cls, failures: Floats, end: float, n: int, scheme: Scheme) -> Self:
        counts = np.append(np.ones(failures.size), checks.survivors(n, failures.size))
        return cls._from_rows(np.append(failures, end), np.append(failures, np.inf), counts, scheme)

    @classmethod
    def _with_removals(cls, failures: Floats, removals: Floats, scheme: Scheme) -> Self:
        lower = np.repeat(failures, 2)
        upper, counts = lower.copy(), np.ones(lower.size)
        upper[1::2], counts[1::2] = np.inf, removals
        return cls._from_rows(lower, upper, counts, scheme)

    @classmethod
    def _from_rows(cls, lower: Floats, upper: Floats, counts: Floats | None, scheme: Scheme | None) -> Self:
        sample = object.__new__(cls)
        sample._store(lower, upper, counts, scheme)
        return sample

    def _store(self, lower: Floats, upper: Floats, counts: Floats | None, scheme: Scheme | None) -> None:
        """Take ownership of valid rows. With no scheme given, it is complete or arbitrary."""
        self._n = lower.size
        self._weights = _UNWEIGHTED
        if counts is not None:
            self._n = checks.total_units(counts)
            lower, upper, counts = _occupied(lower, upper, counts)
            if self._n != counts.size:
                counts.setflags(write=False)
                self._weights = counts
        lower.setflags(write=False)
        upper.setflags(write=False)
        self._lower, self._upper = lower, upper
        self._scheme = scheme or (_COMPLETE if lower is upper else _ARBITRARY)
        self._ones = None
        self._tally = None
        self._truncation = None

    def _tallied(self) -> _Tally:
        if self._tally is None:
            exact, right = self._lower == self._upper, self._upper == np.inf
            left = ((self._lower == 0) | (self._lower == -np.inf)) & ~(exact | right)
            weights = self._weights
            units = [int(weights[r].sum() if weights.size else r.sum()) for r in (exact, right, left)]
            self._tally = _Tally(units[0], units[1], units[2], self._n - sum(units))
        return self._tally


def _counts(counts: ArrayLike | None, rows: int) -> Floats | None:
    return None if counts is None else checks.units("counts", counts, rows)


def _integers(whole: Floats) -> tuple[int, ...]:
    return tuple(whole.astype(np.int64).tolist())


def _open_ends(times: Floats, failed: ArrayLike | None, censored: ArrayLike | None, end: float) -> Floats:
    """The times, with `end` in the censored rows; the same array if there are none."""
    flags = checks.failure_flags(failed, censored, times.size)
    return times if np.count_nonzero(flags) == times.size else np.where(flags, times, end)


def _shared_if_equal(lower: Floats, upper: Floats) -> Floats:
    return lower if np.array_equal(lower, upper) else upper


def _occupied(lower: Floats, upper: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """The rows that hold at least one unit."""
    if np.count_nonzero(counts) == counts.size:
        return lower, upper, counts
    keep = counts > 0
    lower = lower[keep]
    return lower, _shared_if_equal(lower, upper[keep]), counts[keep]
