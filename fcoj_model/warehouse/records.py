"""What is written down about a run and about a published plan."""

import hashlib
import json
from datetime import date, datetime

from pydantic import BaseModel

from fcoj_model.findings import Finding
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.overrides import Applied
from fcoj_model.schema.settings import Settings
from fcoj_model.triage import triaged

FORMAT = 1  # of everything under HOME
MANIFEST = "plan.json"
# The tables of a plan whose plan.json does not list its own.
FIRST_TABLES = (
    "harvest",
    "orchard",
    "production",
    "lots",
    "availability",
    "ripening",
    "entry_prices",
    "periods",
    "blend",
    "quality",
    "stock",
    "demand",
    "costs",
    "violations",
    "marginal_values",
    "reasons",
    "findings",
)
STEPS = ("pull", "validate", "build", "cost", "goal", "explain", "schedule", "publish")
# The DAG's task that does each step.
TASK_OF = {step: step for step in STEPS} | {"build": "solve", "cost": "solve", "explain": "goal"}


def short_id(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


class RunRecord(BaseModel):
    """`runs/<run_id>/run.json`. A run that was killed stays `running`."""

    run_id: str
    origin: str  # `cli`, `api`, `desk`, `backfill`, or the Airflow run's id
    started_at: datetime
    finished_at: datetime | None = None
    status: str = "running"  # or optimal, relaxed, infeasible, invalid, failed, skipped
    source: str | None = None  # without credentials
    season: str | None = None
    as_of: date | None = None
    sees_until: date | None = None  # later than `as_of` if no date was given and the source had nothing newer
    plan_from: date | None = None
    plan_id: str | None = None
    scenario: str | None = None
    trial: bool = False
    source_state: str | None = None  # a fingerprint of what a live run read
    settings: Settings = Settings()
    digests: dict[str, str] = {}  # SHA-256 of each file read
    drops: dict[str, date] = {}  # for each table that a drop gave, the drop's day
    asked: list[str] = []  # the settings that were given for this run
    source_settings: Settings | None = None  # where those or overrides stand in for the source's own
    overrides: list[Applied] = []
    seconds: dict[str, float] = {}
    findings_by_step: dict[str, list[Finding]] = {}  # so that a retried step replaces its own
    figures: Figures | None = None

    @property
    def findings(self) -> list[Finding]:
        return triaged(finding for step in self.findings_by_step.values() for finding in step)

    @property
    def is_backfill(self) -> bool:
        return self.origin.startswith("backfill")

    @property
    def is_live(self) -> bool:
        """Whether it plans for people to act on."""
        return not (self.trial or self.scenario or self.is_backfill or self.origin in ("scenario", "scratch"))

    def saw(self, day: date) -> bool:
        """Whether it would have read a file of that day. An earlier release's run is taken to have."""
        return self.sees_until is None or self.sees_until >= day

    @property
    def task_seconds(self) -> dict[str, float]:
        tasks: dict[str, float] = {}
        for step, task in TASK_OF.items():
            if step in self.seconds:
                tasks[task] = tasks.get(task, 0.0) + self.seconds[step]
        return tasks

    def known(self) -> dict[str, object]:
        """What `--json` can still say of a run that failed."""
        return self.model_dump(include={"season", "as_of", "plan_from", "seconds"})


class Decision(BaseModel):
    approved: bool
    by: str
    at: datetime
    reason: str


class Withdrawal(BaseModel):
    """Who withdrew a plan or put it back. Whether it is withdrawn is told by its file in `HOME/withdrawn/`."""

    undo: bool
    by: str
    at: datetime
    reason: str


class Mark(BaseModel):
    """What decides, with its as-of date, whether a plan is current. None of it is part of the plan_id."""

    run_id: str  # of the run that last planned it
    turn: int | None = None  # when that was, counted as `sequence` is; None if before there were marks
    backfill: bool = False  # no run but a backfill has planned it
    trial: bool = False  # no run but a trial has
    held: bool = False
    held_for: list[str] = []
    held_wording: dict[str, str | None] = {}  # of each of those, to translate it
    decisions: list[Decision] = []  # oldest first
    withdrawals: list[Withdrawal] = []  # likewise

    @property
    def decision(self) -> Decision | None:
        """The one in force."""
        return self.decisions[-1] if self.decisions and not self.held else None


class Manifest(BaseModel):
    """`plan.json` in a published folder."""

    format: int = FORMAT
    plan_id: str
    season: str
    as_of: date
    plan_from: date
    scenario: str | None  # a what-if's name; such a plan is never current
    status: str
    figures: Figures
    settings: Settings
    source: str | None
    digests: dict[str, str]
    drops: dict[str, date] = {}
    asked: list[str] = []
    source_settings: Settings | None = None
    overrides: list[Applied] = []
    tables: tuple[str, ...] = FIRST_TABLES
    versions: dict[str, str]
    run_id: str
    sequence: int = 0  # the order of publishing, which no clock can upset
    published_at: datetime
    plan_before: str | None = None  # the id of the plan that its report sets it beside
    causes: dict[str, float] | None = None  # of the change in cost since then, which took a solve to part
    mark: Mark | None = None  # as first published; see marks.py
