"""Columns that earlier releases passed over. Exports use such names for other things, so the cells decide."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fcoj_model.inputs.reading.cells import read_flag, read_text
from fcoj_model.inputs.reading.headers import named_columns
from fcoj_model.inputs.reading.portuguese import cell_word
from fcoj_model.inputs.reading.view import View, blanks, distinct, where
from fcoj_model.language.messages import Text, say
from fcoj_model.schema.names import closest, fold, unaccented
from fcoj_model.schema.tables import Table

NEWER_COLUMNS = {
    "products": ["family"],
    "bases": ["family"],
    "harvest_forecast": ["finished"],
    "harvested": ["site", "processed"],
    "previous_harvest": ["site"],
}
_NFC = re.compile(r"(?<![a-z])nfc(?![a-z])|not.from.concentrate|nao.concentrad")


def without(table: Table, names: list[str]) -> Table:
    return replace(table, columns=tuple(column for column in table.columns if column.name not in names))


def _mostly(cells: np.ndarray, test: Callable[[object], bool]) -> bool:
    """Of the rows that fill the column. The others are then faults of single cells."""
    given = cells[~blanks(cells)]
    return 2 * int(where(given, test).sum()) >= len(given)


def _why_not_family(view: View, cells: np.ndarray) -> Text | None:
    others = [name for name in map(read_text, distinct(cells)) if not cell_word("family", name)]
    # NFC is no concentrate, so there validation refuses the row until `families` names it.
    if view.declared.get("family") or not others or any(_NFC.search(unaccented(name)) for name in others):
        return None
    return say("the season has no families table, so all its juice is planned as concentrate")


def _why_not_site(view: View, cells: np.ndarray, by_day: bool) -> Text | None:
    sites = view.declared.get("site", set())
    if view.table.name == "previous_harvest" and not by_day and distinct(cells):
        return say("keeping to a pick's plant needs the setting timing=days")
    if _mostly(cells, lambda cell: bool(closest(fold(read_text(cell)), sites, 0.75))):
        return None
    return say("most of its cells name none of the season's sites")


def _why_not(view: View, name: str, cells: np.ndarray, by_day: bool) -> Text | None:
    if name == "family":
        return _why_not_family(view, cells)
    if name == "site":
        return _why_not_site(view, cells, by_day)
    is_flag = _mostly(cells, lambda cell: any(abs(value) < 10 for value in read_flag(cell).values()))
    return None if is_flag else say("most of its cells are not 1 or 0, yes or no")


def as_meant(view: View, by_day: bool) -> tuple[Table, dict[str, Text]]:
    """The table without the newer columns that this file does not use, and by header why one is passed over."""
    unused: list[str] = []
    reasons: dict[str, Text] = {}
    for name in NEWER_COLUMNS.get(view.table.name, []):
        if name not in view.table.names:
            continue
        found = [at for at, text in enumerate(view.header) if name in named_columns([text], view.table)]
        why = {view.header[at]: _why_not(view, name, view.body[at], by_day) for at in found}
        # A slip of one letter is refused like that in any other column's name.
        if all(why.values()) and (found or not closest(name, view.header, 0.9)):
            unused.append(name)
            reasons |= {text: reason for text, reason in why.items() if reason}
    return without(view.table, unused), reasons
