"""The runs under HOME. Read from their own records, since the warehouse hears of a run only when it ends."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import ValidationError

from fcoj_model.findings import error
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import STEPS, TASK_OF, RunRecord
from fcoj_model.warehouse.runs import Run

SILENCE = timedelta(hours=5)  # more than the longest task's time-out and its retry
_KILLED = "Its process was killed, ran out of memory or lost its machine"


def is_own_file(home: Home, path: Path) -> bool:
    """A regular file under HOME, with no link on the way that could lead elsewhere."""
    return path.is_file() and path.resolve() == path and path.is_relative_to(home.root)


def _stopped(record: RunRecord, at: datetime, why: str) -> RunRecord:
    step = next((step for step in STEPS if step not in record.seconds), STEPS[-1])
    failure = error(f"The run stopped in the {TASK_OF[step]} step. {why}.")
    findings = record.findings_by_step | {step: [failure]}
    return record.model_copy(update={"status": "failed", "finished_at": at, "findings_by_step": findings})


def record_of(home: Home, run_id: str, now: datetime) -> RunRecord | None:
    """A killed run's record says `running` for ever. After a long silence it is given as failed."""
    path = home.runs / run_id / "run.json"
    with suppress(FileNotFoundError, ValidationError):  # a backfill discards records as it goes
        if is_own_file(home, path):
            record = RunRecord.model_validate_json(path.read_bytes())
            last_sign = datetime.fromtimestamp(path.stat().st_mtime, UTC)
            silent = record.status == "running" and now - last_sign > SILENCE
            return _stopped(record, last_sign, _KILLED) if silent else record
    return None


def records(home: Home, now: datetime) -> list[RunRecord]:
    """Newest first."""
    found = filter(None, (record_of(home, folder.name, now) for folder in home.runs.glob("*")))
    return sorted(found, key=lambda record: record.started_at, reverse=True)


def close(home: Home, origin: str) -> None:
    """Airflow knows that this run of its own is over, so nothing of it is still running."""
    now = datetime.now(UTC)
    for record in records(home, now):
        if record.origin == origin and record.status == "running":
            why = f"{_KILLED}, or someone stopped it in Airflow"
            Run(home, record.run_id).save(_stopped(record, now, why))
