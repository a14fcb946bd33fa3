"""Unpacking gzip, bzip2, xz and zip files, never beyond the size limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.grids import unreadable

_OPENERS: dict[str, Callable[[io.BytesIO], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


@contextmanager
def _unpacking(file: str) -> Iterator[None]:
    try:
        yield
    # RuntimeError is zipfile's answer to a password, or to a method that it lacks.
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        message = "The file cannot be unpacked: it is cut short, damaged or has a password. Write it again."
        raise unreadable(file, message) from None


def _check_size(file: str, size: int, limit: int) -> None:
    if size > limit:
        raise unreadable(
            file, f"The file unpacks to over {limit // 2**20} MiB. Keep one season's rows in it."
        )


def decompress(file: str, data: bytes, suffix: str) -> bytes:
    with _unpacking(file), _OPENERS[suffix](io.BytesIO(data)) as stream:
        unpacked: bytes = stream.read(size_limits.FILE_BYTES + 1)
    _check_size(file, len(unpacked), size_limits.FILE_BYTES)
    return unpacked


def _plain_path(name: str) -> str:
    return "/".join(part for part in name.replace("\\", "/").split("/") if part.strip("."))


class Archive:
    """A zip file's members. Nothing is written to disk, so their paths are only names."""

    def __init__(self, file: str, data: bytes) -> None:
        with _unpacking(file):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = [member for member in self._zip.infolist() if not member.is_dir()]
        _check_size(file, sum(member.file_size for member in members), size_limits.UNPACKED_BYTES)
        self.members = {_plain_path(member.filename): member for member in members}
        if len(self.members) < len(members):
            raise unreadable(file, "The archive holds two files of one name. Keep one.")

    def read(self, file: str, path: str) -> bytes:
        with _unpacking(file), self._zip.open(self.members[path]) as stream:
            return stream.read(size_limits.FILE_BYTES + 1)
