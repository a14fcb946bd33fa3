"""Applying a what-if's changes to a season's tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from fcoj_model.analysis import timetable
from fcoj_model.analysis.scenario_file import Change, Scenario
from fcoj_model.errors import BadInput
from fcoj_model.findings import error, errors_in
from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.reading.cells import US, read_date, read_flag, read_number
from fcoj_model.inputs.reading.settings import read_settings
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, spelt_like
from fcoj_model.inputs.spelt_out import UNDERLYING, spelt_out, usual_ships
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.names import did_you_mean
from fcoj_model.schema.tables import STAR, Column, Table, Tables, empty_frame, with_types
from fcoj_model.topics import DECLARED_IN, STAGED, declaration

_OPENING = {"stock", "transferred"}


def _value(text: str, column: Column) -> Any:
    if not text:
        return column.default
    readings = {"date": read_date, "flag": read_flag}.get(column.kind, read_number)(text)
    if US not in readings or (("," in text or column.kind == "date") and len(set(readings.values())) > 1):
        raise ValueError(
            say(
                "'{text}' is no value for {column}. Write numbers as 1620.5 and dates as 2025-09-10.",
                text=text,
                column=column.name,
            )
        )
    return pd.Timestamp(readings[US]) if column.kind == "date" else readings[US]


def _days(text: str, column: Column) -> list[pd.Timestamp]:
    """One date, or every day of `2025-10-13..2025-10-26`."""
    ends = [end.strip() for end in text.split("..")]
    if len(ends) > 2 or not all(ends):
        raise ValueError(
            say(
                "'{text}' is no date or range. Write dates as 2025-10-13 or 2025-10-13..2025-10-26.",
                text=text,
            )
        )
    if not (days := list(pd.date_range(_value(ends[0], column), _value(ends[-1], column)))):
        raise ValueError(say("The range {text} ends before it begins.", text=text))
    return days


def _wanted(tables: Tables, column: Column, given: str | list[str]) -> list[Any]:
    texts = [given] if isinstance(given, str) else given
    if column.kind == "date":
        return [day for text in texts for day in _days(text, column)]
    kind = column.name_kind
    names = spelt_like(pd.DataFrame({column.name: texts}), tables)[column.name].tolist()
    known = declared_names(tables, kind) if kind in DECLARED_IN else names
    if column.star and STAR in names:
        return list(dict.fromkeys(known)) or [STAR]  # a season without `sites` names none
    if strangers := set(names) - set(known):
        name = min(strangers)
        unknown = say("Unknown {kind} '{name}'.", kind=say(str(kind)), name=name)
        raise ValueError(joined("", [unknown, did_you_mean(name, known)]))
    return names


def _named(tables: Tables, table: Table, frame: pd.DataFrame, change: Change) -> dict[str, list[Any]]:
    """The values that `where` wants in each key column."""
    if set(change.where) - set(table.keys):
        raise ValueError(say("The season has no sites. Leave `site` out of `where`."))
    wanted = {name: _wanted(tables, table.column(name), given) for name, given in change.where.items()}
    if change.add or (change.set and frame.empty):  # a key that may hold `*` then means all if it is left out
        for column in (c for c in table.columns if c.star and c.name not in wanted):
            wanted[column.name] = _wanted(tables, column, STAR)
    return wanted


def _matching(frame: pd.DataFrame, wanted: dict[str, list[Any]]) -> pd.Series:
    chosen = pd.Series(True, index=frame.index)
    for name, values in wanted.items():
        chosen &= frame[name].isin(values)
    return chosen


def _needed_keys(table: Table) -> list[str]:
    """To name a row. A ship's family and a pick's plant may be left out, as in a file."""
    return [c.name for c in table.columns if c.key and not (c.optional and c.kind == "text" and not c.star)]


def _with_rows(
    tables: Tables, table: Table, frame: pd.DataFrame, wanted: dict[str, list[Any]]
) -> pd.DataFrame:
    """A row that is named in full is added if it is not there."""
    named = pd.MultiIndex.from_product(list(wanted.values()), names=list(wanted))
    named = named[~named.isin(pd.MultiIndex.from_frame(frame[list(wanted)]))].unique().to_frame(index=False)
    if {"supplier", "fruit"} <= set(wanted) and table.name != "harvest_forecast":
        named = named.merge(tables["harvest_forecast"][["supplier", "fruit"]].drop_duplicates())
    defaults = {c.name: c.default for c in table.columns if c.default is not None and c.name not in wanted}
    if table.name == "demand":  # a missing row means 0, and an order can be added to that
        defaults["tonnes"] = 0.0
    frame = pd.concat([frame, named.assign(**defaults, _row=0)], ignore_index=True)
    return with_types(frame, empty_frame(table).dtypes)


def _edited(
    tables: Tables, table: Table, frame: pd.DataFrame, chosen: pd.Series, change: Change, label: str
) -> pd.DataFrame:
    frame = frame.copy()
    for name, factor in change.scale.items():
        frame.loc[chosen, name] *= factor
    for name, by in change.shift.items():
        if table.column(name).kind == "date" and not (by.is_integer() and abs(by) <= 3650):
            raise ValueError(say("Shift {column} by whole days, ten years at most.", column=name))
        frame.loc[chosen, name] += pd.Timedelta(days=by) if table.column(name).kind == "date" else by
    for name, text in change.set.items():
        column = table.column(name)
        is_name = column.kind == "text" and text
        frame.loc[chosen, name] = _wanted(tables, column, text)[0] if is_name else _value(text, column)
    frame.loc[chosen, "_file"] = frame["_file"][chosen].fillna(table.name) + f" as changed by {label}"
    return frame


def _with_new_arrivals(
    tables: Tables, table: Table, log: pd.DataFrame, chosen: pd.Series, change: Change, label: str
) -> pd.DataFrame:
    """The count stays as it is. So what it holds cannot arrive again, and what it lacks arrives no sooner than it."""
    chosen = chosen & ~(log["arrives"] < plan_from(tables))
    if not chosen.any():
        raise ValueError(
            say("All of that juice has arrived by the newest count. Shift the days of its lane instead.")
        )
    log = _edited(tables, table, log, chosen, change, label)
    log.loc[chosen, "arrives"] = log["arrives"][chosen].clip(lower=plan_from(tables))
    return log


def _with_other_ships(snapshot: Snapshot, tables: Tables, change: Change, label: str) -> pd.DataFrame:
    table = STAGED["sailings"]
    ships = pd.concat([tables.get(table.name), usual_ships(snapshot, tables)], ignore_index=True)
    if change.remove:  # with its last row gone, a route would have a ship in every period
        change = change.model_copy(update={"set": {"tonnes": "0"}})
    wanted = _named(tables, table, ships, change)
    cancels = _value(change.set.get("tonnes", ""), table.column("tonnes")) == 0
    is_new = change.set and not cancels and not _matching(ships, wanted).any()
    if _in_full(table, wanted, change) and (change.add or is_new):
        ships = _with_rows(tables, table, ships, wanted)
    on_route = _matching(ships, {name: values for name, values in wanted.items() if name != "date"})
    chosen = timetable.still_to_sail(ships, _matching(ships, wanted), on_route, tables)
    return timetable.tidied(_edited(tables, table, ships, chosen, change, label), chosen, tables)


def _in_full(table: Table, wanted: dict[str, list[Any]], change: Change) -> bool:
    in_full = set(_needed_keys(table)) <= set(wanted)
    if change.add and not in_full:
        raise ValueError(
            say(
                "To add rows to {table}, name each of {keys} in `where`.",
                table=table.name,
                keys=listed(_needed_keys(table)),
            )
        )
    return in_full


def _applied(snapshot: Snapshot, tables: Tables, change: Change, label: str) -> pd.DataFrame:
    if change.table == "sailings" and (change.where or not change.remove):
        return _with_other_ships(snapshot, tables, change, label)
    table = declaration(change.table, tables)
    frame = tables.get(table.name, empty_frame(table)).reset_index(drop=True)
    wanted = _named(tables, table, frame, change)
    if _in_full(table, wanted, change) and (change.set or change.add):
        frame = _with_rows(tables, table, frame, wanted)
    if frame.empty and table.name not in tables:
        raise ValueError(
            say(
                "The season does not give {table}. To add rows, use `set` and name {keys} in `where`.",
                table=table.name,
                keys=listed(_needed_keys(table)),
            )
        )
    if not (chosen := _matching(frame, wanted)).any():
        raise ValueError(
            say(
                "No row of {table} matches. Check `where`; to add rows, name every key in it.",
                table=table.name,
            )
        )
    if change.remove and table.name == "previous_harvest" and chosen.all():  # the pull would fill it again
        raise ValueError(
            say(
                "To keep to no plan, give `{settings}` instead.",
                settings="settings: {change_price: none, frozen_days: 0}",
            )
        )
    if change.remove:
        return frame[~chosen]
    if "arrives" in change.shift or "arrives" in change.set:
        return _with_new_arrivals(tables, table, frame, chosen, change, label)
    frame = _edited(tables, table, frame, chosen, change, label)
    return frame if table.values else frame.drop_duplicates(table.keys)  # a day may be shifted onto another


def _with_settings(snapshot: Snapshot, scenario: Scenario) -> Snapshot:
    kept = snapshot.settings.model_dump(exclude=set(scenario.settings))
    settings, findings = read_settings(None, kept | scenario.settings)
    return replace(snapshot, settings=settings, findings=snapshot.findings + findings)


def _in_turns(scenario: Scenario) -> list[set[str]]:
    """The tables that it changes. One that loses names does not go first, since other changes may use them."""
    names = {change.table for change in scenario.changes}
    losing = {change.table for change in scenario.changes if change.remove} - {"maturation"}
    first = [{name} for name in UNDERLYING if name in names - losing]
    return [*first, names.difference(*first)]


def before_and_after(
    snapshot: Snapshot, scenario: Scenario, filled: Callable[[Snapshot], Snapshot]
) -> tuple[Tables, Snapshot]:
    """The tables as the changes found them, and the changed season.

    `filled` adds the tables that come from earlier plans. Those that no change is about are left to the pull.
    """
    names = {change.table for change in scenario.changes}
    if errors_in(snapshot.findings):
        raise BadInput(snapshot.findings)
    before = dict(snapshot.tables)
    snapshot = _with_settings(snapshot, scenario)
    # The pull adds the season before's stock and cargo together, or neither.
    from_plans = (names & {"previous_harvest"}) | (_OPENING if names & _OPENING else set())
    if from_plans:
        before |= {name: rows for name, rows in filled(snapshot).tables.items() if name in from_plans}
    tables = dict(before)
    for turn in _in_turns(scenario):
        tables = spelt_out(replace(snapshot, tables=tables), turn)
        before |= {name: rows for name, rows in tables.items() if name in turn}
        for number, change in enumerate(scenario.changes, 1):
            if change.table not in turn:
                continue
            try:
                tables[change.table] = _applied(snapshot, tables, change, f"'{scenario.name}'")
            except ValueError as cause:
                why = cause.args[0] if cause.args and isinstance(cause.args[0], str) else str(cause)
                text = say("Change {number} of '{name}': {why}", number=number, name=scenario.name, why=why)
                raise BadInput([error(text, table=change.table)]) from None
    return before, replace(snapshot, tables=tables)


def changed(snapshot: Snapshot, scenario: Scenario, filled: Callable[[Snapshot], Snapshot]) -> Snapshot:
    return before_and_after(snapshot, scenario, filled)[1]
