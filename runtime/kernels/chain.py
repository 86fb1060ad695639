"""The chain rule to any order, as tables that compiled code runs through.

A regression joins two of them: from a family's parameters to the variables of a row, and from those to the
coefficients, in which the variables are linear.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from entrofit.runtime.arrays import Flags, Ints
from entrofit.runtime.kernels.jets import packing

Index = tuple[int, ...]

# The fields of a table's row. It adds SOURCE times its three factors to TARGET.
TARGET, SOURCE, FIRST, SECOND, THIRD, WIDTH = range(6)


def _partitions(index: Index) -> Iterator[list[Index]]:
    if not index:
        yield []
        return
    for rest in _partitions(index[1:]):
        yield [index[:1], *rest]
        yield from ([*rest[:i], index[:1] + block, *rest[i + 1 :]] for i, block in enumerate(rest))


def composition(nonzero: Flags, variables: int, used: set[int], order: int) -> Ints:
    """Faa di Bruno's formula for f(g(v)), in the `used` entries of v. SOURCE is a place in the jet of f.

    `nonzero` has a row for the jet of each g. A factor is a place in those rows laid end to end, or the place
    after them, which holds 1.
    """
    count, size = nonzero.shape
    outer, inner, rows = packing(count, order), packing(variables, order), []
    for index in (index for index in inner if used.issuperset(index)):
        for blocks in _partitions(index):
            places = [inner[block] for block in blocks]
            for chosen in product(*(np.flatnonzero(nonzero[:, place]).tolist() for place in places)):
                factors = [g * size + place for g, place in zip(chosen, places, strict=True)]
                padded = factors + [nonzero.size] * (3 - len(factors))
                rows.append([inner[index], outer[tuple(sorted(chosen))], *padded])
    return np.array(rows, np.int64)


@lru_cache(64)
def linear(owners: Index, intercepts: int, variables: int, order: int) -> Ints:
    """For coefficients that each belong to one variable. SOURCE is a place in a row's jet in its variables.

    A factor is a column of the design. The first coefficients are intercepts, whose column 0 holds ones.
    """
    sources, rows = packing(variables, order), []
    for index, target in packing(len(owners), order).items():
        columns = [j - intercepts + 1 for j in index if j >= intercepts]
        rows.append(
            [target, sources[tuple(sorted(owners[j] for j in index))], *[0] * (3 - len(columns)), *columns]
        )
    return np.array(rows, np.int64)
