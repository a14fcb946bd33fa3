"""Which seasons a SOURCE holds, and what each of their files is."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import PurePosixPath

import pandas as pd

from fcoj_model.errors import BadInput, NoSource
from fcoj_model.inputs import file_names
from fcoj_model.inputs.file_names import READ, age_of, days_within, is_about, is_notes, table_of
from fcoj_model.inputs.newer_tables import holds, namesake
from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.store import Entry, Store
from fcoj_model.inputs.stray_files import stray_file
from fcoj_model.inputs.table_files import TableFiles
from fcoj_model.inputs.unknown_names import unknown_name
from fcoj_model.inputs.versions import IF_NO_INPUT, Contents, Listing, SeasonFiles, Stray, Version, not_read
from fcoj_model.language.messages import joined, say
from fcoj_model.schema.names import tidy
from fcoj_model.topics import TABLES

_SEARCH_DEPTH = 3  # how far down a folder that is not read is searched for tables


def season_of_frames(name: str, frames: Mapping[str, pd.DataFrame]) -> SeasonFiles:
    def version(label: str, table: str) -> Version:
        return Version(table, label, None, lambda _: Contents([grids.from_frame(label, frames[label])]))

    listing = Listing()
    for label in frames:
        newer, named = file_names.newer_table_meant(label), file_names.newer_table_of(label)
        newer = newer if newer and holds(grids.from_frame(label, frames[label]), newer) else None
        if table := table_of(label) or (named and newer):
            listing.add(version(label, table))
        elif not is_about(label) and not is_notes(label):
            meant = newer or file_names.table_meant(label)
            stray = unknown_name(label, label, version(label, meant) if meant else None)
            listing.strays.append(namesake(stray, version(label, named)) if named else stray)
    return SeasonFiles(name, name, own=lambda: listing, drops=lambda: {})


def _drop_day(entry: Entry) -> date | None:
    return file_names.drop_day(entry.stem) if entry.is_folder or entry.is_workbook else None


def _has_a_tables_name(entry: Entry) -> bool:
    is_read = entry.is_folder or entry.suffix in READ
    return is_read and bool(table_of(entry.name) or file_names.newer_table_of(entry.name))


def _is_home(store: Store, entry: Entry) -> bool:
    """fcoj's own HOME, which a run from within the source leaves there."""
    with suppress(BadInput):
        return entry.is_folder and {"store.json", "runs"} <= {each.name for each in store.children(entry)}
    return False


def _without_aliases(entries: list[Entry]) -> list[Entry]:
    """Of a link and what it leads to in the same folder, a table's or a drop's name counts, else the target."""
    if not any(entry.target for entry in entries):
        return entries
    named = [entry for entry in entries if _has_a_tables_name(entry) or _drop_day(entry)]
    seen = {os.path.realpath(entry.path) for entry in named}
    others = {
        os.path.realpath(entry.path): entry
        for entry in sorted(entries, key=lambda entry: entry.target is None)
        if entry not in named
    }
    return sorted([*named, *(others[real] for real in others.keys() - seen)], key=lambda entry: entry.path)


def _offers(files: TableFiles, entry: Entry, depth: int = 0) -> Iterator[Version | Stray]:
    """Everything that one entry of a season or a drop gives, or fails to."""
    if table := files.table_given(entry):
        yield files.version(entry, table)
    elif entry.is_workbook and not entry.fault:
        yield from _sheets(files, entry)
    elif is_about(entry.name) or _is_home(files.store, entry):
        return
    elif entry.is_folder and not entry.fault:
        yield from _stray_folder(files, entry, depth)
    elif stray := stray_file(files, entry):
        yield stray


def _sheets(files: TableFiles, entry: Entry) -> Iterator[Version | Stray]:
    book = files.store.workbook(entry)
    tables = {title: table for title in book.sheets if (table := files.table_of_sheet(entry, title))}
    if not tables and is_about(entry.name):
        return
    shown = {table for title, table in tables.items() if title not in book.hidden}
    read = {title: table for title, table in tables.items() if title not in book.hidden or table not in shown}
    yield from (files.sheet(entry, title, table) for title, table in read.items())
    strays = list(files.stray_sheets(entry, [title for title in book.sheets if title not in read]))
    if read:
        hidden = set(read.values()) - shown
        for stray in strays:  # what is shown is more likely to be current than what is hidden
            rival = stray.version and stray.version.table in hidden and stray.age != "old"
            yield replace(stray, age="new") if rival else stray
    elif fitting := [stray.version for stray in strays if stray.version and stray.age != "old"]:
        yield from (unknown_name(version.file, entry.stem, version) for version in fitting)
    elif whole := stray_file(files, entry):
        yield whole


def _stray_folder(files: TableFiles, folder: Entry, depth: int) -> Iterator[Stray]:
    file, age, days = files.store.label(folder), age_of(folder.name), tuple(days_within(folder.name))
    inside: list[Version | Stray] = []
    try:
        entries = files.store.children(folder)
        if meant := files.table_meant(folder) if entries else None:
            yield unknown_name(file, folder.stem, files.version(folder, meant))
            return
        if age != "old" and depth < _SEARCH_DEPTH:
            inside = [offer for entry in entries for offer in _offers(files, entry, depth + 1)]
    except BadInput as refusal:
        yield Stray(file, not_read(refusal), days=days, stops=age != "old" and bool(days or files.drop))
        return
    if files.drop:
        cure = say("Move its tables up into the drop.")
    else:
        cure = say(
            "A drop stands in the season's folder, named by its date alone: {name}.",
            name=str(days[0]) if days else "2025-09-10",
        )
    unread = say("'{name}' is no drop or table, so it is not read.", name=folder.name)
    message = joined(" ", [unread, cure, IF_NO_INPUT])
    strays = [Stray(each.file, "", each) if isinstance(each, Version) else each for each in inside]
    strays = [stray for stray in strays if stray.version and stray.age != "old"]
    for stray in strays:
        yield replace(
            stray, message=message, age="new" if age == "new" else stray.age, days=stray.days or days
        )
    if not strays and entries:
        yield files.as_namesake(Stray(file, message), folder)


def _listing(files: TableFiles, entries: list[Entry]) -> Listing:
    listing = Listing()
    for entry in entries:
        try:
            for offer in _offers(files, entry):
                if isinstance(offer, Stray):
                    listing.strays.append(offer)
                else:
                    listing.add(replace(offer, gives_way=True) if entry.archive else offer)
        except BadInput as refusal:
            listing.findings += refusal.findings
    return listing


def _drop(files: TableFiles, tops: list[Entry]) -> Listing:
    try:
        entries = [entry for top in tops for entry in (files.store.children(top) if top.is_folder else [top])]
    except BadInput as refusal:
        return Listing(findings=refusal.findings)
    if len(tops) == 1 and tops[0].is_folder and not entries:
        message = say("This drop is empty. Fill it or remove it.")
        return Listing(strays=[Stray(files.store.label(tops[0]), message)])
    listing = _listing(files, _without_aliases(entries))
    if not listing.may_hold_tables:  # a drop is made to give a table, so a data file in it was meant as one
        listing.strays = [
            replace(stray, stops=True)
            if stray.age != "old" and stray.file.lower().endswith(READ) and not stray.file.endswith(".txt")
            else stray
            for stray in listing.strays
        ]
    return listing


def _season(store: Store, top: Entry, connections: Connections | None) -> SeasonFiles:
    name = top.name if top.is_folder and not top.is_archive else PurePosixPath(top.name).stem
    files = TableFiles(store, tidy(name), connections)

    @cache
    def entries() -> list[Entry]:
        return store.children(top) if top.is_folder else [top]

    @cache
    def drops() -> dict[date, Callable[[], Listing]]:
        days = {entry: day for entry in entries() if entry != top and (day := _drop_day(entry))}
        return {
            day: cache(partial(_drop, replace(files, drop=day), [e for e in days if days[e] == day]))
            for day in days.values()
        }

    @cache
    def own() -> Listing:
        return _listing(files, [e for e in _without_aliases(entries()) if e == top or not _drop_day(e)])

    return SeasonFiles(files.season, store.label(top), own, drops)


def _is_season(entries: list[Entry]) -> bool:
    """A season may share a table's name, so of the folders only `periods` tells."""
    return any(
        _drop_day(entry) or table_of(entry.name) in (["periods"] if entry.is_folder else TABLES)
        for entry in entries
    )


def find_seasons(store: Store, connections: Connections | None = None) -> list[SeasonFiles]:
    root = store.root
    if not root.is_folder and not root.is_workbook:
        raise BadInput(
            f"{store.shown} is not a season. Give the folder that holds the tables, a zip file of it, or one workbook."
        )
    if not root.is_folder or _is_season(store.children(root)):
        return [_season(store, root, connections)]
    entries = [entry for entry in _without_aliases(store.children(root)) if not _is_home(store, entry)]
    tops = [entry for entry in entries if (entry.is_folder and not entry.is_archive) or entry.is_workbook]
    if not tops:
        raise NoSource(f"{store.shown} holds no tables and no seasons. `fcoj init DIR` writes a template.")
    seasons = [_season(store, top, connections) for top in tops]
    loose = TableFiles(store, seasons[0].name, connections)
    beside = [stray for entry in entries if entry not in tops and (stray := _among_seasons(loose, entry))]
    return [season.with_beside(beside) for season in seasons]


def _among_seasons(files: TableFiles, entry: Entry) -> Stray | None:
    """Only what could hold a season or a table is worth a word here."""
    message = say(
        "This stands among the seasons and is not read. Move it into its season, or begin its name with _."
    )
    if entry.is_archive and not is_about(entry.name):
        packed = say("An archive among the seasons is not read. Unpack it, or give it as SOURCE.")
        return Stray(files.store.label(entry), packed)
    if entry.fault:
        return Stray(files.store.label(entry), entry.fault)
    stray = stray_file(files, entry) if entry.suffix in READ and entry.suffix != ".sql" else None
    return stray and replace(stray, message=message)
