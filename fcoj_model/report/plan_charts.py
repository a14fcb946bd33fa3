"""The charts of a plan's page."""

from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd

from fcoj_model.language.formats import fixed, localised, money
from fcoj_model.language.messages import joined, say, to_say
from fcoj_model.report.answers import Backlog, dear_days, stock_by_item
from fcoj_model.report.charts import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, Chart, Series, coloured, stacked
from fcoj_model.report.families import converted, total_unit
from fcoj_model.topics import CATEGORIES
from fcoj_model.warehouse.plan_folders import PlanFolder

MONEY = say("in {currency:currency_sign}", currency=None)
LOW = 170  # pixels: the height of a chart that is one of many
COST_COLOURS = {name: category.colour for name, category in CATEGORIES.items()}
_RATIO = partial(fixed, decimals=2)
_STOCK_TITLES = {
    "base": (to_say("Base in stock"), to_say("Base short")),
    "product": (to_say("Product in stock"), to_say("Product short")),
}


def _attribute(value: float) -> str:
    """To four figures: its unit is the planner's own, so its size is unknown."""
    return localised(np.format_float_positional(round(value, 9) + 0.0, 4, fractional=False, trim="-"))


def _fruit_colours(plan: PlanFolder) -> dict[str, str]:
    return coloured(plan["lots"].groupby("fruit")["forecast"].sum())


def load_series(plan: PlanFolder, picks: pd.DataFrame, load: pd.DataFrame) -> list[Series]:
    """Boxes by fruit, against the limits in `load`, which has a row for each period."""
    series = stacked(plan.by_period(picks, "fruit", "boxes").sort_index(axis=1), _fruit_colours(plan))
    series.append(Series(say("Plant capacity"), load["boxes_per_day"] * load["max_days"], "limit", INK))
    if load["min_days"].any():
        series.append(Series(say("Plant minimum"), load["boxes_per_day"] * load["min_days"], "guide", INK))
    return series


def harvest(plan: PlanFolder) -> Chart:
    unit = say("boxes a period, all plants together") if plan.site_key else say("boxes a period")
    series, periods = load_series(plan, plan["harvest"], plan["periods"]), plan["periods"]["period"]
    return Chart(say("Harvest against plant capacity"), unit, periods, series, across=1, height=250)


def ripening(plan: PlanFolder) -> Chart:
    """The mean over a fruit's lots. A fruit with no curve shows the bases that it is available for."""
    curves, offers = plan["ripening"], plan["availability"]
    offers = offers[~offers["fruit"].isin(curves["fruit"].unique())]
    offers = offers.assign(ratio=offers["base"].map(plan["inputs/bases"].set_index("base")["ratio"]))
    ratios = pd.concat([curves, offers]).groupby(["period", "fruit"])["ratio"].mean().unstack()
    ratios, colours = ratios.reindex(plan["periods"]["period"]), _fruit_colours(plan)
    series = [Series(fruit, ratios[fruit], "line", colours[fruit]) for fruit in ratios if fruit in colours]
    unit = (
        say("ratio, mean of a fruit's lots")
        if offers.empty
        else say("mean ratio of the bases that a fruit is ripe for")
    )
    title = say("Ripening")
    if len(series) < ratios.shape[1]:
        title = say("Ripening of the {count} largest fruits", count=len(series))
    return Chart(title, unit, ratios.index, series, from_zero=False, written=_RATIO)


def item_colours(plan: PlanFolder, kind: str) -> dict[str, str]:
    """One colour for a `base` or `product` all over the page."""
    stock = converted(plan, plan["stock"][plan["stock"]["kind"] == kind], "closing", "shortage")
    return coloured((stock["closing"] + stock["shortage"]).groupby(stock["item"], sort=False).sum())


def stocks(plan: PlanFolder, backlogs: dict[str, Backlog]) -> list[Chart]:
    panels = {}
    for kind, (in_stock, lacking) in _STOCK_TITLES.items():
        colours = item_colours(plan, kind)
        panels[in_stock] = stacked(stock_by_item(plan, kind, "closing"), colours)
        if owed := stacked(backlogs[kind].by_item, colours):
            panels[lacking] = owed
    wide = {1: 1, 3: 3}.get(sum(map(bool, panels.values())), 2)
    unit = say("{unit} at the period's end", unit=total_unit(plan))
    return [
        Chart(say(title), unit, plan["periods"]["period"], series, across=wide)
        for title, series in panels.items()
    ]


def site_colours(plan: PlanFolder) -> dict[str, str]:
    """One colour for a site all over the page. The plants come first, since most charts show only them."""
    if not plan.site_key:
        return {}
    sites = pd.concat([plan[table]["site"] for table in ("plant_load", "quality", "tank_use")])
    return dict(zip(sites.dropna().unique(), cycle(PALETTE), strict=False))


def _dots(blends: pd.DataFrame, value: str, periods: pd.Series, colours: dict[str, str]) -> list[Series]:
    """A product's blends: a series for each site that blends it."""
    series = []
    for site, rows in blends.groupby(blends["site"].fillna(""), sort=False):
        values = rows.set_index("period")[value].reindex(periods)
        series.append(Series(site or say("This plan"), values, "dot", colours.get(site, ORANGE)))
    return series


def across(panels: int) -> int:
    return 2 if panels in (1, 2, 4) else 3


def ratios(plan: PlanFolder) -> list[Chart]:
    periods, products = plan["periods"]["period"], plan["quality"].groupby("product", sort=False)
    panel, charts = partial(Chart, across=across(len(products)), height=150, written=_RATIO), []
    colours = site_colours(plan)
    for product, rows in products:
        low, high, target = (rows[name].iloc[0] for name in ("ratio_min", "ratio_max", "ratio_target"))
        series = [Series(say("Target"), [target] * len(periods), "guide", GREEN)]
        dots = _dots(rows, "ratio", periods, colours)
        if len(dots) == 1:  # among several sites a shadow could be any one's, and would only crowd the chart
            cheapest = rows.set_index("period")["ratio_at_min_cost"].reindex(periods)
            series.append(Series(say("In the cheapest plan"), cheapest, "halo", GREY))
        unit = say("ratio, target {target:g}", target=target)
        charts.append(panel(product, unit, periods, series + dots, band=(low, high)))
    return charts


def attributes(plan: PlanFolder) -> list[Chart]:
    """Each attribute that a product has a specification for."""
    specified = plan["blend_attributes"].dropna(subset=["min", "max"], how="all")
    bands, periods = specified.groupby(["attribute", "product"]), plan["periods"]["period"]
    panel, charts = partial(Chart, across=across(len(bands)), height=130, written=_attribute), []
    for (attribute, product), rows in bands:
        band = (rows["min"].iloc[0], rows["max"].iloc[0])
        ends = [
            say("at least {limit}", limit=_attribute(band[0])) if pd.notna(band[0]) else "",
            say("at most {limit}", limit=_attribute(band[1])) if pd.notna(band[1]) else "",
        ]
        dots = _dots(rows, "value", periods, site_colours(plan))
        charts.append(panel(f"{product}: {attribute}", joined(", ", ends), periods, dots, band=band))
    return charts


def costs(plan: PlanFolder) -> Chart:
    """Without the closing value, which can be many periods' cost in one bar."""
    amounts = plan.by_period(plan["costs"], "category", "amount")
    unit = say("{unit}, before the closing value", unit=MONEY) if "closing value" in amounts else MONEY
    amounts = amounts.drop(columns="closing value", errors="ignore")
    series = stacked(amounts, COST_COLOURS, say)
    return Chart(say("Cost by period"), unit, amounts.index, series, written=money)


def day_values(plan: PlanFolder) -> Chart:
    saving, colours = -plan.by_period(dear_days(plan), "site", "cost_change"), site_colours(plan)
    if colours:  # a day is added at one plant or another, so their savings do not stack
        series = [
            Series(site or say("All plants"), saving[site], "line", colours.get(site, GREY))
            for site in saving
        ]
    else:
        series = stacked(saving, {"": BLUE}, lambda _: say("Saving"))
    title = say("What one more processing day would save")
    return Chart(title, say("at the margin, {unit}", unit=MONEY), saving.index, series, written=money)
