"""A sample: lifetimes under any censoring scheme, reduced to counted intervals."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from entrofit import schemes
from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import sample_blocks
from entrofit.reading import Reading
from entrofit.results import Result
from entrofit.runtime.arrays import Floats, Labels
from entrofit.runtime.errors import DataWarning
from entrofit.runtime.families.sampling import Window
from entrofit.runtime.samples.curves import empirical_survival
from entrofit.runtime.samples.lifetimes import Lifetimes, shared_if_equal
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows
from entrofit.runtime.samples.schemes import SCHEMES, FixedRuleScheme
from entrofit.samples import checks
from entrofit.samples.conversion import as_number
from entrofit.samples.curves import SurvivalCurve
from entrofit.stored import Fields, public

AnySample = TypeVar("AnySample", bound="Sample")


@public
class Sample(Lifetimes, Result):
    """Lifetimes as rows: `counts[i]` units failed between `lower[i]` and `upper[i]`.

    Calling the class gives a complete sample, and its class methods give censored ones. A sample is
    immutable, owns its arrays and keeps its rows in their recorded order, less those with count 0.

    Parameters
    ----------
    times : array_like
        The failure times.
    counts : array_like of int, optional
        The number of units that failed at each time. By default it is 1.

    Raises
    ------
    DataError
        If an entry is missing or cannot be used. The message gives its position.

    Warns
    -----
    DataWarning
        If the counts are 0 and 1, as flags of censoring are.

    Examples
    --------
    >>> Sample([12, 15, 22], counts=[1, 2, 1])
    <Sample of 4 units (complete): 4 failed>
    """

    __slots__ = ("_covariates", "_reading")
    _covariates: Mapping[str, NDArray[Any]]
    _reading: Reading | None

    def __init__(self, times: ArrayLike, counts: ArrayLike | None = None) -> None:
        exact = checks.times(times)
        weights = _counts(counts, exact.size)
        super().__init__(Rows(exact, exact, weights))
        if self.n < exact.size and self.n == self.lower.size:
            warnings.warn(
                f"The second argument of Sample is counts, so the {exact.size - self.n} row(s) with 0 were "
                "dropped. If 0 marks a censored unit, use Sample.right_censored(times, failed=flags).",
                DataWarning,
                stacklevel=2,
            )

    @property
    def reading(self) -> Reading | None:
        """Which columns were read as what, if the sample came from a file or a frame."""
        return getattr(self, "_reading", None)

    @property
    def covariates(self) -> Mapping[str, NDArray[Any]]:
        """Each covariate's number or text in every row, by its column's name."""
        return MappingProxyType(getattr(self, "_covariates", {}))

    @classmethod
    def right_censored(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> Self:
        """Record units that failed at their time, or were still working then.

        Parameters
        ----------
        times : array_like
            Each row's time.
        failed, censored : array_like of bool, optional
            Flags in which 1 marks a failure, or a censored unit. Pass exactly one of the two.
        counts : array_like of int, optional
            The number of units in each row.

        Returns
        -------
        Sample
            Its scheme is arbitrary, or complete if nothing is censored.

        Examples
        --------
        >>> Sample.right_censored([5, 8, 9], failed=[1, 1, 0])
        <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
        """
        lower = checks.times(times)
        upper = _open_ends(lower, failed, censored, np.inf)
        return from_rows(cls, Rows(lower, upper, _counts(counts, lower.size)))

    @classmethod
    def left_censored(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
    ) -> Self:
        """Record units that failed at their time, or at some unknown time before it.

        Parameters
        ----------
        times : array_like
            Each row's time.
        failed, censored : array_like of bool, optional
            Flags in which 1 marks an exact time, or an upper limit. Pass exactly one of the two.
        counts : array_like of int, optional
            The number of units in each row.

        Returns
        -------
        Sample
            Its scheme is arbitrary, or complete if nothing is censored.

        Examples
        --------
        >>> Sample.left_censored([5, 8, 9], censored=[True, False, False])
        <Sample of 3 units (arbitrary): 2 failed, 1 left censored>
        """
        upper = checks.times(times)
        lower = _open_ends(upper, failed, censored, -np.inf)
        return from_rows(cls, Rows(lower, upper, _counts(counts, upper.size)))

    @classmethod
    def intervals(cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike | None = None) -> Self:
        """Record any mixture of exact and censored rows.

        Parameters
        ----------
        lower, upper : array_like
            The ends of each interval, which are equal for an exact time. A right-censored row has an upper
            end of inf, and a left-censored one a lower end of 0 or -inf.
        counts : array_like of int, optional
            The number of units in each row.

        Returns
        -------
        Sample
            Its scheme is arbitrary, or complete if nothing is censored.

        Examples
        --------
        >>> Sample.intervals([2, 4], [2, 6], counts=[1, 3])
        <Sample of 4 units (arbitrary): 1 failed, 3 interval censored>
        """
        low, high = checks.bounds(lower, upper)
        return from_rows(cls, Rows(low, shared_if_equal(low, high), _counts(counts, low.size)))

    @classmethod
    def type1(cls, times: ArrayLike, limit: float, n: int) -> Self:
        """Record a test that stopped at a set time.

        Parameters
        ----------
        times : array_like
            The failure times, if there were any.
        limit : float
            When the test stopped.
        n : int
            The number of units on test.

        Returns
        -------
        Sample
            The survivors are right censored at the limit.

        Examples
        --------
        >>> Sample.type1([5, 8], limit=10, n=6)
        <Sample of 6 units (type1): 2 failed, 4 right censored>
        """
        failures = checks.times(times, allow_empty=True)
        return cls._observed(schemes.TypeI(as_number("limit", limit)), failures, checks.units_on_test(n))

    @classmethod
    def type2(cls, times: ArrayLike, n: int) -> Self:
        """Record a test that stopped after a set number of failures.

        Parameters
        ----------
        times : array_like
            The failure times.
        n : int
            The number of units on test.

        Returns
        -------
        Sample
            The survivors are right censored at the latest failure.

        Examples
        --------
        >>> Sample.type2([5, 8], n=6)
        <Sample of 6 units (type2): 2 failed, 4 right censored>
        """
        failures = checks.times(times)
        return cls._observed(schemes.TypeII(failures.size), failures, checks.units_on_test(n))

    @classmethod
    def hybrid(cls, times: ArrayLike, n: int, failures: int, limit: float, stop: str = "first") -> Self:
        """Record a test that stopped after a number of failures or at a set time.

        Parameters
        ----------
        times : array_like
            The failure times, if there were any.
        n : int
            The number of units on test.
        failures : int
            The number of failures that could stop the test.
        limit : float
            The time that could stop it.
        stop : {"first", "last"}
            Whether it stopped at the first of the two (Type-I hybrid), or at the last (Type-II hybrid).

        Returns
        -------
        Sample
            The survivors are right censored when the test stopped.

        Examples
        --------
        >>> Sample.hybrid([5, 8], n=6, failures=4, limit=10)
        <Sample of 6 units (hybrid): 2 failed, 4 right censored>
        """
        seen = checks.times(times, allow_empty=True)
        scheme = schemes.Hybrid(checks.positive_count("failures", failures), as_number("limit", limit), stop)
        return cls._observed(scheme, seen, checks.units_on_test(n))

    @classmethod
    def progressive(cls, times: ArrayLike, removed: ArrayLike, n: int | None = None) -> Self:
        """Record a test under progressive Type-II censoring.

        Parameters
        ----------
        times : array_like
            The failure times, in order.
        removed : array_like of int
            The number of survivors that left at each failure.
        n : int, optional
            The number of units on test, which is checked against the other two.

        Returns
        -------
        Sample
            Removed units are right censored when they left.

        Examples
        --------
        >>> Sample.progressive([5, 8, 9], removed=[2, 0, 1], n=6)
        <Sample of 6 units (progressive): 3 failed, 3 right censored>
        """
        failures = checks.ordered_times(times)
        plan = checks.removals("removed", removed, failures.size, n)
        return cls._observed(schemes.Progressive(plan), failures, len(plan) + sum(plan))

    @classmethod
    def first_failure(
        cls, times: ArrayLike, removed: ArrayLike, group_size: int, n: int | None = None
    ) -> Self:
        """Record a test of groups under progressive first-failure censoring (Wu and Kus 2009).

        Parameters
        ----------
        times : array_like
            The failure times, in order. Each is the first in its group, which then left the test.
        removed : array_like of int
            The number of further groups that left at each failure.
        group_size : int
            The number of units in a group.
        n : int, optional
            The number of groups on test, which is checked.

        Returns
        -------
        Sample
            Its own `n` counts units.

        Examples
        --------
        >>> Sample.first_failure([5, 8], removed=[1, 0], group_size=4)
        <Sample of 12 units (first_failure): 2 failed, 10 right censored>
        """
        failures, size = checks.ordered_times(times), checks.positive_count("group_size", group_size)
        plan = checks.removals("removed", removed, failures.size, n)
        return cls._observed(schemes.FirstFailure(plan, size), failures, len(plan) + sum(plan))

    @classmethod
    def adaptive(cls, times: ArrayLike, planned: ArrayLike, threshold: float, n: int | None = None) -> Self:
        """Record a test under adaptive Type-II progressive hybrid censoring (Ng, Kundu and Chan 2009).

        Parameters
        ----------
        times : array_like
            The failure times, in order.
        planned : array_like of int
            The removals planned at each failure.
        threshold : float
            The plan is followed at failures strictly before this time. From then on no unit is removed
            until the last failure, when all the survivors are.
        n : int, optional
            The number of units on test, which is checked.

        Returns
        -------
        Sample
            Removed units are right censored when they left.

        Examples
        --------
        >>> Sample.adaptive([5, 8, 9], planned=[2, 2, 2], threshold=6).counts
        array([1., 2., 1., 1., 4.])
        """
        failures = checks.ordered_times(times)
        plan = checks.removals("planned", planned, failures.size, n)
        scheme = schemes.Adaptive(plan, as_number("threshold", threshold))
        return cls._observed(scheme, failures, len(plan) + sum(plan))

    def truncated(self, left: ArrayLike | None = None, right: ArrayLike | None = None) -> Self:
        """Say that the study could only see lifetimes within a window.

        Parameters
        ----------
        left, right : float or array_like, optional
            The window's ends: one time for all rows, or one for each, as with delayed entry. An end that is
            not given stays as it was.

        Returns
        -------
        Sample
            A new sample with the same rows.

        Examples
        --------
        >>> Sample([5, 8, 9]).truncated(left=[0, 6, 2])
        <Sample of 3 units (complete, truncated): 3 failed>
        """
        before = self.truncation or (-np.inf, np.inf)
        ends = (before[0] if left is None else left, before[1] if right is None else right)
        window = checks.window(self.lower, self.upper, *ends)
        bounded = any(np.isfinite(end).any() for end in window)
        return self._altered(window if bounded else None, self.causes)

    def with_causes(self, causes: ArrayLike) -> Self:
        """Record the cause of each row's failures, for a model of competing risks.

        Parameters
        ----------
        causes : array_like
            A label for each row of the sample. Empty text, None, NaN or a mask marks a failure whose cause is
            not known. The label of a right-censored row is ignored, and those rows may be left out.

        Returns
        -------
        Sample
            A new sample, with the same rows.

        Raises
        ------
        DataError
            If the labels do not match the rows in number.

        Examples
        --------
        >>> Sample.type2([3, 5], n=4).with_causes(["wear", "shock"]).causes.tolist()
        ['wear', 'shock', '']
        """
        return self._altered(self.truncation, checks.causes(causes, self.upper < np.inf))

    def with_covariates(self, columns: Any) -> Self:
        """Record each row's covariates, for a regression.

        Parameters
        ----------
        columns : mapping or data frame
            For each name, a number or a text for every row of the sample. They join any that it has already.

        Returns
        -------
        Sample
            A new sample, with the same rows.

        Raises
        ------
        DataError
            If a column does not match the rows in number, or lacks a value.

        Examples
        --------
        >>> Sample([3, 5, 9]).with_covariates({"lot": ["A", "B", "A"]}).covariates["lot"].tolist()
        ['A', 'B', 'A']
        """
        added = checks.covariates(columns, len(self.lower))
        return keeping(self._altered(self.truncation, self.causes), {**self.covariates, **added})

    def survival_curve(self) -> SurvivalCurve:
        """Estimate the survival function with no model.

        Returns
        -------
        SurvivalCurve
            Kaplan and Meier's estimate for complete or right-censored rows, where a unit is at risk only
            after it enters. With left- or interval-censored rows it is Turnbull's.

        Raises
        ------
        EntrofitError
            If units have their own right truncation, or their own entry among intervals, or if no unit is at
            risk for a time before others enter.

        Examples
        --------
        >>> Sample.right_censored([5, 8, 9, 12], failed=[1, 0, 1, 0]).survival_curve().survival
        array([0.75 , 0.375])
        """
        return SurvivalCurve(*empirical_survival(self))

    def to_dict(self) -> dict[str, Any]:
        """Give the sample as plain values.

        Returns
        -------
        dict
            It has "n", "scheme" and the lists "lower", "upper" and "count". Under truncation it also has
            "entry" or "right_truncation". Those lists are the columns of its frame, with any
            "covariates", which has a list for each.
        """
        return (
            {"n": self.n, "scheme": self.scheme.name}
            | self._columns()
            | (
                {"covariates": {name: column.tolist() for name, column in self.covariates.items()}}
                if self.covariates
                else {}
            )
        )

    def _altered(self, truncation: Window | None, causes: Labels | None) -> Self:
        sample = from_rows(
            type(self), Rows(self.lower, self.upper, self.weights), self.scheme, truncation, causes
        )
        return keeping(read_as(sample, self.reading), self.covariates)

    @classmethod
    def _observed(cls, scheme: FixedRuleScheme, failures: Floats, n: int) -> Self:
        return from_rows(cls, scheme.observe(failures, n), scheme)

    def _columns(self) -> dict[str, list[float]]:
        columns: dict[str, Any] = {
            "lower": self.lower,
            "upper": self.upper,
            "count": self.counts.astype(np.int64),
        }
        for name, end in zip(("entry", "right_truncation"), self.truncation or (), strict=False):
            if np.isfinite(end).any():
                columns[name] = np.broadcast_to(end, self.lower.shape)
        if self.causes is not None:
            columns["cause"] = self.causes
        return {name: column.tolist() for name, column in columns.items()}

    def _how_read(self) -> Reading | None:
        return self.reading

    def _rows(self) -> list[Row]:
        columns = self._columns()
        columns |= {
            f"{name}_" if name in columns else name: c.tolist() for name, c in self.covariates.items()
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _blocks(self) -> list[Block]:
        return sample_blocks(self)

    def _store(self) -> Fields:
        rows = {
            "lower": self.lower,
            "upper": self.upper,
            "weights": self.weights,
            "truncation": self.truncation,
        }
        return rows | {
            "scheme": self.scheme.name,
            "settings": asdict(self.scheme),
            "reading": self.reading,
            "causes": self.causes,
            "covariates": dict(self.covariates),
        }

    def _restore(self, fields: Fields) -> None:
        scheme = SCHEMES.get(fields["scheme"], schemes.Arbitrary)(**fields["settings"])
        super().__init__(
            Rows(fields["lower"], fields["upper"], fields["weights"]),
            scheme,
            fields["truncation"],
            fields.get("causes"),
        )
        keeping(read_as(self, fields.get("reading")), fields.get("covariates", {}))

    def __repr__(self) -> str:
        kinds = {
            "failed": self.n_failures,
            "right censored": self.n_right_censored,
            "left censored": self.n_left_censored,
            "interval censored": self.n_interval_censored,
        }
        parts = [f"{units} {label}" for label, units in kinds.items() if units]
        noun = "unit" if self.n == 1 else "units"
        kind = self.scheme.name + ", truncated" * (self.truncation is not None)
        return f"<Sample of {self.n} {noun} ({kind}): {', '.join(parts)}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return (
            self.scheme == other.scheme
            and np.array_equal(self.lower, other.lower)
            and np.array_equal(self.upper, other.upper)
            and np.array_equal(self.weights, other.weights)
            and np.array_equal(np.asarray(self.causes), np.asarray(other.causes))
            and np.array_equal(self.truncation or (), other.truncation or ())
            and self.covariates.keys() == other.covariates.keys()
            and all(
                np.array_equal(column, other.covariates[name]) for name, column in self.covariates.items()
            )
        )

    def __hash__(self) -> int:
        return hash((self.n, float(self.lower[0]), float(self.upper[-1])))


def from_rows(
    kind: type[AnySample],
    rows: Rows,
    scheme: schemes.Scheme | None = None,
    truncation: Window | None = None,
    causes: Labels | None = None,
) -> AnySample:
    """A sample that takes ownership of rows which are known to be valid."""
    sample = object.__new__(kind)
    Lifetimes.__init__(sample, rows, scheme, truncation, causes)
    return sample


def read_as(sample: AnySample, reading: Reading | None) -> AnySample:
    """Gives a sample that has just been made the record of how it was read."""
    sample._reading = reading  # noqa: SLF001
    return sample


def keeping(sample: AnySample, covariates: Mapping[str, NDArray[Any]]) -> AnySample:
    """Gives a sample that has just been made the ownership of covariates which are known to be valid."""
    for column in covariates.values():
        column.setflags(write=False)
    sample._covariates = dict(covariates)  # noqa: SLF001
    return sample


def _counts(counts: ArrayLike | None, rows: int) -> Floats:
    return UNWEIGHTED if counts is None else checks.units("counts", counts, rows)


def _open_ends(times: Floats, failed: ArrayLike | None, censored: ArrayLike | None, end: float) -> Floats:
    """The times, with `end` in the censored rows; the same array if there are none."""
    flags = checks.failure_flags(failed, censored, times.size)
    if np.count_nonzero(flags) == times.size:
        return times
    if times.size < 10_000:
        return np.where(flags, times, end)
    ends = np.subtract(0.5, flags)  # a processor cannot predict a choice by the flags
    ends *= end
    return np.asarray((np.maximum if end > 0 else np.minimum)(times, ends, out=ends))
