"""Properties: nothing but a sample or a DataError comes out, and a table survives any way of writing it."""

import contextlib
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from entrofit import Sample
from entrofit.readers import read_groups, read_sample
from entrofit.runtime.errors import DataError

SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)
STARTS = ["", "1", "time\n", "time,failed\n", "time;R;entry\n", "lower\tupper\n", "t status n\n"]
PIECES = [*'1120,,;\t\n\n\r".-+e<#|( \xa0\ufeff\0FS', "inf", "time", "234", "and", "1e308"]
JUNK = st.builds(
    lambda a, b: (a + "".join(b)).encode(), st.sampled_from(STARTS), st.lists(st.sampled_from(PIECES))
)


@SEEDED
@given(JUNK | st.binary(), st.sampled_from([{}, {}, {"time": 1}, {"decimal": ","}, {"failed": "2=1"}]))
def test_any_bytes(data, options):
    with contextlib.suppress(DataError):
        read_sample(io.BytesIO(data), **options)
    with contextlib.suppress(DataError):
        read_groups(io.BytesIO(data), 2, **options)


@SEEDED
@given(
    st.dictionaries(
        st.sampled_from(["time", "failed", "status", "n", "lower", "upper", "entry", "other", 0]),
        st.lists(st.none() | st.booleans() | st.floats() | st.integers() | st.text(), min_size=3, max_size=3),
        max_size=3,
    )
)
def test_any_frame(frame):
    with contextlib.suppress(DataError):
        read_sample(frame)


@SEEDED
@given(
    rows=st.lists(st.tuples(st.integers(1, 10**9), st.booleans()), min_size=1, max_size=4),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\xa0", ",")]),
    words=st.sampled_from([("0", "1"), ("S", "F"), ("alive", "DEAD"), ("no", "yes")]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Life test, 2024\n", "Durée\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_round_trip(rows, separator, marks, words, end, title, encoding):
    lines = [f"ID{separator}Time (h){separator}Event"]
    for time, failed in rows:
        cell = f"{time / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
        lines.append(separator.join(["u", f'"{cell}"' if separator in cell else cell, words[failed]]))
    expected = Sample.right_censored([time / 100 for time, _ in rows], failed=[failed for _, failed in rows])
    assert read_sample(io.BytesIO((title + end.join(lines)).encode(encoding))) == expected


def test_long_runs_of_spaces_do_not_hang():
    gap = " " * 300_000
    assert read_sample(io.StringIO(f"1{gap}2 and 3")) == Sample([1, 2, 3])
    for text in (f"a{gap}(", f"time failed\n1{gap}(1)", f"1,{gap}x and"):
        with contextlib.suppress(DataError):
            read_sample(io.StringIO(text))
