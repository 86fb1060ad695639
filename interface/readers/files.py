"""From a path to a sample."""

import os
import reprlib
from pathlib import Path

from entrofit.readers.columns import to_sample
from entrofit.readers.decoding import decode
from entrofit.readers.lists import is_list, parse_list
from entrofit.readers.table import parse_table
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples import Sample


def read_sample(path: str | os.PathLike[str]) -> Sample:
    r"""Read a data file. Whatever could be read in two ways is a DataError, never a guess.

    The file has a column `time`, optionally with `failed`, `censored`, `removed` or `count`; or the
    columns `lower`, `upper` and optionally `count`; or is a bare list of numbers.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lifetimes.csv")
    ...     _ = path.write_text("time,failed\n5,1\n8,1\n9,0\n")
    ...     read_sample(path)
    <Sample of 3 units (arbitrary): 2 failed, 1 right censored>
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"{reprlib.repr(path)} is not a file's path. For numbers in memory, use Sample.")
    source = os.fsdecode(path)
    text = decode(_contents(source), source)
    return to_sample(parse_list(text, source) if is_list(text) else parse_table(text, source))


def _contents(source: str) -> bytes:
    try:
        if Path(source).is_dir():
            raise IsADirectoryError
        return Path(source).read_bytes()
    except FileNotFoundError:
        raise DataError(f"{source}: there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise DataError(f"{source} is a directory. Give the path of a data file.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"{source} cannot be read ({reason}). Check the path and its permissions.") from None
