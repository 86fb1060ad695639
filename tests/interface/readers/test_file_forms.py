"""Each way of writing the data gives the sample of the clean file."""

import io
import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from numpy import inf

from entrofit import Sample
from entrofit.cli import main
from entrofit.cli.data import load_groups, load_sample
from entrofit.readers import limits, read_groups, read_sample
from entrofit.runtime.errors import DataError

TIMES = [12.5, 1200.25, 37, 2500]
CENSORED = Sample.right_censored(TIMES, failed=[1, 0, 1, 0])
CLEAN = "time,failed\n12.5,1\n1200.25,0\n37,1\n2500,0\n"


def read(content, **options):
    return read_sample(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def table(header="time,failed", flags="1010", times=TIMES, row="{},{}"):
    return "\n".join([header, *(row.format(*pair) for pair in zip(times, flags, strict=True))]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        *(
            table(f"{name},failed")
            for name in ("Time (h)", "DURATION", "t", "Hours", "time_days", "Cycles to failure")
        ),
        *(table(f"time,{name}") for name in ("event", "Dead", "observed", "is_failed", "Status (1=failed)")),
        *(table(f"time,{name}", "0101") for name in ("censored", "Suspended?", "event (0 = failure)")),
        *(
            table(f"time,{name}", words.split("/") * 2)
            for name in ("status", "Result")
            for words in ("F/S", "failed/Suspended", "dead/alive", "Failure/right censored")
        ),
        table("time,status", ["TRUE", "false"] * 2),
        table("time,censored", "FTFT"),
        table("time,censored", "FSFS"),
        table("time,status (1=censored; 2=dead)", "2121"),
        table("time,failed", ["1.0", "0.0"] * 2),
        table("strength,failed"),
        table("time,failed,failed", row="{0},{1},{1}"),
        table("Unit ID,age,time,event,sex,Failure mode,remarks", row='U1,61,{},{},1,wear,"a, ""b""\nc"'),
        table("time,failed,notes"),
        table("time,failed,country,weight", row="{},{},UK,70.5"),
        table("time failed", row="{} {}"),
        table("# time failed", row="{} {}"),
        table("  Failure time (h)    Status", "FSFS", row="  {:<18}  {}"),
        table("Time (h) Status", "FSFS", row="{} {}"),
        table("| time | failed |\n|---|---|", row="| {} | {} |"),
        table('"Time\n(h)","failed"', row='"{}" , "{}"'),
        table("Time, h;Status", "FSFS", ["12,5", "1.200,25", "37", "2.500"], "{};{}"),
        table("time\tfailed", times=["12,5", "1\xa0200,25", "37", "2 500"], row="{}\t{}"),
        table(times=["12.5", '"1,200.25"', "37", '"2,500"']),
        table(times=['"12,5"', '"1200,25"', "37", "2500"]),
        table(times=["1.25E+01", "1'200.25", "\uff13\uff17", "2.5\u00d710^3"]),
        table("time,failed\n(h),"),
        table("", "FSFS"),
        "Bearing test, rig 2\n\n" + CLEAN,
        "Failure times,\n,\n" + CLEAN,
        "Exported,2024-01-02\nTime,12:30\nTemperature,85\n\n" + CLEAN,
        "2024 life test\n" + CLEAN,
        CLEAN.replace("37,1", "37,1,"),
        "sep=,\n" + CLEAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("37,", "# second rig\n37,"),
        CLEAN.replace("\n", "\r\r\n"),
        '"time" "failed"\n"1" 12.5 1\n"2" 1200.25 0\n"3" 37 1\n"4" 2500 0\n',
        ",time,failed\n0,12.5,1\n1,1200.25,0\n2,37,1\n3,2500,0\n",
        "time\n12.5\n1200.25+\n37\n>2500\n",
        "12.5, 1200.25+, 37, 2500+.",
        "12.5 1200.25+ 37 2500+",
        table(times=["12.5", "1200.25+", "37", "2500"]),
    ],
)
def test_censored_forms(text):
    assert read(text) == CENSORED


@pytest.mark.parametrize(
    "text",
    [
        "12.5, 1200.25,\n37, 2500.",
        "12.5, 1200.25,\n37, 2500\n",
        "12.5,1200.25,37,\n2500.\n",
        "12.5, 1,200.25, 37 and 2,500.",
        "12.5,1200.25, 37, 2500",
        "12,5; 1200,25;\n37; 2500.",
        "12.5 1200.25 37\n2500\n",
        "12.5\t1200.25\t37\t2500\n",
        "12.5 1\xa0200.25 37 2\u202f500",
        "12.5\n1200.25\n37\n2500.\n",
        "12,5\n1200,25\n37\n2500\n",
        "12.5\n1,200.25\n37\n2,500\n",
        "Table 1: Failure times of 4 bearings\n12.5, 1200.25,\n37, 2500.",
        "Bearing life data\n12.5 1200.25 37 2500",
        "The data are: 12.5, 1200.25, 37, 2500.",
        "Data set 2: 12.5, 1200.25,\n37, 2500.",
        "Data: 12.5,\n1200.25, 37, 2500.",
        "The 4 times were 12.5, 1200.25,\n37, 2500.",
        "Volts: 85\n12.5\n1200.25\n37\n2500\n",
        "x <- c(12.5, 1200.25,\n  37, 2500)",
        "[12.5, 1200.25, 37, 2500]",
        "Time, h\n12,5\n1200,25\n37\n2500\n",
        "Failure time\n12.5\n1 200.25\n37\n2 500\n",
        "Bearing life test\nstrength\n12.5\n1200.25\n37\n2500\n",
        "Life test\n\nstrength\n12.5\n1200.25\n37\n2500\n",
        '"","x"\n"1",12.5\n"2",1200.25\n"3",37\n"4",2500\n',
        "No.,Failure time (h),Lot\n1,12.5,1\n2,1200.25,1\n3,37,0\n4,2500,0\n",
    ],
)
def test_complete_forms(text):
    assert read(text) == Sample(TIMES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,R\n5,2\n8,0\n", Sample.progressive([5, 8], [2, 0])),
        ("i,x_i,R_i\n1,5,2\n2,8,0\n", Sample.progressive([5, 8], [2, 0])),
        ("L,R\n5,8\n9,NA\n", Sample.intervals([5, 9], [8, inf])),
        ("Quantity,State,Hours\n2,F,5\n3,S,8\n", Sample.right_censored([5, 8], failed=[1, 0], counts=[2, 3])),
        ("time\n<5\n8\n9+\n", Sample.intervals([-inf, 8, 9], [5, 8, inf])),
        ("entry,exit,count\n1,5,2\n2,6,0\n3,8,1\n", Sample([5, 8], [2, 1]).truncated([1, 3])),
        ("entry,time,R\n1,5,2\n3,8,0\n", Sample.progressive([5, 8], [2, 0]).truncated([1, 1, 3])),
        ("3 5 8 13\n21 34 55 89\n", Sample([3, 5, 8, 13, 21, 34, 55, 89])),
        ("0.01, 0.02, 0.03,\n0.04, 1.05, 1.10", Sample([0.01, 0.02, 0.03, 0.04, 1.05, 1.1])),
    ],
)
def test_other_layouts(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("encoding", "title"),
    [("cp1252", "Durée (µs)"), ("cp1251", "Испытания подшипников"), ("gbk", "轴承寿命试验"), ("utf-32", "β")],
)
def test_code_pages(encoding, title):
    assert read(f"{title}\n{CLEAN}".encode(encoding)) == CENSORED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("time,status"), {"failed": "STATUS"}),
        (table("time,cens", "0101"), {"censored": "cens"}),
        (table("time,status", "2131"), {"failed": "status=2,3"}),
        (table("time,status", "2131"), {"censored": "status=1"}),
        (table("a (h),b,time", row="{},{},7"), {"time": "a", "failed": "b"}),
        (table(""), {"time": 1, "failed": 2}),
        (table("time,failed,count", row="{},{},7"), {"ignore": "count"}),
        (table(times=['"12,500"', '"1200,250"', "37", "2500"]), {"decimal": ","}),
        (table("Жизнь,Отказ").encode("koi8-r"), {"encoding": "koi8-r", "failed": "отказ"}),
    ],
)
def test_options(text, options):
    assert read(text, **options) == CENSORED


def test_decimal_settles_a_lone_mark():
    assert read("time\n1,234\n", decimal=",") == Sample([1.234])
    assert read("time\n1,234\n", decimal=".") == Sample([1234])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tiem": "a"}, "Did you mean 'time'"),
        ({"time": "tme"}, "Unknown column"),
        ({"failed": [1, 0]}, "heading or position"),
        ({"failed": "failed=2"}, "no cell"),
        ({"time": 1, "count": 1}, "two options"),
        ({"decimal": ";"}, "decimal is"),
        ({"encoding": "none"}, "Check the encoding"),
        ({"sheet": "A"}, "no sheets"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(DataError, match=message):
        read(CLEAN, **options)


@pytest.mark.parametrize("row", ["{},{}", '"{}",{}'])
def test_rows_keep_their_numbers_across_blocks(monkeypatch, row):
    monkeypatch.setattr("entrofit.readers.records._CHUNK", 1000)
    for module in ("records", "table"):
        monkeypatch.setattr(f"entrofit.readers.{module}.BLOCK", 64)
    times = np.random.default_rng(1).weibull(2, 700)
    text = table(flags=[1] * times.size, times=times, row=row)
    assert read(text) == Sample(times)
    with pytest.raises(DataError, match="row 703, column 'time'"):
        read(text + "\nx,1\n")


@pytest.mark.parametrize(
    "middle",
    [
        "",
        "\n",
        "7+,0\n",
        "1e999,1\n",
        "7,\n",
        "7,2\n",
        "7,1,1\n",
        "7\n",
        "1e,1\n",
        ".,1\n",
        "1.2.3,1\n",
        "0.1234567890123456789,1\n",
        "3e-25,1\n",
        "7,1,\n",
    ],
)
def test_the_fast_path_changes_nothing(monkeypatch, middle):
    def outcome():
        try:
            return read(CLEAN + "3.5,1\n" * 30 + middle + "4,0\n" * 30)
        except DataError as error:
            return str(error)

    slow = outcome()
    monkeypatch.setattr("entrofit.readers.records._CHUNK", 50)
    assert outcome() == slow


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS", "MAX_CELLS", "MAX_COLUMNS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(DataError, match="past the limit of 1 "):
        read(CLEAN)


def test_groups_keep_their_order_and_their_errors(tmp_path):
    path = tmp_path / "lots.csv"
    path.write_text("kind,time,entry\n1,5,1\n0,x,0\n1,8,3\n2,1,0\n")
    groups = read_groups(path, "Kind")
    assert list(groups) == ["1", "0", "2"]
    assert groups["1"] == Sample([5, 8]).truncated([1, 3])
    assert "row 3, column 'time'" in str(groups["0"])
    options = {"left_truncation": 2.0, "level": 0.9}
    groups = load_groups(str(path), "kind", options)
    assert groups["1"] == Sample([5, 8]).truncated([2, 3])
    assert isinstance(groups["2"], DataError)
    assert options == {"level": 0.9}
    with pytest.raises(DataError, match="names no group"):
        read_groups(io.StringIO("lot,time\nA,5\n,6\n"), "lot")


def test_command_line(tmp_path):
    path = tmp_path / "clean.csv"
    path.write_text(CLEAN)
    assert load_sample(str(path), {}) == CENSORED
    fit, messy = ["fit", "--model", "exponential"], table("time,status").encode("utf-16")
    clean = CliRunner().invoke(main, [*fit, str(path), "--json"])
    piped = CliRunner().invoke(main, [*fit, "-", "--failed", "status", "--json"], input=messy)
    assert json.loads(piped.stdout)["params"] == json.loads(clean.stdout)["params"]
    assert "2 failed, 2 right censored" in CliRunner().invoke(main, [*fit, str(path)]).stdout
    assert CliRunner().invoke(main, [*fit, "-"], input=messy).exit_code == 2


def test_plain_text_loads_no_other_library():
    code = "import sys, entrofit; entrofit.read_sample('-'); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], input=CLEAN, capture_output=True, text=True, check=True
    )
    heavy = {"pandas", "polars", "scipy", "openpyxl", "python_calamine", "charset_normalizer"}
    assert not heavy & set(run.stdout.split())
