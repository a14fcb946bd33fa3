"""The files of a SOURCE, on disk or behind an fsspec URL."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import fsspec

from fcoj_model.credentials import first_line, redact
from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading import size_limits
from fcoj_model.inputs.reading.grids import unreadable
from fcoj_model.inputs.reading.workbooks import Workbook
from fcoj_model.inputs.remote import with_retries
from fcoj_model.names import did_you_mean

T = TypeVar("T")


def is_url(source: str) -> bool:
    return "://" in source


def absolute(source: str | Path) -> str:
    """A source that means the same from any working directory."""
    return str(source) if is_url(str(source)) else str(Path(source).expanduser().resolve())


@dataclass(frozen=True)
class Entry:
    path: str
    is_folder: bool
    size: int

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def suffix(self) -> str:
        return "" if self.is_folder else PurePosixPath(self.path).suffix.lower()

    @property
    def stem(self) -> str:
        return self.name if self.is_folder else PurePosixPath(self.path).stem

    @property
    def is_workbook(self) -> bool:
        return self.suffix in (".xlsx", ".xlsm")


def _entry(info: dict[str, Any]) -> Entry:
    return Entry(info["name"].rstrip("/"), info["type"] == "directory", info.get("size") or 0)


class Store:
    """Reads each file once, so that one run sees one state of it."""

    def __init__(self, source: str) -> None:
        self._source = absolute(source)
        self.shown = redact(self._source)
        self.digests: dict[str, str] = {}
        self._data: dict[Entry, bytes] = {}
        self._workbooks: dict[Entry, Workbook] = {}
        try:
            if is_url(self._source):
                self._fs, path = fsspec.url_to_fs(self._source, skip_instance_cache=True)
            else:
                self._fs, path = fsspec.filesystem("file"), self._source
        except (ImportError, ValueError) as cause:
            raise BadInput(
                f"{self.shown} cannot be opened ({first_line(cause, self._source)}). "
                "Check the scheme; s3:// needs fcoj's `s3` extra."
            ) from None
        self.root = _entry(self._call(lambda: self._fs.info(path), self.shown))

    def _call(self, action: Callable[[], T], what: str) -> T:
        def is_outage(cause: BaseException) -> bool:
            return is_url(self._source) and not isinstance(cause, FileNotFoundError)

        try:
            return with_retries(action, f"The source {self.shown}", self._source, is_outage)
        except (FileNotFoundError, NotADirectoryError):
            path = Path(what)
            beside = [each.name for each in path.parent.glob("*")] if path.is_absolute() else []
            raise BadInput(
                f"{what} does not exist. Check the path.{did_you_mean(path.name, beside)}"
            ) from None
        except OSError as cause:
            raise BadInput(f"{what} cannot be read ({cause.strerror}). Check its permissions.") from None

    def label(self, entry: Entry) -> str:
        """The file as findings name it: from SOURCE down."""
        return entry.path.removeprefix(self.root.path + "/") if entry != self.root else entry.name

    def children(self, folder: Entry) -> list[Entry]:
        """Without hidden files and Excel's locks."""
        infos = self._call(lambda: self._fs.ls(folder.path, detail=True), self.label(folder))
        entries = [_entry(info) for info in infos]
        return sorted(
            (e for e in entries if e.path != folder.path and not e.name.startswith((".", "~$", "__MACOSX"))),
            key=lambda entry: entry.path,
        )

    def read(self, entry: Entry) -> bytes:
        if entry not in self._data:
            label = self.label(entry)
            if entry.size > size_limits.FILE_BYTES:
                size = f"{size_limits.FILE_BYTES // 2**20} MiB"
                raise unreadable(label, f"The file is larger than {size}. Keep one season's rows in it.")
            self._data[entry] = self._call(lambda: self._fs.cat_file(entry.path), label)
            self.digests[label] = hashlib.sha256(self._data[entry]).hexdigest()
        return self._data[entry]

    def workbook(self, entry: Entry) -> Workbook:
        if entry not in self._workbooks:
            self._workbooks[entry] = Workbook(self.label(entry), self.read(entry))
        return self._workbooks[entry]
