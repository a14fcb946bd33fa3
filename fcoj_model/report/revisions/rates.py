"""What one unit more of an input does to the cost, by one plan's marginal values and quantities.

Each function gives a `rate` under some of its input table's keys.
"""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from fcoj_model.report.revisions.sides import Side
from fcoj_model.schema.tables import LOT, PICK


@dataclass(frozen=True)
class Rate:
    of: Callable[[Side], pd.DataFrame]
    missing: float = float("nan")  # where the plan has no row: a quantity is nil, and a value is not known


def looked_up(rows: pd.DataFrame, found: pd.DataFrame, column: str = "rate") -> pd.Series:
    """For each of `rows`, that column of `found`, whose other columns are its keys."""
    keys = [name for name in found if name != column]
    if found.empty:
        return pd.Series(float("nan"), index=rows.index)
    matched = rows[keys].merge(found.drop_duplicates(keys), how="left")
    return matched[column].astype(float).set_axis(rows.index)


def _times(rows: pd.DataFrame, factor: float | pd.Series) -> pd.DataFrame:
    return rows.assign(rate=rows["rate"] * factor)


def _summed(rows: pd.DataFrame, keys: list[str], amount: str | pd.Series) -> pd.DataFrame:
    rate = rows[amount] if isinstance(amount, str) else amount
    return rows[keys].assign(rate=rate).groupby(keys, as_index=False)["rate"].sum()


def _values(side: Side, kind: str, *keys: str) -> pd.DataFrame:
    rows = side.result("marginal_values")
    rows = rows[rows["kind"] == kind]
    # A product or a base alone is named as an item.
    base = rows["base"].where(rows["base"] != "", rows["item"])
    return _summed(rows.assign(product=rows["item"], base=base), list(keys), "cost_change")


def _for_the_days_left(side: Side, rows: pd.DataFrame) -> pd.DataFrame:
    return _times(rows, rows["period"].map(side.coming["share"]).astype(float))


def value(kind: str, *keys: str, times: float = 1.0) -> Rate:
    """A marginal value, summed over the keys that are not named."""
    return Rate(lambda side: _times(_values(side, kind, *keys), times))


def capacity(kind: str, *keys: str) -> Rate:
    """Of a limit for a whole period, which counts in the running period by the share that is left."""
    return Rate(lambda side: _for_the_days_left(side, _values(side, kind, *keys, "period")))


def planned(table: str, amount: str, *keys: str) -> Rate:
    return Rate(lambda side: _summed(side.still_to_do(table, amount), list(keys), amount), missing=0.0)


def at_period_end(amount: str) -> Rate:
    return Rate(lambda side: _summed(side.result("stock"), ["item", "site", "period"], amount), missing=0.0)


def traded(kind: str, sign: int) -> Rate:
    def tonnes(side: Side) -> pd.DataFrame:
        rows = side.still_to_do("trades", "tonnes")
        return _times(_summed(rows[rows["kind"] == kind], ["item", "site", "period"], "tonnes"), sign)

    return Rate(tonnes, missing=0.0)


def _due_now(side: Side) -> pd.DataFrame:
    rows = _values(side, "demand", "product", "site", "period")
    return rows[rows["period"] == side.coming.index[0]].drop(columns="period")


def _demand(side: Side) -> pd.DataFrame:
    rows = _values(side, "demand", "product", "site", "period")
    if not side.owes_the_past:
        return _for_the_days_left(side, rows)
    periods = side.given("periods")[["period"]]
    ended = periods[~periods["period"].isin(side.coming.index)]
    return pd.concat([rows, _due_now(side).merge(ended, "cross")])


def _plants(side: Side) -> pd.DataFrame:
    """With the value of a day more of each limit. The one plant of a company without sites has no name."""
    several = bool(side.plan.site_key)
    rows = side.result("plant_load") if several else side.result("periods").assign(site="")
    most, least = ("plant day", "plant minimum day") if several else ("processing day", "minimum day")
    return rows.assign(
        most=looked_up(rows, _values(side, most, "site", "period")).fillna(0.0),
        least=looked_up(rows, _values(side, least, "site", "period")).fillna(0.0),
    )


def daily_rate(most: str, least: str, *keys: str) -> Rate:
    """A box more a day is worth a box more on each of the days that bind."""

    def rates(side: Side) -> pd.DataFrame:
        rows = side.still_to_do("plant_load" if keys else "periods", "boxes")
        a_day = sum(
            looked_up(rows, _values(side, kind, *keys, "period")).fillna(0.0) for kind in (most, least)
        )
        return _summed(rows, [*keys, "period"], a_day * rows["boxes"] / rows["boxes_per_day"] ** 2)

    return Rate(rates)


def _closed_day(side: Side) -> pd.DataFrame:
    """It costs a day only where the plant was to run on every open day."""
    rows, closed = _plants(side), side.given("closed_days")
    closed = closed[closed["date"] >= side.start]
    closed = closed.assign(period=side.period_of(closed["date"]), days=1.0)
    closed = _summed(closed, ["site", "period"], "days")
    open_days = rows["period"].map(side.coming["left"]) - looked_up(rows, closed).fillna(0.0)
    return _summed(rows, ["site", "period"], -rows["most"] * (rows["max_days"] >= open_days))


def _day_without_picking(side: Side) -> pd.DataFrame:
    rows = _values(side, "supplier capacity", "supplier", "period")
    boxes = looked_up(rows, side.given("supplier_capacity"), "boxes")
    return _times(rows, -boxes / rows["period"].map(side.coming["days"]).astype(float))


def _finished(side: Side) -> pd.DataFrame:
    rows = _summed(side.still_to_do("harvest", "boxes"), LOT, "boxes")
    return _times(rows, -looked_up(rows, _values(side, "lot", *LOT)))


def _picked(side: Side) -> pd.DataFrame:
    """A box more in the log has been paid for, and is one fewer on the trees."""
    rows, prices = _values(side, "lot", *LOT), side.given("fruit_prices")
    paid = looked_up(rows, prices.groupby(LOT, as_index=False)["price"].mean(), "price")
    return rows.assign(rate=paid - rows["rate"])


def _picks_at_their_worth(side: Side) -> pd.DataFrame:
    """The juice of a box that is picked is `worth` its price and haulage, and what it uses of every limit."""
    picks, plants = side.still_to_do("harvest", "boxes"), _plants(side)
    a_box = _summed(plants, ["site", "period"], (plants["most"] + plants["least"]) / plants["boxes_per_day"])
    limits = [_values(side, "lot", *LOT), _values(side, "supplier capacity", "supplier", "period"), a_box]
    if side.plan.manifest.settings.commitment == "total":  # a contracted lot's value includes this already
        lots, commitment = side.result("lots"), _values(side, "commitment", "kind")["rate"].sum()
        limits.append(lots.loc[lots["terms"] == "spot", LOT].assign(rate=commitment))
    paid = sum(
        looked_up(picks, side.given(name), "price").fillna(0.0) for name in ("fruit_prices", "haulage")
    )
    a_box_is_worth = paid - sum(looked_up(picks, each).fillna(0.0) for each in limits)
    return picks.assign(worth=picks["boxes"] * a_box_is_worth)


def _yield(side: Side) -> pd.DataFrame:
    picks = _picks_at_their_worth(side)
    picks = picks[looked_up(picks, side.given("lot_yields"), "boxes_per_tonne").isna()]
    usual = looked_up(picks, side.given("yields"), "boxes_per_tonne")
    return _summed(picks, ["base", "period"], picks["worth"] / usual)


def _lot_yield(side: Side) -> pd.DataFrame:
    picks = _picks_at_their_worth(side)
    own = looked_up(picks, side.given("lot_yields"), "boxes_per_tonne")
    return _summed(picks, PICK, picks["worth"] / own)


def _in_stock(side: Side) -> pd.DataFrame:
    """A tonne of product saves one that is due now, and a tonne of base one of those that the plan makes."""
    made = _summed(side.still_to_do("production", "tonnes"), ["base"], "tonnes")
    worth = _summed(_picks_at_their_worth(side), ["base"], "worth")
    bases = made.assign(rate=looked_up(made, worth) / made["rate"])
    products = _due_now(side).rename(columns={"product": "item"})
    bases = bases.rename(columns={"base": "item"}).merge(products[["site"]].drop_duplicates(), "cross")
    return _times(pd.concat([products, bases], ignore_index=True), -1)


def _closing_value(side: Side) -> pd.DataFrame:
    stock = side.result("stock")
    return _times(_summed(stock[stock["period"] == side.coming.index[-1]], ["item"], "closing"), -1)


DEMAND = Rate(_demand)
BACKLOG = Rate(lambda side: _due_now(side).groupby("product", as_index=False)["rate"].mean())
SHIPPED = Rate(lambda side: _times(_due_now(side), -1))
IN_STOCK = Rate(_in_stock)
AT_SEA = Rate(lambda side: _in_stock(side).rename(columns={"site": "destination"}))
CLOSED_DAY = Rate(_closed_day)
DAY_WITHOUT_PICKING = Rate(_day_without_picking)
FINISHED = Rate(_finished)
PICKED = Rate(_picked)
YIELD = Rate(_yield, missing=0.0)
LOT_YIELD = Rate(_lot_yield, missing=0.0)
CLOSING_VALUE = Rate(_closing_value, missing=0.0)
