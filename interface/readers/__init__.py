"""Data files and frames.

Text goes through `decoding` and then `delimited` or `lists`; `workbooks` and `frames` start from cells.
Each gives a `Table`. `assignment` decides what its columns mean, and `spare` refuses to pass over one that
may matter. `measures`, `ages` and `censoring` read the cells. `observations` turns them into samples, each
with the `Reading` that says what was done.
"""

from entrofit.readers.sources import read_groups, read_sample

__all__ = ["read_groups", "read_sample"]
