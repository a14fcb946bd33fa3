"""Two plans side by side: which inputs changed, and what that did."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from fcoj_model.analysis.common import Analysis, publish
from fcoj_model.analysis.effects import plan_changes
from fcoj_model.errors import BadInput
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import respelt
from fcoj_model.report.causes import causes
from fcoj_model.report.compare_page import compare_page
from fcoj_model.report.families import has_families
from fcoj_model.report.movement import Movement
from fcoj_model.report.revisions.differences import as_text, changed_settings, differ
from fcoj_model.report.revisions.telling import as_table, revisions
from fcoj_model.report.spending import spelt_as
from fcoj_model.review.unrevised import unrevised
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import Table, empty_frame
from fcoj_model.topics import STAGED
from fcoj_model.warehouse import catalog, views
from fcoj_model.warehouse.history import plan_before
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest


def _label(key: Any) -> str:
    return " / ".join(filter(None, map(as_text, key if isinstance(key, tuple) else [key])))


def _cell_changes(sides: list[pd.DataFrame], defaults: dict[str, Any]) -> Iterator[tuple]:
    """Of two frames that are indexed by their keys. A row that only one has is told, although it holds no figure."""
    one, other = sides[0].assign(row="given").align(sides[1].assign(row="given"))
    alone, told = one["row"].isna() | other["row"].isna(), set()
    for column in one.columns:
        old, new = one[column], other[column]
        differs = differ(old, new)
        if column in defaults:
            differs &= ~(alone & (old.fillna(new) == defaults[column]))
        for key, was, now in zip(one.index[differs], old[differs], new[differs], strict=True):
            if not (column == "row" and _label(key) in told):
                told.add(_label(key))
                yield _label(key), column, as_text(was), as_text(now)


def _table_changes(table: Table, sides: list[pd.DataFrame]) -> Iterator[tuple]:
    keys, values = table.keys, [column.name for column in table.values]
    sides = [side.fillna({key: "" for key in keys if table.column(key).kind == "text"}) for side in sides]
    # A count or a log has new dates every week; what matters is its figure for each name.
    names = [key for key in keys if key != "date" or not (table.log or table.name == "stock")]
    if not table.log:
        defaults = {c.name: c.default for c in table.values if c.default is not None}
        yield from _cell_changes(
            [side.drop_duplicates(names).set_index(names)[values] for side in sides], defaults
        )
        return
    if "processed" in values:
        sides = [side.assign(use=side["processed"].map({0: "not processed", 1: ""})) for side in sides]
        names.append("use")
    amounts = [column.name for column in table.values if column.kind == "number"]
    yield from _cell_changes([side.groupby(names)[amounts].sum() for side in sides], {})
    days = [column.name for column in table.values if column.kind == "date"]
    if days:  # of the rows that both have
        one, other = (side.groupby(keys)[days].max() for side in sides)
        yield from _cell_changes(list(one.align(other, join="inner")), {})


def _input_changes(before: Snapshot, after: Snapshot) -> Iterator[tuple]:
    old, new = (side.settings.deciding() | {"as_of": side.as_of} for side in (before, after))
    for name, was, now in changed_settings(old, new):
        yield "settings", name, "value", as_text(was), as_text(now)
    earlier = respelt(before.tables, like=after.tables)
    for name, table in STAGED.items():
        sides = [side.get(name, empty_frame(table)) for side in (earlier, after.tables)]
        # `previous_harvest` is the plan before, which `plan_changes` sets beside this one.
        if name != "previous_harvest" and any(map(len, sides)):
            yield from ((name, *change) for change in _table_changes(table, sides))


def _plan_before(home: Home, plan: Manifest) -> Manifest:
    if before := plan_before(home, plan.season, plan.as_of, plan.plan_id):
        return before
    raise BadInput(f"Season {plan.season} has no plan from before {plan.as_of}. Name two plans to compare.")


def compare(home: Home, before: str | None, after: str) -> Analysis:
    """With no `before`, against the plan before."""
    second = catalog.find(home, after)
    first = catalog.find(home, before) if before else _plan_before(home, second)
    inputs = [catalog.stored_snapshot(home, plan) for plan in (first, second)]
    old, new = (PlanFolder.of(home, plan) for plan in (first, second))
    shared = new["periods"].merge(spelt_as(new, old["periods"]), on=["period", "start", "end"])
    # Where the plans enter a period on different days, its figures are for different stretches of time.
    later_start = max(first.plan_from, second.plan_from)
    part_run = (shared["start"].dt.date < later_start) & (first.plan_from != second.plan_from)
    periods, moved, revised = shared["period"].tolist(), Movement(old, new), revisions(old, new)
    why = causes(moved, unrevised) if moved.comparable else None
    tables = {
        "input_changes": pd.DataFrame(_input_changes(*inputs), columns=ANALYSES["input_changes"].names),
        "plan_changes": pd.DataFrame(plan_changes(old, new, periods), columns=ANALYSES["plan_changes"].names),
        "work_done": why.work.table if why else pd.DataFrame(),
        "cost_causes": why.table if why else pd.DataFrame(),
        "revisions": as_table(revised),
    }
    parameters: dict[str, Any] = {
        "before": first.plan_id,
        "after": second.plan_id,
        "periods": periods,
        "part_run": shared["period"][part_run].tolist(),
        "several_families": has_families(old) or has_families(new),
        "like_for_like": float(moved.cost.by) if moved.comparable else None,
    }
    page = partial(compare_page, moved, why, revised, parameters)
    return publish(home, "compare", parameters, tables, page, views.reader_of(home, second))
