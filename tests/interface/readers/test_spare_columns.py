"""A column with no role is refused where it shows what it is, and doubted where it only has the shape."""

import io
import warnings

import openpyxl
import pytest
from numpy import inf

from entrofit import DataError, DataWarning, Sample

SECOND_SURVIVED = Sample.right_censored([5, 8, 9], failed=[1, 0, 1])
BELOW = Sample.intervals([-inf, 8, 9], [5, 8, 9])
TABLE = Sample.right_censored([5, 8, 9, 9], failed=[1, 0, 1, 0], counts=[2, 3, 1, 1])
LIVES = "2020-01-01,2020-01-06,{}\n2020-01-01,2020-01-09,{}\n2020-01-01,2020-01-10,{}\n"


def beside(heading, *cells, time="hours"):
    return f"{time},{heading}\n" + "".join(f"{t},{cell}\n" for t, cell in zip((5, 8, 9), cells, strict=True))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            ("installed,failure date," + f"{kind} life\n" + LIVES.format(15, 20, 25), Sample([5, 8, 9]))
            for kind in ("design", "rated", "shelf", "remaining", "quoted")
        ),
        (beside("Run-out", "", "X", ""), SECOND_SURVIVED),
        (beside("Broke?", "x", "", "x"), SECOND_SURVIVED),
        (beside("Failed", "\u2713", "", "\u2713"), SECOND_SURVIVED),
        (beside("cause", 1, 0, 3), SECOND_SURVIVED),
        (beside("Failure code", 2, 0, 3), SECOND_SURVIVED),
        (beside("Failure mode", "Wear", "None", "Crack"), SECOND_SURVIVED),
        (beside("Mode", "Wear", "", "Crack"), SECOND_SURVIVED),
        (beside("Removal type", "Unscheduled", "Scheduled", "Unscheduled"), SECOND_SURVIVED),
        (beside("Remarks", "", "test stopped", ""), SECOND_SURVIVED),
        (beside("C", "U", "C", "U"), SECOND_SURVIVED),
        *(
            (beside("Comment", mark, "", "", time="Result"), BELOW)
            for mark in ("<BG", "below detection limit")
        ),
        (beside("Operator", "LT", "EQ", "EQ", time="Result"), BELOW),
        (beside("D_Arsenic", 0, 1, 1, time="Arsenic"), BELOW),
        (beside("Occurrences", 2, 1, 4), Sample([5, 8, 9], [2, 1, 4])),
        (
            beside("Hours at start of monitoring", 1, 7, 2, time="time"),
            Sample([5, 8, 9]).truncated([1, 7, 2]),
        ),
        ("Duration,Hours to failure\n1,5\n3.5,8\n2,9\n", Sample([5, 8, 9])),
    ],
)
def test_one_of_the_cures_gives_the_truth(read, cures, text, expected):
    def follow(options):
        try:
            return read(text, **options)
        except DataError:
            return None

    assert expected in [follow(options) for options in cures(text, None)]


def test_words_in_chinese_are_a_status(read):
    assert read(beside("状态", "失效", "截尾", "失效")) == SECOND_SURVIVED


@pytest.mark.parametrize("headings", ["Failures,Suspensions", "Deaths,Lost"])
def test_a_life_table_counts_failures_and_survivors(read, headings):
    text, (failures, survivors) = f"day,{headings}\n5,2,0\n8,0,3\n9,1,1\n", headings.split(",")
    with pytest.raises(DataError):
        read(text)
    assert read(text, count=failures, removed=survivors) == TABLE


def test_survivors_are_not_counted_by_the_failures(read, cures):
    text = "day,Failures,Suspensions\n5,2,0\n8,0,1\n"
    (cure,) = cures(text, "counts failures alone", count="Failures")
    assert read(text, count="Failures", **cure) == Sample.right_censored([5, 8], failed=[1, 0], counts=[2, 1])


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (beside("Tila", "rikki", "ehja", "rikki"), "--censored Tila=VALUES"),
        (beside("Notes", "", "taken off the rig", ""), "--censored Notes=VALUES"),
        (beside("Hinweis", "k.B.", "", "", time="zinc (mg/L)"), "--left-censored Hinweis=VALUES"),
        ("hours,status,kpl\n5,F,1\n8,S,4\n9,F,1\n", "--count kpl"),
        ("time,baseline age,dead\n5,4,1\n8,2,0\n9,7,1\n", '--entry "baseline age"'),
        ("Duration,Operating hours\n1,5\n3.5,8\n2,9\n", '--time "Operating hours"'),
    ],
)
def test_a_telling_shape_is_a_doubt(read, text, option):
    with pytest.warns(DataWarning, match=option):
        reading = read(text).reading
    assert option in reading.describe()
    assert option in reading.to_dict()["doubts"][0]
    with warnings.catch_warnings(action="error"):
        assert not read(text, ignore=list(reading.set_aside)).reading.doubts


def test_a_date_within_every_life_may_be_the_entry(read):
    text = "installed,failed,tracked\n" + LIVES.format("2020-01-03", "2020-01-01", "2020-01-08")
    with pytest.warns(DataWarning, match="--entry tracked"):
        read(text, start="installed", end="failed")
    found = read(text, start="installed", end="failed", entry="tracked")
    assert found == Sample([5, 8, 9]).truncated([2, 0, 7])


@pytest.mark.parametrize(
    "text",
    [
        beside("lot", "A", "B", "A"),
        beside("owner", "Ames", "Bell", "Cole"),
        "days,age,colour,dead\n500,61,red,1\n800,70,blue,0\n900,55,red,1\n",
    ],
)
def test_an_ordinary_column_raises_no_doubt(read, text):
    with warnings.catch_warnings(action="error"):
        assert read(text).reading.set_aside


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("time\n310\n564*\n87\n", r"Write 564\+"),
        ("time\n310\n(564)\n87\n", r"Write 564\+"),
        ("Failure time,Last seen at\n310,\n,564\n87,\n", "move them into this column"),
    ],
)
def test_a_survivor_is_never_to_be_deleted(read, text, cure):
    with pytest.raises(DataError, match=cure):
        read(text, time=1, ignore=[])


def test_a_mean_life_under_the_table_is_no_failure(read):
    with pytest.raises(DataError, match="summary of other rows"):
        read("id,hours\nA,5\nB,8\nMTBF,6.5\n")


def test_a_format_that_shows_a_limit_censors_the_value(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ("zinc", 5, 8, 9):
        book.active.append([row])
    book.active["A2"].number_format = '"<"0.0'
    book.save(file)
    assert read(file.getvalue()) == BELOW
