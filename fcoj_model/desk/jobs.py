"""`HOME/desk/`: a file for each thing that the desk was asked to solve, and how far that has come."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout
from pydantic import BaseModel

from fcoj_model.analysis.scenario_file import Scenario
from fcoj_model.warehouse.home import Home, read_record, write_record
from fcoj_model.warehouse.records import short_id

WAITS_AT_MOST = timedelta(hours=12)  # nobody would expect a decision to take effect any later


class Order(BaseModel):
    kind: Literal["what-ifs", "quote", "adopt", "revoke"]
    title: str
    season: str
    plan_id: str  # the plan that what-ifs and a quote start from, or the what-if to adopt
    what_ifs: list[Scenario] = []
    entries: list[dict[str, str]] = []  # as they were typed, the faulty ones too
    quote: dict[str, Any] = {}
    override_id: str = ""
    why: str = ""


class Job(BaseModel):
    job_id: str
    by: str
    at: datetime
    order: Order
    state: Literal["queued", "running", "done", "failed", "stopped"] = "queued"
    step: str = ""
    outcomes: list[dict[str, Any]] = []  # of the what-ifs so far
    result: str | None = None  # the id of the quote, or of the new plan
    override_id: str = ""  # the one that it adopted or revoked
    failure: list[dict[str, str | None]] = []  # sentences, with their wording

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")


def _path(home: Home, job_id: str) -> Path:
    return home.root / "desk" / f"{job_id}.json"


def lock(home: Home, job_id: str) -> FileLock:
    """Held by whoever works on the job. The system frees it if that process dies."""
    return FileLock(_path(home, job_id).with_suffix(".lock"))


def save(home: Home, job: Job) -> None:
    write_record(_path(home, job.job_id), job)


def load(home: Home, job_id: str) -> Job | None:
    return read_record(_path(home, job_id), Job) if re.fullmatch(r"[0-9a-f]{16}", job_id) else None


def create(home: Home, order: Order, by: str, form_id: str) -> tuple[Job, bool]:
    """The job, and whether it is new. The same form sent twice, as by a double click, gives one."""
    job_id = short_id(form_id, by, order.model_dump(mode="json"))
    _path(home, job_id).parent.mkdir(exist_ok=True)
    with FileLock(_path(home, job_id).with_name(".lock"), timeout=60):
        if known := load(home, job_id):
            return known, False
        save(home, job := Job(job_id=job_id, by=by, at=datetime.now(UTC), order=order))
        return job, True


def is_too_old(job: Job) -> bool:
    return datetime.now(UTC) - job.at > WAITS_AT_MOST


def as_it_stands(home: Home, job: Job) -> Job:
    """A job whose worker was killed cannot say so itself."""
    if job.state == "queued" and is_too_old(job):
        job.state = "stopped"
    elif job.state == "running":
        with suppress(Timeout, OSError), lock(home, job.job_id).acquire(blocking=False):
            job = load(home, job.job_id) or job
            job.state = job.state if job.has_ended else "stopped"
    return job


def newest(home: Home, most: int) -> list[Job]:
    ages = {}
    for path in (home.root / "desk").glob("*.json"):
        with suppress(FileNotFoundError):
            ages[path.stem] = path.stat().st_mtime
    found = filter(None, (load(home, name) for name in sorted(ages, key=ages.__getitem__)[-most:]))
    return sorted(found, key=lambda job: job.at, reverse=True)
