"""A synthetic company with two plants and a port, run by the day. It makes NFC, trades, and sells some fruit fresh."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.validation.books.ledger import Ledger
from tests.validation.headers import as_frames

DAYS = pd.date_range("2025-07-07", periods=16 * 7 + 1)  # from a Monday to a Monday
MONDAYS = DAYS[7::7]
NFC_TONNES = 66 / 11  # for a tonne of concentrate
# What is logged, by the day's number: juice bought, lent and returned, downgraded, written off and sold.
EVENTS = {
    16: [("Mid", "Port", "bought", 900)],
    30: [("Mid", "North", "out", 500)],
    44: [("Fresh", "South", "out", 2400), ("Mid", "South", "in", 400)],
    58: [("Mid", "North", "in", 500)],
    72: [("Fresh", "South", "out", 3000)],
    86: [("Mid", "Port", "sold", 800)],
}


def _logs(seed):
    random, rows = np.random.default_rng(seed), defaultdict(list)
    tanks = defaultdict(float, {("Mid", "North"): 600.0, ("Mid", "Port"): 300.0, ("Fresh", "South"): 900.0})
    for number, day in enumerate(DAYS):
        if day.day_of_week == 0:
            rows["stock"] += [(day, *place, round(tonnes, 1)) for place, tonnes in tanks.items() if tonnes]
        for item, site, kind, tonnes in EVENTS.get(number, []):
            rows["movements"].append((day, item, site, kind, tonnes))
            tanks[item, site] += tonnes if kind in ("bought", "in") else -tonnes
        if day.day_of_week >= 5:
            continue
        north, south, fresh = (float(random.integers(usual * 0.8, usual * 1.2)) for usual in (16e3, 8e3, 9e3))
        picks = [(north, "North", 1), (south, "South", 1), (fresh, None, 0)]
        rows["harvested"] += [(day, "Farm", "Pera", *pick) for pick in picks]
        tanks["Mid", "North"] += north / random.normal(250, 6)
        tanks["Fresh", "South"] += south / random.normal(250, 6) * NFC_TONNES
        moved, juice, chilled = (round(random.uniform(0.8, 1.2) * usual, 1) for usual in (45, 40, 60))
        rows["transferred"].append((day, "North", "Port", "Mid", moved, day))
        rows["shipped"] += [(day, "Juice", "Port", juice), (day, "Chilled", "South", chilled)]
        tanks["Mid", "North"] -= moved
        tanks["Mid", "Port"] += moved - juice
        tanks["Fresh", "South"] -= chilled
    return rows


def company(seed):
    """Its books on the last Monday."""
    starts = pd.date_range(DAYS[0], periods=7, freq="28D")
    rows = _logs(seed) | {
        "periods": [(f"P{n}", start, start + pd.Timedelta(days=27)) for n, start in enumerate(starts)],
        "sites": [("North", 1), ("South", 1), ("Port", 1)],
        "plants": [("North", "*", 16_000, 0, 22), ("South", "*", 8_000, 0, 22)],
        "lanes": [("North", "Port", "*", 0, 50)],
        "families": [("NFC", 11)],
        "products": [("Juice", 13, 15, None), ("Chilled", 13, 15, "NFC")],
        "bases": [("Mid", 14, 0, None), ("Fresh", 14, 0, "NFC")],
        "suppliers": [("Farm", 0)],
        "harvest_forecast": [("Farm", "Pera", 4_500_000)],
        "availability": [("*", "*", "*", "*", 1)],
        "yields": [("*", "*", 250)],
        "fruit_prices": [("*", "*", "*", 30)],
        "stock_costs": [("*", "*", 10, 40_000)],
        "demand": [
            (*account, f"P{n}", tonnes)
            for *account, tonnes in [("Juice", "Port", 800), ("Chilled", "South", 1200)]
            for n in range(len(starts))
        ],
    }
    frames = as_frames(rows, harvested="date supplier fruit boxes site processed", periods="period start end")
    snapshot = Request(frames, date(2026, 6, 30)).snapshot()
    with staging.in_memory(snapshot) as staged:
        return snapshot, replace(Ledger.of(staged, staged.tables()), earlier_counts=snapshot.earlier_counts)


def on(ledger, monday, **tables):
    """The books as they stood on a Monday. A table is replaced by a function of it, or left out for None."""
    given = dict(ledger.tables, stock=pd.concat([ledger.earlier_counts, ledger.tables["stock"]]))
    given |= {name: change and change(given[name]) for name, change in tables.items()}
    given = {name: rows.reset_index(drop=True) for name, rows in given.items() if rows is not None}
    counts = given["stock"]
    given["stock"], earlier = counts[counts["date"] == monday], counts[counts["date"] < monday]
    return replace(ledger, tables=given, plan_from=monday.date(), earlier_counts=earlier)
