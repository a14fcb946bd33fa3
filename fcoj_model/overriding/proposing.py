"""Turning what a what-if changed into the cells of an override."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelt_out import ROUTE, spelt_out, usual_ships
from fcoj_model.overriding.rows import CARGO, Key, by_key, filled, key_names, keys_in, same
from fcoj_model.overriding.store import Proposal
from fcoj_model.schema.overrides import SETTINGS, Edit, Values
from fcoj_model.schema.tables import Table, Tables
from fcoj_model.topics import declaration


def _edits_of_row(
    table: Table, key: Key, source: Values | None, before: Values | None, after: Values | None
) -> Iterator[Edit]:
    """`before` differs from `source` where an earlier override applied."""
    named = dict(zip(key_names(table), key, strict=True))
    if before is not None and after is not None:
        changed = [name for name in after if not same(before[name], after[name])]
        if not changed:
            return
    else:
        changed = list(after or ())
    if source is None or after is None or not changed:
        yield Edit(table=table.name, key=named, was=source, use=after)
        return
    for name in changed:
        yield Edit(table=table.name, key=named, was={name: source[name]}, use={name: after[name]})


def _edits_of(table: Table, source: Tables, before: Tables, after: Tables) -> list[Edit]:
    was, old, new = (by_key(table, filled(table, tables)) for tables in (source, before, after))
    return [
        edit
        for key in sorted(old.keys() | new.keys())
        for edit in _edits_of_row(table, key, was.get(key), old.get(key), new.get(key))
    ]


def _edits_of_ships(source: Tables, before: Tables, after: Snapshot) -> list[Edit]:
    """A route's first row replaces its usual ships, so the what-if wrote them all out. Those are no changes."""
    table = declaration("sailings", after.tables)
    given = after.tables | {table.name: filled(table, source)}
    usual = usual_ships(after, given) if after.settings.by_day else filled(table, {})
    routes = filled(table, after.tables)[ROUTE].drop_duplicates()
    listed = pd.MultiIndex.from_frame(filled(table, before)[ROUTE])
    written_out = usual.merge(routes[~pd.MultiIndex.from_frame(routes).isin(listed)])
    before = before | {table.name: pd.concat([filled(table, before), written_out])}
    keys = set(keys_in(table, usual))
    moved = set(keys_in(table, before[table.name])) - keys - set(keys_in(table, given[table.name]))
    edits = _edits_of(table, source, before, after.tables)
    for edit in edits:
        key = tuple(edit.key.values())
        edit.usual_ship, edit.moved_ship = key in keys, key in moved
    return edits


def _cells(table: Table, tables: Tables) -> pd.DataFrame:
    """Without the file and row that each came from."""
    return filled(table, tables)[table.names].reset_index(drop=True)


def _edits_of_arrivals(source: Tables, before: Tables, after: Tables) -> list[Edit] | None:
    """None if anything else in the log has changed, or cargo that is not in the source."""
    table = declaration(CARGO, after)
    was, old, new = (_cells(table, tables) for tables in (source, before, after))
    facts = [name for name in table.names if name != "arrives"]
    if not old[facts].equals(new[facts]):
        return None
    moved = old["arrives"] != new["arrives"]
    if moved.any() and len(was) != len(old):
        return None
    keys, days = keys_in(table, was.loc[moved[moved].index]), new["arrives"][moved].dt.strftime("%Y-%m-%d")
    return [
        Edit(
            table=CARGO,
            key=dict(zip(key_names(table), key, strict=True)),
            was={"arrives": key[-1]},
            use={"arrives": day},
        )
        for key, day in dict(zip(keys, days, strict=True)).items()
    ]


def _edits_of_settings(snapshot: Snapshot, after: Snapshot) -> list[Edit]:
    was, old, new = (each.settings.model_dump() for each in (snapshot.as_read(), snapshot, after))
    return [
        Edit(table=SETTINGS, key={"name": name}, was={"value": was[name]}, use={"value": value})
        for name, value in new.items()
        if value != old[name]
    ]


def proposal(plan_id: str, name: str, snapshot: Snapshot, before: Tables, after: Snapshot) -> Proposal:
    """`snapshot` is the unchanged season, and `before` its tables as the what-if found them."""
    changed = [table for table, rows in after.tables.items() if rows is not before.get(table)]
    overridden = {table for each in snapshot.overrides or [] for table in each.tables}.intersection(changed)
    source = before | {CARGO: filled(declaration(CARGO, before), snapshot.tables)}
    for each in overridden:
        declared = declaration(each, before)
        as_read = replace(after, tables=after.tables | {each: filled(declared, snapshot.as_read().tables)})
        source[each] = filled(declared, spelt_out(as_read, {each}))
    edits, facts = _edits_of_settings(snapshot, after), []
    asked = set(snapshot.asked) - {edit.key["name"] for edit in edits}
    for table in (declaration(each, before) for each in changed):
        found: list[Edit] | None
        if table.name == CARGO:
            found = _edits_of_arrivals(source, before, after.tables)
        elif table.name == "sailings":
            found = _edits_of_ships(source, before, after)
        elif table.log or table.name in ("stock", "previous_harvest"):
            found = [] if _cells(table, before).equals(_cells(table, after.tables)) else None
        else:
            found = _edits_of(table, source, before, after.tables)
        if found is None:
            facts.append(table.name)
        else:
            edits += found
    return Proposal(
        plan_id=plan_id,
        season=snapshot.season,
        name=name,
        as_of=snapshot.as_of,
        plan_from=plan_from(after.tables).date(),
        source=snapshot.source,
        asked=snapshot.settings.model_dump(include=asked),
        edits=edits,
        facts=facts,
    )
