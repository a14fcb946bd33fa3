"""Seeded synthetic seasons, as input tables with a row for every key."""

from itertools import product

import numpy as np
import pandas as pd

VOLUMES = {
    "periods": ["boxes_per_day"],
    "products": ["opening_backlog"],
    "bases": ["opening_backlog"],
    "harvest_forecast": ["boxes"],
    "supplier_capacity": ["boxes"],
    "demand": ["tonnes"],
    "stock": ["tonnes"],
}


def random_tables(seed, early=1, periods=4, shares=(0.05, 0.15, 0.3), demand=1.0, contracted=1.0, scale=1.0):
    rng = np.random.default_rng(seed)
    months = pd.period_range("2025-07", periods=periods, freq="M")
    names = [f"M{n}" for n in range(periods)]
    products, suppliers = ["P0", "P1", "P2"], ["Own", "Grower", "Market"]
    late, precocious = ["B0", "B1", "B2", "B3"], [f"E{n}" for n in range(early)]
    bases, fruits = late + precocious, ["mid", "late", "early"][: 3 if early else 2]

    def table(keys, **ranges):
        frame = pd.DataFrame(product(*keys.values()), columns=list(keys))
        return frame.assign(
            **{name: rng.uniform(*ends, len(frame)).round(3) for name, ends in ranges.items()}
        )

    lot, when = {"supplier": suppliers, "fruit": fruits}, {"period": names}
    ripe = table(lot | {"base": bases} | when, available=(0, 1))
    fits = (ripe["fruit"] == "early") == ripe["base"].isin(precocious)
    luck = ripe["available"].where(fits, -1)
    # Every lot is ripe at some time: one that never is would be written off, which the paper does not know.
    best = luck == luck.groupby([ripe["supplier"], ripe["fruit"]]).transform("max")
    ripe["available"] = ((luck > 0.65) | best).astype(int)
    specs = table(
        {"product": products}, ratio_min=(11.5, 14.5), goal_weight=(0.5, 3), opening_backlog=(0, 40)
    )
    crops = table(lot, boxes=(10_000 * periods, 40_000 * periods))
    crops["boxes"] *= np.where(crops["supplier"] == "Market", 4, contracted)
    tables = {
        "periods": table(when, boxes_per_day=(15_000, 25_000), min_days=(0, 3), max_days=(15, 28)).assign(
            start=months.start_time.strftime("%Y-%m-%d"), end=months.end_time.strftime("%Y-%m-%d")
        ),
        "products": specs.assign(ratio_max=specs["ratio_min"] + 1.5, ratio_target=specs["ratio_min"] + 0.6),
        "bases": table({"base": bases}, acidity_error=(0, 0.02), opening_backlog=(0, 20)).assign(
            ratio=np.array([11, 13, 15, 17, 12.5, 14.5])[: len(bases)] + rng.uniform(-0.4, 0.4, len(bases)),
            early=[int(base in precocious) for base in bases],
        ),
        "suppliers": pd.DataFrame({"supplier": suppliers, "spot": [0, 0, 1]}),
        "harvest_forecast": crops,
        "availability": ripe,
        "yields": table({"base": bases} | when, boxes_per_tonne=(230, 300)),
        # Whole prices tie, which gives the goal stage something to choose from.
        "fruit_prices": table(lot | when, price=(3, 7)).round({"price": 0}),
        "supplier_capacity": table({"supplier": suppliers} | when, boxes=(100_000, 250_000)),
        "demand": table({"product": products} | when, tonnes=(100 * demand, 600 * demand)),
        "stock_costs": table({"item": products + bases} | when, holding=(5, 20), shortage=(2000, 6000)),
        "early_limits": table({"base": late} | when).assign(
            max_share=rng.choice(shares, len(late) * periods)
        ),
        "stock": table({"item": products + bases}, tonnes=(0, 150)),
    }
    for name, columns in VOLUMES.items():
        tables[name][columns] *= scale
    return tables
