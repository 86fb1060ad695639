import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from scipy.stats import CensoredData

from entrofit import Sample
from entrofit.estimation import as_sample
from entrofit.readers import read_groups, read_sample
from entrofit.runtime.errors import DataError

TIMES, FLAGS = [1.234, 20, 3], [1, 0, 1]
CENSORED = Sample.right_censored(TIMES, failed=FLAGS)
ROWS = [["Time (h)", "event"], *map(list, zip(TIMES, FLAGS, strict=True))]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Life test"], ["Rig", 2], [], *([None, *row] for row in ROWS)],
        [["day", "time", "failed"], *([datetime.date(2024, 1, 2), t, bool(f)] for t, f in ROWS[1:])],
        [["time"], [1.234], ["20,0+"], [], [3]],
        [["time;status"], ["1,234;F"], ["20,0;S"], ["3;F"]],
        [[1.234, "20+", 3]],
    ],
)
def test_workbooks(rows):
    assert read_sample(workbook(Notes=[["Read me"]], Data=rows)) == CENSORED


def test_several_sheets_need_a_choice():
    sheets = {"A": [[5], [6]], "B": ROWS}
    assert read_sample(workbook(**sheets), sheet="b") == read_sample(workbook(**sheets), sheet=3) == CENSORED
    for options, message in [({}, "--sheet A"), ({"sheet": "C"}, "Unknown sheet")]:
        with pytest.raises(DataError, match=message):
            read_sample(workbook(**sheets), **options)


@pytest.mark.parametrize("cell", ["#N/A", datetime.date(2024, 1, 2), True])
def test_a_bad_cell_in_a_sheet(cell):
    with pytest.raises(DataError, match="sheet 'A', row 3, column 'time'"):
        read_sample(workbook(A=[["time"], [5], [cell], [6]]))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, dict])
@pytest.mark.parametrize("status", [FLAGS, [True, False, True], ["F", "S", "F"]])
def test_frames(frame, status):
    data = frame({"id": ["a", None, "c"], "Duration": list(map(float, TIMES)), "event": status})
    assert read_sample(data) == as_sample(data) == CENSORED


@pytest.mark.parametrize("frame", [lambda data: pd.DataFrame(data).convert_dtypes(), pl.DataFrame])
def test_nullable_columns(frame):
    data = frame({"time": [5, 6], "failed": [True, False], "gap": [5, None], "unsure": [True, None]})
    expected = Sample.right_censored([5, 6], failed=[1, 0])
    assert Sample.right_censored(data["time"], failed=data["failed"]) == read_sample(data) == expected
    assert read_sample(data, lower="time", upper="gap") == expected
    with pytest.raises(DataError, match=r"times\[1\]"):
        Sample(data["gap"])
    with pytest.raises(DataError, match=r"failed\[1\]"):
        Sample.right_censored(data["time"], failed=data["unsure"])
    with pytest.raises(DataError, match="row 2, column 'unsure'"):
        read_sample(data, failed="unsure")


def test_a_frame_is_neither_changed_nor_shared():
    frame = pd.DataFrame({"lower": [1.0, 2.0], "upper": [3.0, np.nan], "lot": pd.Categorical([2.5, 1])})
    before = frame.copy()
    groups = read_groups(frame, "lot")
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[0, "lower"] = 0
    assert groups == {"2.5": Sample.intervals([1], [3]), "1": Sample.intervals([2], [np.inf])}


def test_time_spans_are_not_numbers():
    with pytest.raises(DataError, match="row 1, column 'time'"):
        read_sample(pd.DataFrame({"time": pd.to_timedelta([1, 2], "D")}))


def test_censored_data():
    data = CensoredData([1], left=[2], right=[3], interval=[[4, 5]])
    assert as_sample(data) == read_sample(data) == Sample.intervals([1, -np.inf, 3, 4], [1, 2, np.inf, 5])
    assert as_sample(CensoredData([1, 2])) == Sample([1, 2])
