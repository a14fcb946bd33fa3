"""Each season's current plan, and how its cost moved since the plan before."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from pyarrow import ArrowException

from fcoj_model import bundled
from fcoj_model.report.movement import Movement
from fcoj_model.warehouse import catalog, history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class CurrentPlan:
    season: str
    plan_id: str
    status: str
    as_of: date
    published_at: datetime
    first_day: date  # of its first period
    last_day: date
    cost: float
    product_shortage: float
    base_shortage: float
    product_late: float | None
    runs_dry: bool  # between ships, under either timing
    daily_problems: list[str]  # dry sites first
    previous_plan_id: str | None
    cost_change: float | None  # like for like, as in the report, over what the plan before pays out


def _against_plan_before(home: Home, row: dict[str, Any]) -> dict[str, Any]:
    before, change = None, None
    # Damage to an old plan's folder must not hide the rest of the health.
    with suppress(OSError, ArrowException):
        if before := history.plan_before(home, row["season"], row["as_of"], row["plan_id"]):
            moved = Movement(PlanFolder.of(home, before), PlanFolder.named(home, row["plan_id"]))
            change = moved.cost_share if moved.comparable else None
    return {"previous_plan_id": before and before.plan_id, "cost_change": change}


def current_plans(home: Home) -> list[CurrentPlan]:
    """The latest season first."""
    return [
        CurrentPlan(
            **row | {"published_at": row["published_at"].replace(tzinfo=UTC)},
            **_against_plan_before(home, row),
        )
        for row in catalog.select(home, bundled.sql("monitoring/current_plans"))
    ]
