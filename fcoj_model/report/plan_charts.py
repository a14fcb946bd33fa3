"""The charts of a plan's page."""

from functools import partial
from itertools import cycle

import pandas as pd

from fcoj_model.language.formats import fixed
from fcoj_model.report.answers import stock_by_item
from fcoj_model.report.charts import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, Chart, Series, coloured, stacked
from fcoj_model.report.families import converted, total_unit
from fcoj_model.topics import CATEGORIES
from fcoj_model.warehouse.plan_folders import PlanFolder

MONEY = "in the prices' currency"
LOW = 170  # pixels: the height of a chart that is one of many
COST_COLOURS = {name: category.colour for name, category in CATEGORIES.items()}
_RATIO = partial(fixed, decimals=2)
_ATTRIBUTE = "{:.4g}".format  # its unit is the planner's own, so its size is unknown


def _fruit_colours(plan: PlanFolder) -> dict[str, str]:
    return coloured(plan["lots"].groupby("fruit")["forecast"].sum())


def load_series(plan: PlanFolder, picks: pd.DataFrame, load: pd.DataFrame) -> list[Series]:
    """Boxes by fruit, against the limits in `load`, which has a row for each period."""
    series = stacked(plan.by_period(picks, "fruit", "boxes").sort_index(axis=1), _fruit_colours(plan))
    series.append(Series("Plant capacity", load["boxes_per_day"] * load["max_days"], "limit", INK))
    if load["min_days"].any():
        series.append(Series("Plant minimum", load["boxes_per_day"] * load["min_days"], "guide", INK))
    return series


def harvest(plan: PlanFolder) -> Chart:
    unit = "boxes a period" + (", all plants together" if plan.site_key else "")
    series, periods = load_series(plan, plan["harvest"], plan["periods"]), plan["periods"]["period"]
    return Chart("Harvest against plant capacity", unit, periods, series, across=1, height=250)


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
    stock = converted(plan, plan["stock"][plan["stock"]["kind"] == kind], "closing", "shortage")
    return coloured((stock["closing"] + stock["shortage"]).groupby(stock["item"], sort=False).sum())


def stocks(plan: PlanFolder) -> list[Chart]:
    panels = {}
    for kind in ("base", "product"):
        closing, short = (stock_by_item(plan, kind, value) for value in ("closing", "shortage"))
        colours = item_colours(plan, kind)
        panels[f"{kind.capitalize()} in stock"] = stacked(closing, colours)
        if owed := stacked(short, colours):
            panels[f"{kind.capitalize()} short"] = owed
    wide = {1: 1, 3: 3}.get(sum(map(bool, panels.values())), 2)
    return [
        Chart(
            title, f"{total_unit(plan)} at the period's end", plan["periods"]["period"], series, across=wide
        )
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
            Series("Before the goal stage", each.values, "halo", GREY)
            for each in dots(plan, rows, "ratio_at_min_cost")
        ]
        if len(before) > 1:  # a shadow could be any site's, so it would only crowd the chart
            before = []
        series = [
            Series("Target", [target] * len(periods), "guide", GREEN),
            *before,
            *dots(plan, rows, "ratio"),
        ]
        charts.append(panel(product, f"ratio, target {target:g}", periods, series, band=(low, high)))
    return charts


def attributes(plan: PlanFolder) -> list[Chart]:
    """Each attribute that a product has a specification for."""
    specified = plan["blend_attributes"].dropna(subset=["min", "max"], how="all")
    bands, periods = specified.groupby(["attribute", "product"]), plan["periods"]["period"]
    panel, charts = partial(Chart, across=across(len(bands)), height=130, written=_ATTRIBUTE), []
    for (attribute, product), rows in bands:
        band = (rows["min"].iloc[0], rows["max"].iloc[0])
        ends = [
            f"at {word} {end:g}" for word, end in zip(("least", "most"), band, strict=True) if pd.notna(end)
        ]
        charts.append(
            panel(f"{product}: {attribute}", ", ".join(ends), periods, dots(plan, rows, "value"), band=band)
        )
    return charts


def costs(plan: PlanFolder) -> Chart:
    """Without the closing value, which can be many periods' cost in one bar."""
    amounts = plan.by_period(plan["costs"], "category", "amount")
    unit = MONEY + (", before the closing value" if "closing value" in amounts else "")
    amounts = amounts.drop(columns="closing value", errors="ignore")
    return Chart("Cost by period", unit, amounts.index, stacked(amounts, COST_COLOURS))


def day_values(plan: PlanFolder) -> Chart:
    values = plan["marginal_values"]
    # With sites, a processing day is of the limit that `periods` puts on all plants together.
    days = values[values["kind"].isin(["processing day", "plant day"])]
    days = days.fillna({"site": "All plants" if plan.site_key else "Saving"})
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
