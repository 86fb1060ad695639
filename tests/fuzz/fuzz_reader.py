"""Any bytes give a sample or a DataError: python tests/fuzz/fuzz_reader.py -max_total_time=600"""

import contextlib
import io
import sys
import warnings

import atheris

from entrofit import DataError

with atheris.instrument_imports(include=["entrofit"]):
    from entrofit.readers import read_groups, read_sample

OPTIONS = [{}, {}, {}, {}, {"time": 1}, {"decimal": ","}, {"failed": "2=1"}, {"encoding": "utf-7"}]
OPTIONS += [{"as_of": "2024-01-01"}, {"start": 1, "end": 2, "date_order": "dmy"}, {"unit": "hours"}]
OPTIONS += [{"left_censored": 2}, {"inspected": 2}, {"lower": 1, "upper": 2}, {"as_of": 3}]
WORDS = ["time", "failed", "status", "count", "n", "R", "lower", "upper", "entry", "id", "notes", "true"]
WORDS += ["dead", "alive", "inf", "1,234", "(h)", "Total", "1e308", "start", "stop", "end", "date", "conc"]
WORDS += ["2021-01-04", "13/02/2022", "01/02/21", "4 Mar 2023", " 12:30", "+01:00", "Last Inspected"]
WORDS += ["Left", "Interval", "Right", "censored", "inspected", "ND", " h", " days", "1.176", "=A1"]


def check(data):
    options = OPTIONS[len(data) % len(OPTIONS)]
    # Bytes above ASCII also stand for whole words, which random edits would seldom spell.
    words = "".join(chr(byte) if byte < 128 else WORDS[byte % len(WORDS)] for byte in data)
    for content in {data, words.encode()}:
        with contextlib.suppress(DataError):
            read_sample(io.BytesIO(content), **options).reading.describe()
    with contextlib.suppress(DataError):
        read_groups(io.StringIO(words), 1, **options)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
