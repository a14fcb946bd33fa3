"""Giving every name the one spelling that the table which introduces it uses."""

from collections.abc import Callable

import pandas as pd

from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.portuguese import cell_word
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import CONCENTRATE, Frames
from fcoj_model.topics import DECLARED_IN, STAGED

_REFERRING = [column for table in STAGED.values() for column in table.columns if column.refers_to]


def declared_names(tables: Frames, kind: str) -> list[str]:
    places = [(table, column) for table, column in DECLARED_IN[kind] if table in tables]
    names = [name for table, column in places for name in sorted(tables[table][column].dropna().unique())]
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

    def respell(column: pd.Series) -> pd.Series:
        changes = {name: matchers[column.name](name) or name for name in column.dropna().unique()}
        return column if all(a == b for a, b in changes.items()) else column.map(changes).astype("str")

    return {
        name: frame.assign(**{kind: respell(frame[kind]) for kind in matchers if kind in frame})
        for name, frame in tables.items()
    }


def spelt_like(rows: pd.DataFrame, like: Frames) -> pd.DataFrame:
    """The same for one frame."""
    return respelt({"": rows}, like)[""]


def _matcher(names: list[str]) -> Callable[[str], str | None]:
    spelt = {fold(name): name for name in reversed(names)}
    return lambda name: spelt.get(fold(name))
