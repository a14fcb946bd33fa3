"""What to buy and sell, and up to what price."""

import pandas as pd

from fcoj_model.schema.program import Program, Solution, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Explanation, Results
from fcoj_model.topics.stock.balance import PLACE


@Results
def trades(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    bought, sold = (plan.table(variable, "tonnes") for variable in ("purchase", "sale"))
    return {"trades": pd.concat([bought.assign(kind="bought"), sold.assign(kind="sold")])}


@Explanation
def break_even_prices(season: Season, program: Program, cheapest: Solution) -> Tables:
    """A tonne's worth is the dual of its balance."""
    buyers = season.sales.assign(kind="sold", min_tonnes=season.sales["firm_tonnes"])
    offers = pd.concat([season.purchases.assign(kind="bought"), buyers])
    balances = [program.rows[name] for name in ("product_balance", "base_balance")]
    worth = pd.concat(
        [rows.index[list(PLACE)].assign(break_even=cheapest.duals[rows.at]) for rows in balances]
    )
    return {"offers": offers[offers["max_tonnes"] > 0].merge(worth)}
