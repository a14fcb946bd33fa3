"""The plan as a planner lays it out: one column a period."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.report.families import converted, has_families, of_family, with_family
from fcoj_model.report.given import cover
from fcoj_model.report.ships import LANE
from fcoj_model.report.workbook_words import translated
from fcoj_model.schema.flows import stock_moves
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.topics import FLOWS
from fcoj_model.warehouse.plan_folders import PlanFolder

ByPeriod = dict[str, float]


@dataclass(frozen=True)
class Line:
    labels: tuple[str | None, ...]
    unit: str
    values: ByPeriod
    adds_up: bool = True  # over the periods; stocks and ratios do not
    look: str = "plain"


@dataclass(frozen=True)
class Grid:
    name: str
    meaning: str
    headings: tuple[str, ...]  # names of a table's columns, or messages
    lines: list[Line]
    columns: pd.DataFrame | None = None  # `period` and `start`, if they are not the plan's periods


def spread(frame: pd.DataFrame, keys: list[str], column: str) -> dict[tuple[Any, ...], ByPeriod]:
    """Sums by key and period, keys sorted. Zeros are left out, so that the eye finds the rest."""
    spread: dict[tuple[Any, ...], ByPeriod] = {}
    if not frame[column].any():
        return spread
    sums = frame.groupby([*keys, "period"])[column].sum()
    for at, value in zip(sums.index.tolist(), sums.tolist(), strict=True):
        if value != 0:
            *key, period = at if keys else [at]
            spread.setdefault(tuple(key), {})[period] = value
    return spread


def _sum(frame: pd.DataFrame, column: str) -> ByPeriod:
    return spread(frame, [], column).get((), {})


def _season(plan: PlanFolder) -> Iterator[Line]:
    periods = plan["periods"].assign(days=lambda p: p["boxes"] / p["boxes_per_day"])
    for (fruit,), boxes in spread(plan["harvest"], ["fruit"], "boxes").items():
        yield Line((say("harvest (boxes)"), fruit), "boxes", boxes)
    yield Line((say("harvest (boxes)"), say("all fruit")), "boxes", _sum(periods, "boxes"), look="total")
    changes = plan["harvest_changes"]
    if len(changes):
        moved = _sum(changes.assign(change=changes["change"].abs()), "change")
        yield Line((say("harvest (boxes)"), say("moved since the plan before")), "boxes", moved, look="aside")
    days = {"min_days": say("at least"), "days": say("planned"), "max_days": say("at most")}
    for column, label in days.items():
        yield Line((say("plant (days)"), label), "days", _sum(periods, column))
    tonnes = say("as concentrate (t)") if has_families(plan) else say("concentrate (t)")
    flows = {
        say("base made"): plan["production"],
        say("product blended"): plan["blend"],
        say("demand"): plan["demand"],
    }
    for label, rows in [*flows.items(), *plan["trades"].groupby("kind")]:
        yield Line((tonnes, translated(label)), "t", _sum(converted(plan, rows, "tonnes"), "tonnes"))
    stock = converted(plan, plan["stock"], "shortage", "late")
    for column, labels in [
        ("shortage", {"product": say("product owed"), "base": say("base owed")}),
        ("late", {"product": say("product late"), "base": say("base late")}),
    ]:
        for (kind,), owed in spread(stock, ["kind"], column).items():
            yield Line((tonnes, labels[kind]), "t", owed, adds_up=column == "late", look="alarm")
    for (category,), amounts in spread(plan["costs"], ["category"], "amount").items():
        yield Line((say("cost (money)"), translated(category)), "money", amounts)
    yield Line((say("cost (money)"), say("all costs")), "money", _sum(plan["costs"], "amount"), look="total")


def _harvest(plan: PlanFolder) -> Iterator[Line]:
    whole = (say("all suppliers"), say("all fruit"), *(say("all plants") for _ in plan.site_key))
    yield Line(whole, "boxes", _sum(plan["harvest"], "boxes"), look="total")
    for lot, boxes in spread(plan["harvest"], ["supplier", "fruit", *plan.site_key], "boxes").items():
        yield Line(lot, "boxes", boxes)


def _blends(plan: PlanFolder) -> Iterator[Line]:
    recipes: dict[tuple[str, ...], list[Line]] = {}
    blend = ["product", *plan.site_key]
    for (*names, base), tonnes in spread(plan["blend"], [*blend, "base"], "tonnes").items():
        recipes.setdefault(tuple(names), []).append(Line((*names, say("base (t)"), base), "t", tonnes))
    blended, ratio, early = (
        spread(plan["quality"], blend, column) for column in ("tonnes", "ratio", "early_share")
    )
    attributes: dict[tuple[str, ...], list[Line]] = {}
    # Unlike a tonne, an attribute of 0 is worth showing.
    for (*names, name), rows in plan["blend_attributes"].groupby([*blend, "attribute"]):
        values = dict(zip(rows["period"], rows["value"], strict=True))
        line = Line((*names, name, None), "", values, adds_up=False, look="aside")
        attributes.setdefault(tuple(names), []).append(line)
    for key, lines in recipes.items():
        yield Line((*key, say("blended (t)"), None), "t", blended[key], look="total")
        yield from lines
        yield Line((*key, say("ratio"), None), "ratio", ratio[key], adds_up=False, look="aside")
        if key in early:
            yield Line((*key, say("early share"), None), "share", early[key], adds_up=False, look="aside")
        yield from attributes.get(key, [])


def _stock(plan: PlanFolder) -> Iterator[Line]:
    """Every flow is here, so closing − owed is that of the period before, plus what came and less what went."""
    keys, stock, moves = ["item", *plan.site_key], plan["stock"], stock_moves(FLOWS, plan.__getitem__)
    flows = {label: spread(rows, keys, "tonnes") for label, rows in moves.groupby("label", sort=False)}
    closing, owed, late = (spread(stock, keys, column) for column in ("closing", "shortage", "late"))
    for kind in ("product", "base"):
        # Most items never come to most sites. At the only one, a line is shown although it is empty.
        usual = [] if plan.site_key else [leg.label for x in FLOWS for leg in x.legs if leg.item == kind]
        labels = dict.fromkeys([*flows, *usual])
        for key in sorted(set(stock.loc[stock["kind"] == kind, keys].itertuples(index=False, name=None))):
            shown = [label for label in labels if label in usual or key in flows[label]]
            item = (translated(kind), *key)
            for label in shown:
                yield Line((*item, translated(label)), "t", flows.get(label, {}).get(key, {}))
            if key in owed:
                yield Line((*item, say("owed")), "t", owed[key], adds_up=False, look="alarm")
            if key in late:
                yield Line((*item, say("late")), "t", late[key], look="alarm")
            if shown or key in closing:
                left = closing.get(key, {})
                yield Line((*item, say("closing stock")), "t", left, adds_up=False, look="total")


def _sites(plan: PlanFolder) -> Iterator[Line]:
    """Each family has lines of its own."""
    load, days = plan["plant_load"].assign(days=lambda p: p["boxes"] / p["boxes_per_day"]), cover(plan)
    covers = days.melt(var_name="site", value_name="days", ignore_index=False).reset_index()
    moves, stock = with_family(plan, stock_moves(FLOWS, plan.__getitem__)), with_family(plan, plan["stock"])
    tanks = pd.concat([plan["tank_use"].assign(family=CONCENTRATE), plan["family_use"]])
    tanks = tanks.groupby(["family", "site", "period"], as_index=False)["tank_tonnes"].min()
    juice = [
        *(
            (f"{translated(label)} (t)", rows, "tonnes", True, "plain")
            for label, rows in moves.groupby("label", sort=False)
        ),
        (say("owed (t)"), stock, "shortage", False, "alarm"),
        (say("late (t)"), stock, "late", True, "alarm"),
        (say("closing stock (t)"), stock, "closing", False, "total"),
        (say("tanks hold (t)"), tanks, "tank_tonnes", False, "aside"),
    ]
    measures = [
        (say("fruit (boxes)"), "boxes", load, "boxes", True, "plain"),
        (say("plant days"), "days", load, "days", True, "plain"),
        (say("plant days at most"), "days", load, "max_days", True, "aside"),
        *(
            (of_family(plan, label, family), "t", rows[rows["family"] == family], column, adds_up, look)
            for family in sorted(set(stock["family"]))
            for label, rows, column, adds_up, look in juice
        ),
        (say("cover (days)"), "days", covers, "days", False, "aside"),
    ]
    lines = [
        Line((site, label), unit, values, adds_up, look)
        for label, unit, rows, column, adds_up, look in measures
        for (site,), values in spread(rows, ["site"], column).items()
    ]
    yield from sorted(lines, key=lambda line: line.labels[0] or "")


def _shipping(plan: PlanFolder) -> Iterator[Line]:
    for (*lane, family), rows in with_family(plan, plan["transfers"]).groupby([*LANE, "family"]):
        whole = of_family(plan, say("all items"), family)
        yield Line((*lane, whole), "t", _sum(rows, "tonnes"), look="total")
        for item, tonnes in spread(rows, ["item"], "tonnes").items():
            yield Line((*lane, *item), "t", tonnes)


def grids(plan: PlanFolder) -> Iterator[Grid]:
    site, measure = plan.site_key, say("measure")

    meaning = say("Harvest, plant days, tonnes and costs.")
    yield Grid(say("Season by period"), meaning, (measure, say("detail")), list(_season(plan)))
    meaning = say("Boxes to pick from each lot.")
    yield Grid(say("Harvest by period"), meaning, ("supplier", "fruit", *site), list(_harvest(plan)))
    meaning = say("Each product's tonnes, recipe and ratio.")
    yield Grid(say("Blends by period"), meaning, ("product", *site, measure, "base"), list(_blends(plan)))
    meaning = say("Tonnes in, out and left of each product and base.")
    yield Grid(say("Stock by period"), meaning, ("kind", "item", *site, measure), list(_stock(plan)))
    if site:
        meaning = say("Each site's plant, flows, tanks and cover.")
        yield Grid(say("Sites by period"), meaning, ("site", measure), list(_sites(plan)))
        meaning = say("Tonnes that leave on each lane.")
        yield Grid(say("Shipping by period"), meaning, (*LANE, "item"), list(_shipping(plan)))
