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
from fcoj_model.topics.network.limits import TRANSFERS


@dataclass(frozen=True)
class Position:
    """All that a simulated planner can see of the simulated company."""

    done: dict[Flow, pd.DataFrame]  # of each flow with a variable and a log: its rows of the program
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
    """All that was due so far, but for what is still owed. By periods, nothing is due before its period ends."""
    due = known.demand.merge(known.periods[["period", "start", "days_left"]])
    passed = ((today - due["start"]).dt.days / due["days_left"]).clip(0, 1)
    due["tonnes"] *= passed if known.settings.by_day else passed == 1
    rows = known.opening[["item", "site", "backlog"]].merge(at.tanks).rename(columns={"item": "product"})
    rows = rows[rows["product"].isin(known.products["product"])]
    rows = rows.join(due.groupby(["product", "site"])["tonnes"].sum(), on=["product", "site"])
    tonnes = rows["tonnes"].fillna(0.0) + rows["backlog"] - rows["owed"]
    return rows.assign(tonnes=tonnes, date=pd.Timestamp(known.plan_from))


def _dated(flow: Flow, rows: pd.DataFrame, starts: pd.Series, today: pd.Timestamp) -> pd.DataFrame:
    """A voyage by days has its own dates. All else that was done in a period is dated on its first day."""
    rows = rows.assign(kind=flow.kind, date=starts[rows["period"]].to_numpy())
    if flow is not TRANSFERS:
        return rows
    arrives = pd.Series(starts[rows["arrives"]].to_numpy(), rows.index)
    arrives = arrives.where(arrives > today, rows["date"])  # in the tanks from its period's start
    return rows.assign(
        date=rows["leaves"].where(rows["dated"], rows["date"]),
        arrives=rows["lands"].where(rows["dated"], arrives),
    )


def _logs(given: Tables, known: Season, at: Position, today: pd.Timestamp) -> Tables:
    starts = known.periods.set_index("period")["start"]
    entries = [("shipped", _shipments(known, at, today))]
    entries += [(str(flow.log), _dated(flow, rows, starts, today)) for flow, rows in at.done.items()]
    logs = {name: given[name] for name, _ in entries if name in given}
    if "transferred" in logs and not known.settings.by_day:
        # By periods, what arrives in the running one is already in the simulated tanks.
        cargo = logs["transferred"]
        logs["transferred"] = cargo[cargo["arrives"] >= starts[starts > today].min()]
    for name, rows in entries:
        logs[name] = pd.concat([logs.get(name), rows.filter(STAGED[name].names)], ignore_index=True)
    return logs


def _moves(known: Season, staged: Season) -> pd.DataFrame:
    """The company's transfers take the times of a plan from the first day, so a ship that it misses is gone."""
    moves = known.transfers[known.transfers["period"].isin(staged.periods["period"])]
    keys = [*TRANSFERS.keys, "leaves"]
    return moves[~moves["dated"] | moves.set_index(keys).index.isin(staged.transfers.set_index(keys).index)]


def with_fruit_sold_fresh(snapshot: Snapshot, fresh: pd.DataFrame) -> Snapshot:
    """It leaves the trees on its logged days under any policy. Staging sees only the days that have passed."""
    if fresh.empty:
        return snapshot
    log = pd.concat([snapshot.tables.get("harvested"), fresh], ignore_index=True)
    return replace(snapshot, tables=snapshot.tables | {"harvested": log})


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
        tables["previous_harvest"] = previous if len(previous) else nothing
    with staging.in_memory(replace(snapshot, as_of=day, tables=tables, drops={})) as staged:
        season = staged.season(known.settings)
    return season.with_frames(transfers=_moves(known, season))
