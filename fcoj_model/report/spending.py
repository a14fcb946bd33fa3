"""What the fruit picked between two plans cost."""

from collections import defaultdict
from itertools import product

import pandas as pd

from fcoj_model.names import fold
from fcoj_model.report.formats import DUST
from fcoj_model.warehouse.plan_folders import PlanFolder

_KEYS = ["supplier", "fruit", "period"]
_STARS = sorted(product([False, True], repeat=len(_KEYS)), key=sum)  # the row with the fewest `*` wins


def spent_between(earlier: PlanFolder, later: PlanFolder) -> float:
    """What the log has gained, at the earlier plan's prices: a later drop's prices are not those that were paid.

    Fruit that has no price in its period is taken at the mean of the prices given.
    """
    periods = earlier["inputs/periods"].sort_values("start")
    gained: dict[tuple[str, ...], float] = defaultdict(float)
    for sign, plan in [(-1, earlier), (1, later)]:
        if plan.was_given("harvested"):
            log = plan["inputs/harvested"]
            log = log[log["date"] < pd.Timestamp(plan.manifest.plan_from)]
            at = (periods["start"].searchsorted(log["date"], side="right") - 1).clip(0)
            boxes = log.assign(period=periods["period"].to_numpy()[at]).groupby(_KEYS)["boxes"].sum()
            for key, picked in boxes.items():
                gained[key] += sign * picked
    gained = {key: boxes for key, boxes in gained.items() if abs(boxes) > DUST}
    if not gained:
        return 0.0
    given = earlier["inputs/fruit_prices"]
    rows = given[given["period"].isin({"*", *(key[-1] for key in gained)})]
    prices = {tuple(map(fold, row[:-1])): row[-1] for row in rows[[*_KEYS, "price"]].itertuples(index=False)}
    mean = given["price"].mean() if len(given) else 0.0

    def price(key: tuple[str, ...]) -> float:
        patterns = (
            tuple("*" if star else fold(name) for name, star in zip(key, stars, strict=True))
            for stars in _STARS
        )
        return next((prices[pattern] for pattern in patterns if pattern in prices), mean)

    return sum(boxes * price(key) for key, boxes in gained.items())
