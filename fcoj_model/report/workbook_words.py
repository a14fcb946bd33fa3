"""A plan's tables in the reader's words. In English their names, headings and cells are those of the Parquet files."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.language.messages import Text, restored
from fcoj_model.language.reader import ENGLISH, Reader, reader
from fcoj_model.schema.tables import WORDING, Column, Table

# The columns whose cells are words of ours and never names, by table. Other codes stay as they are stored.
_WORDED = {
    "lots": "terms",
    "stock": "kind",
    "trades": "kind",
    "offers": "kind",
    "costs": "category",
    "violations": "unit",
    "daily_problems": "unit",
    "findings": "severity",
    "finding_parts": "severity",
    "reconciliation": "verdict",
}
CELL_WORDS = (
    "contracted",
    "spot",
    "product",
    "base",
    "bought",
    "sold",
    "warning",
    "agrees",
    "evens out",
    "off",
)


def translated(words: str) -> str:
    """Words of ours that a declaration or a stored table holds. Never a user's name."""
    if isinstance(words, Text):
        return words.again()
    return words and (reader() or Reader()).translations.gettext(words)


def heading(column: Column) -> str:
    name = translated(column.name)
    return name if column.heading == column.name else f"{name} ({translated(column.unit)})"


def words_of(table: Table) -> Iterator[str]:
    """What the catalogues need for its sheet and its lines of the glossary."""
    yield from (table.name, table.meaning)
    for column in table.columns:
        if column != WORDING:
            yield from (column.name, column.unit, column.meaning)


def cells(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """With its sentences and our own words translated."""
    if (reader() or Reader()).language != ENGLISH and len(frame):
        if WORDING.name in frame:
            stored = zip(frame["message"], frame[WORDING.name], strict=True)
            messages = [str(restored(*pair)) if pd.notna(pair[0]) else None for pair in stored]
            frame = frame.assign(message=messages)
        if name := _WORDED.get(table.name):
            frame = frame.assign(**{name: frame[name].map(translated, na_action="ignore")})
    return frame
