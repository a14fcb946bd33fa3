"""Giving every name the one spelling that the table which introduces it uses."""

from collections.abc import Callable

import pandas as pd

from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.portuguese import cell_word
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import CONCENTRATE, Frames
from fcoj_model.topics import DECLARED_IN, STAGED

_REFERRING = [column for table in STAGED.values() for column in table.columns if column.refers_to]


def names_in(column: pd.Series) -> list[str]:
    return [name for name in column.unique().tolist() if pd.notna(name)]


def declared_names(tables: Frames, kind: str) -> list[str]:
    places = [(table, column) for table, column in DECLARED_IN[kind] if table in tables]
    names = [name for table, column in places for name in sorted(names_in(tables[table][column]))]
    return [CONCENTRATE, *names] if kind == "family" else names


def respelt(tables: Frames, like: Frames) -> dict[str, pd.DataFrame]:
    """`tables`, spelt as `like` declares the names. An unknown name stays, for validation to report."""
    matchers: dict[str, Callable[[str], str | None]] = {
        "period": PeriodLabels(declared_names(like, "period")).match
    }
    # Products and bases share one pool of names, so that a clash between them shows whatever the case.
    for kind in DECLARED_IN.keys() - matchers.keys():
        matchers[kind] = _matcher(declared_names(like, "item" if kind in ("product", "base") else kind))
    families = matchers["family"]
    matchers["family"] = lambda name: cell_word("family", name) or families(name)
    matchers["kind"] = lambda name: cell_word("kind", name)
    matchers |= {column.name: matchers[column.refers_to] for column in _REFERRING if column.refers_to}

    def respell(frame: pd.DataFrame) -> pd.DataFrame:
        changed = {}
        for column in matchers.keys() & set(frame):
            spelt = {name: matchers[column](name) or name for name in names_in(frame[column])}
            if any(old != new for old, new in spelt.items()):
                changed[column] = frame[column].map(spelt).astype("str")
        return frame.assign(**changed)

    return {name: respell(frame) for name, frame in tables.items()}


def spelt_like(rows: pd.DataFrame, like: Frames) -> pd.DataFrame:
    """The same for one frame."""
    return respelt({"": rows}, like)[""]


def _matcher(names: list[str]) -> Callable[[str], str | None]:
    spelt = {fold(name): name for name in reversed(names)}
    return lambda name: spelt.get(fold(name))
