"""The buying that a hedge decides: each spot lot's boxes in a period, and every purchase and sale."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from fcoj_model.analysis.outlooks import Outlook
from fcoj_model.analysis.scenario_file import Change
from fcoj_model.schema.program import BOXES
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import PICK

FRUIT = "spot fruit"
KEYS = ["kind", "supplier", "fruit", "item", "site", "period"]
HELD_IN = {"firm_harvest", "purchases", "sales"}
_TRADES = {"bought": "purchase", "sold": "sale"}


def _columns(outlook: Outlook, periods: Sequence[str], spot: set[str]) -> pd.DataFrame:
    """Those of its program that are buying, with their KEYS. These name no plant or base for fruit."""
    factors = outlook.season.as_concentrate
    harvest = outlook.program.columns["harvest"]
    picks = harvest.index.assign(at=harvest.at)[harvest.index["supplier"].isin(spot)]
    weight = picks["tonnes"] * picks["as_concentrate"]
    parts = [picks[[*PICK, "at"]].assign(kind=FRUIT, item="", site="", size=BOXES.size, weight=weight)]
    for kind, variable in _TRADES.items():
        block = outlook.program.columns[variable]
        trades = block.index[["item", "site", "period"]].assign(at=block.at, kind=kind, supplier="", fruit="")
        parts.append(trades.assign(size=1.0, weight=trades["item"].map(factors).astype(float)))
    found = pd.concat(parts, ignore_index=True)
    return found[found["period"].isin(periods)]


@dataclass(frozen=True)
class Buying:
    """`decisions` has KEYS, a `size` in boxes or tonnes of the solver's unit, and its `weight` in t of concentrate."""

    periods: Sequence[str]
    spot: set[str]
    decisions: pd.DataFrame

    @classmethod
    def among(cls, outlooks: Sequence[Outlook], periods: Sequence[str]) -> "Buying":
        """All that any of them can buy. A box weighs what it yields in the first that has it."""
        spot = {name for each in outlooks for name in each.season.lots.query("spot")["supplier"]}
        found = [_columns(each, periods, spot).groupby(KEYS)[["size", "weight"]].mean() for each in outlooks]
        decisions = pd.concat(found).reset_index().drop_duplicates(KEYS)
        return cls(periods, spot, pd.DataFrame({"period": periods}, dtype="str").merge(decisions))

    @property
    def weights(self) -> np.ndarray:
        return self.decisions["weight"].to_numpy(float)

    def matrix(self, outlook: Outlook) -> sparse.csr_array:
        """It reads the decisions off that outlook's columns."""
        pairs = self.decisions[KEYS].reset_index().merge(_columns(outlook, self.periods, self.spot))
        places = pairs["index"].to_numpy(int), pairs["at"].to_numpy(int)
        return sparse.csr_array(
            (np.ones(len(pairs)), places), (len(self.decisions), len(outlook.program.upper))
        )

    def amounts(self, decided: np.ndarray) -> np.ndarray:
        """In boxes or tonnes, without the solver's dust."""
        return np.where(decided > 1e-8, decided, 0.0) * self.decisions["size"].to_numpy(float)


def _around(amount: float) -> tuple[str, str]:
    """The thousandths on either side. A rounded figure could ask for a little more than there is."""
    thousandths = round(amount * 1000, 5)
    return f"{math.floor(thousandths) / 1000:.3f}", f"{math.ceil(thousandths) / 1000:.3f}"


def _held_fruit(season: Season, buying: Buying, bought: pd.DataFrame) -> Iterator[Change]:
    """No box of any spot lot, and then those that are bought."""
    lots = season.lots[season.lots["supplier"].isin(buying.spot)]
    if len(lots) and buying.periods:
        every = {key: lots[key].unique().tolist() for key in ("supplier", "fruit")}
        yield Change(
            table="firm_harvest", where={**every, "period": list(buying.periods)}, set={"max_boxes": "0"}
        )
    for pick in bought[(bought["kind"] == FRUIT) & (bought["amount"] > 0)].to_dict("records"):
        bounds = dict(zip(("min_boxes", "max_boxes"), _around(pick["amount"]), strict=True))
        yield Change(table="firm_harvest", where={key: pick[key] for key in PICK}, set=bounds)


def _held_trades(season: Season, table: str, floor: str, trades: pd.DataFrame) -> Iterator[Change]:
    """The running period's cells also count what was traded in it already."""
    place = ["item", "site", "period"]
    offers = season.frames[table][[*place, "max_tonnes", "already_counted"]]
    for trade in trades.merge(offers, how="left").fillna({"already_counted": 0.0}).to_dict("records"):
        least, most = _around(trade["amount"] + trade["already_counted"])
        where = {key: trade[key] for key in place if trade[key]}
        if trade["amount"]:
            yield Change(table=table, where=where, set={floor: least, "max_tonnes": most})
        elif trade["max_tonnes"] > 0:
            yield Change(table=table, where=where, set={"max_tonnes": least})


def held(season: Season, buying: Buying, decided: np.ndarray) -> list[Change]:
    """The changes to the season's tables after which its plan buys just that."""
    bought = buying.decisions.assign(amount=buying.amounts(decided))
    return [
        *_held_fruit(season, buying, bought),
        *_held_trades(season, "purchases", "min_tonnes", bought[bought["kind"] == "bought"]),
        *_held_trades(season, "sales", "firm_tonnes", bought[bought["kind"] == "sold"]),
    ]
