import doctest
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy import inf

from entrofit import Sample
from entrofit.readers import read_sample
from entrofit.runtime.errors import DataError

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
        ("time,Failed\n1,1\n2,2\n", "row 3, column 'Failed': '2' is not a status"),
        ("time,count\n1,1.5\n", "row 2, column 'count'"),
        ("time,count\n1,0\n", "every count is 0"),
        ("time,removed\n2,0\n1,0\n", "row 3, column 'time'"),
        ("lower,upper\n3,2\n", "row 2, column 'lower'"),
        ("lower,upper\n3,1e999\n", "row 2, column 'upper'"),
        ("lower,upper,count\n,,2\n", "says nothing"),
        ("lower,upper\n3\n", "row 2: '3' has 1 cell"),
        ("lower,upper\n1,5,\n", "row 2: '1,5,' has 3 cell"),
        ("time,failed\n1,5,1\n", "in quotes if it has a comma"),
        ('time\n"1,234"\n', "ambiguous"),
        ("time;count\n1.234;1\n", "ambiguous"),
        ("time;count\n1,5;1\n2.5;1\n", "row 2, column 'time'"),
        ('time,id\n"1"2,a\n', "not valid CSV"),
        ("time,status\n1,1\n", "--failed status"),
        ("a,b\n3,5\n7,9\n", "--time a"),
        (",time\n1,5\n1,6\n0,7\n", "may record censoring"),
        ("time,Time\n1,1\n", "could be the time"),
        ("time,failed,censored\n1,1,1\n", "contradicts"),
        ("time,removed,count\n1,1,1\n", "contradictory"),
        ("lower\n1\n", "incomplete"),
        ("1,234", "ambiguous"),
        ("1,5", "ambiguous"),
        ("1 234", "ambiguous"),
        ("1,000,2,500", "ambiguous"),
        ("12,15, 22, 24", "ambiguous"),
        ("12,1\n15,0\n", "no header"),
        ("12 1\n15 0\n", "no header"),
        ("1, 2, x", "row 1, value 3"),
        ("time\n5 µ\n".encode("cp1252"), "'5 µ' is not a number"),
        (b"time\n1\x002\n", "row 2"),
        (bytes(range(256)), "binary"),
        ("1,234\n2,345\n", "--decimal"),
        ("time\n1.234\n2.345\n3.456\n4,5\n", "ambiguous"),
        ("time\n12,1\n15,0\n", "one number or two"),
        ("time\n1\n2\u00b2\n", "row 3"),
        ("time\n1\n#N/A\n", "row 3"),
        ("We saw 1.5, 2.5,\n3.5, 4.5.", "row 1"),
        ("strength\nabc\n5\n", "row 2"),
        ("id,strength\nA,none\nB,5\nC,6\n", "row 2"),
        ("time,ind\n5,1\n6,2\n7,1\n", "may record"),
        ("time,unit\n5,h\n6,days\n", "several units"),
        ("1, 2\n\x0b\n3, 4, x.", "row 3"),
        ("NA\n1\n2\n", "row 1"),
        ("12a\n1\n2\n", "row 1"),
        ("time,failed\nabc,yes\n1,no\n", "row 2"),
        ("time,failed\n1\n2,0\n", "row 2"),
        ("time,status\n5,1\n6,2\n", "--failed status=2"),
        ("time,cens\n5,true\n6,false\n", "--censored cens"),
        ("time,relapse\n5,1\n6,0\n", "--ignore relapse"),
        ("time,at risk\n5,9\n6,7\n", "may record"),
        ("time,n\n5,9\n6,7\n8,4\n", "may record"),
        ("time,remarks\n5,\n6,still running\n", "may record"),
        ("time,failed\n5+,1\n", "marked as censored"),
        ("id,time\nA,5\nB,6\nTotal,11\n", "row 4, column 'id'"),
        ("time\n1.5\n2\n3\n4\n10.5\n", "sum of the rest"),
        ("time,entry\n5,6\n", "row 2, column 'entry'"),
        ("start,stop\n5,6\n7,9\n", "--time"),
        ("time,failed\n5,1\ntime,failed\n6,0\n", "row 3"),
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
