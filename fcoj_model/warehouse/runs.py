"""A run's working folder: all that one step leaves for the next."""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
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


def clean(home: Home, older_than: timedelta) -> tuple[int, int]:
    """Remove old runs' working files, keeping their records. Returns how many runs and bytes."""
    now, runs, size = datetime.now(UTC), 0, 0
    for path in sorted(home.runs.glob("*/run.json")):
        run = Run(home, path.parent.name)
        record = run.load()
        # One that says `running` may really be, until it is a day old.
        age = older_than if record.finished_at else max(older_than, timedelta(days=1))
        if run.work.exists() and now - (record.finished_at or record.started_at) >= age:
            runs, size = runs + 1, size + sum(file.stat().st_size for file in run.work.rglob("*"))
            shutil.rmtree(run.work)
    return runs, size
