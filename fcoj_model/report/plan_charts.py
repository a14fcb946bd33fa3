"""The charts of a plan's page."""

from functools import partial
from itertools import cycle

import pandas as pd

from fcoj_model.report.charts import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, Chart, Series, coloured, stacked
from fcoj_model.report.formats import at_site, fixed
from fcoj_model.topics import CATEGORIES
from fcoj_model.warehouse.plan_folders import PlanFolder

MONEY = "in the prices' currency"
COST_COLOURS = {name: category.colour for name, category in CATEGORIES.items()}
_RATIO = partial(fixed, decimals=2)


def _fruit_colours(plan: PlanFolder) -> dict[str, str]:
    return coloured(plan["lots"].groupby("fruit")["forecast"].sum())


def harvest(plan: PlanFolder) -> Chart:
    periods = plan["periods"]
    boxes = plan.by_period(plan["harvest"], "fruit", "boxes").sort_index(axis=1)
    series = stacked(boxes, _fruit_colours(plan))
    series.append(Series("Plant capacity", periods["boxes_per_day"] * periods["max_days"], "limit", INK))
    if periods["min_days"].any():
        series.append(Series("Plant minimum", periods["boxes_per_day"] * periods["min_days"], "guide", INK))
    return Chart(
        "Harvest against plant capacity", "boxes a period", boxes.index, series, across=1, height=250
    )


def ripening(plan: PlanFolder) -> Chart:
    """The mean over a fruit's lots. A fruit with no curve shows the bases that it is available for."""
    curves, offers = plan["ripening"], plan["availability"]
    offers = offers[~offers["fruit"].isin(curves["fruit"].unique())]
    offers = offers.assign(ratio=offers["base"].map(plan["inputs/bases"].set_index("base")["ratio"]))
    ratios = pd.concat([curves, offers]).groupby(["period", "fruit"])["ratio"].mean().unstack()
    ratios, colours = ratios.reindex(plan["periods"]["period"]), _fruit_colours(plan)
    series = [Series(fruit, ratios[fruit], "line", colours[fruit]) for fruit in ratios if fruit in colours]
    unit = (
        "ratio, mean of a fruit's lots"
        if offers.empty
        else "mean ratio of the bases that a fruit is ripe for"
    )
    title = "Ripening" + (f" of the {len(series)} largest fruits" if len(series) < ratios.shape[1] else "")
    return Chart(title, unit, ratios.index, series, from_zero=False, written=_RATIO)


def item_colours(plan: PlanFolder, kind: str) -> dict[str, str]:
    """One colour for a `base` or `product` all over the page."""
    stock = plan["stock"][plan["stock"]["kind"] == kind]
    return coloured((stock["closing"] + stock["shortage"]).groupby(stock["item"], sort=False).sum())


def stocks(plan: PlanFolder) -> list[Chart]:
    panels = {}
    for kind in ("base", "product"):
        closing, short = (plan.stock_of(kind, value) for value in ("closing", "shortage"))
        colours = item_colours(plan, kind)
        panels[f"{kind.capitalize()} in stock"] = stacked(closing, colours)
        if owed := stacked(short, colours):
            panels[f"{kind.capitalize()} short"] = owed
    wide = {1: 1, 3: 3}.get(sum(map(bool, panels.values())), 2)
    return [
        Chart(title, "t at the period's end", plan["periods"]["period"], series, across=wide)
        for title, series in panels.items()
    ]


def site_colours(plan: PlanFolder) -> dict[str, str]:
    """One colour for a site all over the page. The plants come first, since most charts show only them."""
    sites = pd.concat([plan[table]["site"] for table in ("plant_load", "quality", "tank_use")])
    return dict(zip(sites.dropna().unique(), cycle(PALETTE), strict=False))


def dots(plan: PlanFolder, blends: pd.DataFrame, value: str) -> list[Series]:
    """A product's blends: a series for each site that blends it."""
    colours, periods = site_colours(plan), plan["periods"]["period"]
    return [
        Series(
            site or "This plan",
            rows.set_index("period")[value].reindex(periods),
            "dot",
            colours.get(site, ORANGE),
        )
        for site, rows in blends.groupby(blends["site"].fillna(""), sort=False)
    ]


def across(panels: int) -> int:
    return 2 if panels in (1, 2, 4) else 3


def ratios(plan: PlanFolder) -> list[Chart]:
    periods, products = plan["periods"]["period"], plan["quality"].groupby("product", sort=False)
    panel, charts = partial(Chart, across=across(len(products)), height=150, written=_RATIO), []
    for product, rows in products:
        low, high, target = rows.iloc[0][["ratio_min", "ratio_max", "ratio_target"]]
        before = [
            Series(at_site("Before the goal stage", site), each.values, "halo", GREY)
            for site, each in zip(rows["site"].unique(), dots(plan, rows, "ratio_at_min_cost"), strict=True)
        ]
        series = [
            Series("Target", [target] * len(periods), "guide", GREEN),
            *before,
            *dots(plan, rows, "ratio"),
        ]
        charts.append(panel(product, f"ratio, target {target:g}", periods, series, band=(low, high)))
    return charts


def costs(plan: PlanFolder) -> Chart:
    amounts = plan.by_period(plan["costs"], "category", "amount")
    return Chart("Cost by period", MONEY, amounts.index, stacked(amounts, COST_COLOURS))


def day_values(plan: PlanFolder) -> Chart:
    values = plan["marginal_values"]
    days = values[values["kind"] == "processing day"].fillna({"site": "Saving"})
    saving, colours = -plan.by_period(days, "site", "cost_change"), site_colours(plan)
    if colours:  # a day is added at one plant or another, so their savings do not stack
        series = [
            Series(site, saving[site], "line", colours.get(site, GREY))
            for site in saving
            if saving[site].any()
        ]
    else:
        series = stacked(saving, {"Saving": BLUE})
    return Chart("What one more processing day would save", f"at the margin, {MONEY}", saving.index, series)
