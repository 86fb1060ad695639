"""Bad cells, kept until a sample needs their rows, so that one group's fault spares the others."""

from typing import NamedTuple

from entrofit.readers.table import Column, Table
from entrofit.runtime.arrays import Flags, Ints


class _Fault(NamedTuple):
    rows: Flags
    column: Column
    problem: str


class Faults:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._found: list[_Fault] = []

    def note(self, rows: Flags, column: Column, problem: str) -> None:
        """`problem` goes on from the cell's text, as in "is not a number"."""
        if rows.any():
            self._found.append(_Fault(rows, column, problem))

    def refuse(self, rows: Ints | slice) -> None:
        """Raises the first fault that lies in these rows."""
        for fault in self._found:
            if (bad := fault.rows[rows]).any():
                raise self._table.cell_error(fault.column, in_table(rows, int(bad.argmax())), fault.problem)


def in_table(rows: Ints | slice, index: int) -> int:
    """The table's index for an index into some of its rows, or into all of them."""
    return index if isinstance(rows, slice) else int(rows[index])
