"""The message that a plan has become current."""

from datetime import timedelta

from fcoj_model.findings import shortages
from fcoj_model.language.messages import amount
from fcoj_model.monitoring.current_plans import CurrentPlan
from fcoj_model.monitoring.health import Health
from fcoj_model.monitoring.outbox import Alert
from fcoj_model.report.families import total, total_unit
from fcoj_model.report.revisions.telling import largest_of, revised_since_plan_before
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

NEWS_FOR = timedelta(days=7)


def is_news(plan: CurrentPlan, health: Health) -> bool:
    """A run that is no backfill or trial gave it. Of a season that has ended, only a recent run counts."""
    in_use = plan.last_day >= health.checked_at.date()
    return any(
        run.plan_id == plan.plan_id
        and run.status == plan.status
        and run.is_live
        and (in_use or health.checked_at - run.started_at < NEWS_FOR)
        for run in health.runs
    )


def _first_period(home: Home, plan: CurrentPlan) -> str:
    folder = PlanFolder.named(home, plan.plan_id)
    first = folder["periods"].sort_values("start").iloc[0]
    harvest, production = folder["harvest"], folder["production"]
    boxes = harvest["boxes"][harvest["period"] == first["period"]].sum()
    tonnes = total(folder, production[production["period"] == first["period"]])
    return (
        f"In {first['period']}, up to {first['end']:%Y-%m-%d}: "
        f"pick {boxes:,.0f} boxes and make {tonnes:,.0f} {total_unit(folder)}."
    )


def headline(home: Home, plan: CurrentPlan) -> str:
    cost = f"The rest of the season costs {plan.cost:,.0f}"
    if plan.cost_change is not None:
        cost += f", {plan.cost_change:+.1%} on the plan before, like for like"
    short = " and ".join(shortages(plan.product_shortage, plan.base_shortage))
    lines = [_first_period(home, plan), f"{cost}."]
    if revised := revised_since_plan_before(home, PlanFolder.named(home, plan.plan_id)):
        lines.append(f"Revised: {largest_of(revised)}")
    if short:
        lines.append(f"It is short of up to {short}.")
    elif not (plan.product_late or plan.daily_problems):
        lines.append("Nothing is short.")
    if plan.product_late:
        lines.append(f"Customers wait for {amount(plan.product_late)} t, until ships arrive.")
    if plan.daily_problems:
        first, *others = plan.daily_problems
        lines.append(first + (f" The report has {len(others)} more of this kind." if others else ""))
    if plan.status == "relaxed":
        lines.append("It bends limits that no plan could meet.")
    return "\n".join(lines)


def message(home: Home, plan: CurrentPlan, url: str) -> Alert:
    subject = f"The plan of {plan.season} as of {plan.as_of} is ready"
    return Alert(
        key=f"ready {plan.plan_id}", kind="ready", subject=subject, detail=headline(home, plan), url=url
    )
