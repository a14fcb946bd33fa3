"""Labels that stand only on the first row of their group, as a pivot table shows them."""

import numpy as np

from fcoj_model.findings import Finding, error
from fcoj_model.inputs.reading.view import Cells, blanks, only_rows
from fcoj_model.schema.tables import Table


def written_once(table: Table, cells: Cells, place: dict) -> list[Finding]:
    """One error for the column. It is not filled down, since an empty key may also have been meant as "all"."""
    _, firsts = np.unique(cells["_row"], return_index=True)  # a row of a wide table has become several
    rows = only_rows(cells, firsts)
    keys = [name for name in table.keys if name in rows and not (name == "period" and "_header" in rows)]
    if len(keys) < 2:
        return []
    rows = only_rows(rows, ~np.all([blanks(rows[name]) for name in keys], axis=0))
    for name in keys:
        gaps, labels = blanks(rows[name]), rows[name]
        if not gaps.any() or gaps[0] or np.any((labels[1:] == labels[:-1]) & ~gaps[1:]):
            continue
        # An empty date in a stock count has a meaning of its own, which `counts.py` weighs.
        if table.column(name).optional or gaps.sum() < max(2, len(gaps) / 4):
            continue
        message = (
            f"The {name} stands only on the first row of each group, and {gaps.sum():,} rows have none. Repeat it on "
            "every row. In a pivot table, choose Design, Report Layout, Repeat All Item Labels."
        )
        return [error(message, **place, row=int(rows["_row"][gaps][0]), column=name)]
    return []
