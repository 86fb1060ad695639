import contextlib
import doctest
import random
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy import inf

from entrofit.readers import read_sample
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples import Sample

ROOT = Path(__file__).parents[3]
CLEAN = "time,failed\n1.5,1\n1200,0\n"
CENSORED = Sample.right_censored([1.5, 1200], failed=[1, 0])
COMPLETE = Sample([1.5, 20, 3])


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sample(path)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time\n1.5\n2e1\n+3\n", COMPLETE),
        ("1.5\n\n20\n3", COMPLETE),
        ("1.5,\n20,\n3\n", COMPLETE),
        ("1.5, 20, 3", COMPLETE),
        ("1.5,20,3", COMPLETE),
        ("1.5  20 3", COMPLETE),
        ("1,5; 20; 3", COMPLETE),
        ("time,count\n1,2\n3,0\n", Sample([1], [2])),
        ("time\n\u22121\n", Sample([-1])),
        ("time,removed\n1,2\n3,0\n", Sample.progressive([1, 3], [2, 0])),
        ("time,censored,count\n1,1,5\n", Sample.right_censored([1], censored=[1], counts=[5])),
        ("lower,upper\n,2\n3,\n4,Inf\n0,1\n", Sample.intervals([-inf, 3, 4, 0], [2, inf, inf, 1])),
        ("count\tupper\tlower\n2\t\t1\n", Sample.intervals([1], [inf], [2])),
        ("time;count\n1,234;1\n1,5;1\n", Sample([1.234, 1.5])),
        ("time,count\n1.234,1\n", Sample([1.234])),
        (CLEAN.replace("\n", "\r\n"), CENSORED),
        (CLEAN.replace("\n", "\r"), CENSORED),
        (CLEAN.replace(",", ";"), CENSORED),
        (CLEAN.replace(",", "\t"), CENSORED),
        (CLEAN.replace("\n", ",\n"), CENSORED),
        ("\n , \n TIME , Failed \n\n 1.5 , 1\n,\n1200\xa0,0\n\n", CENSORED),
        ('"time","failed"\n"1.5","TRUE"\n"1200","no"', CENSORED),
        ("time;censored\n1,5;0\n1200;1\n", CENSORED),
    ],
)
def test_layouts_and_spellings(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_encodings(read, encoding, mark):
    assert read((mark + CLEAN).encode(encoding)) == CENSORED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "is empty"),
        ("time\n", "no data"),
        ("time\n1\n\nabc\n", "row 4, column 'time': 'abc' is not a number"),
        ("time\n1_000\n", "not a number"),
        ("time\nnan\n", "not a number"),
        ("time\n1\n\ninf\n", "row 4, column 'time': the value is inf"),
        ('time\n1\n""\n', "row 3, column 'time': the cell is empty"),
        ("time,failed\n,1\n", "row 2, column 'time': an empty cell"),
        ("time,failed\n1,\n", "row 2, column 'failed': an empty cell"),
        ("time,Failed\n1,1\n2,2\n", "row 3, column 'Failed': the value is 2"),
        ("time,count\n1,1.5\n", "row 2, column 'count'"),
        ("time,count\n1,0\n", "every count is 0"),
        ("time,removed\n2,0\n1,0\n", "row 3, column 'time'"),
        ("lower,upper\n3,2\n", "row 2, column 'lower'"),
        ("lower,upper\n3,1e999\n", "row 2, column 'upper'"),
        ("lower,upper,count\n,,2\n", "says nothing"),
        ("lower,upper\n3\n", "row 2: the number of cells is 1"),
        ("lower,upper\n1,5,\n", "row 2: the number of cells is 3"),
        ("time\n1,5\n", "decimals with a point"),
        ('time\n"1,234"\n', "ambiguous"),
        ("time;count\n1.234;1\n", "ambiguous"),
        ("time;count\n1,5;1\n1.234;1\n", "points in the file too"),
        ('time\n"1"2\n', "not valid CSV"),
        ("time,status\n1,1\n", "Unknown column 'status'"),
        ("times\n1\n", "Did you mean 'time'?"),
        (",time\n0,1\n", "no name"),
        ("time,Time\n1,1\n", "appears twice"),
        ("time,failed,censored\n1,1,0\n", "contradictory"),
        ("time,removed,count\n1,1,1\n", "contradictory"),
        ("lower\n1\n", "incomplete"),
        ("1,234", "ambiguous"),
        ("1,5", "ambiguous"),
        ("1 234", "ambiguous"),
        ("1,000,2,500", "ambiguous"),
        ("1,5 2,5", "ambiguous"),
        ("1\xa0200 1\xa0500", "not a number"),
        ("12,1\n15,0\n", "no header"),
        ("12 1\n15 0\n", "no header"),
        ("1, 2, x", "row 1, value 3"),
        ("time\n5 µs\n".encode("cp1252"), "row 2: this is not UTF-8"),
        (b"time\n1\x002\n", "binary"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(DataError, match=r"data\.csv.*" + re.escape(message)):
        read(content)


def test_bad_paths(tmp_path):
    cases = [(tmp_path / "none", "no such file"), (tmp_path, "directory"), ("\0", "cannot"), ([1], "path")]
    for path, message in cases:
        with pytest.raises(DataError, match=message):
            read_sample(path)


def test_junk_raises_nothing_but_data_error(read):
    rng = random.Random(1)
    starts = ["", "1", "time\n", "time,failed\n", "time;removed\n", "lower\tupper\n"]
    pieces = [*'1120,,;\t\n\n\r".-e \xa0\ufeff', "inf", "time", "234"]
    for _ in range(1000):
        text = rng.choice(starts) + "".join(rng.choices(pieces, k=rng.randrange(12)))
        with contextlib.suppress(DataError):
            read(text if rng.random() < 0.9 else rng.randbytes(9))


@pytest.mark.parametrize(
    ("name", "n", "failures"),
    [
        ("guinea_pigs", 72, 72),
        ("guinea_pigs_progressive", 72, 18),
        ("guinea_pigs_adaptive", 72, 18),
        ("hodgkin", 15, 15),
        ("hodgkin_progressive", 15, 7),
        ("kevlar", 101, 101),
        ("covid_iran", 18, 18),
    ],
)
def test_examples(name, n, failures):
    sample = read_sample(ROOT / "examples" / f"{name}.csv")
    assert (sample.n, sample.n_failures) == (n, failures)


def test_adaptive_example_follows_from_its_plan():
    recorded = read_sample(ROOT / "examples" / "guinea_pigs_adaptive.csv")
    derived = Sample.adaptive(recorded.lower[recorded.upper < inf], [3] * 18, threshold=90, n=72)
    for name in ("lower", "upper", "counts"):
        assert np.array_equal(getattr(derived, name), getattr(recorded, name))


def test_documented_examples():
    page = doctest.testfile(str(ROOT / "docs" / "data.md"), module_relative=False, encoding="utf-8")
    for results in (page, doctest.testmod(sys.modules[read_sample.__module__])):
        assert results.attempted
        assert not results.failed
