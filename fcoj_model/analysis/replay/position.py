"""A simulated company's count and logs. They are staged like real ones, so sql/ alone says what is left of a season."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from fcoj_model.analysis.replay.trees import by_lot
from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.flows import Flow
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.topics import STAGED
from fcoj_model.topics.fruit.limits import PICKS


@dataclass(frozen=True)
class Position:
    """All that a simulated planner can see of the simulated company."""

    done: dict[
        Flow, pd.DataFrame
    ]  # of each flow that has a variable and a log: its quantity by keys and period
    bare: set[tuple[str, str]]  # lots that pickers have found empty
    tanks: pd.DataFrame  # item, site, stock (below 0 for borrowed base), and what customers are `owed`


def _forecast(known: Season, at: Position) -> pd.DataFrame:
    """As the crop first hung. A lot that was found empty has nothing left, whatever is forecast."""
    lots = known.lots
    empty = lots["boxes"] - by_lot(known, at.done[PICKS], hung=True) < SOLVER_ZERO * BOXES.size
    empty |= pd.MultiIndex.from_frame(lots[LOT]).isin(list(at.bare))
    return lots.assign(boxes=lots["forecast"].where(~empty, 0.0))


def _firm_orders(known: Season, at: Position) -> pd.DataFrame:
    firm = known.firm_harvest
    done = firm[PICK].join(at.done[PICKS].groupby(PICK)["boxes"].sum(), on=PICK)["boxes"].fillna(0.0)
    return firm.assign(**{bound: (firm[bound] - done).clip(lower=0) for bound in ("min_boxes", "max_boxes")})


def _shipments(known: Season, at: Position, today: pd.Timestamp) -> pd.DataFrame:
    """All that was due in the ended periods, but for what is still owed."""
    ended = known.demand[known.demand["period"].isin(known.periods["period"][known.periods["end"] < today])]
    rows = known.opening[["item", "site", "backlog"]].merge(at.tanks).rename(columns={"item": "product"})
    rows = rows[rows["product"].isin(known.products["product"])]
    rows = rows.join(ended.groupby(["product", "site"])["tonnes"].sum(), on=["product", "site"])
    tonnes = rows["tonnes"].fillna(0.0) + rows["backlog"] - rows["owed"]
    return rows.assign(tonnes=tonnes, date=pd.Timestamp(known.plan_from))


def _logs(given: Tables, known: Season, at: Position, today: pd.Timestamp) -> Tables:
    """What was done in a period is dated on its first day."""
    starts = known.periods.set_index("period")["start"]
    entries = [("shipped", _shipments(known, at, today))]
    for flow, rows in at.done.items():
        dates = {"date": "period"} | {leg.period: leg.period for leg in flow.legs if leg.period != "period"}
        dated = {name: starts[rows[column]].to_numpy() for name, column in dates.items()}
        entries.append((str(flow.log), rows.assign(kind=flow.kind, **dated)))
    logs = {name: given[name] for name, _ in entries if name in given}
    for name, rows in entries:
        logs[name] = pd.concat([logs.get(name), rows.filter(STAGED[name].names)], ignore_index=True)
    moves, later = logs["transferred"], starts[starts > today].min()
    # What arrives in the running period is already in the simulated tanks.
    return logs | {"transferred": moves[moves["arrives"] >= later]}


def season_on(
    day: date, snapshot: Snapshot, known: Season, at: Position, previous: pd.DataFrame | None
) -> Season:
    """`known` is the whole season of `snapshot`, and `previous` what the last plan had still to pick."""
    if day == known.plan_from:
        return known
    today = pd.Timestamp(day)
    tables = snapshot.tables | _logs(snapshot.tables, known, at, today)
    tables["stock"] = at.tanks.assign(date=today, tonnes=at.tanks["stock"])
    tables["harvest_forecast"], tables["firm_harvest"] = _forecast(known, at), _firm_orders(known, at)
    if previous is not None:
        # A plan with nothing left to pick is still one to keep to, and an empty table would say nothing.
        nothing = known.lots[LOT][:1].assign(period=known.periods["period"].iloc[-1], boxes=0.0)
        tables["previous_harvest"] = pd.concat([previous, nothing]).groupby(PICK, as_index=False).sum()
    with staging.in_memory(replace(snapshot, as_of=day, tables=tables, drops={})) as staged:
        season = staged.season(known.settings)
    # The company's transfers take the times of a plan from the first day.
    return season.with_frames(
        transfers=known.transfers[known.transfers["period"].isin(season.periods["period"])]
    )
