"""Filling `previous_harvest` from the plan before, for a season whose settings keep to it."""

from dataclasses import replace

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.errors import FcojError
from fcoj_model.findings import errors_in, warning
from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import respelt
from fcoj_model.schema.tables import LOT, Tables, empty_frame, with_types
from fcoj_model.topics import STAGED
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_TABLE = STAGED["previous_harvest"]


def still_to_pick(
    harvest: pd.DataFrame, its_periods: pd.DataFrame, its_start: pd.Timestamp, tables: Tables
) -> pd.DataFrame | None:
    """An earlier plan's harvest as `previous_harvest` for the season of `tables`. None if the periods differ."""
    periods, start = tables["periods"], plan_from(tables)
    to_come = periods.loc[periods["end"] >= start, ["period", "start", "end"]]
    # By their dates, since a label may have been rewritten.
    same = to_come.merge(its_periods.rename(columns={"period": "was"})[["was", "start", "end"]])
    if same.empty or len(same) < len(to_come):
        return None
    picks = respelt({"": harvest[[*LOT, "boxes"]]}, like=tables)[""].assign(was=harvest["period"]).merge(same)
    boxes = picks.merge(tables["harvest_forecast"][LOT].drop_duplicates()).groupby(_TABLE.keys)["boxes"].sum()

    running = same.sort_values("start").iloc[0]
    log = tables.get("harvested", empty_frame(STAGED["harvested"]))
    since = log[(log["date"] >= max(its_start, running["start"])) & (log["date"] < start)]
    done = since.assign(period=running["period"]).sort_values("boxes").groupby(_TABLE.keys)["boxes"].sum()
    left = (boxes - done.reindex(boxes.index, fill_value=0.0)).round(6)
    if (left > 0).any():
        return left[left > 0].reset_index()
    # A plan with nothing left to pick is still one to keep to, and an empty table would say nothing.
    return tables["harvest_forecast"][LOT].sort_values(LOT)[:1].assign(period=running["period"], boxes=0.0)


def with_previous_harvest(home: Home, snapshot: Snapshot) -> Snapshot:
    """The table is then an input like any other: validated, kept with the plan, and part of its plan_id."""
    given = snapshot.tables.get(_TABLE.name, ())
    if not snapshot.settings.keeps_to_last_plan or len(given) or errors_in(snapshot.findings):
        return snapshot
    if (before := history.plan_before(home, snapshot.season, snapshot.as_of)) is None:
        return snapshot
    plan = PlanFolder.of(home, before)
    try:
        rows = still_to_pick(
            plan["harvest"], plan["periods"], pd.Timestamp(before.plan_from), snapshot.tables
        )
    except (OSError, ArrowException) as cause:
        raise FcojError(
            f"The plan before, {before.plan_id}, cannot be read ({cause}). Restore its folder, or withdraw it."
        ) from cause
    if rows is None:
        message = f"The plan before, {before.plan_id}, has other periods, so this one does not keep to it."
        return replace(snapshot, findings=[*snapshot.findings, warning(message, table=_TABLE.name)])
    shape = empty_frame(_TABLE)
    rows = with_types(rows.assign(_file=f"plan {before.plan_id}", _row=0)[shape.columns], shape.dtypes)
    return replace(snapshot, tables=snapshot.tables | {_TABLE.name: rows})
