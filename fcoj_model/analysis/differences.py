"""What a what-if's plan does differently from the unchanged season's, as the rows of `scenario_effects`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fcoj_model.language.messages import say, to_say, worded
from fcoj_model.report.answers import backlog, late
from fcoj_model.report.families import total
from fcoj_model.schema.periods import in_last_period
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.topics import FLOWS
from fcoj_model.warehouse.plan_folders import PlanFolder

_LEAST = 0.05  # tonnes worth a sentence
# For each effect: what is said of more, and of less. A flow that is not here is told by its name.
_WORDS = {
    "contracted picks": (
        to_say("It picks {boxes} more contracted boxes, and so makes {tonnes} t more."),
        to_say("It picks {boxes} fewer contracted boxes, and so makes {tonnes} t less."),
    ),
    "spot picks": (
        to_say("It needs {boxes} more spot boxes, and so makes {tonnes} t more."),
        to_say("It buys {boxes} fewer spot boxes, and so makes {tonnes} t less."),
    ),
    "yield": (
        to_say("The same boxes make {tonnes} t more."),
        to_say("The same boxes make {tonnes} t less."),
    ),
    "shipments": (to_say("Customers take {tonnes} t more."), to_say("Customers take {tonnes} t less.")),
    "purchases": (to_say("It buys {tonnes} t more juice."), to_say("It buys {tonnes} t less juice.")),
    "sales": (
        to_say("It sells {tonnes} t more on the market."),
        to_say("It sells {tonnes} t less on the market."),
    ),
    "transfers": (
        to_say("It sends {tonnes} t more between sites."),
        to_say("It sends {tonnes} t less between sites."),
    ),
    "arrivals": (
        to_say("Of the juice that is on its way, {tonnes} t more arrives."),
        to_say("Of the juice that is on its way, {tonnes} t less arrives."),
    ),
    "opening": (
        to_say("It starts with {tonnes} t more in stock."),
        to_say("It starts with {tonnes} t less in stock."),
    ),
    "carry-over": (
        to_say("{tonnes} t more goes into the carry-over."),
        to_say("{tonnes} t comes out of the carry-over."),
    ),
    "short at the end": (
        to_say("It ends the season {tonnes} t shorter."),
        to_say("It ends the season with {tonnes} t less shortage."),
    ),
    "short at worst": (
        to_say("In its worst period it is {tonnes} t shorter of product."),
        to_say("In its worst period it has {tonnes} t less shortage of product."),
    ),
    "late": (
        to_say("Customers wait for {tonnes} t more."),
        to_say("Customers wait for {tonnes} t less."),
    ),
}


def _picks(plan: PlanFolder) -> pd.DataFrame:
    """With their lots' `terms`, and each one's share by boxes of the `tonnes` of concentrate that are made."""
    keys = ["base", "period", *plan.site_key]
    made = plan["production"].assign(made=plan.in_concentrate(plan["production"], "tonnes", "base"))
    picks = plan["harvest"].merge(plan["lots"][[*LOT, "terms"]]).merge(made[[*keys, "made"]], on=keys)
    return picks.assign(tonnes=picks["made"] * picks["boxes"] / picks.groupby(keys)["boxes"].transform("sum"))


def _tonnes(plan: PlanFolder) -> pd.Series:
    """Of concentrate, over the whole plan."""
    moved = {
        flow: total(plan, flow.own_rows(plan[flow.made_in or flow.table])) for flow in FLOWS if flow.table
    }
    stock = in_last_period(plan["periods"], plan["stock"])
    left, owed = (total(plan, stock, column) for column in ("closing", "shortage"))
    # Picks are told by their terms, and blends only follow from the rest.
    told = {x.name: t for x, t in moved.items() if not x.made_in and len({leg.item for leg in x.legs}) == 1}
    return pd.Series(
        told
        | {
            "opening": left - owed - sum(flow.gain * tonnes for flow, tonnes in moved.items()),
            "carry-over": left,
            "short at the end": owed,
            "short at worst": backlog(plan, "product").worst,
            "late": late(plan),
        }
    )


def _row(effect: str, tonnes: float, boxes: float | None = None) -> dict[str, Any]:
    if effect in _WORDS:
        text = say(_WORDS[effect][tonnes < 0], tonnes=abs(tonnes), boxes=abs(boxes or 0))
    else:
        text = say("Its {flow} change by {tonnes:signed} t.", flow=say(effect), tonnes=tonnes)
    return {"effect": effect, "tonnes": tonnes, "boxes": boxes} | worded(text)


def _of_picks(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """More boxes count at the new plan's yield and fewer at the old one's. What that leaves is a change of yield."""
    of_yield = float(new["tonnes"].sum() - old["tonnes"].sum())
    for terms in ("contracted", "spot"):
        was, now = (side[side["terms"] == terms][["boxes", "tonnes"]].sum() for side in (old, new))
        boxes, larger = float(now["boxes"] - was["boxes"]), max(was, now, key=lambda side: side["boxes"])
        if abs(boxes) >= 1:
            tonnes = float(boxes * larger["tonnes"] / larger["boxes"])
            of_yield -= tonnes
            yield _row(f"{terms} picks", tonnes, boxes)
    yield _row("yield", of_yield)
    before, after = (side.groupby(["terms", *PICK])["boxes"].sum() for side in (old, new))
    change = after.sub(before, fill_value=0.0)
    if (moved := float(change.abs().sum() - change.groupby("terms").sum().abs().sum()) / 2) >= 1:
        text = say("It picks {boxes} boxes in another period or from another lot.", boxes=moved)
        tonnes = moved * new["tonnes"].sum() / new["boxes"].sum()
        yield {"effect": "moved picks", "tonnes": tonnes, "boxes": moved} | worded(text)


def differences(unchanged: PlanFolder, plan: PlanFolder) -> list[dict[str, Any]]:
    """The largest first, but those that only move juice come after those that add to it or take from it."""
    change = _tonnes(plan) - _tonnes(unchanged)
    if abs(change["short at worst"] - change["short at the end"]) < _LEAST:
        change = change.drop("short at worst")
    found = [_row(str(effect), float(tonnes)) for effect, tonnes in change.items()]
    found += _of_picks(_picks(unchanged), _picks(plan))
    return sorted(
        (row for row in found if abs(row["tonnes"]) >= _LEAST),
        key=lambda row: (row["effect"] in ("moved picks", "transfers"), -round(abs(row["tonnes"]), 3)),
    )
