"""Seeded synthetic seasons. Every size has the same crop, demand and plant: more suppliers mean smaller lots."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import network, trade

FIRST_DAY = date(2025, 6, 30)
CROP = 44e6  # boxes
DEMAND = 181_000  # tonnes; a little more than the crop gives, so stock, spot fruit and shortage all matter


@dataclass(frozen=True)
class Size:
    periods: int
    products: int
    bases: int
    early_bases: int  # of those
    suppliers: int
    fruits: int
    network: bool = False
    trade: bool = False  # a network with sailings, NFC and a market


_PAPER = Size(periods=12, products=4, bases=7, early_bases=1, suppliers=5, fruits=3)
_COMPANY = Size(periods=52, products=12, bases=12, early_bases=2, suppliers=40, fruits=6)
SIZES = {
    "paper": _PAPER,
    "company": _COMPANY,
    "company-x10": replace(_COMPANY, suppliers=400),
    "network": replace(_COMPANY, network=True),
    "trade": replace(_COMPANY, network=True, trade=True),
    "small-network": replace(_PAPER, network=True),
    "small-trade": replace(_PAPER, network=True, trade=True),
}


def _grid(**keys: list[str]) -> pd.DataFrame:
    return pd.DataFrame(product(*keys.values()), columns=list(keys))


def _availability(
    rng: np.random.Generator, lots: pd.DataFrame, periods: list[str], early: list[str], other: list[str]
) -> pd.DataFrame:
    """A lot passes through the bases in order of ratio. The first fruit is the early one."""
    fruits, rows = list(lots["fruit"].unique()), []
    for supplier, fruit in zip(lots["supplier"], lots["fruit"], strict=True):
        order = fruits.index(fruit)
        bases, lasts = (other, 0.56) if order else (early, 0.35)
        begins = max(0.0, 0.3 * (order - 1) / (len(fruits) - 2) + rng.uniform(-0.03, 0.03))
        for at, period in enumerate(periods):
            if 0 <= (ripeness := ((at + 0.5) / len(periods) - begins) / lasts) < 1:
                rows.append((supplier, fruit, bases[int(ripeness * len(bases))], period, 1))
    return pd.DataFrame(rows, columns=["supplier", "fruit", "base", "period", "available"])


def tables(size: Size, seed: int) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)

    def around(middle: float | pd.Series, spread: float, frame: pd.DataFrame) -> np.ndarray:
        return np.round(middle * rng.uniform(1 - spread, 1 + spread, len(frame)), 3)

    def names(letter: str, count: int) -> list[str]:
        return [f"{letter}{at:03}" for at in range(count)]

    periods, products = names("T", size.periods), names("P", size.products)
    early, other = names("E", size.early_bases), names("B", size.bases - size.early_bases)
    suppliers, fruits = names("S", size.suppliers), names("G", size.fruits)
    days = 364 // size.periods

    calendar = _grid(period=periods)
    calendar["start"] = [FIRST_DAY + timedelta(days * at) for at in range(size.periods)]
    calendar["end"] = [start + timedelta(days - 1) for start in calendar["start"]]
    calendar["boxes_per_day"] = around(290_000, 0.05, calendar).round()
    calendar["min_days"] = [0.2 * days * (0.1 <= at / size.periods < 0.5) for at in range(size.periods)]
    calendar["max_days"] = days * 6 // 7

    low = np.linspace(11, 16.5, size.products).round(1)
    specifications = _grid(product=products).assign(
        ratio_min=low, ratio_max=low + rng.choice([1.0, 1.5], len(low)), opening_backlog=0
    )
    specifications["ratio_target"] = (specifications["ratio_min"] + specifications["ratio_max"]) / 2
    specifications["goal_weight"] = rng.choice([1, 2], len(low))
    ratios = [*np.linspace(13.2, 15.1, len(early)), *np.linspace(10.5, 19.5, len(other))]
    bases = _grid(base=early + other).assign(ratio=np.round(ratios, 2), acidity_error=0.01, opening_backlog=0)
    bases["early"] = bases["base"].isin(early).astype(int)

    terms = _grid(supplier=suppliers).assign(spot=[int(at % 3 == 1) for at in range(size.suppliers)])
    lots = _grid(supplier=suppliers, fruit=fruits)
    lots["boxes"] = around(CROP / len(lots), 0.6, lots).round()
    prices = _grid(supplier=suppliers, fruit=fruits, period=periods)
    prices["price"] = around(5 + prices.merge(terms)["spot"], 0.15, prices)
    capacity = _grid(supplier=suppliers, period=periods)
    capacity["boxes"] = around(3.5 * CROP / len(capacity), 0.15, capacity).round()
    yields = _grid(base=early + other, period=periods)
    yields["boxes_per_tonne"] = around(255 + 30 * yields["base"].isin(early), 0.06, yields)
    demand = _grid(product=products, period=periods)
    demand["tonnes"] = around(DEMAND / len(demand), 0.4, demand)
    costs = _grid(item=products + early + other, period=periods)
    costs = costs.assign(holding=around(days / 2, 0.15, costs), shortage=around(140 * days, 0.15, costs))
    costs["shortage"] = costs["shortage"].where(costs["item"].isin(products))  # no base may run short
    limits = _grid(base=other, period=periods)
    limits["max_share"] = rng.choice([0, 0.1, 0.15, 0.25], len(limits))
    stock = _grid(item=products + early + other)
    stock["tonnes"] = around(
        stock["item"].isin(other) * 22_000 / len(other) + DEMAND / 52 / size.products, 0.1, stock
    )
    season = {
        "periods": calendar,
        "products": specifications,
        "bases": bases,
        "suppliers": terms,
        "harvest_forecast": lots,
        "availability": _availability(rng, lots, periods, early, other),
        "yields": yields,
        "fruit_prices": prices,
        "supplier_capacity": capacity,
        "demand": demand,
        "stock_costs": costs,
        "early_limits": limits,
        "stock": stock,
    }
    if size.network:
        season = network.spread(season, rng)
    return trade.widened(season, rng) if size.trade else season


def write_tables(folder: Path, season: dict[str, pd.DataFrame]) -> int:
    """As CSV files. Returns how many rows they hold."""
    folder.mkdir(parents=True)
    for name, frame in season.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return sum(map(len, season.values()))


def write(folder: Path, size: Size, seed: int) -> int:
    return write_tables(folder, tables(size, seed))
