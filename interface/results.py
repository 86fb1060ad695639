"""What every result offers. A result says what it shows, and `display` sets that for each medium."""

from inspect import isfunction
from typing import TYPE_CHECKING, Any

import numpy as np

from entrofit.display import exports
from entrofit.display.blocks import Block, Row
from entrofit.display.html import for_html
from entrofit.display.latex import for_latex
from entrofit.display.summaries import preview
from entrofit.reading import Reading
from entrofit.stored import Stored

if TYPE_CHECKING:
    from pandas import DataFrame
    from rich.console import RenderableType


class Result(Stored):
    """A subclass gives `to_dict`, `_rows` if it has several, and `_blocks` for a display of its own.

    One that rests on data gives `_how_read` too, and each display but a paper's then begins with that.
    """

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        """Every public method runs with NumPy's floating-point errors off, whatever the user has set.

        Constructors and properties are too quick to pay for that, so any that needs it asks for itself.
        """
        members = {name: member for kind in reversed(cls.__mro__) for name, member in vars(kind).items()}
        for name, method in members.items():
            is_public = not name.startswith("_") or name in ("_repr_html_", "__rich__", "__setstate__")
            if is_public and isfunction(method) and not hasattr(method, "__wrapped__"):
                setattr(cls, name, np.errstate(all="ignore")(method))

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain values.

        Returns
        -------
        dict
            Numbers, text, lists and dicts, and nothing else.
        """
        raise NotImplementedError

    def to_frame(self) -> "DataFrame":
        """Give the result as a table.

        Returns
        -------
        pandas.DataFrame
            The rows that the result's class describes.
        """
        return exports.frame(self._rows())

    def to_csv(self) -> str:
        """Give the rows of `to_frame` as CSV text, with all their digits.

        Returns
        -------
        str
            NaN is an empty cell. Text that a spreadsheet would run gets a leading apostrophe.
        """
        return exports.csv_text(self._rows())

    def to_json(self) -> str:
        """Give `to_dict` as JSON text.

        Returns
        -------
        str
            NaN and infinities are null.
        """
        return exports.json_text(self.to_dict())

    def to_latex(self) -> str:
        """Give the result as tables for a paper.

        Returns
        -------
        str
            LaTeX for the package booktabs. Problems and warnings go in the caption.
        """
        return for_latex(self._paper_blocks())

    def _rows(self) -> list[Row]:
        return [self.to_dict()]

    def _blocks(self) -> list[Block]:
        return preview(repr(self).strip("<>"), self._rows())

    def _paper_blocks(self) -> list[Block]:
        return self._blocks()

    def _how_read(self) -> Reading | None:
        return None

    def _screen_blocks(self) -> list[Block]:
        reading = self._how_read()
        return [*([reading.describe()] if reading else []), *self._blocks()]

    def _repr_html_(self) -> str:
        return for_html(self._screen_blocks())

    def __rich__(self) -> "RenderableType":
        from entrofit.display.tables import for_terminal

        return for_terminal(self._screen_blocks())
