"""Fruit that falls while it waits, and lots with yields of their own.

A box picked later stands for `on_tree` boxes at plan_from. Those count against the lot, and a contracted lot's are
paid for and count towards the commitment: letting a grower's fruit fall must never lower the fruit bill.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.explaining import STEP
from fcoj_model.schema.limits import Easing
from fcoj_model.schema.program import BOXES, Program, Solution, Solved
from fcoj_model.schema.season import Season, as_tonnes
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.schema.topic import Caution, InputEasings, MarginalValues
from fcoj_model.topics.fruit.limits import rows_of_a_box

FRAMES = ("fruit_loss",)
_MUCH = 0.05  # of the contracted boxes


@charge(Category("fallen fruit", "#a5603a"), "harvest")
def fallen_fruit(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    return harvest.assign(rate=harvest["price"] * harvest["paid_fallen"])[harvest["paid_fallen"] > 0]


def _later_picks(season: Season, program: Program) -> pd.DataFrame:
    """The harvest's columns that losses bear on, with the rows (`at`, `must`) that count their boxes on the tree."""
    harvest = program.columns["harvest"]
    picks = harvest.index.assign(column=harvest.at, paid=harvest.index["price"] * ~harvest.index["spot"])
    picks = picks.merge(season.fruit_loss[LOT].drop_duplicates())
    return picks.merge(rows_of_a_box(program)[[*LOT, "at", "must"]])


@MarginalValues
def value_of_a_point_of_loss(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    """A point more in one period makes every later pick stand for 1 / (1 − share) per cent more boxes."""
    if season.fruit_loss.empty:
        return pd.DataFrame()
    picks, duals = _later_picks(season, program), np.append(cheapest.duals, 0.0)  # `must` is -1 for no row
    a_box = picks["paid"] * BOXES.size - duals[picks["at"].to_numpy(int)] - duals[picks["must"].to_numpy(int)]
    picks["stake"] = a_box * picks["on_tree"] * cheapest.x[picks["column"].to_numpy(int)]
    rows = season.fruit_loss.join(picks.groupby(PICK)["stake"].sum(), on=PICK)
    stakes = rows.fillna({"stake": 0.0}).groupby(LOT)["stake"]
    later = stakes.transform("sum") - stakes.cumsum()
    rows = rows.assign(
        kind="fruit loss", unit="percentage point", cost_change=STEP * later / (1 - rows["share"])
    )
    return rows[later.abs() > 1e-6]


@MarginalValues
def value_of_a_lots_yield(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    """One box more for a tonne takes boxes / yield² tonnes out of the base's balance."""
    if not season.availability["own_yield"].any():
        return pd.DataFrame()
    balances = program.rows["base_balance"]
    worth = balances.index[["item", "site", "period"]].assign(tonne=cheapest.duals[balances.at])
    picks = Solved(program, cheapest.x).table("harvest", "boxes")
    picks = picks.merge(worth.rename(columns={"item": "base"}))
    picks = picks.assign(
        cost_change=picks["tonne"] * picks["boxes"] * picks["as_concentrate"] / picks["boxes_per_tonne"] ** 2
    )
    rows = picks[picks["own_yield"]].groupby(PICK, sort=False, as_index=False)["cost_change"].sum()
    return rows.assign(kind="lot yield", unit="box/t")


@InputEasings
def a_tenth_less_loss(season: Season, program: Program) -> Iterator[Easing]:
    if season.fruit_loss.empty:
        return
    loss = season.fruit_loss.assign(kept=1 - 0.9 * season.fruit_loss["share"])
    loss["eased"] = loss["kept"] / loss.groupby(LOT)["kept"].cumprod()
    picks = _later_picks(season, program).merge(loss[[*PICK, "eased"]])
    picks["by"] = picks["eased"] - picks["on_tree"]
    for fruit, rows in picks[picks["by"].abs() > 1e-12].groupby("fruit", sort=False):
        counted = pd.concat([rows, rows.assign(at=rows["must"])[rows["must"] >= 0]])
        yield Easing(
            "fruit_loss",
            fruit,
            say("losing a tenth less {fruit} from the trees", fruit=fruit),
            coefficients=counted.set_index(["at", "column"])["by"].to_dict(),
            costs=dict(zip(rows["column"], rows["by"] * rows["paid"] * BOXES.size, strict=True)),
        )


@Caution
def much_contracted_fruit_falls(season: Season, tables: Tables) -> Iterator[Finding]:
    harvest, contracted = tables["harvest"], season.lots["boxes"][season.lots["committed"]].sum()
    fallen = harvest["boxes"] * harvest["paid_fallen"]
    if fallen.sum() > _MUCH * contracted:
        lots = fallen[fallen > 0].groupby(harvest["supplier"] + " / " + harvest["fruit"]).sum()
        message = say(
            "The plan lets {boxes} contracted boxes fall, {share:.0%} of those left, most of {lots}. They are paid "
            "for, at {cost:money}, but need no haulage or holding. If the juice is wanted, give it a higher closing "
            "value or a minimum stock.",
            boxes=fallen.sum(),
            share=fallen.sum() / contracted,
            lots=listed(lots.nlargest(3).index),
            cost=(fallen * harvest["price"]).sum(),
        )
        yield warning(message, table="fruit_loss", stake=as_tonnes(season, fallen.sum()))
