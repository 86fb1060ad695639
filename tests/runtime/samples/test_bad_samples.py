import contextlib
import pickle
import random
import re

import numpy as np
import pytest
from numpy import inf, nan

from entrofit import Sample
from entrofit.runtime.errors import DataError

REFUSALS = [
    (lambda: Sample([]), "empty"),
    (lambda: Sample([1, nan]), "times[1] is NaN"),
    (lambda: Sample([1, inf]), "times[1] is inf"),
    (lambda: Sample([1, "2"]), "times[1] is '2'"),
    (lambda: Sample([1, None]), "times[1] is None"),
    (lambda: Sample([1, 2j]), "times[1] is 2j"),
    (lambda: Sample([True, False]), "times[0] is True"),
    (lambda: Sample([[1, 2], [3, 4]]), "shape (2, 2)"),
    (lambda: Sample([[1, 2], [3]]), "not a flat sequence"),
    (lambda: Sample(3), "not a sequence"),
    (lambda: Sample(np.array([1], dtype="m8[D]")), "time spans"),
    (lambda: Sample(np.ma.array([1, 2], mask=[0, 1])), "times[1] is masked"),
    (lambda: Sample([1, 2], [1]), "counts has length 1"),
    (lambda: Sample([1, 2], [1, -1]), "counts[1] is -1"),
    (lambda: Sample([1, 2], [1, 0.5]), "counts[1] is 0.5"),
    (lambda: Sample([1, 2], [0, 0]), "every count is 0"),
    (lambda: Sample([1, 2], [2**52, 2**52]), "limit is 2^53"),
    (lambda: Sample.right_censored([1]), "exactly one"),
    (lambda: Sample.right_censored([1], failed=[1], censored=[0]), "exactly one"),
    (lambda: Sample.right_censored([1, 2], failed=[True]), "failed has length 1"),
    (lambda: Sample.right_censored([1, 2], failed=[1, 2]), "failed[1] is 2"),
    (lambda: Sample.right_censored([1, 2], failed=[True, None]), "failed[1] is None"),
    (lambda: Sample.left_censored([1, 2], censored=[nan, 1]), "censored[0] is NaN"),
    (lambda: Sample.intervals([], []), "empty"),
    (lambda: Sample.intervals([1, 2], [3]), "upper has length 1"),
    (lambda: Sample.intervals([1, 3], [2, 2]), "lower[1] is 3, which is above"),
    (lambda: Sample.intervals([1], [nan]), "upper[0] is NaN"),
    (lambda: Sample.intervals([inf], [inf]), "lower[0] is inf"),
    (lambda: Sample.intervals([-inf], [inf]), "says nothing"),
    (lambda: Sample.type1([1, 6], 5, 4), "times[1] is 6, which is past the limit 5"),
    (lambda: Sample.type1([1], inf, 4), "limit is inf"),
    (lambda: Sample.type2([1, 2], 1), "n is 1, but there are 2 failures"),
    (lambda: Sample.type2([1, 2], 2.5), "n is 2.5"),
    (lambda: Sample.progressive([2, 1], [0, 0]), "times[1] is 1, which is earlier"),
    (lambda: Sample.progressive([1, 2], [0, -1]), "removed[1] is -1"),
    (lambda: Sample.progressive(range(18), [4] * 18, n=72), "add up to 90 units, but n is 72"),
    (lambda: Sample.adaptive([1, 2], [1, 1], 1, n=5), "Correct planned or n"),
    (lambda: Sample.adaptive([1, 2], [1, 1], nan), "threshold is nan"),
]


@pytest.mark.parametrize(("build", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_the_cause_is_named(build, message):
    with pytest.raises(DataError, match=re.escape(message)) as caught:
        build()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_junk_raises_nothing_but_data_error():
    scalars = [None, 0, 2, 9, -1, 0.5, nan, inf, 1e308, 10**400, True, "1", b"1", 1j, {}, {1}, np.array(2)]
    arrays = [np.zeros(2, dtype=kind) for kind in ("f2", "u1", "c16", "U1", "M8[s]", "O", "V4", "f8,f8")]
    junk = [*scalars, *arrays, *map(np.ma.array, arrays), *([1, value] for value in scalars), [], [0, 1]]
    builders = [
        lambda a, b, _: Sample(a, b),
        lambda a, b, c: Sample.right_censored(a, failed=b, counts=c),
        lambda a, b, c: Sample.left_censored(a, censored=b, counts=c),
        lambda a, b, _: Sample.type2(a, b),
        Sample.intervals,
        Sample.type1,
        Sample.progressive,
        Sample.adaptive,
    ]
    rng = random.Random(1)
    for _ in range(10_000):
        arguments = [rng.choice(junk) if rng.random() < 0.6 else [0, 1] for _ in range(3)]
        with contextlib.suppress(DataError):
            repr(rng.choice(builders)(*arguments))
