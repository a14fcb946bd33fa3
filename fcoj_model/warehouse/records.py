"""What is written down about a run and about a published plan."""

import hashlib
import json
from datetime import date, datetime

from pydantic import BaseModel

from fcoj_model.findings import Finding
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.settings import Settings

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


def short_id(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


class RunRecord(BaseModel):
    """`runs/<run_id>/run.json`. A run that was killed stays `running`."""

    run_id: str
    origin: str  # `cli`, `api`, `backfill`, or the Airflow run's id
    started_at: datetime
    finished_at: datetime | None = None
    status: str = "running"  # or optimal, relaxed, infeasible, invalid, failed, skipped
    source: str | None = None  # without credentials
    season: str | None = None
    as_of: date | None = None
    plan_from: date | None = None
    plan_id: str | None = None
    scenario: str | None = None
    settings: Settings = Settings()
    digests: dict[str, str] = {}  # SHA-256 of each file read
    drops: dict[str, date] = {}  # for each table that a drop gave, the drop's day
    seconds: dict[str, float] = {}
    findings_by_step: dict[str, list[Finding]] = {}  # so that a retried step replaces its own
    figures: Figures | None = None

    @property
    def findings(self) -> list[Finding]:
        found = dict.fromkeys(finding for step in self.findings_by_step.values() for finding in step)
        return sorted(found, key=lambda finding: finding.severity)

    def known(self) -> dict[str, object]:
        """What `--json` can still say of a run that failed."""
        return self.model_dump(include={"season", "as_of", "plan_from", "seconds"})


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
    tables: tuple[str, ...] = FIRST_TABLES
    versions: dict[str, str]
    run_id: str
    sequence: int = 0  # the order of publishing, which no clock can upset
    published_at: datetime
