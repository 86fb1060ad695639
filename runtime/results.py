"""What every result offers. This is the runtime's one seam to the display code, which it finds on use."""

from importlib import import_module
from typing import Any

Row = dict[str, Any]


class Result:
    """A subclass gives `to_dict`, and `_rows` if it is more than one row."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain numbers, text, lists and dicts."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """A pandas frame."""
        return _exports().frame(self._rows())

    def to_csv(self) -> str:
        """The frame's rows, with all their digits."""
        return str(_exports().csv_text(self._rows()))

    def to_json(self) -> str:
        """`to_dict`, with null for NaN and infinities."""
        return str(_exports().json_text(self.to_dict()))

    def to_latex(self) -> str:
        """Booktabs tables."""
        return str(import_module("entrofit.display.latex").latex_of(self))

    def _repr_html_(self) -> str:
        return str(import_module("entrofit.display.html").html_of(self))

    def _rows(self) -> list[Row]:
        return [self.to_dict()]


def _exports() -> Any:
    return import_module("entrofit.display.exports")
