"""What a plan says about fruit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.program import BOXES, Program, Solution, Solved
from fcoj_model.schema.season import Season, as_tonnes
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.schema.topic import Caution, Explanation, Results


def _orchard(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    grid = season.lots[[*LOT, "boxes"]].merge(season.periods[["period"]], how="cross")
    taken = harvest.assign(taken=harvest["boxes"] * harvest["on_tree"]).groupby(PICK)["taken"].sum()
    grid = grid.join(taken, on=PICK).merge(season.fruit_loss, how="left")
    grid = grid.fillna({"taken": 0.0, "share": 0.0, "on_tree": 1.0})
    left = (grid["boxes"] - grid.groupby(LOT)["taken"].cumsum()) / grid["on_tree"] * (1 - grid["share"])
    return grid.assign(boxes_left=left.where(left > 1e-9 * grid["boxes"], 0.0))


def _lots(season: Season, harvest: pd.DataFrame, orchard: pd.DataFrame) -> pd.DataFrame:
    planned = harvest.groupby(LOT)["boxes"].sum().rename("planned")
    lots = season.lots.join(planned, on=LOT).fillna({"planned": 0.0})
    lots = lots.join(orchard.groupby(LOT)["boxes_left"].last().rename("unpicked"), on=LOT)
    fallen = lots["forecast"] - lots["harvested"] - lots["planned"] - lots["unpicked"]
    return lots.assign(
        terms=np.where(lots["spot"], "spot", "contracted"),
        written_off=lots["unpicked"] * lots["written_off"],
        fallen=fallen.where(fallen > 1e-6 * lots["forecast"], 0.0),
    )


@Results
def picking(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    harvest, keys = plan.table("harvest", "boxes"), ["base", "site", "period"]
    made = harvest.assign(tonnes=harvest["boxes"] / harvest["boxes_per_tonne"])
    in_order = season.stock_costs.rename(columns={"item": "base"})[keys]
    orchard = _orchard(season, harvest)
    return {
        "harvest": harvest,
        "orchard": orchard,
        "production": in_order.merge(made.groupby(keys, as_index=False)["tonnes"].sum()),
        "lots": _lots(season, harvest, orchard),
        "availability": season.availability.drop_duplicates([*LOT, "base", "period"]),
        "ripening": season.ripening,
    }


@Explanation
def entry_prices(season: Season, program: Program, cheapest: Solution) -> Tables:
    harvest = program.columns["harvest"]
    offers = harvest.index.assign(
        boxes=Solved(program, cheapest.x).values("harvest"),
        too_dear_by=np.maximum(cheapest.reduced_costs[harvest.at], 0) / BOXES.size,
    )
    offers = offers.groupby(PICK, sort=False, as_index=False).agg(
        price=("price", "first"),
        boxes=("boxes", "sum"),
        too_dear_by=("too_dear_by", "min"),
        on_tree=("on_tree", "first"),
        paid_fallen=("paid_fallen", "first"),
    )
    offers["entry_price"] = offers["price"] - offers["too_dear_by"] / (1 + offers["paid_fallen"])
    # Fruit that is picked in another period is not for sale at any price.
    picked = offers.assign(taken=offers["boxes"] * offers["on_tree"]).groupby(LOT)["taken"].transform("sum")
    left = offers[LOT].merge(season.lots, how="left")["boxes"] * (1 - 1e-9) - picked
    return {"entry_prices": offers[(offers["boxes"] == 0) & (left > 0)]}


@Caution
def contracted_fruit_left(season: Season, tables: Tables) -> Iterator[Finding]:
    lots = tables["lots"]
    is_left = lots["unpicked"] - lots["written_off"] > 1e-6 * lots["forecast"]
    if len(left := lots[(lots["terms"] == "contracted") & is_left]):
        left = left.sort_values("unpicked", ascending=False, kind="stable")
        names = listed(left["supplier"] + " / " + left["fruit"])
        boxes = left["unpicked"].sum()
        what = say("{boxes} contracted boxes are left unpicked, of {lots}.", boxes=boxes, lots=names)
        cure = say("Spot fruit stands in; commitment=each picks every lot in full.")
        message = what if len(tables["violations"]) else joined(" ", [what, cure])
        yield warning(message, stake=as_tonnes(season, boxes))
