"""A study's finished tasks, in order: a header line, then a line of JSON with a checksum for each.

Lines are only added, so a kill can spoil at most the last one, which is then done again.
"""

import json
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from entrofit.atomic import write_atomically
from entrofit.parsing.cache import cache_folder
from entrofit.runtime.errors import StudyError
from entrofit.studies.totals import Totals
from entrofit.version import release

CHECKPOINT_FORMAT = 1

_KIND = "entrofit checkpoint"

_log = logging.getLogger("entrofit")


class Checkpoint:
    """The file is opened by `saved`, which must be read to its end before `add` is called."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path, self._count = path, 0
        self._header = {
            "kind": _KIND,
            "format": CHECKPOINT_FORMAT,
            "study": fingerprint,
            "release": release(),
        }
        self._file: BinaryIO | None = None

    def saved(self) -> Iterator[Totals]:
        with self._writing():
            file = self._file = self._open()
            end = file.tell()
            while (line := file.readline()) == self._line(line[9:-1]):
                sums, problems = json.loads(line[9:])
                self._count, end = self._count + 1, file.tell()
                yield Totals(np.array(sums), tuple(problems))
            file.seek(end)
            file.truncate()

    def add(self, totals: Totals) -> None:
        if self._file is not None:
            with self._writing():
                self._file.write(self._line(json.dumps([totals.sums.tolist(), totals.problems]).encode()))
                self._file.flush()
                self._count += 1

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):  # it holds nothing but a line that has failed already
                file.close()

    def _open(self) -> BinaryIO:
        if not self.path.exists() or not self.path.stat().st_size:
            write_atomically(self.path, json.dumps(self._header).encode() + b"\n")
        file = self.path.open("r+b")
        if fault := _fault(line := file.readline(1000), self._header):
            file.close()
            raise StudyError(
                f"{self.path} {fault}. Choose another checkpoint file, or delete this one to start afresh."
            )
        if json.loads(line).get("release") != release():
            _log.warning(
                "%s was begun by another release of entrofit. Its finished work is kept, including any "
                "result that has been corrected since. Delete it to start afresh.",
                self.path,
            )
        return file

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.close()
            self._cannot_write(error)

    def _cannot_write(self, error: OSError) -> None:
        raise StudyError(
            f"Cannot use the checkpoint {self.path}: {error.strerror}. Choose another file."
        ) from None

    def _line(self, body: bytes) -> bytes:
        """The checksum starts from the task's number, so a line counts only in its own place."""
        return b"%08x %b\n" % (zlib.crc32(body, self._count), body)


class CachedCheckpoint(Checkpoint):
    """One that no user asked for. It is never fatal: the study starts afresh, or goes without it."""

    def __init__(self, fingerprint: str) -> None:
        super().__init__(cache_folder() / f"study_{fingerprint[:24]}.checkpoint", fingerprint)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _open(self) -> BinaryIO:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            return super()._open()
        except StudyError:
            self.path.unlink()
            return super()._open()

    def _cannot_write(self, error: OSError) -> None:
        _log.warning(
            "Cannot keep a checkpoint in %s (%s), so this run could not be resumed. --checkpoint names "
            "another place.",
            self.path.parent,
            error.strerror,
        )


def _fault(line: bytes, expected: dict[str, object]) -> str | None:
    try:
        header = json.loads(line)
    except ValueError:
        header = None
    if not isinstance(header, dict) or header.get("kind") != _KIND:
        return "is not a checkpoint"
    if header.get("format") != expected["format"]:
        return f"has format {header.get('format')}, and this release reads format {expected['format']}"
    return None if header.get("study") == expected["study"] else "is the checkpoint of a different study"
