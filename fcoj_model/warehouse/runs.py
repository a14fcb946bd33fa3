"""A run's working folder: all that one step leaves for the next."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.records import RunRecord


@dataclass(frozen=True)
class Run:
    """`run_id` is all that tasks hand each other."""

    home: Home
    run_id: str

    @classmethod
    def start(cls, home: Home, origin: str) -> "Run":
        now = datetime.now(UTC)
        run = cls(home, f"{now:%Y%m%dT%H%M%S}-{secrets.token_hex(4)}")
        home.create()
        run.work.mkdir(parents=True)
        run.save(RunRecord(run_id=run.run_id, origin=origin, started_at=now))
        return run

    @classmethod
    @contextmanager
    def scratch(cls) -> Iterator["Run"]:
        """A run in a temporary HOME, for work that must publish nothing."""
        with tempfile.TemporaryDirectory() as folder:
            yield cls.start(Home.at(folder), "scratch")

    @property
    def folder(self) -> Path:
        return self.home.runs / self.run_id

    @property
    def work(self) -> Path:
        return self.folder / "work"

    @property
    def database(self) -> Path:
        return self.work / "run.duckdb"

    def load(self) -> RunRecord:
        return RunRecord.model_validate_json((self.folder / "run.json").read_bytes())

    def save(self, record: RunRecord) -> None:
        write_whole(self.folder / "run.json", record.model_dump_json(indent=1))
