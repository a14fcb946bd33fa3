"""Filling `previous_harvest` from the plan before, for a season whose settings keep to it."""

from dataclasses import replace

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.errors import FcojError
from fcoj_model.findings import errors_in, warning
from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import spelt_like
from fcoj_model.language.messages import Text, say
from fcoj_model.schema.tables import LOT, PICK, Tables, empty_frame
from fcoj_model.topics import STAGED, declaration
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_TABLE = STAGED["previous_harvest"]
_AT_PLANT = [*PICK, "site"]


def _periods_to_come(tables: Tables) -> pd.DataFrame:
    periods = tables["periods"].sort_values("start")
    return periods.loc[periods["end"] >= plan_from(tables), ["period", "start", "end"]]


def _picks_to_come(harvest: pd.DataFrame, its_periods: pd.DataFrame, tables: Tables) -> pd.DataFrame | None:
    """An earlier plan's picks, in the names of `tables`. None if the periods differ."""
    to_come = _periods_to_come(tables)
    # By their dates, since a label may have been rewritten.
    same = to_come.merge(its_periods.rename(columns={"period": "was"})[["was", "start", "end"]])
    if same.empty or len(same) < len(to_come):
        return None
    picks = spelt_like(harvest.filter([*LOT, "site", "boxes"]), tables)
    picks = picks.assign(was=harvest["period"]).merge(same)
    return picks.merge(tables["harvest_forecast"][LOT].drop_duplicates())


def _since(rows: pd.DataFrame, its_start: pd.Timestamp, tables: Tables) -> pd.DataFrame:
    """The dated rows of the running period that lie between the earlier plan's start and this one's."""
    running = _periods_to_come(tables).iloc[0]
    between = rows["date"].between(max(its_start, running["start"]), plan_from(tables), inclusive="left")
    return rows[between].assign(period=running["period"]).sort_values("boxes")


def _processed(tables: Tables) -> pd.DataFrame:
    """Fruit that was sold fresh or dumped is none of the plan's picks."""
    log = tables.get("harvested", empty_frame(STAGED["harvested"]))
    return log[log["processed"] != 0].reindex(columns=["date", *LOT, "site", "boxes"])


def still_to_pick(
    harvest: pd.DataFrame, its_periods: pd.DataFrame, its_start: pd.Timestamp, tables: Tables
) -> pd.DataFrame | None:
    """An earlier plan's harvest as `previous_harvest` for the season of `tables`. None if the periods differ."""
    if (picks := _picks_to_come(harvest, its_periods, tables)) is None:
        return None
    boxes = picks.groupby(PICK)["boxes"].sum()
    done = _since(_processed(tables), its_start, tables).groupby(PICK)["boxes"].sum()
    left = (boxes - done.reindex(boxes.index, fill_value=0.0)).round(6)
    if (left > 0).any():
        return left[left > 0].reset_index()
    # A plan with nothing left to pick is still one to keep to, and an empty table would say nothing.
    running = _periods_to_come(tables)["period"].iloc[0]
    return tables["harvest_forecast"][LOT].sort_values(LOT)[:1].assign(period=running, boxes=0.0)


def _taken_by_plants(plan: PlanFolder, tables: Tables) -> pd.Series:
    """Since that plan. Where the log names no plant, the boxes went where its schedule sent them."""
    its_start = pd.Timestamp(plan.manifest.plan_from)
    log = _since(_processed(tables), its_start, tables)
    unnamed = log[log["site"].isna()].groupby(PICK, as_index=False).agg(unnamed=("boxes", "sum"))
    sent = spelt_like(plan["schedule"][["date", *LOT, "site", "boxes"]], tables)
    sent = _since(sent, its_start, tables).merge(unnamed)
    sent["boxes"] *= sent["unnamed"] / sent.groupby(PICK)["boxes"].transform("sum")
    return pd.concat([log, sent]).groupby(_AT_PLANT)["boxes"].sum()


def by_plant(left: pd.DataFrame, plan: PlanFolder, tables: Tables) -> pd.DataFrame | None:
    """The rows of `still_to_pick`, shared among that plan's plants. None if the season lacks one of them.

    Boxes that are not accounted for at a plant come off all of the pick's plants alike.
    """
    picks = _picks_to_come(plan["harvest"], plan["periods"], tables)
    if picks is None or "plants" not in tables or not picks["site"].isin(tables["plants"]["site"]).all():
        return None
    if not left["boxes"].any():
        return left
    planned = picks.groupby(_AT_PLANT)["boxes"].sum()
    own = planned - _taken_by_plants(plan, tables).reindex(planned.index, fill_value=0.0)
    rows = own[own > 0].rename("own").reset_index().merge(left)
    rows["boxes"] = (rows["boxes"] * (rows["own"] / rows.groupby(PICK)["own"].transform("sum"))).round(6)
    return rows.loc[rows["boxes"] > 0, [*_AT_PLANT, "boxes"]].reset_index(drop=True)


def _warned(snapshot: Snapshot, message: Text) -> Snapshot:
    finding = warning(message, table=_TABLE.name)
    return replace(snapshot, findings=[*snapshot.findings, finding])


def _keeping_to(plan: PlanFolder, snapshot: Snapshot) -> Snapshot:
    tables, table = snapshot.tables, declaration(_TABLE.name, snapshot.tables)
    rows = still_to_pick(plan["harvest"], plan["periods"], pd.Timestamp(plan.manifest.plan_from), tables)
    if rows is None:
        message = say(
            "The plan before, {plan}, has other periods, so this one does not keep to it.",
            plan=plan.manifest.plan_id,
        )
        return _warned(snapshot, message)
    if "site" in table.keys and snapshot.settings.by_day:
        if (at_plants := by_plant(rows, plan, tables)) is None:
            message = say(
                "The plan before, {plan}, has other plants, so this one keeps to its picks at any plant.",
                plan=plan.manifest.plan_id,
            )
            snapshot = _warned(snapshot, message)
        else:
            rows = at_plants
    return replace(snapshot, tables=tables | {table.name: plan.as_input(table, rows)})


def with_previous_harvest(home: Home, snapshot: Snapshot) -> Snapshot:
    """The table is then an input like any other: validated, kept with the plan, and part of its plan_id."""
    given = snapshot.tables.get(_TABLE.name, ())
    if not snapshot.settings.keeps_to_last_plan or len(given) or errors_in(snapshot.findings):
        return snapshot
    if (before := history.plan_before(home, snapshot.season, snapshot.as_of)) is None:
        return snapshot
    try:
        return _keeping_to(PlanFolder.of(home, before), snapshot)
    except (OSError, ArrowException) as cause:
        raise FcojError(
            f"The plan before, {before.plan_id}, cannot be read ({cause}). Restore its folder, or withdraw it."
        ) from cause
