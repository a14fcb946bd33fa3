"""Stock counts: which day each row belongs to, and which rows a run sees."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from fcoj_model.findings import Finding, error, errors_in
from fcoj_model.inputs.reading.typed import TypedTable
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.names import fold

_OWN_DATE = "the count's date on each of its rows"


def _at(frame: pd.DataFrame, findings: Iterable[Finding]) -> pd.Series:
    """Marks the rows that the findings are about."""
    places = {(finding.file, finding.row) for finding in findings if finding.row}
    rows = zip(frame["_file"], frame["_row"], strict=True)
    return pd.Series([row in places for row in rows], frame.index, bool)


def _date_unreadable(typed: TypedTable) -> pd.Series:
    faults = errors_in(typed.findings)
    return _at(typed.frame, (f for f in faults if f.column == "date" and f.expected != _OWN_DATE))


def without(typed: TypedTable, unseen: pd.Series) -> TypedTable:
    """Drop rows together with their faults. A row whose date cannot be read is never known to be unseen."""
    if not unseen.any():
        return typed
    unseen = unseen & ~_date_unreadable(typed)
    gone = set(zip(typed.frame["_file"][unseen], typed.frame["_row"][unseen], strict=True))
    findings = []
    for finding in typed.findings:
        if (finding.file, finding.row) not in gone:
            findings.append(finding)
        elif finding.expected == _OWN_DATE:  # these rows were dropped on a guess, which must be said
            findings.append(replace(finding, severity="warning", row=None))
    return replace(typed, frame=typed.frame[~unseen].reset_index(drop=True), findings=findings)


def with_dates(typed: TypedTable, default: pd.Timestamp, fill: bool) -> TypedTable:
    """One file's rows. Those without a date are a count of `default`, unless they complete a dated count.

    People write a date once and mean it for the rows around it. Such rows repeat none of that count's items.
    """
    frame, findings = typed.frame.copy(), list(typed.findings)
    undated = frame["date"].isna() & ~_date_unreadable(typed)
    dates, items = frame["date"].copy(), frame["item"].fillna("").map(fold)
    if "site" in frame:  # each site counts the same items
        items = pd.Series(zip(items, frame["site"].fillna("").map(fold), strict=True), frame.index, object)
    for _, run in frame[undated].groupby(dates.notna().cumsum()[undated]):
        above = dates.ffill()[run.index[0]]
        day = dates.bfill()[run.index[0]] if pd.isna(above) else above
        counted = set(items[dates == day])
        # At the top of a file they are the opening count, unless the date stands on a single last row.
        if pd.isna(day) or day == default or (pd.isna(above) and not len(counted) == 1 < len(run)):
            continue
        if not counted & set(items[run.index]):
            frame.loc[run.index, "date"] = day
            message = say(
                "The rows of {items} have no date, and may belong to the count of {day} or to one of "
                "{other}. Write the date on each row.",
                items=listed(run["item"].dropna().unique()),
                day=day,
                other=default,
            )
            place = {"table": "stock", "file": run["_file"].iloc[0], "row": int(run["_row"].iloc[0])}
            findings.append(error(message, **place, column="date", expected=_OWN_DATE))
    if fill:
        frame["date"] = frame["date"].fillna(default)
    return replace(typed, frame=frame, findings=findings)


def newest(typed: TypedTable, first_day: pd.Timestamp) -> TypedTable:
    """Only the newest count bears on a plan, so a fault in an older one does not stop it."""
    days = typed.frame["date"].fillna(first_day)
    return without(typed, days < days.max())


def earlier(
    versions: Iterable[TypedTable], before: pd.Timestamp, first_day: pd.Timestamp
) -> pd.DataFrame | None:
    """Every sound count before a day, dated. Of two versions with a count of one day, the later holds."""
    counts = {}
    for typed in versions:
        if _date_unreadable(typed).any():
            continue  # any of its counts may lack that row
        frame = typed.frame.fillna({"date": first_day})
        faulty = _at(frame, errors_in(typed.findings)) | frame["item"].isna() | ~(frame["tonnes"] >= 0)
        if "site" in frame:
            faulty |= frame["site"].isna()
        for day, count in frame[frame["date"] < before].groupby("date"):
            if not faulty[count.index].any():
                counts[day] = count
    return pd.concat([counts[day] for day in sorted(counts)], ignore_index=True) if counts else None
