"""A company's books as people keep them, made up from a seed. The tanks follow what really happened."""

from functools import cache

import numpy as np
import pandas as pd

from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.review import review

FIRST = pd.Timestamp("2025-07-01")
STYLES = ("trucks", "daily", "weekly", "midweek", "monthly")
LOTS, PRODUCTS = ["North", "South", "West"], ["Low", "Standard", "High"]


def _kept(style, days, names, quantities, load):
    """A log's rows: day, name and quantity."""
    rows = pd.DataFrame(quantities, days, names).stack().rename_axis(["date", "name"]).reset_index(name="q")
    rows = rows[rows["q"] > 0]
    if style == "trucks":
        return rows.loc[rows.index.repeat(round(rows["q"] / load))].assign(q=float(load))
    if ends := {"weekly": "W-SUN", "midweek": "W-WED", "monthly": "M"}.get(style):
        rows["date"] = rows["date"].dt.to_period(ends).dt.end_time.dt.normalize()
    return rows.groupby(["date", "name"], as_index=False)["q"].sum()


def simulated(seed, style, weeks):
    """The tables on a Monday. Picking ends in January, weekends and holidays are off, and yields are not as planned."""
    return {name: frame.copy() for name, frame in _simulated(seed, style, weeks).items()}


@cache
def _simulated(seed, style, weeks):
    random = np.random.default_rng(seed)
    days = pd.date_range(FIRST, periods=365)
    working = (days.day_of_week < 5) & (random.random(365) > 0.04)
    picking = working & (days < "2026-02-01")
    boxes = 400.0 * random.poisson(15, (365, 3)) * picking[:, None]
    tonnes = 25.0 * random.poisson(0.6, (365, 3)) * working[:, None]
    made = boxes.sum(axis=1) / (260 * random.uniform(0.96, 1.04) * random.normal(1, 0.03, 365))
    made = (made + np.roll(made, 1) * (days > FIRST)) / 2  # half of the fruit waits a day
    tanks = 1500 + np.concatenate([[0], np.cumsum(made - 1.01 * tonnes.sum(axis=1))])
    counted = [0, *range(6, 7 * weeks, 7)]
    counts = [
        (item, days[day], round(tanks[day] * share * random.normal(1, 0.002), 1))
        for day in counted
        for item, share in [("Tart", 0.4), ("Sweet", 0.6)]
    ]
    months = pd.period_range(FIRST, periods=12, freq="M")
    labels = list(months.astype(str))
    periods = {"period": labels, "start": months.start_time, "end": months.end_time.normalize()}
    tables = {
        "periods": periods | {"boxes_per_day": 25e3, "min_days": [4.0] * 7 + [0.0] * 5, "max_days": 24.0},
        "products": {"product": PRODUCTS, "opening_backlog": 0.0},
        "suppliers": {"supplier": LOTS, "spot": 0.0},
        "harvest_forecast": {"supplier": LOTS, "fruit": "Pera", "boxes": boxes.sum(axis=0) * 1.05},
        "yields": {"base": ["*"], "period": "*", "boxes_per_tonne": 260.0},
        "demand": {"product": np.repeat(PRODUCTS, 12), "period": labels * 3, "tonnes": 315.0},
        "stock": pd.DataFrame(counts, columns=["item", "date", "tonnes"]),
        "harvested": _kept(style, days, LOTS, boxes, 400)
        .set_axis(["date", "supplier", "boxes"], axis=1)
        .assign(fruit="Pera", processed=1.0),
        "shipped": _kept(style, days, PRODUCTS, tonnes, 25).set_axis(["date", "product", "tonnes"], axis=1),
    }
    tables = {name: pd.DataFrame(table) for name, table in tables.items()}
    return tables | {
        log: tables[log][tables[log]["date"] < days[counted[-1]]] for log in ("harvested", "shipped")
    }


def reviewed(tables, earlier_counts=True):
    """The findings and the reconciliation."""
    tables = {name: frame.reset_index(drop=True) for name, frame in tables.items()}
    tables = {name: frame.assign(_file=f"{name}.csv", _row=frame.index + 2) for name, frame in tables.items()}
    counts, day = tables["stock"], tables["stock"]["date"].max()
    yields = tables["harvest_forecast"][["supplier", "fruit"]].merge(
        tables["periods"][["period"]], how="cross"
    )
    ledger = Ledger(
        tables | {"stock": counts[counts["date"] == day]},
        {name: f"{name}.csv" for name in tables},
        day.date(),
        counts[counts["date"] < day] if earlier_counts else None,
        yields.assign(fewest=260.0, most=260.0),
        yields.assign(base="Tart", early=0.0),
    )
    return review(ledger, [])
