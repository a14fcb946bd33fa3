"""Labels that stand only on the first row of their group, as a pivot table shows them."""

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, error
from fcoj_model.inputs.reading.view import blanks
from fcoj_model.schema.tables import Table


def written_once(table: Table, cells: pd.DataFrame, place: dict) -> list[Finding]:
    """One error for the column. It is not filled down, since an empty key may also have been meant as "all"."""
    rows = cells.drop_duplicates("_row")
    keys = [name for name in table.keys if name in rows and not (name == "period" and "_header" in rows)]
    if len(keys) < 2:
        return []
    empty = pd.DataFrame({name: blanks(rows[name]) for name in keys}, index=rows.index)
    rows, empty = rows[~empty.all(axis=1)], empty[~empty.all(axis=1)]
    for name in keys:
        gaps, labels = empty[name].to_numpy(), rows[name].to_numpy()
        if not gaps.any() or gaps[0] or np.any((labels[1:] == labels[:-1]) & ~gaps[1:]):
            continue
        # An empty date in a stock count has a meaning of its own, which `counts.py` weighs.
        if table.column(name).optional or gaps.sum() < max(2, len(gaps) / 4):
            continue
        message = (
            f"The {name} stands only on the first row of each group, and {gaps.sum():,} rows have none. Repeat it on "
            "every row. In a pivot table, choose Design, Report Layout, Repeat All Item Labels."
        )
        return [error(message, **place, row=int(rows["_row"].to_numpy()[gaps][0]), column=name)]
    return []
