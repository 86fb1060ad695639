"""Layouts that say how rows were censored or counted, and the cures for those that leave it in doubt."""

import pytest
from numpy import inf

from entrofit import Sample
from entrofit.readers import limits
from entrofit.runtime.errors import DataError

MIXED = Sample.intervals([-inf, 2, 4, 6], [1, 3, 4, inf])
DELAYED = Sample.right_censored([5, 8, 9], failed=[1, 0, 1]).truncated([0, 2, 3])
SPELLS = "\n0,5,1\n2,8,0\n3,9,1\n"
BELOW = Sample.intervals([-inf, 8, 9], [5, 8, 9])
LAST_BELOW = Sample.intervals([5, -inf, -inf], [5, 8, 9])
FIRST_SURVIVED = Sample.right_censored([5, 8, 9], failed=[0, 1, 1])
FIRST_FAILED = Sample.right_censored([5, 8, 9], failed=[1, 0, 0])
COMPLETE = Sample([5, 8, 9])
HOURS = Sample.right_censored([319, 1564.5, 920], failed=[1, 1, 0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (f"{h},event{SPELLS}", DELAYED)
            for h in ("start,stop", "tstart,tstop", "age_start,age_end", "enter,exit", "age_in,age_out")
        ),
        ("Start (days),Stop (days),died" + SPELLS, DELAYED),
        ("lower,upper,type\n1,1,Left\n2,3,Interval\n4,4,Exact\n6,6,Right\n", MIXED),
        ("lower,upper,type\n1,,left censored\n2,3,interval censored\n4,,failed\n6,,right censored\n", MIXED),
        ("lower,upper,status\n,1,L\n2,3,I\n4,4,E\n6,,R\n", MIXED),
        ("lower,upper,status\n,1,F\n2,3,F\n4,4,F\n6,6,S\n", MIXED),
        ("lower,upper,censored\n,1,1\n2,3,1\n4,4,0\n6,,1\n", MIXED),
        ("start,end,failed\n*,1,1\n2,3,1\n4,4,1\n6,*,0\n", MIXED),
        ("Start\tEnd\n*\t1\n2\t3\n4\t4\n6\t*\n", MIXED),
        ("from,to,status\n2,3,F\n6,6,S\n", Sample.intervals([2, 6], [3, inf])),
        ("From,To,Qty\n0,3,2\n3,6,1\n", Sample.intervals([0, 3], [3, 6], [2, 1])),
        (
            "Last Inspected,State,Time\n2,F,3\n4,F,4\n5,S,6\n,S,7\n",
            Sample.intervals([2, 4, 6, 7], [3, 4, inf, inf]),
        ),
        ("last good (h),found failed (h)\n2,3\n4,6\n", Sample.intervals([2, 4], [3, 6])),
        ("years,censoring\n5,Left\n8,Right\n", Sample.intervals([-inf, 8], [5, inf])),
        ("zinc,censored\n<5,TRUE\n8,FALSE\n9,FALSE\n", BELOW),
        ("zinc,flag\n<5,U\n8,\n9,J\n", BELOW),
        ("zinc,detected\n<5,no\n8,yes\n9,yes\n", BELOW),
        ("zinc,nondetect\n5,1\n8,0\n9,0\n", BELOW),
        ("zinc\n\u22645 µg/L\n8 µg/L\n9 ug/l\n", BELOW),
        ("time,failed\n<5,1\n8,1\n9,1\n", BELOW),
        ("time,censored\n5,1\n8,0\n9,0\n", FIRST_SURVIVED),
        ("Distance (km),censored\n5,1\n8,0\n9,0\n", FIRST_SURVIVED),
        ("strength,censored\n5,1\n8,0\n9,0\n", FIRST_SURVIVED),
        ("time,failed,assay,exposed\n5,0,ND,1\n8,1,detected,0\n9,1,ND,1\n", FIRST_SURVIVED),
        ("time,cens\n5,left\n8,none\n9,right\n", Sample.intervals([-inf, 8, 9], [5, 8, inf])),
        ("time,failed,breast\n5,0,Left\n8,1,Right\n9,1,Left\n", FIRST_SURVIVED),
        ("specimen,26 kV\nA,5\nB,8\nC,9\n", COMPLETE),
        ("time,failed,days since last check\n5,0,1\n8,1,4\n9,1,2\n", FIRST_SURVIVED),
        ("time,failed,Last Inspected\n5,0,\n8,1,\n9,1,\n", FIRST_SURVIVED),
        ("time,side\n5,Left\n8,Right\n9,Left\n", COMPLETE),
        ("time,state\n5,ND\n8,SD\n9,MN\n", COMPLETE),
        ("Time,Status\n319 h,F\n1564.5 hrs,F\n920h,S\n", HOURS),
        ("Pumpe;Lauf;Status\nA;319 Std.;F\nB;1.564,5 Std.;F\nC;920 Std.;S\n", HOURS),
        ("life\n319 cycles\n1.5645e3 cycles\n920+ cycles\n", HOURS),
        ("319 km\n1564.5 km\n>920 km\n", HOURS),
        ("319 h, 1564.5 h, 920 h+.", HOURS),
        ("Hours\t\tEvent\n319\t\tFailed\n1564.5\tFailed\t\n920\t\t\tCensored\n", HOURS),
        ("\tlower\tupper\n0\t\t5\n1\t3\t\n2\t4\t\n", Sample.intervals([-inf, 3, 4], [5, inf, inf])),
    ],
)
def test_layouts(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time,code\n5,2\n8,1\n9,1\n", {"left_censored": "code=2"}, BELOW),
        ("Breakdown test\n26 kV,28 kV\n5,2\n8,3\n9,4\n", {"time": "26 kV"}, COMPLETE),
        ("time,q\n5,<\n8,\n9,=\n", {"left_censored": "q"}, BELOW),
        ("time,q\n5,<=\n8,=\n9,=\n", {"left_censored": "q=<="}, BELOW),
        ("time,type\n5,Left\n8,Failed\n9,Failed\n", {"failed": "type=Failed"}, BELOW),
        ("time,crack\n5,detected\n8,not detected\n9,ND\n", {"failed": "crack=detected"}, FIRST_FAILED),
        ("time,why\n5,Left\n8,Working\n9,Working\n", {"failed": "why=Left"}, FIRST_FAILED),
        (
            "time,code\n5,2\n8,1\n9,0\n",
            {"failed": "code=1", "left_censored": "code=2"},
            Sample.intervals([-inf, 8, 9], [5, 8, inf]),
        ),
        (
            "time,failed,before\n5,1,1\n8,1,0\n9,0,0\n",
            {"left_censored": "before"},
            Sample.intervals([-inf, 8, 9], [5, 8, inf]),
        ),
        (
            "age,wheels,cracked\n4,10,0\n6,10,3\n",
            {"inspected": "wheels"},
            Sample.intervals([4, -inf, 6], [inf, 6, inf], [10, 3, 7]),
        ),
    ],
)
def test_options(read, text, options, expected):
    assert read(text, **options) == expected


FLAGS = [FIRST_FAILED, FIRST_SURVIVED, BELOW]
ONCE = Sample.intervals([4, -inf, 6], [inf, 6, inf], [10, 1, 9])
UNCOUNTED = Sample.right_censored([4, 6], failed=[0, 1])


@pytest.mark.parametrize(
    ("text", "options", "samples"),
    [
        ("start,end,event" + SPELLS, {}, [DELAYED]),
        ("time1,time2,event" + SPELLS, {}, [DELAYED]),
        ("start_days,end_days,event" + SPELLS, {}, [DELAYED]),
        ("start,stop,event" + SPELLS, {"lower": "start", "upper": "stop"}, [DELAYED]),
        (
            "start,stop,event" + SPELLS,
            {"time": "stop"},
            [DELAYED, Sample.right_censored([5, 8, 9], failed=[1, 0, 1])],
        ),
        ("start,stop\n1,5\n2,8\n", {}, [Sample([5, 8]).truncated([1, 2]), Sample.intervals([1, 2], [5, 8])]),
        ("time,status\n5,1\n8,0\n9,0\n", {}, [*FLAGS, LAST_BELOW]),
        ("time,status\n5,2\n8,1\n9,1\n", {}, FLAGS[:2]),
        ("time,relapse\n5,1\n8,0\n9,0\n", {}, [*FLAGS, LAST_BELOW, COMPLETE]),
        ("time,result\n5,Failed\n8,OK\n9,OK\n", {}, [FIRST_FAILED, COMPLETE]),
        ("time,remarks\n5,still running\n8,\n9,leak\n", {}, [FIRST_SURVIVED, COMPLETE]),
        ("time,failure mode\n5,\n8,wear\n9,leak\n", {}, [*FLAGS[1::-1], COMPLETE]),
        ("time,kind\n5,Left\n8,Right\n", {}, [Sample.intervals([-inf, 8], [5, inf]), Sample([5, 8])]),
        ("Week,Conc,Censored\n1,5,TRUE\n4,8,FALSE\n6,9,FALSE\n", {"time": "Conc"}, [BELOW, FIRST_SURVIVED]),
        ("Arsenic,censored\n5,1\n8,0\n9,0\n", {}, [BELOW, FIRST_SURVIVED]),
        ("Mo,censored\n5,1\n8,0\n9,0\n", {}, [BELOW, FIRST_SURVIVED]),
        ("Pb (mg/kg),event\n5,0\n8,1\n9,1\n", {}, [BELOW, FIRST_SURVIVED]),
        ("zinc,qualifier\n5,U\n8,\n9,J\n", {}, [BELOW, COMPLETE]),
        ("zinc,remark\n5,<\n8,\n9,\n", {}, [BELOW, COMPLETE]),
        (
            "zinc,detected\n5,N\n8,Y\n9,Y\n",
            {},
            [BELOW, Sample.intervals([5, -inf, -inf], [5, 8, 9]), COMPLETE],
        ),
        ("hours,inspected,failed\n4,10,0\n6,10,1\n", {}, [ONCE, UNCOUNTED]),
        ("hours,No. tested,failed\n4,10,0\n6,10,1\n", {}, [ONCE, UNCOUNTED]),
        (
            "hours,n,failures\n4,10,0\n6,10,1\n",
            {},
            [Sample.right_censored([4, 6], failed=[0, 1], counts=[10, 10]), ONCE, UNCOUNTED],
        ),
        ("time,No. of units\n5,4\n8,3\n", {}, [Sample([5, 8], [4, 3]), Sample([5, 8])]),
        ("time\n2 d\n36 h\n", {}, [Sample([2, 1.5])]),
        ("time,failed\n319,1\n1.176,1\n", {}, [Sample([319, 1.176]), Sample([319, 1176])]),
    ],
)
def test_each_cure_gives_the_sample_that_it_promises(read, cures, text, options, samples):
    kept = {name: value for name, value in options.items() if name == "time"}
    assert [read(text, **kept | cure) for cure in cures(text, "The file", **options)] == samples


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lower,upper,status\n2,3,S\n", {}, "marks a survivor"),
        ("lower,upper,status\n2,3,Left\n4,5,Interval\n", {}, "row 2.*contradicts the row's interval"),
        ("lower,upper,status\n2,2,Interval\n", {}, "contradicts the row's interval"),
        ("lower,upper,status\n2,,F\n", {}, "contradicts the row's interval"),
        ("time,status\n2,Interval\n", {}, "has one time"),
        ("time,status\n2,Left\n3,Working\n", {}, "'Left' is not a status"),
        ("time,status\n2,left\n3,died\n4,alive\n", {}, "'left' is not a status"),
        ("time,status\n2,D\n3,ND\n", {}, "'ND' is not a status.*--left-censored status=ND"),
        ("time,status\n2,alive\n3,killed\n4,\n", {"censored": "status=alive"}, "row 4.*not a status"),
        ("time,failed,last good reading\n5,1,3\n8,1,6\n", {}, "'last good reading' may record"),
        ("Last Inspected,State,Time\n,F,3\n2,F,4\n", {}, "in doubt"),
        ("mid,lower,upper\n5,4,6\n", {"time": "mid"}, "'lower' may record"),
        ("time,failed,type\n5,1,Left\n8,0,Right\n", {}, "'type' may record"),
        ("zinc,censored\n<5,1\n8,1\n9,0\n", {}, "row 3.*has no <"),
        ("zinc,censored\n<5,0\n", {}, "status differs"),
        ("zinc,nd\n5,1\n8,\n9,0\n", {"left_censored": "nd"}, "row 3.*not a status"),
        ("zinc,LOD\n5,5\n8,5\n", {"time": "zinc"}, "'LOD' may record"),
        ("zinc,unit\n5,mg/L\n8,ug/L\n", {}, "several units"),
        ("time,m,failed\n5,2,3\n", {"inspected": "m"}, "more than the number inspected"),
        ("time,m,failed\n5,2.5,1\n", {"inspected": "m"}, "whole number"),
        ("time,m\n5,2\n", {"inspected": "m"}, "number found failed"),
        ("time\n5 h\n8\n9 h\n", {}, "row 3.*not in hours"),
        ("time\n5 h\n8 km\n", {"unit": "hours"}, "row 3.*not in hours"),
        ("lower,upper\n5 min,8 h\n", {}, "other cells are in minutes"),
        ("run,price\n319 Betriebsstunden,5\n564 Betriebsstunden,7\n", {}, "cannot be read"),
        ("time\n5 F\n8 S\n", {}, "not a number"),
        ("time\n5 S\n8 S\n", {}, "not a number"),
        ("lower\t\tupper\n1\t\t5\n2\t\t\n10\t20\t\n", {}, "row 4.*has no heading"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(DataError, match=message):
        read(text, **options)


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
@pytest.mark.parametrize(
    "heading", ["x{}", "{}", "a heading so long that the header alone is past a megabyte {}"]
)
def test_too_many_columns_names_the_limit(read, separator, heading):
    width = limits.MAX_COLUMNS + 5
    header = separator.join(["time", *(heading.format(i).replace(" ", "_") for i in range(1, width))])
    with pytest.raises(DataError, match="limit of 20,000 columns"):
        read(header + "\n" + (separator.join(["1.5"] * width) + "\n") * 2)
