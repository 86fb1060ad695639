import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from entrofit import Sample
from entrofit.readers import read_groups, read_sample
from entrofit.runtime.errors import DataError

DAYS = Sample([429, 262])
RUNNING = Sample.right_censored([429, 262, 31], failed=[1, 1, 0])
ROWS = "A,2021-01-04,2022-03-09{}\nB,2021-03-15,2021-12-02{}\n"
PUMPS = "id,installed,failed\n" + ROWS.format("", "") + "C,2023-12-01,{}\n"
MOMENTS = [(datetime.datetime(2021, 1, 4), datetime.datetime(2022, 3, 9))]
MOMENTS += [(datetime.datetime(2021, 3, 15), datetime.datetime(2021, 12, 2))]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d.", "%Y%m%d", "%Y年%m月%d日", "%Y-%m-%dT%H:%M:%SZ"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d. %m. %Y", "%d-%m-%Y", "%m/%d/%y", "%d.%m.%y"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%d%b%Y", "%d%b%Y:%H:%M:%S", "%A, %d %B %Y", "%Y-%b-%d"),
        *("%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M:%S UTC", "%Y/%m/%d %H:%M:%S.%f +0100"),
    ],
)
def test_spellings(read, form):
    rows = [f"P;{start:{form}};{end:{form}}" for start, end in MOMENTS]
    assert read("\n".join(["asset;start;end", *rows])) == DAYS


@pytest.mark.parametrize(
    "row",
    [
        "15. März 2021;2. Dez. 2021",
        "15 mars 2021;2 déc. 2021",
        "15 de marzo de 2021;2 de diciembre de 2021",
        "15 марта 2021;2 декабря 2021",
        "March 15th, 2021;2nd of December 2021",
        "15/3/2021;2021-12-02",
    ],
)
def test_languages(read, row):
    assert read(f"a;b\n{row}\n") == Sample([262])


@pytest.mark.parametrize(
    "header", ["id,install_date,failure_date", "Nr,Einbau,Ausbau", "id,Start time,Failure time", "n°,x,y"]
)
def test_ids_and_dates_alone(read, header):
    assert read(f"{header}\n" + ROWS.format("", "")) == DAYS


def test_spaces_and_positions(read):
    assert read("id start end\n" + ROWS.format("", "").replace(",", " ")) == DAYS
    assert read(ROWS.format("", ""), start=2, end=3) == DAYS


def test_the_end_may_come_first(read):
    assert read("a,b\n2022-03-09,2021-01-04\n2021-12-02,2021-03-15\n") == DAYS


@pytest.mark.parametrize("absent", ["", "NA", "-", "still running", "NULL"])
@pytest.mark.parametrize("as_of", ["2024-01-01", "1 Jan 2024", "01/01/2024", datetime.date(2024, 1, 1)])
def test_rows_with_no_end(read, absent, as_of):
    assert read(PUMPS.format(absent), as_of=as_of) == RUNNING


def test_no_end_needs_a_date(read, cures):
    assert cures(PUMPS.format(""), "row 4.*no end date") == [{"as_of": "DATE"}]
    seen = "installed,failed,seen\n2021-01-04,2022-03-09,\n2021-03-15,2021-12-02,\n2023-12-01,,2024-01-01\n"
    assert read(seen, as_of="seen") == RUNNING
    seen, ends = seen.replace("seen", "last_contact"), {"start": "installed", "end": "failed"}
    by_column, _ = cures(seen, "'last_contact' may record", **ends, as_of="2025-01-01")
    assert read(seen, **ends, **by_column) == RUNNING


def test_a_status_says_how_each_life_ended(read):
    text = "id,from,to,status\n" + ROWS.format(",F", ",S") + "C,2023-12-01,,S\n"
    assert read(text, as_of="2024-01-01") == Sample.right_censored([429, 262, 31], failed=[1, 0, 0])


def test_units_and_times_of_day(read):
    text = "start,end\n2021-01-01 06:00,2021-01-08 6:00 PM\n"
    for unit, value in {"days": 7.5, "h": 180, "weeks": 7.5 / 7, "years": 7.5 / 365.25}.items():
        assert read(text, unit=unit).lower == pytest.approx([value], rel=1e-15)
    assert read("start,end\n2021-03-28T00:00+01:00,2021-03-28T12:00+02:00\n", unit="hours") == Sample([11])


def test_entry_may_be_a_date(read, cures):
    text = "born,enrolled,died\n2000-01-01,2000-01-11,2000-01-31\n"
    ends = {"start": "born", "end": "died"}
    entry, ignore = cures(text, "'enrolled' may record", **ends)
    assert read(text, **ends, **entry) == Sample([30]).truncated([10])
    assert read(text, **ends, **ignore) == Sample([30])


def test_an_age_at_entry_may_be_in_another_unit(read, cures):
    text = "start,end,entry_age\n2000-01-01,2000-01-31,10\n"
    samples = [read(text, **cure) for cure in cures(text, "'entry_age' holds numbers")]
    assert samples == [Sample([30]).truncated([10]), Sample([30])]


def test_day_and_month_that_cannot_be_told_apart(read, cures):
    text = "start,end\n01/02/2021,05/03/2021\n"
    offered = cures(text, "ambiguous.*dmy.*2021-02-01.*mdy.*2021-01-02")
    assert [read(text, **cure) for cure in offered] == [Sample([32]), Sample([121])]


@pytest.mark.parametrize("heading", ["price", "capacity_tb", "warranty_months", "age"])
def test_a_number_beside_dates_is_not_taken_for_the_lifetime(read, cures, heading):
    text = f"id,installed,failed,{heading}\n" + ROWS.format(",24", ",36")
    by_dates, by_number = cures(text, "could come from the dates")
    assert read(text, **by_dates) == read(text, unit="days") == DAYS
    assert read(text, **by_number) == Sample([24, 36])


@pytest.mark.parametrize(
    ("heading", "times"), [("time", [5, 7]), ("operating hours", [5, 7]), ("months", [14, 9])]
)
def test_a_lifetime_beside_dates_is_still_read(read, heading, times):
    text = f"id,installed,failed,{heading}\n" + ROWS.format(*(f",{time}" for time in times))
    assert read(text) == Sample(times)


def test_a_date_of_sampling_is_a_label(read):
    assert read("date,rain\n2021-01-04,3.5\n2021-01-05,7\n") == Sample([3.5, 7])


def test_a_last_sighting_is_not_a_failure(read, cures):
    text = "id,first_seen,last_seen\n" + ROWS.format("", "")
    assert [read(text, **cure) for cure in cures(text, "no column says which had failed")] == [DAYS]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("start,end\n13/01/2021,01/14/2021\n", {}, "ambiguous|other way round"),
        ("start,end\n15/03/21,20/06/22\n", {}, "ambiguous"),
        ("start,end\n2021-01-04,2021-02-30\n2021-01-04,2021-02-03\n", {}, "not a date"),
        ("start,end\n2021-01-04,2021-03\n2021-01-04,2021-03-04\n", {"end": "end"}, "row 2.*not a date"),
        ("start,end\n2021-01-04,2020-02-03\n", {}, "before the row's start"),
        ("start,end\n2021-01-04,9999-12-31\n", {}, "stand-in"),
        ("start,end\n2021-01-04,2021-02-03T00:00Z\n", {}, "no time zone"),
        ("start,end\n,2021-02-03\n2021-01-04,2021-02-03\n", {}, "row 2.*not a date"),
        ("start,end,status\n2021-01-04,,F\n2021-01-04,2021-02-03,F\n", {"as_of": "2022-01-01"}, "differs"),
        (PUMPS.format(""), {"as_of": "2023-01-01"}, "row 4.*after the as_of"),
        (PUMPS.format("2024-02-01"), {"as_of": "2024-01-01"}, "row 4.*after the as_of"),
        (PUMPS.format(""), {"as_of": "01/02/2024"}, "more than one date"),
        (PUMPS.format(""), {"as_of": "soon"}, "neither a date nor a column"),
        (PUMPS.format(""), {"unit": "km"}, "Unknown unit"),
        (PUMPS.format(""), {"date_order": "day"}, "date_order is"),
        (PUMPS.format(""), {"time": "failed"}, "holds dates"),
        (
            "install_date,failure_date,price\n44200,44629,5\n",
            {"unit": "days"},
            "one start date|serial numbers",
        ),
        ("install_date,price\n2021-01-04,5\n2021-01-05,7\n", {}, "could come from the dates"),
        ("a,b,c\n2021-01-04,2021-01-05,2021-01-06\n", {}, "one start date and one end date"),
        ("start,stop,event\n0,5,1\n", {"start": "start", "end": "stop"}, "not dates"),
        ("made,installed\n2021-01-04,2021-01-05\n", {"end": "made"}, "before the row's start"),
        ("shipped,installed\n2021-01-04,2021-01-05\n", {}, "one start date and one end date"),
        ("a,b,price\nMar 2019,Apr 2021,30\nJan 2020,Jun 2022,50\n", {}, "cannot be read"),
        ("on,off,price\n08:00,12:30,30\n09:00,17:10,50\n", {}, "cannot be read"),
        ("time\n5\n", {"unit": "days"}, "plain numbers"),
        ("time\n5\n", {"as_of": "2024-01-01"}, "one start date"),
        ("id,from,to,reason\n" + ROWS.format(",failed", ",upgrade"), {}, "'reason' may record"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(DataError, match=message):
        read(text, **options)


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("kind", [datetime.datetime, datetime.date])
def test_frames(frame, kind):
    start = [kind(2021, 1, 4), kind(2021, 3, 15), kind(2023, 12, 1)]
    data = frame({"start": start, "end": [kind(2022, 3, 9), kind(2021, 12, 2), None]})
    assert read_sample(data, as_of=np.datetime64("2024-01-01")) == RUNNING


def test_a_bad_date_spoils_only_its_group():
    data = {"lot": ["A", "B"], "start": ["2021-01-04", "2021-01-04"], "end": ["2021-01-14", "2021-13-01"]}
    groups = read_groups(data, "lot")
    assert groups["A"] == Sample([10])
    assert "row 2, column 'end'" in str(groups["B"])
