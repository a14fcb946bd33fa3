"""Which cells of the overrides apply to a source as it is today."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.spelling import declared_names, spelt_like
from fcoj_model.inputs.spelt_out import ROUTE
from fcoj_model.overriding.rows import CARGO, Key, filled, key_names, keys_in, same
from fcoj_model.overriding.store import Override
from fcoj_model.schema.overrides import Edit, Values
from fcoj_model.schema.tables import LOT, STAR, Table, Tables
from fcoj_model.topics import DECLARED_IN


@dataclass
class Cell:
    """An override's edit, in one run."""

    override: Override
    edit: Edit
    key: Key = ()  # as the source spells it today
    holds: bool = False  # the source still has what it had
    past: bool = False  # it is about days that are over
    replaced: bool = False  # by a later override


def source_has(was: Values | None, now: Values | None) -> bool:
    if was is None or now is None:
        return was is now
    return all(name in now and same(value, now[name]) for name, value in was.items())


def _known(table: Table, keys: pd.DataFrame, tables: Tables) -> pd.Series:
    """A row that names what the season no longer has would stop the run."""
    known = keys.notna().all(axis=1)
    for column in table.columns:
        if column.key and column.name_kind in DECLARED_IN and column.name_kind not in column.introduces:
            known &= keys[column.name].isin([*declared_names(tables, column.name_kind), STAR])
    if set(LOT) <= set(table.keys) and table.name != "harvest_forecast":
        lots = pd.MultiIndex.from_frame(tables["harvest_forecast"][LOT])
        known &= pd.MultiIndex.from_frame(keys[LOT]).isin(lots)
    return known


def _past(table: Table, cells: Sequence[Cell], keys: pd.DataFrame, tables: Tables) -> list[bool]:
    start, periods = plan_from(tables), tables["periods"]
    day = f"{start:%Y-%m-%d}"
    if table.name == CARGO:
        return [max(c.edit.key["arrives"], str((c.edit.use or {})["arrives"])) < day for c in cells]
    if table.name == "demand" and "shipped" in tables:  # what was due and is not shipped is still owed
        return [False] * len(cells)
    if "period" in keys:
        return keys["period"].isin(periods["period"][periods["end"] < start]).tolist()
    if "date" in keys and table.name != "maturation":
        return (keys["date"] < day).tolist()
    return [False] * len(cells)


def _keep_moves_whole(cells: Sequence[Cell]) -> None:
    """A row that was moved to another day is one removed and one added. Added alone, it would be a second ship."""

    def thing(cell: Cell) -> tuple[str, ...]:
        return cell.override.override_id, *(value for name, value in cell.edit.key.items() if name != "date")

    dated = [cell for cell in cells if "date" in cell.edit.key]
    not_removed = {thing(cell) for cell in dated if cell.edit.use is None and not (cell.holds or cell.past)}
    for cell in dated:
        if cell.edit.was is None and not cell.edit.usual_ship and thing(cell) in not_removed:
            cell.holds = False


def mark_replaced(cells: Sequence[Cell]) -> None:
    """`cells` are of one table, in the order of adoption."""
    earlier: dict[Key, list[Cell]] = defaultdict(list)
    for cell in (cell for cell in cells if cell.holds):
        for other in earlier[cell.key]:
            mine, theirs = cell.edit.use, other.edit.use
            other.replaced |= mine is None or theirs is None or theirs.keys() <= mine.keys()
        earlier[cell.key].append(cell)


def judge(table: Table, cells: Sequence[Cell], source: dict[Key, Values], tables: Tables) -> None:
    """Fills in the cells of one table. `source` has its rows with `*` expanded."""
    keys = pd.DataFrame([cell.edit.key for cell in cells]).reindex(columns=key_names(table)).astype("str")
    keys = spelt_like(keys, tables)
    given = filled(table, tables)
    # A key that stands twice is a fault of the source, which the override must not hide.
    doubled = {key for key, count in Counter(keys_in(table, given)).items() if count > 1 and not table.log}
    timetabled = set(given[ROUTE].itertuples(index=False, name=None)) if table.name == "sailings" else set()
    judged = zip(
        cells,
        keys.itertuples(index=False, name=None),
        _known(table, keys, tables),
        _past(table, cells, keys, tables),
        strict=True,
    )
    for cell, key, known, past in judged:
        cell.key, cell.past = key, past
        cell.holds = known and key not in doubled and source_has(cell.edit.was, source.get(key))
        if cell.edit.usual_ship and key[: len(ROUTE)] in timetabled:
            cell.holds = False
    _keep_moves_whole(cells)
    mark_replaced(cells)
