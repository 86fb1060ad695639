"""From bytes to text with plain line ends."""

import codecs
import re

from entrofit.runtime.errors import DataError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_ZIP_OR_XLS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_CURE = "Save the data as CSV in UTF-8."


def decode(data: bytes, source: str) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32. Code pages cannot be told apart, and are refused."""
    if data.startswith(_ZIP_OR_XLS):
        raise DataError(f"{source} is a workbook or an archive, not text. {_CURE}")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = _plain(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise DataError(f"{source}, row {row}: this is not {encoding.upper()} text. {_CURE}") from None
    text = _plain(text)
    if control := _CONTROL.search(text):
        row = text.count("\n", 0, control.start()) + 1
        raise DataError(f"{source}, row {row}: this is binary data, not text. {_CURE}")
    return text


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that pads its first, ASCII, character.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"


def _plain(text: str) -> str:
    """Without the byte-order mark or the DOS end-of-file mark, and with one kind of line end."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
