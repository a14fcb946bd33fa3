"""Choosing the season and the as-of date.

A season whose periods cannot be read may be the one that was meant. That stops the run if no other season holds the
date and its name does not sort after the next season to begin. Otherwise it is only a warning.
"""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from fcoj_model.errors import BadInput, NoSeason
from fcoj_model.findings import error, errors_in
from fcoj_model.inputs.file_names import age_of, days_within, is_about, table_meant
from fcoj_model.inputs.season_reader import SeasonReader
from fcoj_model.inputs.versions import IF_NO_INPUT, SeasonFiles, Stray, not_read
from fcoj_model.language.messages import joined, listed, say
from fcoj_model.schema.names import did_you_mean, fold

Span = tuple[date, date]


def season_span(files: SeasonFiles, day: date, overrides: Mapping[str, Any]) -> Span:
    """The season's first and last day, as known on `day`."""
    return _span(SeasonReader(files, day, overrides))


def _span(reader: SeasonReader) -> Span:
    periods, name = reader.read("periods"), reader.files.name
    if periods is None or periods.empty or periods[["start", "end"]].isna().any(axis=None):
        message = f"The dates of season {name} are unknown. Give it a periods table with every start and end."
        raise BadInput([*errors_in(reader.findings), error(message, table="periods")])
    return periods["start"].min().date(), periods["end"].max().date()


def named_season(seasons: list[SeasonFiles], name: str) -> SeasonFiles:
    found = [files for files in seasons if fold(files.name) == fold(name)]
    if len(found) > 1:
        raise BadInput(f"The source has two seasons named '{name}', a folder and a workbook. Keep one.")
    if not found:
        names = [files.name for files in seasons]
        raise BadInput(f"The source has no season '{name}', only {listed(names)}.{did_you_mean(name, names)}")
    return found[0]


def choose_season(
    seasons: list[SeasonFiles], as_of: date | None, today: date, overrides: Mapping[str, Any]
) -> SeasonFiles:
    """The one that holds `as_of`, else the next to begin; with no date, the newest that has begun."""
    day = as_of or today
    spans: list[tuple[date, date, SeasonFiles]] = []
    refusals: dict[str, BadInput] = {}
    for files in seasons:
        try:
            if len(seasons) == 1 or any(each.may_hold_tables for each in files.listings(day)):
                spans.append((*season_span(files, day, overrides), files))
        except BadInput as refusal:
            if len(seasons) == 1:
                return files  # reading it will report this fault with all the others
            refusals[files.name] = refusal
    spans.sort(key=lambda span: span[0])
    begun = [span for span in spans if span[0] <= day]
    holding = [span for span in begun if day <= span[1]]
    coming = spans[len(begun) : len(begun) + 1]
    if as_of and coming:  # without dates, only its name can say that a season is later still
        refusals = {name: refusal for name, refusal in refusals.items() if name < coming[0][2].name}
    if refusals and not holding:  # the unreadable season may be the one that was meant
        raise BadInput([finding for refusal in refusals.values() for finding in refusal.findings])
    if not spans:
        raise BadInput("The source holds no season with a periods table. `fcoj init DIR` writes a template.")
    candidates = (holding if as_of else begun)[-1:] or coming
    if not candidates:
        _, last_day, last = spans[-1]
        raise NoSeason(
            f"No season to plan on {day}: the last one, {last.name}, ended on {last_day}. "
            "Add the next season, or give an earlier as-of date."
        )
    first, _, chosen = candidates[0]
    if len(twins := [files.name for start, _, files in spans if start == first]) > 1:
        raise BadInput(
            f"The seasons {listed(twins)} begin on the same day. Name the one to plan with --season."
        )
    dated = [files for _, _, files in spans]
    others = [files for files in seasons if files not in dated and not is_about(files.name)]
    return chosen.with_beside([stray for files in others for stray in _no_season(files, first)])


def _no_season(files: SeasonFiles, first_day: date) -> list[Stray]:
    """Names a folder or workbook that stands among the seasons and has no dates."""
    message = say(
        "'{name}' has no periods that can be read, so it is no season and is not read.", name=files.name
    )
    try:
        own = files.own()
        if files.drops() and not own.may_hold_tables:
            return []  # a season whose tables are yet to be seen
    except BadInput as refusal:
        return [Stray(files.file, not_read(refusal))]
    if own.strays and not own.versions and table_meant(files.name):
        return own.strays
    days = tuple(day for day in days_within(files.name) if day >= first_day)
    if days and own.may_hold_tables and age_of(files.name) != "old":
        cure = say(
            "A drop stands in its season's folder, named by its date alone: {name}.", name=str(days[0])
        )
        return [Stray(files.file, joined(" ", [message, cure]), days=days, stops=True)]
    return [Stray(files.file, joined(" ", [message, IF_NO_INPUT]))]


def newest_date(files: SeasonFiles, today: date, overrides: Mapping[str, Any]) -> date:
    """The as-of date when none is given: the newest drop or count up to today, else the first day."""
    try:
        reader = SeasonReader(files, today, overrides)
        first_day, _ = _span(reader)
    except BadInput:
        return today  # no plan will come of it
    reader.read("sites")  # it decides the columns of stock
    days = list(files.drops())
    # What is wrongly placed or named counts too, or the run would stop short of it and never report it.
    days += [
        day
        for stray in reader.strays
        if stray.age != "old" and (stray.version or stray.stops)
        for day in stray.days
    ]
    days = [day for day in days if day in files.drops() or day > first_day]
    for typed, replaced_on in reader.replaced("stock"):
        late = [] if typed is None else typed.frame["date"].dropna().unique()
        days += [day.date() for day in late if day.date() >= replaced_on]
    if (stock := reader.read("stock")) is not None:
        days += [first_day if pd.isna(day) else day.date() for day in stock["date"].unique()]
    return max((day for day in days if day <= today), default=first_day)
