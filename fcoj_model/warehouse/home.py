"""The layout of HOME, and writing into it so that a crash leaves the old file or the new."""

import json
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from fcoj_model.errors import BadInput, FcojError, UsageError
from fcoj_model.runtime import environment
from fcoj_model.warehouse.records import FORMAT

Record = TypeVar("Record", bound=BaseModel)


def flush(path: Path) -> None:
    """To the disk, so that a rename cannot outlive its content in a power cut."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_whole(path: Path, content: str | bytes) -> None:
    aside = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        if isinstance(content, bytes):
            aside.write_bytes(content)
        else:
            aside.write_text(content, encoding="utf-8")
        flush(aside)
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)


def write_record(path: Path, record: BaseModel) -> None:
    path.parent.mkdir(exist_ok=True)
    write_whole(path, record.model_dump_json(indent=1))
    flush(path.parent)


def read_record(path: Path, kind: type[Record]) -> Record | None:
    """None if the file is missing or damaged."""
    with suppress(FileNotFoundError, ValidationError):
        return kind.model_validate_json(path.read_bytes())
    return None


def revision(path: Path) -> str:
    """Changes whenever the file is written or replaced."""
    stat = path.stat()
    return f"{stat.st_mtime_ns}-{stat.st_ino}"


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def at(cls, path: str | Path | None = None) -> "Home":
        """`path`, else $FCOJ_HOME, else ./fcoj-home. Nothing is created yet."""
        home = cls(Path(path or environment.home()).expanduser().resolve())
        if home.stamp.is_file() and json.loads(home.stamp.read_text(encoding="utf-8"))["format"] > FORMAT:
            raise FcojError(f"{home.root} was written by a newer fcoj. Upgrade fcoj, or use another --home.")
        return home

    def require_plans(self) -> None:
        if not self.plans.is_dir():
            raise BadInput(f"{self.root} has no plans folder. Check --home or FCOJ_HOME.")

    def create(self) -> None:
        if "?" in str(self.root):  # DuckDB takes the rest of such a path for a URL's query
            raise UsageError(
                f"DuckDB cannot write below {self.root}, whose path has a '?'. Use another --home."
            )
        for folder in (self.runs, self.plans, self.analyses, self.withdrawn):
            folder.mkdir(parents=True, exist_ok=True)
        if not self.stamp.exists():
            write_whole(self.stamp, json.dumps({"format": FORMAT}))

    @property
    def stamp(self) -> Path:
        """Written once, when the folder becomes a HOME."""
        return self.root / "store.json"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def plans(self) -> Path:
        return self.root / "plans"

    @property
    def analyses(self) -> Path:
        return self.root / "analyses"

    @property
    def withdrawn(self) -> Path:
        return self.root / "withdrawn"

    @property
    def marks(self) -> Path:
        return self.root / "marks"

    @property
    def views(self) -> Path:
        return self.root / "views"

    @property
    def local_airflow(self) -> Path:
        """The AIRFLOW_HOME of `fcoj airflow`."""
        return self.root / "airflow"

    @property
    def single_runs(self) -> Path:
        """The logs of `fcoj run`."""
        return self.root / "airflow-runs"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    def lock(self) -> FileLock:
        """Held by whoever changes the warehouse. The system frees it if the holder dies."""
        return FileLock(self.root / ".publish.lock", timeout=600)
