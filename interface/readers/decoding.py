"""From bytes to text with plain line ends."""

import re

from entrofit.parsing.files import unicode_encoding
from entrofit.readers.options import spelled
from entrofit.runtime.errors import DataError

_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}")
_PROBE = 1 << 16
# They occur in text cells, which are ignored. In a number they must still be an error.
_UNSTORABLE = re.compile("[\ud800-\udfff\0]")


def decode(data: bytes, source: str, encoding: str | None) -> str:
    text = _detected(data, source) if encoding is None else _declared(data, source, encoding)
    head = text[:_PROBE]
    if head.startswith("%PDF") or len(_CONTROL.findall(head)) > 1 + len(head) // 20:
        raise DataError(f"{source} is binary data, not text. Save the data as CSV or as an Excel workbook.")
    if encoding is not None or "\0" in text:
        text = _UNSTORABLE.sub("\ufffd", text.rstrip("\0"))
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _declared(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, TypeError, ValueError) as error:
        raise DataError(f"{source} cannot be read as {encoding!r} ({error}). Check the encoding.") from None


def _detected(data: bytes, source: str) -> str:
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8":
            start = data.rfind(b"\n", 0, error.start) + 1
            return data.removeprefix(b"\xef\xbb\xbf").decode(
                _code_page(data[start : start + _PROBE]), "replace"
            )
    raise DataError(
        f"{source} is binary data, or damaged {encoding.upper()} text. Save it as CSV in UTF-8, "
        f"or pass {spelled('encoding', 'NAME')}."
    )


def _code_page(probe: bytes) -> str:
    """Digits are the same in all of them, so a wrong choice can spoil a heading but not a number."""
    # Lone accents are too little for a detector to go on, and are nearly always Western.
    if not _FOREIGN_WORD.search(probe):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(probe[: probe.rfind(b"\n") + 1] or probe, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
