"""Writing the cells that apply into a table. All other rows stay as they are, so that their faults are found."""

from collections.abc import Sequence

import pandas as pd

from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names
from fcoj_model.inputs.spelt_out import ROUTE, usual_ships
from fcoj_model.overriding.judging import Cell
from fcoj_model.overriding.rows import Key, as_frame, by_key, filled, keys_in
from fcoj_model.schema.overrides import Values
from fcoj_model.schema.tables import LOT, STAR, Table, Tables
from fcoj_model.topics import STAGED


def _period_of(days: pd.Series, tables: Tables) -> pd.Series:
    periods = tables["periods"].dropna(subset="start").sort_values("start")
    names = pd.Series([None, *periods["period"]], dtype="str")
    return pd.Series(names[periods["start"].searchsorted(days, side="right")].array, index=days.index)


def _picked_since(day: pd.Timestamp, tables: Tables) -> dict[Key, float]:
    """By lot and period. Fruit that was sold fresh or dumped fills no order."""
    log = filled(STAGED["harvested"], tables)
    log = log[log["date"].between(day, plan_from(tables), inclusive="left") & (log["processed"] != 0)]
    return dict(log.groupby([*LOT, _period_of(log["date"], tables)])["boxes"].sum())


def _values_to_use(table: Table, cells: Sequence[Cell], tables: Tables) -> list[Values | None]:
    if table.name != "firm_harvest":
        return [cell.edit.use for cell in cells]
    days = {cell.override.plan_from for cell in cells}
    picked = {day: _picked_since(pd.Timestamp(day), tables) for day in days}

    def left(cell: Cell) -> Values | None:
        done = max(0.0, picked[cell.override.plan_from].get(cell.key, 0.0))
        return cell.edit.use and {
            name: boxes and max(0.0, float(boxes) - done) for name, boxes in cell.edit.use.items()
        }

    return [left(cell) for cell in cells]


def _usual_ships_kept(snapshot: Snapshot, cells: Sequence[Cell]) -> pd.DataFrame:
    """A route's first row would end its usual ships. By period, since one that has not left slides to a later day."""
    tables, voyage = snapshot.tables, [*ROUTE, "family", "period"]
    named = pd.DataFrame([cell.key for cell in cells], columns=STAGED["sailings"].keys, dtype="str")
    named["period"] = _period_of(pd.to_datetime(named["date"]).astype("datetime64[s]"), tables)
    usual = usual_ships(snapshot, tables).merge(named[ROUTE].drop_duplicates())
    sails = pd.MultiIndex.from_frame(usual.assign(period=_period_of(usual["date"], tables))[voyage])
    changed = pd.MultiIndex.from_frame(named[[cell.edit.usual_ship for cell in cells]][voyage])
    return usual[~sails.isin(changed)]


def _without_stars(table: Table, rows: pd.DataFrame, in_full: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """A row that a `*` stands for can be removed only once that is spelt out. A misspelt row stays, to be found."""
    stars = [column for column in table.columns if column.star]
    starred = rows[[column.name for column in stars]].eq(STAR).any(axis=1)
    for column in stars:
        starred &= rows[column.name].isin([*declared_names(tables, column.name_kind), STAR])
    kept = rows[~starred]
    there = set(keys_in(table, kept))
    return pd.concat([kept, in_full.loc[[key not in there for key in keys_in(table, in_full)]]])


def with_new_arrivals(table: Table, cells: Sequence[Cell], tables: Tables) -> pd.DataFrame:
    log, days = tables[table.name], {cell.key: (cell.edit.use or {})["arrives"] for cell in cells}
    arrives = pd.Series([days.get(key, key[-1]) for key in keys_in(table, log)], index=log.index)
    return log.assign(arrives=pd.to_datetime(arrives).astype(log["arrives"].dtype))


def edited(
    table: Table, cells: Sequence[Cell], snapshot: Snapshot, in_full: pd.DataFrame, as_read: Tables
) -> pd.DataFrame:
    """`cells` all hold, and are in the order of adoption. A row that names every key wins over one with `*`."""
    tables, source = snapshot.tables, by_key(table, in_full)
    wanted: dict[Key, Values | None] = {}
    for cell, use in zip(cells, _values_to_use(table, cells, tables), strict=True):
        key = dict(zip(table.keys, cell.key, strict=True))
        origin: Values = {"_file": f"override {cell.override.override_id}", "_row": 0}
        row = wanted.get(cell.key) or source.get(cell.key) or {}
        wanted[cell.key] = None if use is None else {**row, **key, **use, **origin}
    rows = filled(table, tables)
    if table.name == "sailings" and snapshot.settings.by_day:
        rows = pd.concat([rows, _usual_ships_kept(snapshot, cells)])
    if table.has_stars and None in wanted.values():
        rows = _without_stars(table, rows, in_full, as_read)
    rows = rows.loc[[key not in wanted for key in keys_in(table, rows)]]
    return pd.concat([rows, as_frame(table, filter(None, wanted.values()))], ignore_index=True)
