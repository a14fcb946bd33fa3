"""Describing a file that is not read: why not, and which table it may have been meant to give."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from fcoj_model.errors import BadInput
from fcoj_model.inputs import file_names
from fcoj_model.inputs.file_names import OTHER_DATA, READ, TEXT, age_of, is_about, is_notes, table_of
from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.store import Entry
from fcoj_model.inputs.table_files import TableFiles
from fcoj_model.inputs.unknown_names import TOP_ROWS, format_not_read, table_by_columns, unknown_name
from fcoj_model.inputs.versions import Stray


def stray_file(files: TableFiles, entry: Entry) -> Stray | None:
    """None for a README or notes."""
    file = files.store.label(entry)
    if is_about(entry.name):
        return None
    if entry.suffix not in READ or entry.fault:
        return _unopened(files, entry)
    table = table_of(entry.name) or files.table_meant(entry) or _table_within(files, entry)
    if not table and file_names.is_only_notes(entry.stem):
        return None
    stray = unknown_name(file, entry.stem, files.version(entry, table) if table else None)
    return replace(stray, age="unknown") if is_notes(entry.stem) else files.as_namesake(stray, entry)


def _unopened(files: TableFiles, entry: Entry) -> Stray | None:
    holds_data = entry.suffix in OTHER_DATA or bool(entry.fault)
    table = file_names.table_meant(entry.stem) if holds_data else table_of(entry.name.partition(".")[0])
    if not table and not holds_data and is_notes(entry.name):
        return None
    message = entry.fault or format_not_read(entry)
    days = file_names.days_within(entry.stem) if holds_data else []
    age = age_of(entry.name)
    if age != "old":
        age = "new" if holds_data and (table or days or files.drop) else "unknown"
    version = files.version(entry, table) if table else None
    stops = age == "new" and not table
    newer = file_names.newer_table_of(entry.name)
    namesake = files.version(entry, newer) if newer else None
    return Stray(files.store.label(entry), message, version, age, tuple(days), stops, namesake)


def _table_within(files: TableFiles, entry: Entry) -> str | None:
    file = files.store.label(entry)
    with suppress(BadInput):
        if entry.suffix == ".parquet":
            return table_by_columns(grids.from_parquet(file, files.store.read(entry)))
        if entry.suffix in TEXT:
            lines = grids.decode(file, files.store.read(entry))[:100_000].splitlines()[:TOP_ROWS]
            return table_by_columns(partial(grids.from_csv, file, "\n".join([*lines, ""]).encode()))
    return None
