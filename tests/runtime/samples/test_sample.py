import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy import inf

from entrofit import Sample
from entrofit.schemes import Adaptive, Arbitrary, Complete, Progressive, TypeI, TypeII


def rows(sample):
    return list(zip(sample.lower.tolist(), sample.upper.tolist(), sample.counts.tolist(), strict=True))


def tally(sample):
    return sample.n_failures, sample.n_right_censored, sample.n_left_censored, sample.n_interval_censored


CASES = [
    (Sample([3, -1, 2]), [(3, 3, 1), (-1, -1, 1), (2, 2, 1)], Complete()),
    (Sample([3, 1, 2], counts=[2, 0, 1]), [(3, 3, 2), (2, 2, 1)], Complete()),
    (Sample.right_censored([2, 1], failed=[0, 1]), [(2, inf, 1), (1, 1, 1)], Arbitrary()),
    (Sample.right_censored([2, 1], censored=[0, 1]), [(2, 2, 1), (1, inf, 1)], Arbitrary()),
    (Sample.right_censored([2], failed=[False], counts=[4]), [(2, inf, 4)], Arbitrary()),
    (Sample.right_censored([2, 1], failed=[0, 1], counts=[0, 1]), [(1, 1, 1)], Complete()),
    (Sample.right_censored([2], failed=[True]), [(2, 2, 1)], Complete()),
    (Sample.left_censored([2, 1], failed=[0, 1]), [(-inf, 2, 1), (1, 1, 1)], Arbitrary()),
    (Sample.intervals([0, 1], [2, inf], [2, 3]), [(0, 2, 2), (1, inf, 3)], Arbitrary()),
    (Sample.intervals([1], [1]), [(1, 1, 1)], Complete()),
    (Sample.type1([5, 2], 5, 6), [(5, 5, 1), (2, 2, 1), (5, inf, 4)], TypeI(5)),
    (Sample.type1([], 5, 6), [(5, inf, 6)], TypeI(5)),
    (Sample.type1([2], 5, 1), [(2, 2, 1)], TypeI(5)),
    (Sample.type2([4, 2], 5), [(4, 4, 1), (2, 2, 1), (4, inf, 3)], TypeII(2)),
    (Sample.progressive([1, 1], [2, 0], n=4), [(1, 1, 1), (1, inf, 2), (1, 1, 1)], Progressive((2, 0))),
    (Sample.adaptive([1, 2], [2, 1], 0.5), [(1, 1, 1), (2, 2, 1), (2, inf, 3)], Adaptive((2, 1), 0.5)),
]


@pytest.mark.parametrize(("sample", "expected", "scheme"), CASES)
def test_rows_and_scheme(sample, expected, scheme):
    assert rows(sample) == expected
    assert sample.scheme == scheme
    assert sample.n == sum(count for *_, count in expected) == sum(tally(sample))
    assert type(sample.n) is int


@pytest.mark.parametrize("original", [case[0] for case in CASES])
def test_arrays_suit_compiled_code_even_after_copying(original):
    for sample in (original, pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
        assert sample == original
        assert hash(sample) == hash(original)
        for array in (sample.lower, sample.upper, sample.counts, sample.weights):
            assert array.dtype == np.float64
            assert array.flags.c_contiguous
            assert not array.flags.writeable
        assert (sample.lower is sample.upper) == (sample.n_failures == sample.n)
        assert sample.weights.size == 0 if all(sample.counts == 1) else sample.weights is sample.counts


@pytest.mark.parametrize(
    ("threshold", "removed"),
    [(0, [0, 0, 6]), (2, [1, 0, 5]), (2.5, [1, 2, 3]), (9, [1, 2, 3]), (inf, [1, 2, 3])],
)
def test_adaptive_removes_only_before_the_threshold(threshold, removed):
    sample = Sample.adaptive([1, 2, 3], [1, 2, 3], threshold, n=9)
    assert rows(sample) == rows(Sample.progressive([1, 2, 3], removed))


def test_units_are_counted_by_kind():
    sample = Sample.intervals([0, 0, 0, -inf, 1], [0, inf, 2, 2, 2], [1, 2, 4, 8, 16])
    assert tally(sample) == (1, 2, 12, 16)


def test_inputs_are_neither_changed_nor_aliased():
    times, counts = np.array([1.0, 2.0]), np.array([2.0, 3.0])
    samples = [
        Sample(times, counts),
        Sample.intervals(times, times, counts),
        Sample.progressive(times, counts),
    ]
    before = [rows(sample) for sample in samples]
    times[:] = counts[:] = 7
    assert [rows(sample) for sample in samples] == before


@pytest.mark.parametrize("name", ["lower", "upper", "counts", "weights", "n", "scheme", "other"])
def test_attributes_cannot_be_set(name):
    with pytest.raises(AttributeError):
        setattr(Sample([1]), name, 1)


@pytest.mark.parametrize(
    "times",
    [
        range(1, 3),
        [Decimal(1), Fraction(2)],
        np.array([1, 2], dtype=np.float32),
        np.array([1, 2], dtype=">f8"),
        np.array([2.0, 0.0, 1.0])[::-2],
        np.ma.array([1, 2]),
    ],
)
def test_any_sequence_of_real_numbers(times):
    assert Sample(times) == Sample([1.0, 2.0])
    assert Sample(times).lower.flags.c_contiguous
