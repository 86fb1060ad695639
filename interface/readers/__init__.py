"""Data files and frames.

Text goes through `decoding` and then `delimited` or `lists`; `workbooks` and `frames` start from cells.
Each gives a `Table`. `assignment` decides what its columns mean, and `spare` refuses to pass over one that
may matter. `measures`, `ages` and `censoring` read the cells. `observations` turns them into samples, and
into the `Reading` that says what was done.
"""

from entrofit.readers.reading import Reading
from entrofit.readers.sources import groups_and_reading, read_groups, read_sample, sample_and_reading

__all__ = ["Reading", "groups_and_reading", "read_groups", "read_sample", "sample_and_reading"]
