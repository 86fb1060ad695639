"""Joins a family's likelihood kernel to linear predictors. The result is a kernel in the coefficients.

The family's summed kernel is called once for each run of rows that share their covariates, so a designed
experiment costs little more than a plain fit. Where few rows do, a kernel that takes each row's own
parameters is quicker, if the family has one.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.formats import EACH_ROWS
from entrofit.runtime.kernels import chain
from entrofit.runtime.kernels.chain import FIRST, SECOND, SOURCE, TARGET, THIRD, WIDTH
from entrofit.runtime.kernels.jets import jet_size
from entrofit.runtime.kernels.loading import Kernels
from entrofit.runtime.numerics import accumulate, calls
from entrofit.runtime.numerics.calls import RECORD_SIZE, RESULTS, floats_at, ints_at, run, run_each
from entrofit.runtime.numerics.jit import callback, expanded, internal

# The later fields of the record. The first five are addresses, and the others are lengths.
_KERNEL, _MOVED, _COLUMNS, _LINEAR, _COMPOSITION, _COUNT, _SLOPES, _SETTINGS, _TERMS, _SIZE = range(3, 13)


class Joint(NamedTuple):
    """Arrays that compiled code knows by their addresses, so they must outlive its records."""

    moved: Ints | None
    composition: Ints
    linear: Ints
    """That table, and after it each coefficient's variable."""
    results: int
    columns: Floats
    parameters: int
    size: int
    """The length of a row's jet in its variables."""


def joint(kernels: Kernels, owners: tuple[int, ...], columns: Floats, order: int) -> Joint:
    """`owners` has each coefficient's variable: a parameter, or after those the log stretch or log factor.

    `columns` has a row for each slope, and in it an entry for each setting of the covariates.
    """
    count = len(owners) - len(columns)
    variables = count if max(owners) < count else count + 2
    table = chain.linear(owners, count, variables, order)
    rest = np.append(table, owners), len(table), columns, count, jet_size(variables, order)
    if variables == count:
        return Joint(None, table[:0], *rest)
    return Joint(
        kernels[f"moved_{max(order, 2)}"], _composition(kernels, count, frozenset(owners), order), *rest
    )


def regressed(kernel: Ints, joint: Joint) -> list[int]:
    """The joined kernel's record. Its `ts` and `uppers` are rows of an array whose next has settings."""
    arrays = (kernel, joint.moved, joint.columns, joint.linear, joint.composition)
    addresses = [0 if array is None else array.ctypes.data for array in arrays]
    lengths = (joint.parameters, *joint.columns.shape, len(joint.composition), joint.size)
    return [0, joint.results, _caller().address, *addresses, *lengths, *[0] * (RECORD_SIZE - 1 - _SIZE)]


def probing_point(count: int) -> Floats:
    """Coordinates with nothing special about them."""
    return np.asarray(np.sqrt(np.arange(2.0, count + 2)) / 7)


def moves_at_random(kernels: Kernels, count: int, order: int, distance: float) -> Floats:
    """The jets of `moved` at that point, with both logs at some distance from 0."""
    point = np.append(probing_point(count), [0.3 * distance, 0.4 * distance, 0.0])
    return np.reshape(run_each(kernels[f"moved_{order}"], point[None], np.zeros(1)), (count, -1))


@lru_cache(64)
def _composition(kernels: Kernels, count: int, used: frozenset[int], order: int) -> Ints:
    nonzero: Flags = moves_at_random(kernels, count, max(order, 2), 1.0) != 0
    return chain.composition(nonzero, count + 2, set(used), order)


class _Plan(NamedTuple):
    """The arrays behind a record's addresses."""

    kernel: Ints
    moved: Ints
    """It is empty if the variables are the family's own parameters."""
    columns: Floats
    linear: Ints
    owners: Ints
    composition: Ints


class _Work(NamedTuple):
    """Scratch arrays, for a block of runs."""

    firsts: Ints
    design: Floats
    variables: Floats
    outer: Floats
    """The jets in the family's parameters."""
    jets: Floats
    """Those in the variables."""
    inner: Floats
    """For each run, the jets of the parameters in the variables, and then a 1."""
    line: Floats


@expanded
def _find_runs(settings: Floats, start: int, is_by_row: bool, firsts: Ints) -> int:
    """Fills in where each run of a block starts, and where the last ends. Returns their number."""
    runs, firsts[0] = 0, start
    for i in range(start + 1, len(settings) + 1):
        if is_by_row or i == len(settings) or settings[i] != settings[i - 1]:
            runs += 1
            firsts[runs] = i
            if runs == EACH_ROWS:
                break
    return runs


@expanded
def _predict(plan: _Plan, theta: Floats, settings: Floats, runs: int, work: _Work) -> None:
    count, firsts, variables = len(theta) - len(plan.columns), work.firsts, work.variables
    for v in range(len(variables)):
        line, value = variables[v], theta[v] if v < count else 0.0
        for r in range(runs):
            line[r] = value
    for r in range(runs):
        work.line[r] = settings[firsts[r]]
    for j in range(len(plan.columns)):
        given, column, line = plan.columns[j], work.design[1 + j], variables[plan.owners[count + j]]
        for r in range(runs):
            column[r] = given[np.uint64(np.int64(work.line[r]))]
        slope = theta[count + j]
        for r in range(runs):
            line[r] += slope * column[r]


@expanded
def _move(plan: _Plan, runs: int, work: _Work) -> None:
    """Puts each run's parameters in place of its first variables."""
    variables, point = work.variables, work.line
    count, point[len(variables)] = len(variables) - 2, 0.0
    size = plan.moved[RESULTS] // count
    for r in range(runs):
        for v in range(len(variables)):
            point[v] = variables[v, r]
        run(plan.moved, point, point, point, point, 0, work.inner[r])
        work.inner[r, -1] = 1.0
        for v in range(count):
            variables[v, r] = work.inner[r, v * size]


@expanded
def _differentiate(plan: _Plan, ts: Floats, uppers: Floats, weights: Floats, runs: int, work: _Work) -> None:
    firsts, variables, first = work.firsts, work.variables, work.firsts[0]
    if plan.kernel[calls.PER_ROW]:
        run(plan.kernel, variables, ts[first:], uppers[first:], weights[first:], runs, work.outer)
        return
    point, jet = work.line[: len(variables)], work.line[len(variables) :]
    for r in range(runs):
        for v in range(len(point)):
            point[v] = variables[v, r]
        first = firsts[r]
        run(plan.kernel, point, ts[first:], uppers[first:], weights[first:], firsts[r + 1] - first, jet)
        for e in range(len(work.outer)):
            work.outer[e, r] = jet[e]


@expanded
def _compose(terms: Ints, runs: int, work: _Work) -> None:
    for e in range(len(work.jets)):
        for r in range(runs):
            work.jets[e, r] = 0.0
    for e in range(len(terms)):
        target, source, inner = work.jets[terms[e, TARGET]], work.outer[terms[e, SOURCE]], work.inner
        first, second, third = (
            np.uint64(terms[e, FIRST]),
            np.uint64(terms[e, SECOND]),
            np.uint64(terms[e, THIRD]),
        )
        for r in range(runs):
            target[r] += source[r] * (inner[r, first] * inner[r, second] * inner[r, third])


@expanded
def _add_up(table: Ints, runs: int, work: _Work, out: Floats) -> None:
    """Entries that differ only in their last factor are neighbours, and share the product of the rest."""
    design, product = work.design, work.line
    for e in range(len(table)):
        source, first, second = table[e, SOURCE], table[e, FIRST], table[e, SECOND]
        if not (
            e
            and source == table[e - 1, SOURCE]
            and first == table[e - 1, FIRST]
            and second == table[e - 1, SECOND]
        ):
            jet, one, other = work.jets[source], design[first], design[second]
            for r in range(runs):
                product[r] = jet[r] * one[r] * other[r]
        total, last = 0.0, design[table[e, THIRD]]
        for r in range(runs):
            total = accumulate(total, product[r], last[r])
        out[e] += total


@internal
def _sum(
    plan: _Plan, theta: Floats, rows: tuple[Floats, Floats, Floats, Floats], work: _Work, out: Floats
) -> None:
    (ts, uppers, settings, weights), done = rows, 0
    for e in range(len(out)):
        out[e] = 0.0
    for r in range(min(len(ts), EACH_ROWS)):
        work.design[0, r] = 1.0
    while done < len(ts):
        runs = _find_runs(settings, done, plan.kernel[calls.PER_ROW] != 0, work.firsts)
        _predict(plan, theta, settings, runs, work)
        if len(plan.moved):
            _move(plan, runs, work)
        _differentiate(plan, ts, uppers, weights, runs, work)
        if len(plan.moved):
            _compose(plan.composition, runs, work)
        _add_up(plan.linear, runs, work, out)
        done = work.firsts[runs]


def _call_regressed(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    record = carray(pointer, RECORD_SIZE)
    count, slopes, results = record[_COUNT], record[_SLOPES], record[RESULTS]
    plan = _Plan(
        carray(ints_at(record[_KERNEL]), RECORD_SIZE),
        carray(ints_at(record[_MOVED]), RECORD_SIZE if record[_MOVED] else 0),
        carray(floats_at(record[_COLUMNS]), (slopes, record[_SETTINGS])),
        carray(ints_at(record[_LINEAR]), (results, WIDTH)),
        carray(ints_at(record[_LINEAR] + 8 * WIDTH * results), count + slopes),
        carray(ints_at(record[_COMPOSITION]), (record[_TERMS], WIDTH)),
    )
    design, variables = np.empty((1 + slopes, EACH_ROWS)), np.empty((count + 2, EACH_ROWS))
    jets = outer = inner = np.empty((plan.kernel[RESULTS], EACH_ROWS))
    if record[_MOVED]:
        jets = np.empty((record[_SIZE], EACH_ROWS))
        inner = np.empty((min(n, EACH_ROWS), plan.moved[RESULTS] + 1))
    line = np.empty(EACH_ROWS + len(outer))
    work = _Work(np.empty(EACH_ROWS + 1, np.int64), design, variables, outer, jets, inner, line)
    lows, highs = carray(ts, n), carray(uppers, n)
    settings = carray(floats_at(2 * np.int64(highs.ctypes.data) - np.int64(lows.ctypes.data)), n)
    _sum(
        plan,
        carray(theta, count + slopes),
        (lows, highs, settings, carray(weights, n)),
        work,
        carray(out, results),
    )


@cache
def _caller() -> Any:
    return callback(_call_regressed, calls.KERNEL_WITH_TAILS)
