"""Each season's current plan, and how its cost moved since the plan before."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from pyarrow import ArrowException

from fcoj_model import bundled
from fcoj_model.report.movement import Movement
from fcoj_model.warehouse import catalog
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
    previous_plan_id: str | None
    cost_change: float | None  # like for like, as in the report, and as a share of the previous plan's cost


def _cost_change(home: Home, *plan_ids: str | None) -> float | None:
    try:
        sides = [PlanFolder.of(home, catalog.manifest(home, plan_id)) for plan_id in plan_ids if plan_id]
        if len(sides) == 2 and (moved := Movement(*sides)).comparable and moved.cost.before > 0:
            return float(moved.cost.by / moved.cost.before)
    except (OSError, ArrowException):  # damage to an old plan's folder must not hide the rest of the health
        pass
    return None


def current_plans(home: Home) -> list[CurrentPlan]:
    """The latest season first."""
    return [
        CurrentPlan(
            **row | {"published_at": row["published_at"].replace(tzinfo=UTC)},
            cost_change=_cost_change(home, row["previous_plan_id"], row["plan_id"]),
        )
        for row in catalog.select(home, bundled.sql("monitoring/current_plans"))
    ]
