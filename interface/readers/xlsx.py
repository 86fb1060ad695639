"""The parts of an .xlsx file that openpyxl does not read."""

import io
import re
from collections.abc import Mapping
from posixpath import join, normpath
from xml.etree import ElementTree
from zipfile import ZipFile

from entrofit.readers.markup import Markup, Place, Scanner

WORKBOOK = "xl/workbook.xml"

_STYLES = "xl/styles.xml"
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(re.escape(_STRICT) + rb"(spreadsheetml|drawingml|officeDocument)/")
_FORMULA_OR_MERGE = re.compile(rb"[<:](?:f[\s>/]|mergeCell\s)")
_SIGN_IN_FORMAT = re.compile(rb'formatCode="[^"]*(?:&quot;|\\)(?:&lt;|&gt;|>)')
_SHOWN_SIGN = re.compile(r'(?:"|\\)([<>])')
_PIECE = 1 << 22


def transitional(data: bytes) -> bytes:
    """A Strict OOXML file in the usual dialect, which for cells differs only in its namespaces."""
    archive, result = ZipFile(io.BytesIO(data)), io.BytesIO()
    if _STRICT not in archive.read(WORKBOOK):
        return data
    with ZipFile(result, "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, _STRICT_NAME.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return result.getvalue()


def shows_signs(archive: ZipFile) -> bool:
    """Whether some format shows a number with < or > before it, as laboratories have for non-detects."""
    return _STYLES in archive.namelist() and _SIGN_IN_FORMAT.search(archive.read(_STYLES)) is not None


def as_shown(value: object, number_format: str | None) -> object:
    """A cell's value with any such sign."""
    sign = _SHOWN_SIGN.match(number_format or "") if isinstance(value, int | float) else None
    return f"{sign[1]}{value}" if sign else value


def markup(archive: ZipFile, sheet: str) -> Markup:
    book = ElementTree.fromstring(archive.read(WORKBOOK))
    path = _path(archive, book, sheet)
    if not _has_markup(archive, path):
        return Markup([], {})
    scanner = _SheetScanner()
    with archive.open(path) as file:
        scanner.scan(file)
    # A writer that cannot calculate stores 0, and asks for a calculation on opening. LibreOffice may keep
    # the zeros and drop the request. Only a program that did calculate lists the order in which it did.
    is_due = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    is_doubtful = is_due or not (scanner.calculated or "xl/calcChain.xml" in archive.namelist())
    zeros = {place: text for place, text in scanner.zeros.items() if place[1] not in scanner.calculated}
    return Markup(scanner.merges, scanner.empty | (zeros if is_doubtful else {}))


def _path(archive: ZipFile, book: ElementTree.Element, sheet: str) -> str:
    entry = next(entry for entry in book.iterfind("{*}sheets/{*}sheet") if entry.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    return normpath(join("/xl", next(link.attrib["Target"] for link in links if link.get("Id") == key)))[1:]


def _has_markup(archive: ZipFile, path: str) -> bool:
    """A search of the bytes spares a plain sheet its second parsing."""
    with archive.open(path) as file:
        tail = b""
        while piece := file.read(_PIECE):
            if _FORMULA_OR_MERGE.search(tail + piece):
                return True
            tail = piece[-20:]
    return False


class _SheetScanner(Scanner):
    def __init__(self) -> None:
        self.merges: list[tuple[Place, Place]] = []
        self.empty: dict[Place, str] = {}
        self.zeros: dict[Place, str] = {}
        self.calculated: set[int] = set()
        """The columns in which some formula has a result other than 0."""
        self._place, self._type, self._tag = (0, 0), "", ""
        self._texts: dict[str, str] = {}

    def opened(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._tag = tag
        if tag == "row":
            self._place = (int(float(attributes.get("r", self._place[0] + 1))), 0)
        elif tag == "c":
            self._place = (
                _place(attributes["r"]) if "r" in attributes else (self._place[0], self._place[1] + 1)
            )
            self._type, self._texts = attributes.get("t", "n"), {}
        elif tag in ("f", "v", "t"):
            self._texts[tag] = ""
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            self.merges.append((_place(corners[0]), _place(corners[-1])))

    def text(self, text: str) -> None:
        if self._tag in self._texts:
            self._texts[self._tag] += text

    def closed(self, tag: str) -> None:
        self._tag = ""
        if tag != "c" or "f" not in self._texts:
            return
        formula, result = (
            "=" + (self._texts["f"].strip("= ") or "..."),
            self._texts.get("v", self._texts.get("t")),
        )
        # Only a formula that gives text can have an empty result.
        if result is None or not (result.strip() or self._type in ("str", "inlineStr")):
            self.empty[self._place] = formula
        elif self._type == "n" and result.strip() in ("0", "0.0"):
            self.zeros[self._place] = formula
        else:
            self.calculated.add(self._place[1])


def _place(reference: str) -> Place:
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.replace("$", ""))
    return row, column
