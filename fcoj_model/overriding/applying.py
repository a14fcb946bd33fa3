"""Applying the overrides in force to what a run has read, and saying where the source has moved on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pydantic import ValidationError

from fcoj_model.findings import Finding, errors_in, warning
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelt_out import UNDERLYING, spelt_out
from fcoj_model.language.messages import joined, listed, say, say_count
from fcoj_model.overriding import editing, store
from fcoj_model.overriding.judging import Cell, judge, mark_replaced, source_has
from fcoj_model.overriding.rows import CARGO, by_key, filled
from fcoj_model.overriding.store import Override
from fcoj_model.schema.overrides import SETTINGS, Applied, State
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import STAR, Tables
from fcoj_model.topics import STAGED, declaration
from fcoj_model.warehouse.home import Home

_EXAMPLES = 8


def _in_force(override: Override, snapshot: Snapshot, backfill: bool) -> bool:
    if snapshot.dated and snapshot.as_of < override.as_of:
        return False
    return override.until is None or (backfill and snapshot.as_of < override.until)


def _with_settings(snapshot: Snapshot, cells: Sequence[Cell]) -> Snapshot:
    """One that is given for this run wins."""
    own, values = snapshot.as_read().settings, snapshot.settings.model_dump()
    for cell in cells:
        name = cell.edit.key["name"]
        cell.key = (name,)
        cell.holds = source_has(cell.edit.was, {"value": getattr(own, name)})
        cell.replaced = name in snapshot.asked
        if cell.holds and not cell.replaced:
            values[name] = (cell.edit.use or {})["value"]
    mark_replaced(cells)
    try:
        return replace(snapshot, settings=Settings.model_validate(values), source_settings=own)
    except ValidationError:  # the source has since taken up a setting that rules these out
        for cell in cells:
            cell.holds = False
        return snapshot


def _with_tables(snapshot: Snapshot, by_table: dict[str, list[Cell]]) -> Snapshot:
    """In a what-if's order, so that a lot that an override adds is known to the tables that use it."""
    names = [name for name in dict.fromkeys([*UNDERLYING, *STAGED]) if name in by_table]
    source = snapshot.tables
    in_full: Tables = {}
    for at, name in enumerate(names):
        table = declaration(name, source)
        if table.has_stars and not in_full:
            in_full = spelt_out(snapshot, set(names[at:]))
        rows = filled(table, in_full or source)
        judge(table, by_table[name], by_key(table, rows), snapshot.tables, source)
        if holding := [cell for cell in by_table[name] if cell.holds and not cell.replaced]:
            if name == CARGO:
                rows = editing.with_new_arrivals(table, holding, source)
            else:
                rows = editing.edited(table, holding, snapshot, rows, source)
            snapshot = replace(snapshot, tables=snapshot.tables | {name: rows})
            if name in UNDERLYING:
                in_full = {}
    return replace(snapshot, source_tables={name: source[name] for name in names if name in source})


def _applied(override: Override, cells: Sequence[Cell]) -> Applied:
    live = [cell for cell in cells if not (cell.past or cell.replaced)]
    holding = [cell.edit for cell in live if cell.holds]
    state: State = "applies" if len(holding) == len(live) else "partly" if holding else "lapsed"
    if not live:
        state = "over" if all(cell.past for cell in cells) else "replaced"
    return Applied(
        **override.adopted.model_dump(),
        override_id=override.override_id,
        name=override.name,
        state=state,
        edits=len(live),
        lapsed=len(live) - len(holding),
        tables=sorted({cell.edit.table for cell in cells} - {SETTINGS}),
        examples=holding[:_EXAMPLES],
    )


def _lapses(override: Override, cells: Sequence[Cell]) -> list[Finding]:
    places = defaultdict(list)
    for cell in cells:
        if not (cell.holds or cell.past or cell.replaced):
            names = [name for name in cell.edit.key.values() if name != STAR]
            places[cell.edit.table].append(joined(" / ", names))
    return [
        warning(
            say_count(
                "The override '{name}' no longer applies to {places}: the source has changed there since, and "
                "wins. If the override has served, revoke it ({override}).",
                "The override '{name}' no longer applies to {count} cells ({places}): the source has changed "
                "there since, and wins. If the override has served, revoke it ({override}).",
                len(found),
                name=override.name,
                places=listed(dict.fromkeys(found), most=3),
                override=override.override_id,
            ),
            table=table,
        )
        for table, found in places.items()
    ]


def applied_to(snapshot: Snapshot, overrides: Sequence[Override]) -> Snapshot:
    """`overrides` in the order of adoption."""
    if not overrides:
        return replace(snapshot, overrides=[])
    of_each = [(override, [Cell(override, edit) for edit in override.edits]) for override in overrides]
    by_table = defaultdict(list)
    for _, cells in of_each:
        for cell in cells:
            by_table[cell.edit.table].append(cell)
    if SETTINGS in by_table:
        snapshot = _with_settings(snapshot, by_table[SETTINGS])
    snapshot = _with_tables(snapshot, by_table)
    return replace(
        snapshot,
        overrides=[_applied(*each) for each in of_each],
        findings=[*snapshot.findings, *(finding for each in of_each for finding in _lapses(*each))],
    )


def with_overrides(home: Home, snapshot: Snapshot, backfill: bool = False) -> Snapshot:
    """The changed tables are then inputs like any other: validated, kept with the plan, and part of its plan_id."""
    if snapshot.overrides is not None or errors_in(snapshot.findings):
        return snapshot
    known = store.every(home, snapshot.season)
    return applied_to(snapshot, [each for each in known if _in_force(each, snapshot, backfill)])


def reminders(overrides: Sequence[Applied]) -> list[Finding]:
    """For a run that finds no plan, since the limits that it names may be an override's."""
    return [
        warning(
            say(
                "The override '{name}' is in force. If it is the cause, revoke it ({override}).",
                name=each.name,
                override=each.override_id,
            )
        )
        for each in overrides
        if each.bears
    ]
