"""A published plan's inputs and days, as the model saw them."""

import pandas as pd

from fcoj_model.inputs.expansion import needed_for
from fcoj_model.inputs.staging import expanded
from fcoj_model.report.families import converted
from fcoj_model.topics import STAGED
from fcoj_model.warehouse.plan_folders import PlanFolder


def given(plan: PlanFolder, name: str) -> pd.DataFrame:
    """An input table without `*`."""
    if (rows := plan[f"inputs/{name}"]).empty:
        return rows
    return expanded(name, {each: plan[f"inputs/{each}"] for each in needed_for(STAGED[name])})


def first_days(plan: PlanFolder) -> pd.Series:
    """Of each period, from plan_from on."""
    return plan["periods"].set_index("period")["start"].clip(lower=pd.Timestamp(plan.manifest.plan_from))


def days_left(plan: PlanFolder) -> pd.Series:
    """Of each period, from plan_from on."""
    return (plan["periods"].set_index("period")["end"] - first_days(plan)).dt.days + 1


def cover(plan: PlanFolder) -> pd.DataFrame:
    """Days, by period and site: its closing stock over the tonnes that are due there or leave it on a mean day."""
    due = converted(plan, plan["demand"], "tonnes").groupby("site")["tonnes"].sum()
    sent = converted(plan, plan["transfers"], "tonnes").groupby("origin")["tonnes"].sum()
    a_day = due.add(sent, fill_value=0.0) / days_left(plan).sum()
    stock = plan.by_period(converted(plan, plan["stock"], "closing"), "site", "closing")
    return stock / a_day[a_day > 0].reindex(stock.columns)
