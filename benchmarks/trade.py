"""The generated network with a timetable of ships, a family of NFC, and a market for bases and products."""

from itertools import product

import numpy as np
import pandas as pd

_NFC_BASES = {"N13": 13.0, "N15": 15.0, "N17": 17.0}  # by ratio
_NFC_TONNES = 100_000  # of demand in the season, all of it in Europe
_AS_CONCENTRATE = 11.8 / 66
_ROUTES = [  # from the port: the family, days between ships, and a ship's hold in tonnes
    ("Europe", "concentrate", 16, 5_200),
    ("America", "concentrate", 21, 4_000),
    ("Asia", "concentrate", 41, 3_000),
    ("Europe", "nfc", 27, 14_000),
]


def sailings(periods: pd.DataFrame, ships_for_one: int = 1) -> pd.DataFrame:
    """With `ships_for_one`, so many times the ships share the same holds."""
    first, last = pd.Timestamp(periods["start"].min()), pd.Timestamp(periods["end"].max())
    return pd.DataFrame(
        [
            ("Port", destination, (first + pd.Timedelta(days=int(day))).date(), hold / ships_for_one, family)
            for destination, family, gap, hold in _ROUTES
            for day in np.arange(3, (last - first).days, gap / ships_for_one)
        ],
        columns=["origin", "destination", "date", "tonnes", "family"],
    )


def _nfc(season: dict[str, pd.DataFrame], rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """A lot may go into the NFC base whose ratio is within 1 of its own."""
    periods, costs = season["periods"][["period"]], season["stock_costs"]
    bases = pd.DataFrame({"base": _NFC_BASES.keys(), "ratio": _NFC_BASES.values()})
    ripe = season["availability"].merge(season["bases"].query("early == 0")[["base", "ratio"]])
    ripe = ripe.drop(columns="base").merge(bases, how="cross", suffixes=("", "_nfc"))
    yields = bases[["base"]].merge(periods, how="cross")
    in_europe = periods.assign(product="NFC", site="Europe")
    like = costs[costs["item"] == "P000"].assign(shortage=lambda rows: rows["shortage"] * _AS_CONCENTRATE)
    added = {
        "bases": bases.assign(early=0, acidity_error=0.01, opening_backlog=0, family="nfc"),
        "products": pd.DataFrame({"product": ["NFC"]}).assign(
            ratio_min=14, ratio_max=16.5, ratio_target=15.25, goal_weight=1, opening_backlog=0, family="nfc"
        ),
        "availability": ripe[(ripe["ratio"] - ripe["ratio_nfc"]).abs() < 1][season["availability"].columns],
        "yields": yields.assign(boxes_per_tonne=rng.uniform(240, 270, len(yields)).round(1)),
        "demand": in_europe.assign(
            tonnes=(_NFC_TONNES / len(periods) * rng.uniform(0.8, 1.2, len(periods))).round()
        ),
        "stock_costs": pd.concat(
            [like.assign(item="NFC"), *(like.assign(item=base, shortage=np.nan) for base in _NFC_BASES)]
        ),
        "early_limits": bases[["base"]].assign(period="*", max_share=0),
        "stock": pd.DataFrame({"item": ["NFC", "N15"], "site": ["Europe", "Centre"], "tonnes": 14_000}),
        "closing_values": pd.DataFrame({"item": ["NFC", *_NFC_BASES], "value": 1250 * _AS_CONCENTRATE}),
        "base_attributes": bases[["base"]].assign(attribute="limonin", value=5),
    }
    return {name: pd.concat([season[name], rows], ignore_index=True) for name, rows in added.items()} | {
        "families": pd.DataFrame({"family": ["nfc"], "brix": 11.8}),
        "family_limits": pd.DataFrame(
            [("*", 9e6 / len(periods), 30_000), ("South", 0, 0), ("America", 0, 0), ("Asia", 0, 0)],
            columns=["site", "max_boxes", "tank_tonnes"],
        ).assign(family="nfc", period="*"),
    }


def _offers(
    periods: pd.Series, items: list[str], price: float, tonnes: float, rng: np.random.Generator
) -> pd.DataFrame:
    """In Europe, for so many tonnes of each item over the season."""
    offers = pd.DataFrame(product(items, periods), columns=["item", "period"])
    prices = (price * rng.uniform(0.85, 1.15, len(offers))).round()
    return offers.assign(price=prices, max_tonnes=round(tonnes / len(periods)), site="Europe")


def widened(network: dict[str, pd.DataFrame], rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    periods = network["periods"]
    traded = {
        "settings": pd.DataFrame({"name": ["timing"], "value": "days"}),
        "sailings": sailings(periods),
        "lane_capacity": network["lane_capacity"].query("origin != 'Port'"),  # there the holds are the limit
        "purchases": _offers(periods["period"], ["B002", "B004"], 1_750, 15_000, rng),
        "sales": _offers(periods["period"], ["P000", "P002"], 1_900, 4_000, rng),
    }
    return network | _nfc(network, rng) | traded
