"""Findings on what is not read: an error where the plan would rest on older or no data, else a warning."""

from dataclasses import replace
from datetime import date

import pandas as pd

from fcoj_model.findings import Finding, capped_by_severity
from fcoj_model.inputs.position import count_day
from fcoj_model.inputs.season_reader import DATED, SeasonReader
from fcoj_model.inputs.spelling import spelt_like
from fcoj_model.inputs.versions import Stray, Version
from fcoj_model.language.messages import listed, say_count
from fcoj_model.schema.tables import Tables
from fcoj_model.topics import TABLES


def _rows_lacking(name: str, other: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The rows of `other` that the table as it was read does not have."""
    if other.empty:
        return other
    columns = [c for c in TABLES[name].names if c in other and c in tables[name]]
    other = spelt_like(other, tables)
    merged = other.merge(tables[name][columns].drop_duplicates(), how="left", on=columns, indicator=True)
    return other[(merged["_merge"] == "left_only").to_numpy()]


def _withholds_data(stray: Stray, reader: SeasonReader, tables: Tables) -> bool:
    if stray.age == "old" or (stray.days and stray.days[0] > reader.as_of):
        return False
    if (named := stray.namesake) and named.drop:
        given = reader.files.versions(named.table, reader.as_of)
        if given and named.drop > (given[-1].drop or date.min):
            return True  # the season does use that table, so this was meant to replace it
    if stray.version is None:
        return stray.stops
    name = stray.version.table
    versions = reader.files.versions(name, reader.as_of)
    if not versions:
        return True
    used = versions[-1].drop
    # In a drop, a file is as old as the drop, whatever day it was exported on.
    day = stray.version.drop or (stray.days[-1] if stray.days else None)
    if day and day != used and (used or day > reader.first_day.date() or stray.version.drop):
        return used is None or day > used
    if name not in tables:
        return name == "settings" and stray.age == "new"
    # An undated count that says it is new counts as today's.
    typed = reader.peek(replace(stray.version, drop=day or (reader.as_of if stray.age == "new" else None)))
    if typed is None:
        return stray.age == "new" and not stray.version.gives_way
    lacking = _rows_lacking(name, typed.frame, tables)
    if name == "stock":
        return bool((lacking["date"] >= count_day(tables, reader.first_day)).any())
    if name in DATED:
        lacking = lacking[lacking["date"] >= reader.first_day]
        has_other_days = not lacking["date"].isin(tables[name]["date"]).all()
        return len(lacking) > 0 and (stray.age == "new" or has_other_days)
    return stray.age == "new" and (len(lacking) > 0 or len(typed.frame) != len(tables[name]))


def stray_findings(reader: SeasonReader, tables: Tables) -> list[Finding]:
    findings = [
        Finding(
            "error" if _withholds_data(stray, reader, tables) else "warning",
            stray.message,
            table=stray.version.table if stray.version else None,
            file=stray.file,
            kind="unread table" if stray.version else "unread file",
        )
        for stray in reader.strays
    ]
    return capped_by_severity(findings)


def rows_after_a_drop(
    old: pd.DataFrame, replaced_on: date, used: Version, tables: Tables, first_day: pd.Timestamp
) -> list[Finding]:
    """Rows of a replaced log or stock file that are newer than what replaced it.

    One dated before the drop only warns, since the drop may have been made to take it back.
    """
    name, counted, dropped = used.table, count_day(tables, first_day), pd.Timestamp(replaced_on)
    days_used = tables[name]["date"]
    if name == "stock":
        late = old[old["date"] > counted]
        stops = (late["date"] >= dropped).any()
    else:
        late = _rows_lacking(name, old[(old["date"] >= dropped) | (old["date"] > days_used.max())], tables)
        # Rows from the count's day on do not bear on this plan, and on a day that both have, the drop corrects.
        stops = (late["date"].between(dropped, counted, "left") & ~late["date"].isin(days_used)).any()
    findings = []
    for file, rows in late.groupby("_file"):
        message = say_count(
            "{file} replaced this file and lacks its row {rows}, dated {days}. Rows added here "
            "are not read: put them in that file, or in a new drop.",
            "{file} replaced this file and lacks its rows {rows}, dated {days}. Rows added here "
            "are not read: put them in that file, or in a new drop.",
            len(rows),
            file=used.file,
            rows=listed(rows["_row"].unique()),
            days=listed(sorted({day.date() for day in rows["date"]})),
        )
        row = int(rows["_row"].iloc[0])
        findings.append(
            Finding("error" if stops else "warning", message, name, str(file), row, kind="rows after a drop")
        )
    return findings
