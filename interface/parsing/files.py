"""Reads the text of a spec, claims or study file, however an editor saved it."""

import codecs
import os
import re

from entrofit.runtime.errors import SpecError

MAX_BYTES = 1_000_000

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SpecError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if len(raw) > MAX_BYTES:
        raise SpecError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes.")
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise SpecError(
            f"{path}, line {line}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    # Copying from a web page brings no-break spaces and code fences, which TOML forbids.
    return re.sub(r"(?m)^```\w*$", "", text.replace("\xa0", " "))


def _decode(raw: bytes) -> str:
    encoding = unicode_encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise
    # Another code page garbles a title but no number. In Japanese, a letter's second byte may be a backslash.
    text = re.sub(rb"(?<=[\x80-\xff])\\", b"?", raw).decode(errors="surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda run: _western(run[0]), text)


def _western(escaped: str) -> str:
    return escaped.encode(errors="surrogateescape").decode("cp1252", "replace")


def unicode_encoding(raw: bytes) -> str:
    """The form of Unicode that these bytes are in, if they are in any."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # The text starts with an ASCII character, so a zero beside it is UTF-16 without a mark.
    return "utf-16-be" if raw[:1] == b"\0" else "utf-16-le" if raw[1:2] == b"\0" else "utf-8"
