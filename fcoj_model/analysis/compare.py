"""Two plans side by side: which inputs changed, and what that did."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from fcoj_model.analysis.common import Analysis, publish
from fcoj_model.errors import BadInput
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import respelt
from fcoj_model.report.analysis_pages import compare_page
from fcoj_model.report.causes import causes
from fcoj_model.report.movement import Movement
from fcoj_model.review.unrevised import unrevised
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import Table, Tables, empty_frame
from fcoj_model.topics import LOGS, STAGED
from fcoj_model.warehouse import catalog, parquet
from fcoj_model.warehouse.history import plan_before
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest

# measure: its table, the columns that name its subject, and its value
_MEASURES = {
    "cost": ("costs", ["category"], "amount"),
    "harvest": ("harvest", ["supplier", "fruit"], "boxes"),
    "blend": ("blend", ["product", "base", "site"], "tonnes"),
    "shortage": ("stock", ["item", "site"], "shortage"),
    "plant": ("plant_load", ["site"], "boxes"),
    "tank": ("tank_use", ["site"], "tonnes"),
    "lane": ("transfers", ["origin", "destination"], "tonnes"),
}


def _text(value: Any) -> str | None:
    if pd.isna(value):
        return None
    return f"{value:.12g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _label(key: Any) -> str:
    return " / ".join(filter(None, map(_text, key if isinstance(key, tuple) else [key])))


def _row_changes(table: Table, *sides: Tables) -> Iterator[tuple]:
    old, new = (
        set(map(_label, side.get(table.name, empty_frame(table))[table.keys].itertuples(index=False)))
        for side in sides
    )
    for label in sorted(old ^ new):
        yield table.name, label, "row", *("given" if label in side else None for side in (old, new))


def _input_changes(before: Snapshot, after: Snapshot) -> Iterator[tuple]:
    old, new = (side.settings.deciding() | {"as_of": side.as_of} for side in (before, after))
    yield from (
        ("settings", name, "value", _text(old.get(name)), _text(new.get(name)))
        for name in old | new
        if old.get(name) != new.get(name)
    )
    earlier = respelt(before.tables, like=after.tables)
    for name, table in STAGED.items():
        if name == "previous_harvest":  # it is the plan before, which `plan_changes` sets beside this one
            continue
        # A count or a log has new dates every week; what matters is its figure for each name.
        keys = [key for key in table.keys if key != "date" or name not in (*LOGS, "stock")]
        values = [column.name for column in table.values]
        if not values:  # its rows say all by being there
            yield from _row_changes(table, earlier, after.tables)
            continue
        blanks = {key: "" for key in keys if table.column(key).kind == "text"}  # groupby would drop the row
        sides = [
            side.get(name, empty_frame(table)).fillna(blanks).groupby(keys, dropna=False)[values]
            for side in (earlier, after.tables)
        ]
        one, other = (
            side.agg({c.name: "sum" if table.log and c.kind == "number" else "first" for c in table.values})
            for side in sides
        )
        one, other = one.align(other)
        for column in values:
            differs = (one[column] != other[column]) & (one[column].notna() | other[column].notna())
            for key, was, now in zip(
                one.index[differs], one[column][differs], other[column][differs], strict=True
            ):
                if _text(was) != _text(now):
                    yield name, _label(key), column, _text(was), _text(now)


def _plan_changes(
    before: dict[str, pd.DataFrame], after: dict[str, pd.DataFrame], periods: list[str]
) -> Iterator[tuple]:
    for measure, (table, subject, value) in _MEASURES.items():
        old, new = (
            side[table].fillna({"site": ""}).groupby([*subject, "period"])[value].sum().to_dict()
            for side in (before, after)
        )
        for key in sorted(
            (k for k in {*old, *new} if k[-1] in periods), key=lambda k: (k[:-1], periods.index(k[-1]))
        ):
            was, now = old.get(key, 0.0), new.get(key, 0.0)
            if abs(now - was) > 1e-6 + 1e-9 * abs(was):
                names = (" → " if measure == "lane" else " / ").join(filter(None, key[:-1]))
                yield measure, names, key[-1], was, now, now - was


def _plan_before(home: Home, plan: Manifest) -> Manifest:
    if before := plan_before(home, plan.season, plan.as_of, plan.plan_id):
        return before
    raise BadInput(f"Season {plan.season} has no plan from before {plan.as_of}. Name two plans to compare.")


def compare(home: Home, before: str | None, after: str) -> Analysis:
    """With no `before`, against the plan before."""
    second = catalog.find(home, after)
    first = catalog.find(home, before) if before else _plan_before(home, second)
    inputs = [catalog.stored_snapshot(home, plan) for plan in (first, second)]
    old, new = (parquet.read_tables(home.plans / plan.plan_id) for plan in (first, second))
    old = respelt(old, like=inputs[1].tables)
    shared = new["periods"].merge(old["periods"], on=["period", "start", "end"])
    # Where the plans enter a period on different days, its figures are for different stretches of time.
    whole = (shared["start"].dt.date >= max(first.plan_from, second.plan_from)) | (
        first.plan_from == second.plan_from
    )
    periods = shared["period"].tolist()
    part_run = shared["period"][~whole].tolist()
    tables = {
        name: pd.DataFrame(list(rows), columns=ANALYSES[name].names)
        for name, rows in [
            ("input_changes", _input_changes(*inputs)),
            ("plan_changes", _plan_changes(old, new, periods)),
        ]
    }
    parameters: dict[str, Any] = {
        "before": first.plan_id,
        "after": second.plan_id,
        "periods": periods,
        "part_run": part_run,
    }
    moved = Movement(PlanFolder.of(home, first), PlanFolder.of(home, second))
    parameters["like_for_like"] = float(moved.cost.by) if moved.comparable else None
    why = causes(moved, unrevised) if moved.comparable else None
    tables["work_done"] = why.work.table if why else pd.DataFrame()
    tables["cost_causes"] = why.table if why else pd.DataFrame()
    return publish(home, "compare", parameters, tables, partial(compare_page, moved, why, parameters))
