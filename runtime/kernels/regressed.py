"""Joins a family's likelihood kernel to linear predictors. The result is a kernel in the coefficients.

The family's own kernel is called once for each run of rows that share their covariates. So a regression
compiles nothing for its family that a plain fit does not, and a designed experiment costs no more than one.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.kernels import chain
from entrofit.runtime.kernels.chain import FIRST, SECOND, SOURCE, TARGET, THIRD, WIDTH
from entrofit.runtime.kernels.jets import jet_size
from entrofit.runtime.kernels.loading import Kernels
from entrofit.runtime.numerics import accumulate, calls
from entrofit.runtime.numerics.calls import RECORD_SIZE, RESULTS, floats_at, ints_at, run, run_each
from entrofit.runtime.numerics.jit import callback, expanded, internal

# The later fields of the record. The first five are addresses, and the others are lengths.
_KERNEL, _MOVED, _COLUMNS, _LINEAR, _COMPOSITION, _COUNT, _SLOPES, _SETTINGS, _TERMS, _SIZE = range(3, 13)

_RUNS = 128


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
    return [0, joint.results, _caller().address, *addresses, *lengths]


def probing_point(count: int) -> Floats:
    """Coordinates with nothing special about them."""
    return np.sqrt(np.arange(2.0, count + 2)) / 7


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
    """Scratch arrays. The first four have an entry for each run of a block."""

    firsts: Ints
    design: Floats
    variables: Floats
    jets: Floats
    point: Floats
    inner: Floats
    outer: Floats


@expanded
def _find_runs(settings: Floats, start: int, firsts: Ints) -> int:
    """Fills in where each run of a block starts, and where the last ends. Returns their number."""
    runs, firsts[0] = 0, start
    for i in range(start + 1, len(settings) + 1):
        if i == len(settings) or settings[i] != settings[i - 1]:
            runs += 1
            firsts[runs] = i
            if runs == _RUNS:
                break
    return runs


@expanded
def _predict(plan: _Plan, theta: Floats, settings: Floats, runs: int, work: _Work) -> None:
    count, design, variables = len(theta) - len(plan.columns), work.design, work.variables
    for v in range(len(variables)):
        for r in range(runs):
            variables[v, r], design[0, r] = theta[v] if v < count else 0.0, 1.0
    for j in range(len(plan.columns)):
        v, slope = plan.owners[count + j], theta[count + j]
        for r in range(runs):
            design[1 + j, r] = plan.columns[j, np.uint64(settings[work.firsts[r]])]
        for r in range(runs):
            variables[v, r] += slope * design[1 + j, r]


@expanded
def _differentiate(plan: _Plan, ts: Floats, uppers: Floats, weights: Floats, runs: int, work: _Work) -> None:
    """Fills in each run's jet in its variables."""
    firsts, _, variables, jets, point, inner, outer = work
    count, terms = len(variables) - 2, plan.composition
    for r in range(runs):
        for v in range(len(variables)):
            point[v] = variables[v, r]
        if len(plan.moved):
            run(plan.moved, point, point, point, point, 0, inner)
            for v in range(count):
                point[v] = inner[v * (plan.moved[RESULTS] // count)]
        first = firsts[r]
        run(plan.kernel, point, ts[first:], uppers[first:], weights[first:], firsts[r + 1] - first, outer)
        for e in range(len(jets)):
            jets[e, r] = 0.0 if len(plan.moved) else outer[e]
        for e in range(len(terms)):
            factor = inner[terms[e, FIRST]] * inner[terms[e, SECOND]] * inner[terms[e, THIRD]]
            jets[terms[e, TARGET], r] += outer[terms[e, SOURCE]] * factor


@expanded
def _add_up(table: Ints, runs: int, work: _Work, out: Floats) -> None:
    for e in range(len(table)):
        jet, total = work.jets[table[e, SOURCE]], 0.0
        first, second, third = (
            work.design[table[e, FIRST]],
            work.design[table[e, SECOND]],
            work.design[table[e, THIRD]],
        )
        if table[e, THIRD]:
            for r in range(runs):
                total = accumulate(total, jet[r] * first[r], second[r] * third[r])
        else:
            for r in range(runs):
                total = accumulate(total, jet[r] * first[r], second[r])
        out[e] += total


@internal
def _sum(
    plan: _Plan, theta: Floats, rows: tuple[Floats, Floats, Floats, Floats], work: _Work, out: Floats
) -> None:
    (ts, uppers, settings, weights), done = rows, 0
    for e in range(len(out)):
        out[e] = 0.0
    while done < len(ts):
        runs = _find_runs(settings, done, work.firsts)
        _predict(plan, theta, settings, runs, work)
        _differentiate(plan, ts, uppers, weights, runs, work)
        _add_up(plan.linear, runs, work, out)
        done = work.firsts[runs]


def _call_regressed(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    record = carray(pointer, RECORD_SIZE)
    count, slopes, results, runs = record[_COUNT], record[_SLOPES], record[RESULTS], min(n, _RUNS)
    plan = _Plan(
        carray(ints_at(record[_KERNEL]), RECORD_SIZE),
        carray(ints_at(record[_MOVED]), RECORD_SIZE if record[_MOVED] else 0),
        carray(floats_at(record[_COLUMNS]), (slopes, record[_SETTINGS])),
        carray(ints_at(record[_LINEAR]), (results, WIDTH)),
        carray(ints_at(record[_LINEAR] + 8 * WIDTH * results), count + slopes),
        carray(ints_at(record[_COMPOSITION]), (record[_TERMS], WIDTH)),
    )
    point, inner = np.empty(count + 3), np.empty(1 + (plan.moved[RESULTS] if record[_MOVED] else 0))
    point[-1], inner[-1] = 0.0, 1.0
    blocks = np.empty((1 + slopes, runs)), np.empty((count + 2, runs)), np.empty((record[_SIZE], runs))
    work = _Work(np.empty(runs + 1, np.int64), *blocks, point, inner, np.empty(plan.kernel[RESULTS]))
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
