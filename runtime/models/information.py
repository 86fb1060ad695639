"""The expected information of one complete observation, which under covariates is a mean over the units."""

from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families import information as of_family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.numerics.calls import run_each

_MOST_NUMBERS = 2_000_000


def information(laws: Laws, free: Ints) -> Floats:
    """Each matrix is in the free working coordinates."""
    if not isinstance(laws, RegressionLaws):
        return of_family.information(laws, free)
    size = max(1, _MOST_NUMBERS // (laws.coefficients.basis.columns.shape[1] * len(free) ** 2))
    chunks = (replace(laws, us=laws.us[first : first + size]) for first in range(0, len(laws), size))
    return np.concatenate([_over_units(chunk, free) for chunk in chunks])


def _over_units(laws: RegressionLaws, free: Ints) -> Floats:
    count, basis = laws.coefficients.count, laws.coefficients.basis
    variables, owners = laws.variables(slice(None)), np.take(laws.coefficients.owners, free)
    points = variables.reshape(-1, count + 3)
    moved = run_each(laws.family.kernels["moved_2"], points, np.zeros(len(points))).reshape(
        len(points), count, -1
    )
    used = np.flatnonzero(moved[:, :, 1 + owners].any(axis=(0, 2)))
    own = of_family.information(laws.of_variables(variables), used)
    slopes = moved[:, used[:, None], 1 + owners].reshape(len(laws), -1, len(used), len(free))
    slopes *= np.vstack([np.ones((count, slopes.shape[1])), basis.columns])[free].T[:, None]
    each = slopes.swapaxes(2, 3) @ own.reshape(len(laws), -1, len(used), len(used)) @ slopes
    return basis.mean(np.moveaxis(each, 1, -1))


def expected_covariances(laws: Laws, free: Ints, n: int) -> Floats:
    """The inverse of the information in n observations on the free coordinates, and 0 for the rest."""
    matrices, count = n * information(laws, free), laws.us.shape[1]
    usable = np.linalg.det(np.nan_to_num(matrices, posinf=0, neginf=0)) > 0
    inverses, covariances = np.full_like(matrices, np.nan), np.zeros((len(laws), count, count))
    inverses[usable] = np.linalg.inv(matrices[usable])
    covariances[:, free[:, None], free] = inverses
    return covariances
