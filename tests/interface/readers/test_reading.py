"""The record of which columns were read as what."""

import io
import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from scipy.stats import CensoredData

from entrofit.cli import main
from entrofit.cli.data import load_groups, load_sample
from entrofit.readers import read_sample

FILES = Path(__file__).parents[2] / "data" / "files"


@pytest.mark.parametrize(
    ("text", "options", "sentences"),
    [
        ("5, 8, 9.", {}, "Read column 1 as the time, with every unit failed."),
        ("time\n5\n8+\n", {}, "Read 'time' as the time (+: right censored)."),
        (
            "Pump,Time,Status,Qty\nA,5 h,F,2\nB,8 h,S,1\n",
            {},
            "Read 'Time' as the time, 'Status' as the status (F: failed; S: right censored) and 'Qty' as the "
            "number of units, with times in hours. Set aside 'Pump'.",
        ),
        (
            "time,death,relapse\n5,0,1\n",
            {"failed": "relapse"},
            "Read 'time' as the time and 'relapse' as the status (1: failed). Set aside 'death'.",
        ),
        (
            "zinc,q\n5,U\n8,\n",
            {"left_censored": "q=U"},
            "Read 'zinc' as the time and 'q' as the mark of an upper limit (U: left censored; "
            "blank: not a limit).",
        ),
        (
            "from,to\n15/03/2021,\n15/03/2021,16/03/2021\n",
            {"as_of": "2024-01-01", "unit": "wk"},
            "Read 'from' as the start date and 'to' as the end date, with times in weeks, the day first in "
            "dates and units that have no end date still working on 2024-01-01.",
        ),
    ],
)
def test_descriptions(text, options, sentences):
    assert read_sample(io.StringIO(text), **options).reading.describe() == sentences


def test_data_with_no_columns():
    assert read_sample(CensoredData([1, 2])).reading is None


def test_plain_values():
    found = load_sample(str(FILES / "drives.csv"), {"start": "min_date", "end": "max_date"}).reading
    assert json.loads(json.dumps(found.to_dict())) == {
        "columns": [
            {"heading": "min_date", "position": 3, "role": "start", "values": {}},
            {"heading": "max_date", "position": 4, "role": "end", "values": {}},
            {
                "heading": "failed",
                "position": 5,
                "role": "status",
                "values": {"0": "right censored", "1": "failed"},
            },
        ],
        "set_aside": ["serial", "capacity_tb"],
        "unit": "days",
        "as_of": None,
        "date_order": None,
        "doubts": [],
        "dropped": 0,
    }


def test_groups():
    groups = load_groups(str(FILES / "last_inspected.csv"), "Subset ID", {})
    assert list(groups) == ["A"]
    assert [column.role for column in groups["A"].reading.columns] == [
        "count",
        "lower",
        "status",
        "upper",
        "group",
    ]


@pytest.mark.parametrize(
    ("arguments", "summary"),
    [
        (
            "pumps_in_service.csv --as-of 2024-01-01 --unit years --date-order ymd",
            "3 failed, 2 right censored",
        ),
        ("drives.csv --start min_date --end max_date", "4 failed, 2 right censored"),
        ("non_detects.csv --time Conc --left-censored Censored", "0 right censored, 2 left censored"),
        ("inspected.csv --inspected inspected", "196 right censored, 2 left censored"),
    ],
)
def test_flags(arguments, summary):
    name, *flags = arguments.split()
    result = CliRunner().invoke(main, ["fit", str(FILES / name), "--model", "exponential", *flags])
    assert summary in " ".join(result.stdout.split())
