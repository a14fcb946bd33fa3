"""The plan as a planner lays it out: one column a period."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

Tables = Mapping[str, pd.DataFrame]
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
    headings: tuple[str, ...]
    lines: list[Line]


def _spread(frame: pd.DataFrame, keys: list[str], column: str) -> dict[tuple[Any, ...], ByPeriod]:
    """Sums by key and period, keys sorted. Zeros are left out, so that the eye finds the rest."""
    spread: dict[tuple[Any, ...], ByPeriod] = {}
    sums = frame.groupby([*keys, "period"], as_index=False)[column].sum()
    for *key, period, value in sums[sums[column] != 0].to_numpy(object).tolist():
        spread.setdefault(tuple(key), {})[period] = value
    return spread


def _sum(frame: pd.DataFrame, column: str) -> ByPeriod:
    return _spread(frame, [], column).get((), {})


def _site(tables: Tables) -> list[str]:
    """The key that a season with sites adds."""
    return ["site"] if len(tables.get("tank_use", ())) else []


def _season(tables: Tables) -> Iterator[Line]:
    periods = tables["periods"].assign(days=lambda p: p["boxes"] / p["boxes_per_day"])
    for (fruit,), boxes in _spread(tables["harvest"], ["fruit"], "boxes").items():
        yield Line(("harvest (boxes)", fruit), "boxes", boxes)
    yield Line(("harvest (boxes)", "all fruit"), "boxes", _sum(periods, "boxes"), look="total")
    for label, column in [("at least", "min_days"), ("planned", "days"), ("at most", "max_days")]:
        yield Line(("plant (days)", label), "days", _sum(periods, column))
    for label, table in [("base made", "production"), ("product blended", "blend"), ("demand", "demand")]:
        yield Line(("concentrate (t)", label), "t", _sum(tables[table], "tonnes"))
    for (kind,), owed in _spread(tables["stock"], ["kind"], "shortage").items():
        yield Line(("concentrate (t)", f"{kind} owed"), "t", owed, adds_up=False, look="alarm")
    for (category,), amounts in _spread(tables["costs"], ["category"], "amount").items():
        yield Line(("cost (money)", category), "money", amounts)
    yield Line(("cost (money)", "all costs"), "money", _sum(tables["costs"], "amount"), look="total")


def _harvest(tables: Tables) -> Iterator[Line]:
    yield Line(("all suppliers", "all fruit"), "boxes", _sum(tables["harvest"], "boxes"), look="total")
    for lot, boxes in _spread(tables["harvest"], ["supplier", "fruit"], "boxes").items():
        yield Line(lot, "boxes", boxes)


def _blends(tables: Tables) -> Iterator[Line]:
    recipes: dict[tuple[str, ...], list[Line]] = {}
    blend = ["product", *_site(tables)]
    for (*names, base), tonnes in _spread(tables["blend"], [*blend, "base"], "tonnes").items():
        recipes.setdefault(tuple(names), []).append(Line((*names, "base (t)", base), "t", tonnes))
    blended, ratio, early = (
        _spread(tables["quality"], blend, column) for column in ("tonnes", "ratio", "early_share")
    )
    for key, lines in recipes.items():
        yield Line((*key, "blended (t)", None), "t", blended[key], look="total")
        yield from lines
        yield Line((*key, "ratio", None), "ratio", ratio[key], adds_up=False, look="aside")
        if key in early:
            yield Line((*key, "early share", None), "share", early[key], adds_up=False, look="aside")


def _stock(tables: Tables) -> Iterator[Line]:
    flows = {
        kind: {label: _spread(tables[table], [kind], "tonnes") for label, table in sources.items()}
        for kind, sources in [
            ("product", {"blended": "blend", "demand": "demand"}),
            ("base", {"made": "production", "used in blends": "blend"}),
        ]
    }
    stock = tables["stock"]
    closing, owed = (_spread(stock, ["item"], column) for column in ("closing", "shortage"))
    for kind, by_label in flows.items():
        for item in sorted(set(stock.loc[stock["kind"] == kind, "item"])):
            key = (item,)
            for label, tonnes in by_label.items():
                yield Line((kind, item, label), "t", tonnes.get(key, {}))
            if key in owed:
                yield Line((kind, item, "owed"), "t", owed[key], adds_up=False, look="alarm")
            yield Line((kind, item, "closing stock"), "t", closing.get(key, {}), adds_up=False, look="total")


def grids(tables: Tables) -> Iterator[Grid]:
    for name, meaning, headings, lines in [
        ("Season", "Harvest, plant days, tonnes and costs.", ("measure", "detail"), _season),
        ("Harvest", "Boxes to pick from each lot.", ("supplier", "fruit"), _harvest),
        (
            "Blends",
            "Each product's tonnes, recipe and ratio.",
            ("product", *_site(tables), "measure", "base"),
            _blends,
        ),
        ("Stock", "Tonnes in, out and left of each product and base.", ("kind", "item", "measure"), _stock),
    ]:
        yield Grid(f"{name} by period", meaning, headings, list(lines(tables)))
