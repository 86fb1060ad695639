"""From any source to a sample, or to one sample for each group."""

import os
import re
from itertools import chain
from typing import IO, Any, Protocol, Unpack

import numpy as np

from entrofit.readers.decoding import decode
from entrofit.readers.delimited import parse_text
from entrofit.readers.files import contents
from entrofit.readers.frames import frame_table, is_frame
from entrofit.readers.observations import Observations
from entrofit.readers.options import Options, check, ignored, named
from entrofit.readers.roles import find
from entrofit.readers.table import Column, Table, show
from entrofit.readers.workbooks import is_workbook, workbook_table
from entrofit.runtime.arrays import Ints
from entrofit.runtime.errors import DataError
from entrofit.samples.censored_data import from_censored_data, is_censored_data
from entrofit.samples.sample import Sample


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


Source = str | os.PathLike[str] | IO[Any] | Frame | dict[str, Any]


def read_sample(path: Source, **options: Unpack[Options]) -> Sample:
    r"""Reads a text file, a workbook, "-" for standard input, a data frame or SciPy's CensoredData.

    Usual column names are recognised. `time`, `failed`, `censored`, `removed`, `count`, `lower`, `upper`
    and `entry` name any others, and `ignore` sets columns aside. `failed="status=2"` lists the values that
    mark a failure. `sheet`, `decimal` and `encoding` settle what the file does not. Whatever could be read
    in two ways is a DataError, never a guess.

    >>> import io
    >>> read_sample(io.StringIO("Time (h);Status\n5,5;F\n8;F\n9;S\n"))
    <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
    >>> read_sample({"weeks": [5, 8, 9], "status": [2, 2, 1]}, failed="status=2")
    <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
    """
    check(options)
    if is_censored_data(path):
        return from_censored_data(path)
    return Observations(_table(path, options), options).sample()


def read_groups(source: Source, by: str | int, **options: Unpack[Options]) -> dict[str, Sample | DataError]:
    """A sample for each value of the column `by`, in order of first appearance.

    A group that cannot be a sample has its error instead. The options are those of `read_sample`.

    >>> read_groups({"lot": ["B", "A", "B"], "time": [5, 8, 9]}, "lot")
    {'B': <Sample of 2 units (complete): 2 failed>, 'A': <Sample of 1 unit (complete): 1 failed>}
    """
    check(options)
    options["ignore"] = [*map(str, ignored(options)), str(by)]
    table = _table(source, options)
    column, observations = find(table, by), Observations(table, options)
    return {label: _attempt(observations, rows) for label, rows in _groups(table, column).items()}


def _table(source: object, options: Options) -> Table:
    if is_frame(source):
        return frame_table(source)
    data, name = contents(source)
    wanted = [str(column).partition("=")[0] for column in (*named(options).values(), *ignored(options))]
    if isinstance(data, str):
        data, options = data.encode(errors="replace"), options | {"encoding": None}
    if is_workbook(data):
        return workbook_table(data, name, options.get("sheet"), wanted, options.get("decimal"))
    if options.get("sheet") is not None:
        raise DataError(f"{name} is text, not a workbook, so it has no sheets. Leave the sheet out.")
    text = decode(data, name, options.get("encoding"))
    del data
    return parse_text(text, name, wanted, options.get("decimal"))


def _groups(table: Table, column: Column) -> dict[str, Ints]:
    if (blank := column.blank).any():
        raise table.cell_error(column, int(blank.argmax()), "names no group. Fill it in, or delete the row.")
    codes: dict[str, int] = {}
    labels = chain.from_iterable(column.blocks())
    members = np.fromiter((codes.setdefault(label, len(codes)) for label in labels), np.int64)
    parts = np.split(np.argsort(members, kind="stable"), np.cumsum(np.bincount(members))[:-1])
    names = [show(float(name)) if re.fullmatch(r"-?\d+e-\d+", name) else name for name in codes]
    return dict(zip(names if len(set(names)) == len(names) else codes, parts, strict=True))


def _attempt(observations: Observations, rows: Ints) -> Sample | DataError:
    try:
        return observations.sample(rows)
    except DataError as error:
        return error.with_traceback(None)
