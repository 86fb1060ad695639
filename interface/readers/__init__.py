"""Data files and frames.

Text goes through `decoding` and then `delimited` or `lists`; `workbooks` and `frames` start from cells.
Each gives a `Table`. `roles` decides what its columns mean, and `observations` turns them into samples.
"""

from entrofit.readers.sources import read_groups, read_sample

__all__ = ["read_groups", "read_sample"]
