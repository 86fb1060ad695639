"""The parts of an OpenDocument spreadsheet that calamine does not read."""

from collections.abc import Mapping
from zipfile import ZipFile

from entrofit.readers.markup import Markup, Place, Scanner

CONTENT = "content.xml"


def markup(archive: ZipFile, sheet: str) -> Markup:
    scanner = _ContentScanner(sheet)
    with archive.open(CONTENT) as file:
        scanner.scan(file)
    return scanner.found


class _ContentScanner(Scanner):
    def __init__(self, sheet: str) -> None:
        self.found = Markup([], {})
        self._sheet, self._is_inside = sheet, False
        self._row, self._next_row, self._column = 0, 1, 1
        self._place: Place = (0, 0)

    def opened(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag == "table":
            self._is_inside, self._next_row = attributes.get("name") == self._sheet, 1
        elif tag == "table-row":
            self._row, self._column = self._next_row, 1
            self._next_row += int(attributes.get("number-rows-repeated", 1))
        elif tag in ("table-cell", "covered-table-cell") and self._is_inside:
            self._cell(attributes)
            self._column += int(attributes.get("number-columns-repeated", 1))
        elif tag == "p" and self._is_inside:
            # A formula whose result is empty text has no type of value, but it has a paragraph.
            self.found.formulas.pop(self._place, None)

    def _cell(self, attributes: Mapping[str, str]) -> None:
        row, column = self._place = self._row, self._column
        height, width = (int(attributes.get(f"number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if height * width > 1:
            self.found.merges.append(((row, column), (row + height - 1, column + width - 1)))
        if "formula" in attributes and "value-type" not in attributes:
            self.found.formulas[row, column] = "=" + (
                attributes["formula"].partition("=")[2].strip("= ") or "..."
            )
