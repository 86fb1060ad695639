"""A study's finished tasks, in order: a header line, then a line of JSON with a checksum for each.

Lines are only added, so a kill can spoil at most the last one, which is then done again.
"""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from entrofit.atomic import write_atomically
from entrofit.runtime.errors import StudyError
from entrofit.studies.totals import Totals

CHECKPOINT_FORMAT = 1

_KIND = "entrofit checkpoint"


class Checkpoint:
    def __init__(self, path: Path, fingerprint: str) -> None:
        self._path, self._count = path, 0
        header = {"kind": _KIND, "format": CHECKPOINT_FORMAT, "study": fingerprint}
        try:
            if not path.exists() or not path.stat().st_size:
                write_atomically(path, json.dumps(header).encode() + b"\n")
            self._file: BinaryIO = path.open("r+b")
        except OSError as error:
            raise StudyError(
                f"Cannot use the checkpoint {path}: {error.strerror}. Choose another file."
            ) from None
        if fault := _fault(self._file.readline(1000), header):
            self.close()
            raise StudyError(
                f"{path} {fault}. Choose another checkpoint file, or delete this one to start afresh."
            )

    def saved(self) -> Iterator[Totals]:
        """Must be read to its end before `add` is called."""
        while True:
            end, line = self._file.tell(), self._file.readline()
            if line != self._line(line[9:-1]):
                self._file.seek(end)
                self._file.truncate()
                return
            sums, problems = json.loads(line[9:])
            self._count += 1
            yield Totals(np.array(sums), tuple(problems))

    def add(self, totals: Totals) -> None:
        try:
            self._file.write(self._line(json.dumps([totals.sums.tolist(), totals.problems]).encode()))
            self._file.flush()
        except OSError as error:
            raise StudyError(f"Cannot write to the checkpoint {self._path}: {error.strerror}.") from None
        self._count += 1

    def close(self) -> None:
        self._file.close()

    def _line(self, body: bytes) -> bytes:
        """The checksum starts from the task's number, so a line counts only in its own place."""
        return b"%08x %b\n" % (zlib.crc32(body, self._count), body)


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
