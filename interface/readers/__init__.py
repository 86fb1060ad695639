"""Data files: bytes -> text (`decoding`) -> cells (`table`, `lists`) -> numbers (`cells`) -> `columns`."""

from entrofit.readers.files import read_sample

__all__ = ["read_sample"]
