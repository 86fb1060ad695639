"""The largest inputs that are read."""

from entrofit.runtime.errors import DataError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 250_000_000


def require(source: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise DataError(
            f"{source} is past the limit of {limit:,} {unit}. Keep only the columns you need, "
            "or merge equal rows and add a column count."
        )


def require_shape(source: str, rows: int, columns: int) -> None:
    require(source, rows, MAX_ROWS, "rows")
    require(source, columns, MAX_COLUMNS, "columns")
    require(source, rows * columns, MAX_CELLS, "cells")
