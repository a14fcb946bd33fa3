"""A price or other figure against its peers, and money for juice against what a tonne costs to make."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.tables import LOT, STAR
from fcoj_model.topics.stock.leftovers import PRICE_FACTOR
from fcoj_model.validation.books.ledger import FAR_DAYS, Ledger
from fcoj_model.validation.books.logs import name_columns
from fcoj_model.validation.cells import place_of

_ALIKE = 1.6  # the factor within which two thirds of the peers must lie, for there to be a usual figure
_FROM_COST = 3.5  # the factor by which juice may be worth more or less than its fruit
_DEAREST_OFFER = 7  # times its fruit: the market may spike while fruit is under contract
_PER_KG = 50  # sql/checks/advice_market.sql tells of offers that are this many times too low


@dataclass(frozen=True)
class _Peers:
    table: str
    column: str
    within: tuple[str, ...] = ()  # rows are peers if they share these
    below: float = inf
    above: float = inf


_PEERS = [
    _Peers("fruit_prices", "price", below=PRICE_FACTOR, above=PRICE_FACTOR),
    _Peers("haulage", "price", above=6),  # a grove may lie at the plant's gate
    _Peers("lanes", "price", ("voyage", "family"), below=7, above=7),
    _Peers("stock_costs", "holding", ("family",), above=7),
    _Peers("plants", "boxes_per_day", ("site",), below=7, above=5),
    _Peers("periods", "boxes_per_day", below=7, above=5),
    _Peers("demand", "tonnes", ("product", "site"), above=6),  # a month may well be slack
]


def _stake(ledger: Ledger, table: str, rows: pd.DataFrame) -> float | None:
    if table == "demand":
        return (rows["tonnes"] - rows["usual"]).sum()
    if "supplier" not in rows:
        return None
    keys = [key for key in LOT if key in rows]
    lots = ledger["harvest_forecast"].merge(rows[keys].drop_duplicates())
    return lots["boxes"].sum() / ledger.boxes_per_tonne


def _to_come(ledger: Ledger, rows: pd.DataFrame) -> pd.DataFrame:
    ended = ledger.periods.index[ledger.periods["last"] < ledger.today]
    return rows[~rows["period"].isin(ended)] if "period" in rows else rows


def _among_peers(ledger: Ledger, peers: _Peers) -> Iterator[Finding]:
    table, column = peers.table, peers.column
    rows = ledger.in_full.get(table, ledger[table])
    if column not in rows or "_row" not in rows:
        return
    rows = rows[rows[column] > 0]
    if table == "demand" and len(rows):  # its rows are orders, which add up
        orders = rows.sort_values(column).groupby(name_columns(table, rows), as_index=False)
        rows = orders.agg({column: "sum", "_file": "last", "_row": "last"})
    if rows.empty or rows[column].max() < min(peers.below, peers.above) * rows[column].min():
        return  # no two figures are far enough apart
    rows = rows.assign(everything=0)
    if "item" in rows:
        rows["family"] = rows["item"].map(ledger.family_of)
    if "days" in rows:
        rows["voyage"] = rows["days"] >= FAR_DAYS
    groups = [rows[key] for key in ("everything", *peers.within) if key in rows]
    usual = rows[column].groupby(groups).transform("median")
    times = rows[column] / usual
    alike = times.between(1 / _ALIKE, _ALIKE).groupby(groups)
    known = (alike.transform("mean") >= 2 / 3) & (alike.transform("sum") >= 3)
    odd = _to_come(ledger, rows.assign(usual=usual)[known & ~times.between(1 / peers.below, peers.above)])
    for _, cells in odd.groupby(["_file", "_row"]):
        names = [cells[key].iloc[0] for key in name_columns(table, cells) if cells[key].nunique() == 1]
        name = " / ".join(name for name in names if name and name != STAR) or table
        figures = {"name": name, "figure": cells[column].iloc[0], "usual": cells["usual"].iloc[0]}
        if column in ("price", "holding"):
            seen = say(
                "The figure for {name} is {figure:money}, where others like it are about {usual:money}.",
                **figures,
            )
        else:
            seen = say(
                "The figure for {name} is {figure}, where others like it are about {usual}.", **figures
            )
        message = joined(" ", [seen, say("Check its decimal point and its unit.")])
        place, stake = place_of(table, cells.iloc[0], column), _stake(ledger, table, cells)
        yield doubt("outlier", message, stake=stake, kind="outlier", subject=name, **place)


def _far_from_cost(ledger: Ledger, table: str, column: str, cost: float) -> pd.DataFrame:
    """The rows, with the `cost` of a tonne as it is stored. A value of 0 is meant."""
    rows = _to_come(ledger, ledger.in_full[table])
    rows = rows.assign(
        money=rows[column], cost=cost * rows["item"].map(ledger.as_concentrate).astype(float).fillna(1.0)
    )
    least, most = (0, _FROM_COST) if table == "closing_values" else (1 / _PER_KG, _DEAREST_OFFER)
    times = rows["money"] / rows["cost"]
    return rows.assign(times=times, far=(times > least) & ~times.between(1 / _FROM_COST, most))


def _fruit_is_the_odd_one(ledger: Ledger, juice: dict[str, pd.DataFrame], cost: float) -> bool:
    """Whether all money for juice agrees with itself: two tables do, or one does with the cost of being short."""
    rows = pd.concat(juice.values())
    if (
        rows["times"].between(1 / _FROM_COST, _FROM_COST).any()
        or rows["times"].min() <= 0
        or rows["times"].max() > _FROM_COST * rows["times"].min()
    ):
        return False
    worth, shortage = rows["times"].median() * cost, ledger["stock_costs"]["shortage"].max()
    return len(juice) > 1 or (worth < shortage < 8 * worth and not cost < shortage < 8 * cost)


def _against_cost(ledger: Ledger) -> Iterator[Finding]:
    prices = ledger.in_full.get("fruit_prices", ledger["fruit_prices"])["price"]
    cost = prices[prices > 0].median() * ledger.boxes_per_tonne
    columns = {"closing_values": "value", "purchases": "price", "sales": "price"}
    juice = {
        table: rows
        for table, column in columns.items()
        if table in ledger.in_full and cost > 0 and len(rows := _far_from_cost(ledger, table, column, cost))
    }
    if juice and _fruit_is_the_odd_one(ledger, juice, cost):
        worth = pd.concat(juice.values())["times"].median() * cost
        message = say(
            "At these prices the fruit for a tonne of concentrate costs {cost:money}, but a tonne "
            "is worth about {worth:money} in {tables}. Give the price of a box, in the same "
            "money as the other tables.",
            cost=cost,
            worth=worth,
            tables=listed(juice),
        )
        yield doubt("unit", message, stake=ledger.juice, **ledger.place("fruit_prices", column="price"))
        return
    for table, rows in juice.items():
        if len(far := rows[rows["far"]]):
            first = far.sort_values("_row").iloc[0]
            message = say(
                "A tonne of {item} is put at {price:money}, but its fruit costs about {cost:money}. "
                "Check the decimal point, and give money for a tonne as it is stored, in the currency "
                "of fruit_prices.",
                item=first["item"],
                price=first["money"],
                cost=first["cost"],
            )
            stake = ledger["stock"]["tonnes"].sum() if table == "closing_values" else ledger.on_offer(table)
            place = place_of(table, first, columns[table])
            yield doubt("unit", message, stake=min(stake, ledger.juice), **place)


def odd_figures(ledger: Ledger) -> list[Finding]:
    return [*(finding for peers in _PEERS for finding in _among_peers(ledger, peers)), *_against_cost(ledger)]
