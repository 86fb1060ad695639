"""Keeps the parts of a mixture in the order of their medians, so that each name means one thing."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.family import Ordering, Part
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.kernels.loading import Kernels
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.calls import RECORD_SIZE, run
from entrofit.runtime.numerics.jit import callback
from entrofit.runtime.numerics.roots import find_root, find_roots

_MEDIAN = math.log(math.log(2))


def _kinds(ordering: Ordering) -> Iterator[list[int]]:
    for kind in {part.kind for part in ordering.parts}:
        yield [i for i, part in enumerate(ordering.parts) if part.kind == kind]


@np.errstate(all="ignore")
def in_order(laws: Laws, orderings: Sequence[Ordering]) -> Floats:
    """The coordinates of the same laws, with their parts in order. A row that was in order is unchanged."""
    us = laws.us.copy()
    for ordering in orderings:
        parts, level = ordering.parts, laws.column(_MEDIAN)
        medians = np.column_stack([find_roots(laws.family.kernels[p.log_hazard], us, level) for p in parts])
        sources = np.tile(np.arange(len(parts)), (len(us), 1))
        for alike in _kinds(ordering):
            sources[:, alike] = np.array(alike)[medians[:, alike].argsort(axis=1, kind="stable")]
        for row in np.flatnonzero((sources != np.arange(len(parts))).any(axis=1)):
            us[row] = _permuted(us[row], parts, ordering.weights, sources[row])
            us[row, list(ordering.slopes)] *= -1
    return us


def exchanges(u: Floats, orderings: Sequence[Ordering]) -> Floats:
    """u, and then the same with each two parts of a kind exchanged.

    With more than two parts the weights stay, since no usual prior treats theirs alike.
    """
    found = [u]
    for ordering in orderings:
        for pair in (pair for alike in _kinds(ordering) for pair in combinations(alike, 2)):
            sources = np.arange(len(ordering.parts))
            sources[list(pair)] = pair[::-1]
            found.append(_permuted(u, ordering.parts, ordering.weights * (len(sources) == 2), sources))
            found[-1][list(ordering.slopes)] *= -1
    return np.array(found)


def _permuted(u: Floats, parts: Sequence[Part], weights: tuple[int, ...], sources: Ints) -> Floats:
    moved = u.copy()
    for part, source in zip(parts, sources, strict=True):
        moved[list(part.parameters)] = u[list(parts[source].parameters)]
    if weights:
        logits = u[list(weights)]
        left = np.append(0.0, np.cumsum(-np.logaddexp(0, logits)))
        logs = (left - np.append(np.logaddexp(0, -logits), 0.0))[sources]
        moved[list(weights)] = logs[:-1] - np.logaddexp.accumulate(logs[::-1])[-2::-1]
    return moved


def order_kernel(kernels: Kernels, orderings: Sequence[Ordering], count: int) -> Ints:
    """A log prior that is 0 where the parts are in order, and minus infinity elsewhere."""
    pairs = [
        kernels[ordering.parts[i].log_hazard]
        for ordering in orderings
        for alike in _kinds(ordering)
        for pair in pairwise(alike)
        for i in pair
    ]
    head = np.zeros(RECORD_SIZE, np.int64)
    if pairs:
        head[[calls.ADDRESS, calls.TAILS]] = _checker().address
        head[calls.RESULTS], head[calls.COUNT], head[calls.ENDS] = 1, count, len(pairs)
    return np.concatenate([head, *pairs])


def _check_order(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    head = carray(pointer, RECORD_SIZE)
    records, u = carray(pointer, (1 + head[calls.ENDS], RECORD_SIZE)), carray(theta, head[calls.COUNT])
    cell = np.empty(2)
    out[0] = 0.0
    for first in range(1, len(records), 2):
        cell[0] = find_root(records[first], u, _MEDIAN, cell)
        run(records[first + 1], u, cell, cell, cell, 1, cell[1:])
        if not cell[1] <= _MEDIAN:
            out[0] = -np.inf


@cache
def _checker() -> Any:
    return callback(_check_order, calls.KERNEL_WITH_TAILS)
