"""The files of a SOURCE, on disk or behind an fsspec URL. Links are followed, and a zip file is a folder."""

import errno
import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar
from urllib.parse import unquote

import fsspec

from fcoj_model.errors import BadInput, NoSource, SourceDown
from fcoj_model.inputs import file_names
from fcoj_model.inputs.compressed import Archive, decompress
from fcoj_model.inputs.reading import size_limits, workbooks
from fcoj_model.inputs.reading.grids import out_of_reach, unreadable
from fcoj_model.inputs.reading.workbooks import Workbook
from fcoj_model.inputs.remote import with_retries
from fcoj_model.language.messages import say
from fcoj_model.runtime.credentials import first_line, redact
from fcoj_model.schema.names import did_you_mean

T = TypeVar("T")
_WEB = re.compile(r"https?://", re.IGNORECASE)
_S3_LOGIN = re.compile(r"(s3a?://)([^:/@]+):([^@]+)@(.*)")
# What operating systems and spreadsheet programs leave in a folder.
_LITTER = re.compile(r"\..*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini|.*:Zone\.Identifier", re.IGNORECASE)
# How a network share fails while it is mounted.
_SHARE_DOWN = {
    errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN, errno.ECONNRESET, errno.ECONNABORTED,
    errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ENETDOWN, errno.ENETUNREACH, errno.ENODEV, errno.EBUSY,
}  # fmt: skip


def is_url(source: str) -> bool:
    return "://" in source


def absolute(source: str | Path) -> str:
    """A source that means the same from any working directory."""
    return str(source) if is_url(str(source)) else os.path.realpath(Path(source).expanduser())


@dataclass(frozen=True)
class Entry:
    path: str  # without a web link's query string
    is_folder: bool
    size: int
    target: str | None = None  # where a symbolic link leads
    fault: str | None = None  # why it cannot be opened
    is_dead_link: bool = False
    is_archive: bool = False  # a zip file, which counts as a folder
    archive: "Entry | None" = None  # the zip file that it is in

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def stem(self) -> str:
        return file_names.stem_of(self.name)

    @property
    def compression(self) -> str:
        last = PurePosixPath(self.path).suffix.lower()
        return last if last in file_names.COMPRESSED else ""

    @property
    def suffix(self) -> str:
        """The format, under any compression."""
        if self.is_folder:
            return ""
        if not self.compression:
            return PurePosixPath(self.path).suffix.lower()
        inner = PurePosixPath(self.path).with_suffix("").suffix.lower()
        return inner if inner in file_names.READ + file_names.OTHER_DATA else ".csv"

    @property
    def is_workbook(self) -> bool:
        return self.suffix in workbooks.SUFFIXES


def _entry(path: str, is_folder: bool, size: int | None) -> Entry:
    if not is_folder and path.lower().endswith(".zip"):
        return Entry(path, True, size or 0, is_archive=True)
    return Entry(path.rstrip("/"), is_folder, size or 0)


def _followed(link: str) -> Entry:
    """A local entry that is neither a file nor a folder itself."""
    path, target = Path(link), os.path.realpath(link)
    if not path.exists():
        fault = say(
            "This link leads to {target}, which cannot be found. Mend the link or remove it.",
            target=str(path.readlink()),
        )
    elif any(above.resolve().is_relative_to(target) for above in path.parents):
        fault = say("This link leads back to a folder that holds it. Remove the link.")
    elif path.is_dir() or path.is_file():
        return replace(_entry(link, path.is_dir(), path.stat().st_size), target=target)
    else:
        fault = say("This is a pipe, a socket or a device. Put a file in its place.")
    return Entry(
        link, not re.fullmatch(r"\.[A-Za-z]\w*", path.suffix), 0, fault=fault, is_dead_link=not path.exists()
    )


def _open_url(url: str) -> tuple[Any, str]:
    options: dict[str, Any] = {"skip_instance_cache": True}
    if login := _S3_LOGIN.fullmatch(url):  # s3fs would take it for part of the bucket's name
        url = login[1] + login[4]
        options |= {"key": unquote(login[2]), "secret": unquote(login[3])}
    elif _WEB.match(url):
        options["client_kwargs"] = {"trust_env": True}  # or aiohttp ignores the proxy variables
        # A signature holds only for the link exactly as it was issued.
        options["encoded"] = "?" in url and url.isascii() and " " not in url
    return fsspec.url_to_fs(url, **options)


class Store:
    """Reads each file once, so that one run sees one state of it."""

    def __init__(self, source: str) -> None:
        self._source = absolute(source)
        self.shown = redact(self._source)
        self.digests: dict[str, str] = {}
        self._data: dict[Entry, bytes] = {}
        self._children: dict[Entry, list[Entry]] = {}
        self._workbooks: dict[Entry, Workbook] = {}
        self._archives: dict[Entry, Archive] = {}
        try:
            local = fsspec.filesystem("file"), self._source
            self._fs, self._path = _open_url(self._source) if is_url(self._source) else local
        except (ImportError, ValueError) as cause:
            raise BadInput(
                f"{self.shown} cannot be opened ({first_line(cause, self._source)}). "
                "Check the scheme; s3:// needs fcoj's `s3` extra."
            ) from None
        self._is_local, self._is_web = "file" in self._fs.protocol, bool(_WEB.match(self._path))
        info = self._call(self._root_info, self.shown, is_root=True)
        path = re.split("[?#]", self._path)[0] if self._is_web else info["name"]
        self.root = _entry(path, info["type"] == "directory", info.get("size"))

    def _root_info(self) -> Any:
        try:
            return self._fs.info(self._path)
        except FileNotFoundError as missing:
            # fsspec says this of every web request that fails, and keeps the reason as the cause.
            reason = missing.__cause__
            if self._is_web and reason and getattr(reason, "status", 0) not in (404, 410):
                raise reason from None
            raise

    def _call(self, action: Callable[[], T], what: str, is_root: bool = False) -> T:
        def is_outage(cause: BaseException) -> bool:
            if self._is_local:
                return isinstance(cause, OSError) and cause.errno in _SHARE_DOWN
            return not isinstance(cause, FileNotFoundError)

        try:
            return with_retries(action, f"The source {self.shown}", self._source, is_outage)
        except (FileNotFoundError, NotADirectoryError):
            if not is_root and not self._is_web:  # a web page may list a dead link for good
                raise SourceDown(
                    f"{what} vanished while {self.shown} was being read. "
                    "Check that the source is there and that its export has finished, then run again."
                ) from None
            path = Path(what)
            beside = [each.name for each in path.parent.glob("*")] if path.is_absolute() else []
            raise (NoSource if is_root else BadInput)(
                f"{what} does not exist. Check the path.{did_you_mean(path.name, beside)}"
            ) from None
        except OSError as cause:
            raise BadInput(f"{what} cannot be read ({cause.strerror}). Check its permissions.") from None

    def label(self, entry: Entry) -> str:
        """The file as findings name it: from SOURCE down."""
        return entry.path.removeprefix(self.root.path + "/") if entry.path != self.root.path else entry.name

    def refuse_if_faulty(self, entry: Entry) -> None:
        if entry.fault:
            raise (out_of_reach if entry.is_dead_link else unreadable)(self.label(entry), entry.fault)

    def children(self, folder: Entry) -> list[Entry]:
        """Without hidden files and Excel's locks."""
        self.refuse_if_faulty(folder)
        if folder not in self._children:
            entries = self._members(folder) if folder.archive or folder.is_archive else self._listed(folder)
            entries = [e for e in entries if e.path != folder.path and not _LITTER.fullmatch(e.name)]
            # Zipping a folder puts that folder into the archive.
            if folder.is_archive and [(e.name, e.is_folder) for e in entries] == [(folder.stem, True)]:
                entries = self.children(entries[0])
            self._children[folder] = sorted(entries, key=lambda entry: entry.path)
        return self._children[folder]

    def _listed(self, folder: Entry) -> list[Entry]:
        def entries() -> list[Entry]:
            return [
                _followed(info["name"])
                if self._is_local and info["type"] == "other"
                else _entry(info["name"], info["type"] == "directory", info.get("size"))
                for info in self._fs.ls(folder.path, detail=True)
            ]

        return self._call(entries, self.label(folder))

    def _members(self, folder: Entry) -> list[Entry]:
        top = folder.archive or folder
        if top not in self._archives:
            self._archives[top] = Archive(self.label(top), self.read(top))
        entries = set()
        for path, member in self._archives[top].members.items():
            if f"{top.path}/{path}".startswith(folder.path + "/"):
                name, deeper, _ = f"{top.path}/{path}".removeprefix(folder.path + "/").partition("/")
                size = 0 if deeper else member.file_size
                entries.add(Entry(f"{folder.path}/{name}", bool(deeper), size, archive=top))
        return list(entries)

    def read(self, entry: Entry) -> bytes:
        """Unpacked. The digest is of the file as it is stored."""
        if entry not in self._data:
            label = self.label(entry)
            self.refuse_if_faulty(entry)
            most = size_limits.FILE_BYTES
            if entry.size > most or len(data := self._stored(entry)) > most:
                message = f"The file is larger than {most // 2**20} MiB. Keep one season's rows in it."
                raise unreadable(label, message)
            self.digests[label] = hashlib.sha256(data).hexdigest()
            self._data[entry] = decompress(label, data, entry.compression) if entry.compression else data
        return self._data[entry]

    def _stored(self, entry: Entry) -> bytes:
        label = self.label(entry)
        if entry.archive:
            within = entry.path.removeprefix(entry.archive.path + "/")
            return self._archives[entry.archive].read(label, within)
        return self._call(lambda: self._fs.cat_file(self._path if self._is_web else entry.path), label)

    def workbook(self, entry: Entry) -> Workbook:
        if entry not in self._workbooks:
            self._workbooks[entry] = Workbook(self.label(entry), self.read(entry))
        return self._workbooks[entry]
