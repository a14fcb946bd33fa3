"""A text file that ends in mid-row, as after a broken download or a full disk.

Many sound files lack the last line end, so it takes a second sign: a last row unlike all the others.
"""

import re
from typing import Any

import numpy as np

from fcoj_model.findings import Finding, error, warning
from fcoj_model.inputs.reading.cells import is_blank, read_number
from fcoj_model.inputs.reading.view import View
from fcoj_model.language.messages import joined, say

_CURE = say("Export it again. If it is whole, end the last row with a line end.")
_COMPARED = 500


def _size(cell: Any) -> float:
    return max(map(abs, read_number(cell).values()), default=0.0)


def _looks_cut(last: str, others: list[str], kind: str) -> bool:
    if not last:
        return all(others)
    if kind != "number":
        return kind == "date" and len(set(map(len, others))) == 1 and len(last) < len(others[0])
    if last.endswith((".", ",")):
        return True
    sizes = [size for size in map(_size, others) if size]
    if len(sizes) < 2 or not _size(last):
        return False
    decimals = {len(found[1]) if (found := re.search(r"[.,]([0-9]+)$", cell)) else 0 for cell in others}
    lost_decimals = len(others) >= 5 and len(decimals) == 1 and 0 not in decimals
    if lost_decimals and not re.search(rf"[.,][0-9]{{{min(decimals)},}}$", last):
        return True
    shorter = len(last) < np.quantile([len(cell) for cell in others if _size(cell)], 0.05)
    return bool(shorter and _size(last) < np.quantile(sizes, 0.05) / 5)


def cut_short(view: View) -> list[Finding]:
    rows, positions = view.grid.rows, view.positions[-_COMPARED:].tolist()
    if not view.grid.ends_open or not positions or positions[-1] != len(rows) - 1:
        return []
    last, others, place = rows[-1], [rows[at] for at in positions[:-1]], view.place(len(rows) - 1)
    if not others:
        return []
    lacking = [
        at for at in range(len(last), min(map(len, others))) if not any(is_blank(r[at]) for r in others)
    ]
    needed = [at for at in lacking if at in view.columns and view.columns[at].required]
    if needed or (lacking and len(others) > 1):
        return [error(f"The file ends in the middle of this row, so it was cut short. {_CURE}", **place)]
    at = len(last) - 1
    column, cells = view.columns.get(at), [row[at].strip() for row in others if at < len(row)]
    if column and len(cells) > 1 and _looks_cut(last[at].strip(), cells, column.kind):
        message = say(
            "The file ends at '{cell}' with no line end, and that is unlike the cells above it. "
            "It may have been cut short, and rows lost.",
            cell=str(last[at]),
        )
        return [warning(joined(" ", [message, _CURE]), **place, column=column.name)]
    return []
