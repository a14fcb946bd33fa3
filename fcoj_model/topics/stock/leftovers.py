"""What stock is worth at the season's end."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import Text, joined, listed, say
from fcoj_model.schema.costs import Category, charge
from fcoj_model.schema.periods import in_last_period
from fcoj_model.schema.program import Program, Solution, Solved
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.tables import Tables, family_name
from fcoj_model.schema.topic import Caution, MarginalValues
from fcoj_model.topics.stock.limits import OWING

FRAMES = ("closing_values",)
PRICE_FACTOR = 4  # the books doubt a fruit price that is this many times above or below its peers'
_SURPLUS = 0.01  # of the tonnes made: less is what any plan is left with after its last blends


def _values(season: Season) -> pd.Series:
    return season.closing_values.set_index("item")["value"]


@charge(Category("closing value", "#2e6b4f", at_period_end=True), "closing")
def credit(season: Season, closing: pd.DataFrame) -> pd.DataFrame:
    if season.closing_values.empty:
        return pd.DataFrame()
    last = in_last_period(season.periods, closing)
    return last.assign(rate=-last["item"].map(_values(season)).astype(float)).dropna(subset="rate")


@derived
def _highest_prices(season: Season) -> pd.Series:
    """By family, the most that a tonne could fetch: at the season's end, or from a buyer who still has room."""
    values = season.closing_values.merge(season.opening[["item", "family"]].drop_duplicates())
    buyers = season.sales[season.sales["max_tonnes"] > 0]
    return pd.concat([values.rename(columns={"value": "price"}), buyers]).groupby("family")["price"].max()


@charge(OWING, "shortage")
def debt(season: Season, shortage: pd.DataFrame) -> pd.DataFrame:
    """A tonne still owed is charged the highest price in its family, or borrowing would pay."""
    if season.closing_values.empty and season.sales.empty:
        return pd.DataFrame()
    last = in_last_period(season.periods, shortage)
    return last.assign(rate=last["family"].map(_highest_prices(season)).astype(float).fillna(0.0))


@MarginalValues
def value_of_a_unit_more(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    if season.closing_values.empty:
        return pd.DataFrame()
    plan, values = Solved(program, cheapest.x), _values(season)
    left, owed = (in_last_period(season.periods, plan.table(name, "t")) for name in ("closing", "shortage"))
    family = season.opening.groupby("item")["family"].first()[values.index]
    debts = family.map(owed.groupby("family")["t"].sum()).astype(float).fillna(0.0)
    change = (values == family.map(_highest_prices(season))) * debts
    change -= left.groupby("item")["t"].sum().reindex(values.index, fill_value=0.0)
    return change.rename("cost_change").reset_index().assign(kind="closing value", unit="money/t")


def _surplus(season: Season, stock: pd.DataFrame) -> pd.Series:
    """Tonnes of each item left at the end, beyond what its minimum stock asks for."""
    left, overall, by_site = (
        in_last_period(season.periods, rows).groupby("item")[column].sum()
        for rows, column in [
            (stock, "closing"),
            (season.stock_limits, "min_tonnes"),
            (season.site_stock_limits, "min_tonnes"),
        ]
    )
    needed = overall.reindex(left.index).fillna(0.0).clip(lower=by_site.reindex(left.index).fillna(0.0))
    return (left - needed)[lambda tonnes: tonnes > 1e-3]


def _bought_for_stock(season: Season, spot: pd.DataFrame, spare: pd.Series, family: str) -> pd.DataFrame:
    """The family's spot picks whose `worth` at the end is above their `cost`, both for a tonne as it is stored."""
    items = season.opening["item"][season.opening["family"] == family]
    spot, spare = spot[spot["base"].isin(items)], spare[spare.index.isin(items)]
    # What a tonne from each spot pick has cost by the end, if it is held wherever that is cheapest.
    holding = season.stock_costs[season.stock_costs["item"].isin(items)].groupby("period")["holding"].min()
    to_the_end = holding.reindex(season.periods["period"])[::-1].cumsum()
    cost = (spot["price"] + spot["haulage"]) * spot["boxes_per_tonne"]
    cost += spot["period"].map(to_the_end).astype(float)
    as_product = max(spare[spare.index.isin(season.products["product"])], default=0.0)
    worth = spot["base"].map(spare).astype(float).fillna(0.0).clip(lower=as_product)
    return spot.assign(cost=cost, worth=worth)[worth > cost]


def _worth_nothing(tonnes: float, mixed: bool) -> Text:
    if mixed:
        left = say(
            "The season ends with {tonnes} t as concentrate to spare, and with no closing values that is worth "
            "nothing.",
            tonnes=tonnes,
        )
    else:
        left = say(
            "The season ends with {tonnes} t to spare, and with no closing values that is worth nothing.",
            tonnes=tonnes,
        )
    so = say(
        "So the plan gains by making less juice of the same fruit: it picks late, and when yields are poor. Add the "
        "table closing_values, with what a tonne is worth at the season's end."
    )
    return joined(" ", [left, so])


def _valued_above_cost(bought: pd.DataFrame, tonnes: float, family: str | None) -> Text:
    if family:
        left = say("{tonnes} t of {item}", tonnes=tonnes, item=family_name(family))
    else:
        left = say("{tonnes} t", tonnes=tonnes)
    return say(
        "A closing value of {value:money} is above the {cost:money} that a tonne from spot fruit costs to make and "
        "hold, so the plan buys from {suppliers} for stock, and ends with {left} to spare. Lower the value, unless "
        "that is meant.",
        value=bought["worth"].max(),
        cost=bought["cost"].min(),
        suppliers=listed(bought["supplier"].unique()),
        left=left,
    )


@Caution
def leftovers(season: Season, tables: Tables) -> Iterator[Finding]:
    if not in_last_period(season.periods, tables["stock"])["closing"].any():
        return
    items, production = season.opening.drop_duplicates("item").set_index("item"), tables["production"]
    surplus, factors, values = _surplus(season, tables["stock"]), items["as_concentrate"], _values(season)
    made = (production["tonnes"] * production["base"].map(factors).astype(float)).sum()
    to_spare, mixed = (surplus * factors).sum(), items["family"].nunique() > 1
    if not made or to_spare <= _SURPLUS * made:
        return
    if values.empty:
        yield warning(_worth_nothing(to_spare, mixed), table="closing_values", stake=float(to_spare))
        return
    spot, spare = tables["harvest"][tables["harvest"]["spot"]], values.reindex(surplus.index).fillna(0.0)
    # Fruit at a fraction of the usual price is bought for stock whatever the value. That is the price's doing.
    slipped = spot["price"].between(0, season.availability["price"].median() / PRICE_FACTOR, "neither")
    if len(cheap := spot[slipped & (spot["price"] * spot["boxes_per_tonne"] < spare.max())]):
        message = say(
            "Fruit of {suppliers} is priced as low as {price:money}, far below the other fruit, so the plan buys it "
            "even for stock. Check the price's decimal point.",
            suppliers=listed(cheap["supplier"].unique()),
            price=cheap["price"].min(),
        )
        yield warning(message, table="fruit_prices", column="price", stake=float(to_spare))
    spot = spot[~slipped]
    for family, left in surplus.groupby(items["family"]):
        if len(bought := _bought_for_stock(season, spot, spare, family)):
            yield warning(
                _valued_above_cost(bought, left.sum(), family if mixed else None),
                table="closing_values",
                column="value",
                kind="bought for stock",
                subject=str(family),
                stake=float((left * factors).sum()),
            )
