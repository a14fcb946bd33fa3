"""What the logs say was done, as values of hindsight's own program. What they leave open is done the cheapest way."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from fcoj_model.analysis.replay.aims import Aim, aimed
from fcoj_model.analysis.replay.trees import period_of
from fcoj_model.findings import amount
from fcoj_model.model.highs import minimise, optimal_face
from fcoj_model.schema.program import Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.topics import FLOWS, LIMITS
from fcoj_model.topics.fruit.limits import PICKS

_LONGEST_SILENCE = pd.Timedelta(days=31)


def why_unusable(season: Season, logs: Tables) -> str | None:
    if not len(logs.get("harvested", ())):
        return "The season has no log of what was harvested"
    due = season.demand[season.demand["tonnes"] > 0].merge(season.periods[["period", "start"]])
    if len(logs.get("shipped", ())):
        last = max(log["date"].max() for log in logs.values() if len(log))
        if last + _LONGEST_SILENCE < due["start"].max():
            return f"The logs end on {last.date()}, long before the season"
    return None


def _picks(season: Season, log: pd.DataFrame) -> tuple[pd.Series, float]:
    """By lot and period, and the boxes that were moved to the nearest period in which their lot is available."""
    ripe = season.availability[PICK].drop_duplicates().merge(season.periods[["period", "start", "end"]])
    options = log.reset_index(drop=True).reset_index(names="entry").merge(ripe, on=LOT)
    off = np.maximum(options["start"] - options["date"], options["date"] - options["end"])
    nearest = options.assign(off=off).sort_values(["off", "start", "boxes"]).drop_duplicates("entry")
    return nearest.groupby(PICK)["boxes"].sum(), nearest["boxes"][nearest["off"] > pd.Timedelta(0)].sum()


def _placed(season: Season, log: pd.DataFrame) -> pd.DataFrame:
    """With a period and a site, and in an order of its content, so that its sums are always the same."""
    return log.assign(period=period_of(season, log["date"]), site=log.get("site", "")).sort_values("tonnes")


def _owed(season: Season, log: pd.DataFrame) -> pd.Series:
    """All that was due by each period's end, less all that was shipped."""
    keys, log = (
        ["product", "site", "period"],
        _placed(season, log[log["date"] <= season.periods["end"].max()]),
    )
    rows = season.demand.merge(log.groupby(keys, as_index=False).agg(sent=("tonnes", "sum")), how="left")
    rows = rows.rename(columns={"product": "item"}).merge(season.opening, how="left")
    behind = (rows["tonnes"] - rows["sent"].fillna(0.0)).groupby([rows["item"], rows["site"]]).cumsum()
    owed = rows.assign(owed=(behind + rows["backlog"]).clip(lower=0))
    return owed.set_index(["item", "site", "period"])["owed"]


def _elastic(program: Program) -> Program:
    """What was done was done, so every limit on boxes or tonnes may give. The cost is how far they do."""
    rows = np.concatenate([program.rows[limit.name].at for limit in LIMITS if limit.unit and limit.cell])
    shape = len(program.row_lower), len(rows)
    slacks = sparse.csc_array((-program.outwards[rows], (rows, np.arange(len(rows)))), shape=shape)
    return replace(
        program,
        matrix=sparse.hstack([program.matrix, slacks], format="csc"),
        upper=np.append(program.upper, np.full(len(rows), np.inf)),
        objectives={"cost": np.append(np.zeros(len(program.upper)), np.ones(len(rows)))},
    )


def as_logged(season: Season, program: Program, logs: Tables) -> tuple[np.ndarray, list[str]]:
    """The values, and a sentence for each way in which they had to depart from the logs."""
    of, (picks, moved) = program.columns, _picks(season, logs["harvested"])
    aims = {"harvest": Aim(of["harvest"], picks, 100.0, None)}
    if len(logs.get("shipped", ())):
        of_products = of["shortage"].index["item"].isin(season.products["product"]).to_numpy()
        owing = replace(
            of["shortage"], index=of["shortage"].index[of_products], at=of["shortage"].at[of_products]
        )
        aims["shortage"] = Aim(owing, _owed(season, logs["shipped"]), 1.0, 1.0)
    others = {flow.variable.name: flow for flow in FLOWS if flow.variable and flow is not PICKS}
    for name, flow in others.items():
        if len(log := logs.get(str(flow.log), pd.DataFrame())):
            log = _placed(season, flow.own_rows(log))
            aims[name] = Aim(of[name], log.groupby([*flow.keys, "period"])["tonnes"].sum(), 0.1, 0.1)
    elastic = _elastic(program)
    tied = aimed(elastic, list(aims.values()))
    best = minimise(tied, tied.cost, season.settings.time_limit)
    for objective in (elastic.cost, program.cost):
        tied = optimal_face(tied, best)
        best = minimise(
            tied, np.pad(objective, (0, len(tied.upper) - len(objective))), season.settings.time_limit
        )
    x = best.x[: len(program.upper)]

    def off(name: str) -> pd.Series:
        if name not in aims:
            return pd.Series(dtype=float)
        wanted, done = aims[name].wanted, Solved(program, x).table(name, "done")
        done = done[~done["item"].isin(season.bases["base"])] if name == "shortage" else done
        return done.groupby(wanted.index.names)["done"].sum().sub(wanted, fill_value=0.0).abs()

    departures = {
        "{} logged boxes count in the nearest period in which their lot is available.": moved,
        "{} logged boxes are left out, since their lots are never available.": (
            logs["harvested"]["boxes"].sum() - Solved(program, x).values("harvest").sum()
        ),
        "Up to {} t of the logged shipments count as late: by the season's yields and lanes the juice was not there.": (
            off("shortage").groupby(level="period").sum().max() if "shortage" in aims else 0.0
        ),
    }
    for name, flow in others.items():
        words = f"{flow.name.capitalize()} differ from their log by {{}} t in all, to fit the season."
        departures[words] = off(name).sum()
    return x, [words.format(amount(size)) for words, size in departures.items() if size >= 1]
