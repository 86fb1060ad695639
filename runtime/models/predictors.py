"""Linear predictors, and the standardised form of their columns in which a search needs no scaling."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.kernels.columns import solve_columns, triangular_factor

_PROBED = 256
# What is left of a column after the others is only rounding, if it is below this share of the sizes involved.
_ROUNDING = 1e-13


class Predictor(NamedTuple):
    name: str
    variable: int
    """A parameter's place. After those come the logs of the factors on time and on the hazard."""
    slopes: tuple[str, ...]
    """The name of each column's coefficient."""
    has_intercept: bool

    @property
    def intercept(self) -> str:
        return f"{self.name}.Intercept"


class Design(Protocol):
    """The predictors of a model, with the covariates of some rows."""

    @property
    def predictors(self) -> Sequence[Predictor]: ...

    def matrix(self) -> Floats:
        """A new array, with a row for each slope in turn."""


class Basis(NamedTuple):
    """Each predictor's columns, centred where the model allows it, uncorrelated and of size 1."""

    columns: Floats
    """A row for each slope, with an entry for each setting of the covariates."""
    shares: Floats
    """Of the units, at each setting. It is empty if they are equal."""
    means: Floats
    root: Floats
    """Takes the slopes of the given columns to those of these. A fixed slope depends on no free one."""
    inverse: Floats

    def standardised(self, given: Floats) -> Floats:
        return np.asarray((given - self.means) @ self.inverse)

    def mean(self, values: Floats) -> Floats:
        """Over the units, of an array whose last axis has the settings."""
        return np.asarray(values @ self.shares if self.shares.size else values.mean(axis=-1))


def standardise(
    design: Design, weights: Floats, is_centred: Sequence[bool], is_fixed: Flags
) -> tuple[Basis, Ints]:
    """With each row's setting. Rows may share one, where their covariates are the same."""
    columns, settings = _distinct(design.matrix())
    is_even = not weights.size and columns.shape[1] == len(settings)
    shares = np.empty(0) if is_even else np.bincount(settings, weights if weights.size else None)
    count, first = len(columns), 0
    basis = Basis(columns, shares / (shares.sum() or 1), np.zeros(count), np.eye(count), np.eye(count))
    for predictor, centred in zip(design.predictors, is_centred, strict=True):
        own = slice(first, first := first + len(predictor.slopes))
        if centred:
            basis.means[own] = basis.mean(columns[own])
            columns[own] -= basis.means[own, None]
        if predictor.slopes:
            _orthonormalise(predictor, basis, own, is_fixed[own])
    return basis, settings


def _distinct(matrix: Floats) -> tuple[Floats, Ints]:
    """The matrix as it is, unless many of its rows repeat."""
    mixer, rows = np.sqrt(np.arange(len(matrix)) + np.pi), matrix.shape[1]
    keys = np.sort(mixer @ matrix[:, :_PROBED])
    if np.count_nonzero(keys[1:] == keys[:-1]) >= len(keys) / 4:
        _, firsts, settings = np.unique(mixer @ matrix, return_index=True, return_inverse=True)
        distinct = np.ascontiguousarray(matrix[:, firsts])
        if all((short[settings] == long).all() for short, long in zip(distinct, matrix, strict=True)):
            return distinct, settings
    return matrix, np.arange(rows)


def _orthonormalise(predictor: Predictor, basis: Basis, own: slice, is_fixed: Flags) -> None:
    """By a QR decomposition with the fixed columns last. Those are scaled, but stay correlated."""
    order, free = is_fixed.argsort(kind="stable"), np.count_nonzero(~is_fixed)
    upper = triangular_factor(basis.columns[own], order, basis.shares)
    _refuse_collinear(
        [predictor.slopes[j] for j in order], upper[:free, :free], basis.means[own][order[:free]]
    )
    sizes = np.hypot.reduce(upper, axis=0)
    upper[free:] = np.diag(np.where(sizes > 0, sizes, 1.0))[free:]
    solve_columns(upper, order, basis.columns[own])
    solve_columns(upper, order, inverse := np.eye(len(order)))
    back = order.argsort()
    basis.root[own, own], basis.inverse[own, own] = upper[back][:, back], inverse.T


def _refuse_collinear(names: Sequence[str], upper: Floats, means: Floats) -> None:
    spreads = np.hypot.reduce(upper, axis=0)
    sizes = np.hypot(spreads, means)
    for j in np.flatnonzero(~np.isfinite(sizes))[:1].tolist():
        raise DataError(f"The column of {names[j]} is too large for floating point. Change its unit.")
    for j in np.flatnonzero(abs(upper.diagonal()) <= 1e-3 * sizes).tolist():
        weights = abs(np.linalg.solve(upper[:j, :j], upper[:j, j]))
        if abs(upper[j, j]) > _ROUNDING * (sizes[j] + weights @ sizes[:j]):
            continue
        if spreads[j] <= _ROUNDING * sizes[j]:
            raise DataError(
                f"The column of {names[j]} is {means[j]:g} in every row, so these data say nothing of that "
                "coefficient. Remove its term, or fix it."
            )
        others = [names[i] for i in np.flatnonzero(weights * spreads[:j] > 1e-6 * spreads[j]).tolist()]
        raise DataError(
            f"The terms are collinear: in these data the column of {names[j]} follows from "
            f"{'that' if len(others) == 1 else 'those'} of {', '.join(others)}, so their coefficients cannot "
            "be told apart. Remove one of these terms, or fix its coefficient."
        )
