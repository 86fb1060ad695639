"""The second release stored these for the cumulative hazard (x/a)^b + (x/1000)^12, with a false symmetry."""

import gzip
import pickle
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import entrofit as ef

FOLDER = Path(__file__).parent / "ec326cb"


def loglik(x, a, b):
    return (np.log((b * (x / a) ** b + 12 * (x / 1000) ** 12) / x) - (x / a) ** b - (x / 1000) ** 12).sum()


def is_the_maximum(fit):
    x, (a, b) = fit.sample.lower, fit.params.values()
    nearby = [loglik(x, a * i, b * j) for i, j in ((0.999, 1), (1.001, 1), (1, 0.999), (1, 1.001))]
    return fit.loglik == pytest.approx(loglik(x, a, b)) and fit.loglik > max(nearby)


def test_a_stored_module_is_derived_again():
    module = ModuleType("wear_out")
    exec(gzip.decompress((FOLDER / "wear_out.py.gz").read_bytes()), vars(module))
    assert module.SCALES
    assert is_the_maximum(ef.fit(module, [20, 150, 480, 790, 860, 930, 970, 1010, 1040, 1090]))


def test_a_stored_fit_is_fitted_again_and_a_stored_law_keeps_its_parameters():
    stored = pickle.loads((FOLDER / "wear_out.pickle").read_bytes())
    assert is_the_maximum(stored["fit"])
    a, b = stored["law"].params.values()
    assert (a, stored["law"].logsf(1000)) == pytest.approx((864.213, -1 - (1000 / a) ** b), rel=1e-6)
