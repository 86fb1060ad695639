"""From any source to a sample, or to one sample for each group."""

import os
import re
from itertools import chain
from typing import IO, Any, Protocol, Unpack

import numpy as np

from entrofit.readers.covariates import named_columns
from entrofit.readers.decoding import decode
from entrofit.readers.delimited import parse_text
from entrofit.readers.files import contents
from entrofit.readers.frames import frame_table, is_frame
from entrofit.readers.observations import Observations
from entrofit.readers.options import Options, check, ignored, named
from entrofit.readers.roles import find
from entrofit.readers.spare import refuse_formula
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


@np.errstate(all="ignore")
def read_sample(path: Source, **options: Unpack[Options]) -> Sample:
    r"""Reads a sample from a text file, a workbook or a data frame.

    Usual headings need no option. Whatever could be read in two ways is refused, and so is a column that
    has no role but may say how rows were censored or counted.

    Parameters
    ----------
    path : str, path, file, data frame, dict or scipy.stats.CensoredData
        The data. "-" is standard input, and a dict maps headings to columns.
    **options
        What the file does not say for itself. They are listed below.

    Returns
    -------
    Sample
        Every row of the data. Its `reading` says which columns were read as what.

    Other Parameters
    ----------------
    time : str or int, optional
        The column of lifetimes. Here and below, a column is given by its heading or by its position from 1.
    failed, censored : str or int, optional
        The column in which 1 or true marks a failure, or a unit that was still working. "COLUMN=VALUES"
        lists the values that do, with commas between them.
    left_censored : str or int, optional
        The column, or "COLUMN=VALUES", that marks a value as an upper limit, as a non-detect is.
    count : str or int, optional
        The column with the number of units in each row.
    removed : str or int, optional
        The column with the number of survivors removed at each failure.
    inspected : str or int, optional
        The column with the number of units inspected once at that time. `failed` is then the number of
        them that had failed.
    lower, upper : str or int, optional
        The columns with the ends of intervals that hold the failures, in place of `time`.
    entry : str or int, optional
        The column with the age, or the date, at which each unit came under observation.
    cause : str or int, optional
        The column with each failure's cause, for a model of competing risks. If no other column says which
        units failed, a blank, a 0 or a word such as "censored" there marks a survivor.
    covariates : str or list of str, optional
        The formulas of a regression, as in `entrofit.fit`. The sample keeps the columns that they name.
    drop_missing : bool, optional
        Whether to leave out the rows in which a covariate has no value. Otherwise they are refused.
    start, end : str or int, optional
        Columns of dates, in place of `time`. The lifetime is their difference.
    as_of : str or datetime.date, optional
        The date on which the rows with no end date were still working, or a column of such dates.
    unit : {"seconds", "minutes", "hours", "days", "weeks", "months", "years"}, optional
        The unit for lifetimes that come from dates (days by default), or from cells such as "36 h".
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where no date in the file settles it.
    ignore : str or list, optional
        The columns to set aside.
    sheet : str or int, optional
        The name or position of a workbook's sheet, if several have data.
    decimal : {".", ","}, optional
        The decimal mark, where no cell settles it.
    encoding : str, optional
        The encoding of a text file. By default it is detected.

    Raises
    ------
    DataError
        If the data cannot be read, or can be read in more than one way. The message names the cause, the
        row and column of a bad cell, and the cure.

    Warns
    -----
    DataWarning
        If a column that was set aside has the shape of a status, a count or an entry.

    Examples
    --------
    >>> import io
    >>> read_sample(io.StringIO("Time (h);Status\n5,5;F\n8;F\n9;S\n"))
    <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
    >>> read_sample({"weeks": [5, 8, 9], "status": [2, 2, 1]}, failed="status=2")
    <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
    >>> pumps = {"installed": ["2023-01-01", "2023-12-01"], "failed": ["2023-03-02", None]}
    >>> read_sample(pumps, as_of="2024-01-01").lower
    array([60., 31.])
    >>> read_sample({"zinc": [3, 5, 9], "flag": ["U", "", ""]}, left_censored="flag=U")
    <Sample of 3 units (arbitrary): 2 failed, 1 left censored>
    """
    check(options)
    if is_censored_data(path):
        if named_columns(options):
            raise DataError(
                "CensoredData has no columns. Read it alone, and then use Sample.with_covariates."
            )
        return from_censored_data(path)
    return Observations(_table(path, options), options).sample()


@np.errstate(all="ignore")
def read_groups(source: Source, by: str | int, **options: Unpack[Options]) -> dict[str, Sample | DataError]:
    """Reads one sample for each value of a column.

    The columns are given their roles once for the whole table, just as `read_sample` does.

    Parameters
    ----------
    source : str, path, file, data frame or dict
        The data. "-" is standard input, and a dict maps headings to columns.
    by : str or int
        The column that names each row's group.
    **options
        As in `read_sample`.

    Returns
    -------
    dict
        The sample of each group by its name, in order of first appearance. A group that cannot be a sample,
        as when it has a bad cell, has its `DataError` instead.

    Raises
    ------
    DataError
        If the table as a whole cannot be read, or if a row names no group.

    Examples
    --------
    >>> read_groups({"lot": ["B", "A", "B"], "time": [5, 8, 9]}, "lot")
    {'B': <Sample of 2 units (complete): 2 failed>, 'A': <Sample of 1 unit (complete): 1 failed>}
    """
    check(options)
    options["ignore"] = [*map(str, ignored(options)), str(by)]
    table = _table(source, options)
    column = find(table, by)
    observations = Observations(table, options, column)
    refuse_formula(table, column)
    return {label: _attempt(observations, rows) for label, rows in _groups(table, column).items()}


def _table(source: object, options: Options) -> Table:
    if is_frame(source):
        return frame_table(source)
    data, name = contents(source)
    wanted = [str(column).partition("=")[0] for column in (*named(options).values(), *ignored(options))]
    wanted += [str(options["cause"])] if options.get("cause") else []
    wanted += named_columns(options)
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
