"""Applying a what-if's changes to a season's tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from fcoj_model.analysis.scenario_file import Change, Scenario
from fcoj_model.errors import BadInput
from fcoj_model.findings import error, errors_in, listed
from fcoj_model.inputs import staging
from fcoj_model.inputs.position import plan_from
from fcoj_model.inputs.reading.cells import US, read_date, read_flag, read_number
from fcoj_model.inputs.reading.settings import read_settings
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, respelt
from fcoj_model.schema.names import did_you_mean
from fcoj_model.schema.tables import STAR, Column, Table, Tables, empty_frame, with_types
from fcoj_model.topics import DECLARED_IN, STAGED
from fcoj_model.validation.declared import declaration


def _spelt_out(snapshot: Snapshot, names: set[str]) -> Tables:
    """With `*` expanded, so that a filter also finds what a `*` row stands for. The season must be sound."""
    with staging.in_memory(snapshot) as staged:
        found = {name: staged.in_full(name) for name in names}
    return {name: _as_given(declaration(name, snapshot.tables), frame) for name, frame in found.items()}


def _as_given(table: Table, expanded: pd.DataFrame) -> pd.DataFrame:
    blank = empty_frame(table)
    frame = with_types(expanded.reindex(columns=blank.columns).fillna({"_row": 0}), blank.dtypes)
    if "site" in frame:  # the nameless site of a season without `sites`
        frame["site"] = frame["site"].where(frame["site"] != "", STAR)
    return frame.drop_duplicates(table.keys)


def _value(text: str, column: Column) -> Any:
    if not text:
        return column.default
    readings = {"date": read_date, "flag": read_flag}.get(column.kind, read_number)(text)
    if US not in readings or (("," in text or column.kind == "date") and len(set(readings.values())) > 1):
        raise ValueError(
            f"'{text}' is no value for {column.name}. Write numbers as 1620.5 and dates as 2025-09-10."
        )
    return pd.Timestamp(readings[US]) if column.kind == "date" else readings[US]


def _days(text: str, column: Column) -> list[pd.Timestamp]:
    """One date, or every day of `2025-10-13..2025-10-26`."""
    ends = [end.strip() for end in text.split("..")]
    if len(ends) > 2 or not all(ends):
        raise ValueError(
            f"'{text}' is no date or range. Write dates as 2025-10-13 or 2025-10-13..2025-10-26."
        )
    if not (days := list(pd.date_range(_value(ends[0], column), _value(ends[-1], column)))):
        raise ValueError(f"The range {text} ends before it begins.")
    return days


def _wanted(tables: Tables, column: Column, given: str | list[str]) -> list[Any]:
    texts = [given] if isinstance(given, str) else given
    if column.kind == "date":
        return [day for text in texts for day in _days(text, column)]
    kind = column.name_kind
    names = respelt({"": pd.DataFrame({column.name: texts})}, tables)[""][column.name].tolist()
    known = declared_names(tables, kind) if kind in DECLARED_IN else names
    if column.star and STAR in names:
        return list(dict.fromkeys(known)) or [STAR]  # a season without `sites` names none
    for name in sorted(set(names) - set(known)):
        raise ValueError(f"Unknown {kind} '{name}'.{did_you_mean(name, known)}")
    return names


def _applied(tables: Tables, change: Change, label: str) -> pd.DataFrame:
    table = declaration(change.table, tables)
    if set(change.where) - set(table.keys):
        raise ValueError("The season has no sites. Leave `site` out of `where`.")
    frame = tables.get(table.name, empty_frame(table)).reset_index(drop=True)
    wanted = {name: _wanted(tables, table.column(name), given) for name, given in change.where.items()}
    if change.add or (change.set and frame.empty):  # a key that may hold `*` then means all if it is left out
        for column in (c for c in table.columns if c.star and c.name not in wanted):
            wanted[column.name] = _wanted(tables, column, STAR)
    if change.add and set(wanted) != set(table.keys):
        raise ValueError(f"To add rows to {table.name}, name each of {listed(table.keys)} in `where`.")
    # A row named in full is added if it is not there.
    if (change.set or change.add) and set(wanted) == set(table.keys):
        named = pd.MultiIndex.from_product(list(wanted.values()), names=list(wanted)).to_frame(index=False)
        if {"supplier", "fruit"} <= set(wanted) and table.name != "harvest_forecast":
            named = named.merge(tables["harvest_forecast"][["supplier", "fruit"]].drop_duplicates())
        defaults = {column.name: column.default for column in table.values if column.default is not None}
        frame = pd.concat([frame, named.assign(**defaults, _row=0)]).drop_duplicates(table.keys)
        frame = with_types(frame, empty_frame(table).dtypes).reset_index(drop=True)
    chosen = pd.Series(True, index=frame.index)
    for name, values in wanted.items():
        chosen &= frame[name].isin(values)
    if frame.empty and table.name not in tables:
        raise ValueError(
            f"The season does not give {table.name}. To add rows, use `set` and name {listed(table.keys)} in `where`."
        )
    if not chosen.any():
        raise ValueError(f"No row of {table.name} matches. Check `where`; to add rows, name every key in it.")
    if change.remove and table.name == "previous_harvest" and chosen.all():  # the pull would fill it again
        raise ValueError("To keep to no plan, give `settings: {change_price: none, frozen_days: 0}` instead.")
    if change.remove:
        return frame[~chosen]
    if "arrives" in change.shift:  # what has arrived by the count is in it, and cannot be late any more
        chosen &= frame["arrives"] >= plan_from(tables)
        if not chosen.any():
            raise ValueError(
                "All of that juice has arrived by the newest count. Shift the days of its lane instead."
            )
    for name, factor in change.scale.items():
        frame.loc[chosen, name] *= factor
    for name, by in change.shift.items():
        if table.column(name).kind == "date" and not (by.is_integer() and abs(by) <= 3650):
            raise ValueError(f"Shift {name} by whole days, ten years at most.")
        frame.loc[chosen, name] += pd.Timedelta(days=by) if table.column(name).kind == "date" else by
    for name, text in change.set.items():
        frame.loc[chosen, name] = _value(text, table.column(name))
    frame.loc[chosen, "_file"] = frame["_file"][chosen].fillna(table.name) + f" as changed by {label}"
    return frame


def _with_settings(snapshot: Snapshot, scenario: Scenario) -> Snapshot:
    kept = {
        name: value for name, value in snapshot.settings.model_dump().items() if name not in scenario.settings
    }
    settings, findings = read_settings(None, kept | scenario.settings)
    return replace(snapshot, settings=settings, findings=snapshot.findings + findings)


def changed(snapshot: Snapshot, scenario: Scenario, filled: Callable[[Snapshot], Snapshot]) -> Snapshot:
    """`filled` adds the tables that come from earlier plans. Those that no change is about are left to the pull."""
    names = {change.table for change in scenario.changes}
    # Availability that is not given follows from maturation, and is spelt out all the same.
    starred = {name for name in names & {*snapshot.tables, "availability"} if STAGED[name].has_stars}
    if errors_in(snapshot.findings):
        raise BadInput(snapshot.findings)
    tables = snapshot.tables | (_spelt_out(snapshot, starred) if starred else {})
    snapshot = _with_settings(snapshot, scenario)
    if from_plans := names & {"previous_harvest", "stock"}:
        tables |= {name: rows for name, rows in filled(snapshot).tables.items() if name in from_plans}
    for number, change in enumerate(scenario.changes, 1):
        try:
            tables[change.table] = _applied(tables, change, f"'{scenario.name}'")
        except ValueError as cause:
            raise BadInput(
                [error(f"Change {number} of '{scenario.name}': {cause}", table=change.table)]
            ) from None
    return replace(snapshot, tables=tables)
