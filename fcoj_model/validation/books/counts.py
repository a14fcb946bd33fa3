"""Putting together a stock count that was entered over several days."""

import pandas as pd

from fcoj_model.validation.books.logs import name_columns

_COUNT_TAKES_DAYS = 7  # at most, where it was entered over several days


def whole_counts(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """In order of `day`, each row with the `name` of its tank. Close days that share no tank are one count."""
    names = list(zip(*(rows[column] for column in name_columns("stock", rows)), strict=True))
    rows = rows.assign(name=pd.Series(names, rows.index, dtype=object))
    counts: list[pd.DataFrame] = []
    for day, count in reversed(list(rows.groupby("day"))):
        close = counts and counts[0]["day"].max() - day < _COUNT_TAKES_DAYS
        if close and set(count["name"]).isdisjoint(counts[0]["name"]):
            counts[0] = pd.concat([count, counts[0]])
        else:
            counts.insert(0, count)
    return counts
