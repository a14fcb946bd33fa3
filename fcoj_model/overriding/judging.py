"""Which cells of the overrides apply to a source as it is today."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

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


def _moves(cells: Sequence[Cell]) -> Iterator[list[Cell]]:
    """Of one override. A row that was moved to another day is one removed, and one added or changed."""
    of_thing = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: cell.edit.key["date"]):
        of_thing[tuple(value for name, value in cell.edit.key.items() if name != "date")].append(cell)
    for own in of_thing.values():
        removed = [cell for cell in own if cell.edit.use is None]
        rest = [cell for cell in own if cell.edit.use is not None]
        added = [x for x in rest if x.edit.was is None and not (x.edit.usual_ship or x.edit.moved_ship)]
        if own[0].edit.table == "sailings" and len(removed) == len(added):
            yield from map(list, zip(removed, added, strict=True))
        elif removed and rest:
            yield own


def _whole_moves(cells: Sequence[Cell]) -> list[list[Cell]]:
    """The moves that hold. The others lapse whole, since half of one would lose a ship or make a second."""
    moves: list[list[Cell]] = []
    put_there: set[Key] = set()
    for _, group in groupby(cells, lambda cell: cell.override.override_id):
        own = list(group)
        for cell in own:
            cell.holds &= not cell.edit.moved_ship or cell.key in put_there
        for move in _moves(own):
            if all(cell.holds for cell in move):
                moves.append(move)
            else:
                for cell in move:
                    cell.holds = False
        put_there |= {cell.key for cell in own if cell.holds and cell.edit.use is not None}
    return moves


def mark_replaced(cells: Sequence[Cell]) -> None:
    """`cells` are of one table, in the order of adoption."""
    earlier: dict[Key, list[Cell]] = defaultdict(list)
    for cell in (cell for cell in cells if cell.holds):
        for other in earlier[cell.key]:
            mine, theirs = cell.edit.use, other.edit.use
            other.replaced |= mine is None or theirs is None or theirs.keys() <= mine.keys()
        earlier[cell.key].append(cell)


def judge(
    table: Table, cells: Sequence[Cell], source: dict[Key, Values], tables: Tables, as_read: Tables
) -> None:
    """Fills in the cells of one table. `source` has its rows with `*` expanded, and `tables` the edits so far."""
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
        _known(table, keys, as_read),
        _past(table, cells, keys, tables),
        strict=True,
    )
    for cell, key, known, was_known, past in judged:
        cell.key, cell.past = key, past
        cell.holds = known and key not in doubled and source_has(cell.edit.was, source.get(key))
        if was_known and not known and cell.edit.use is None:  # it goes with a name that an override removed
            cell.holds = True
        if cell.edit.usual_ship and key[: len(ROUTE)] in timetabled:
            cell.holds = False
    moves = _whole_moves(cells) if "date" in table.keys else []
    mark_replaced(cells)
    for move in moves:  # what was moved is now somewhere else
        if any(cell.replaced and cell.edit.use is None for cell in move):
            for cell in move:
                cell.replaced = True
