"""What stock is worth at the season's end."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.findings import Finding, amount, listed, warning
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.program import Program, Solution, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Caution, MarginalValues
from fcoj_model.topics.stock.limits import OWING

FRAMES = ("closing_values",)
_SURPLUS = 0.01  # of the tonnes made: less is what any plan is left with after its last blends


def _at_the_end(season: Season, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["period"] == season.periods["period"].iloc[-1]]


def _values(season: Season) -> pd.Series:
    return season.closing_values.set_index("item")["value"]


@charge(Category("closing value", "#2e6b4f", at_period_end=True), "closing")
def credit(season: Season, closing: pd.DataFrame) -> pd.DataFrame:
    last = _at_the_end(season, closing)
    return last.assign(rate=-last["item"].map(_values(season)).astype(float)).dropna(subset="rate")


def _highest_prices(season: Season) -> pd.Series:
    """By family, the most that a tonne could fetch: at the season's end, or from a buyer who still has room."""
    values = season.closing_values.merge(season.opening[["item", "family"]].drop_duplicates())
    buyers = season.sales[season.sales["max_tonnes"] > 0]
    return pd.concat([values.rename(columns={"value": "price"}), buyers]).groupby("family")["price"].max()


@charge(OWING, "shortage")
def debt(season: Season, shortage: pd.DataFrame) -> pd.DataFrame:
    """A tonne still owed is charged the highest price in its family, or borrowing would pay."""
    last = _at_the_end(season, shortage)
    return last.assign(rate=last["family"].map(_highest_prices(season)).astype(float).fillna(0.0))


@MarginalValues
def value_of_a_unit_more(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    plan, values = Solved(program, cheapest.x), _values(season)
    if values.empty:
        return pd.DataFrame()
    left, owed = (_at_the_end(season, plan.table(name, "t")) for name in ("closing", "shortage"))
    family = season.opening.groupby("item")["family"].first()[values.index]
    debts = family.map(owed.groupby("family")["t"].sum()).astype(float).fillna(0.0)
    change = (values == family.map(_highest_prices(season))) * debts
    change -= left.groupby("item")["t"].sum().reindex(values.index, fill_value=0.0)
    return change.rename("cost_change").reset_index().assign(kind="closing value", unit="money/t")


def _surplus(season: Season, stock: pd.DataFrame) -> pd.Series:
    """Tonnes of each item left at the end, beyond what its minimum stock asks for."""
    left, overall, by_site = (
        _at_the_end(season, rows).groupby("item")[column].sum()
        for rows, column in [
            (stock, "closing"),
            (season.stock_limits, "min_tonnes"),
            (season.site_stock_limits, "min_tonnes"),
        ]
    )
    needed = overall.reindex(left.index).fillna(0.0).clip(lower=by_site.reindex(left.index).fillna(0.0))
    return (left - needed)[lambda tonnes: tonnes > 1e-3]


@Caution
def leftovers(season: Season, tables: Tables) -> Iterator[Finding]:
    surplus, made, values = (
        _surplus(season, tables["stock"]),
        tables["production"]["tonnes"].sum(),
        _values(season),
    )
    if not made or surplus.sum() <= _SURPLUS * made:
        return
    if values.empty:
        yield warning(
            f"The season ends with {amount(surplus.sum())} t to spare, and with no closing values that is worth "
            "nothing. So the plan gains by making less juice of the same fruit: it picks late, and when yields are "
            "poor. Add the table closing_values, with what a tonne is worth at the season's end.",
            table="closing_values",
        )
        return
    # What a tonne from each spot pick has cost by the end, if it is held wherever that is cheapest.
    holding = season.stock_costs.groupby("period")["holding"].min().reindex(season.periods["period"])
    spot = tables["harvest"][tables["harvest"]["spot"]]
    cost = (spot["price"] + spot["haulage"]) * spot["boxes_per_tonne"] + spot["period"].map(
        holding[::-1].cumsum()
    ).astype(float)
    spare = values.reindex(surplus.index).fillna(0.0)
    as_product = max(spare[spare.index.isin(season.products["product"])], default=0.0)
    worth = spot["base"].map(spare).astype(float).fillna(0.0).clip(lower=as_product)
    if (bought := worth > cost).any():
        yield warning(
            f"A closing value of {amount(worth[bought].max())} is above the {amount(cost[bought].min())} that a "
            "tonne from spot fruit costs to make and hold, so the plan buys from "
            f"{listed(spot['supplier'][bought].unique())} for stock, and ends with {amount(surplus.sum())} t to spare. "
            "Lower the value, unless that is meant.",
            table="closing_values",
            column="value",
        )
