"""Rows that their own export marks as cancelled. They are read like any other, so each is doubted."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.inputs.reading.adding_up import header_words
from fcoj_model.inputs.reading.cells import read_flag, read_text
from fcoj_model.inputs.reading.view import Cells, View, distinct, where
from fcoj_model.language.messages import joined, say
from fcoj_model.schema.tables import Table

_STRUCK = (
    r"cancell?ed|cancel|canc|cxl|void|voided|reversed|deleted|annulled|rejected"
    r"|(?:cancelad|anulad|estornad|excluid|eliminad|rejeitad|recusad|denegad|inutilizad)[oa]s?"
)
_WHAT = r"order|invoice|ticket|line|row|ship|sailing|pedido|ordem|nota|fiscal|nfe?|e|linha|item|navio|viagem|[a-mo-z]"
_SAYS_SO = re.compile(rf"(?:(?:{_WHAT}) )*(?:{_STRUCK})(?: (?:{_WHAT})| (?:by|on|pel[oa]|por|em)\b.*)?")
_ACT = r"cancell?ation|deletion|rejection|cancelamento|anulacao|exclusao|eliminacao|recusa"
_FLAG = re.compile(
    rf"(?:(?:{_WHAT}|is|flag|flg|fl|ind) )*(?:{_STRUCK}|{_ACT})(?: (?:flag|ind|indicator|\w))*"
)
_DETAIL = r"date|data|dt|reason|motivo|at|on|em"
_WHEN_OR_WHY = re.compile(
    rf"(?:{_DETAIL}) (?:(?:of|for|de|do|da) )?(?:{_ACT}|canc|cancel)|(?:{_ACT}|{_STRUCK})(?<!cancel) (?:{_DETAIL})"
)
_STATUS = re.compile(r"\b(?:status|situacao|sit|state|estado)\b")
_STANDS = re.compile(
    r"(?:em )?(?:ok|open|active|valid|normal|firm|confirmed|approved|released|posted|invoiced|shipped|delivered"
    r"|received|closed|completed?|done|(?:abert|ativ|valid|confirmad|aprovad|liberad|autorizad|emitid|faturad"
    r"|embarcad|recebid|fechad|concluid|encerrad|finalizad)[oa]|firme|entregue)"
)
_NOT_THERE = re.compile(r"(null|none|nat|n/?a)$|.*(1899|1900|9999)")
_USUAL_BOXES_PER_TONNE = 250  # only to rank the doubt: the season's yields may not be read yet
COLUMNS = ["_cancelled", "_cancelled_in"]


def _says_so(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_SAYS_SO.fullmatch(header_words(cell)))


def _flag(cell: Any) -> float | None:
    if read_text(cell).lower() == "x":
        return 1
    return next((value for value in read_flag(cell).values() if value in (0, 1)), None)


def _is_given(cell: Any) -> bool:
    """Exports write a date or reason that is not there as a dash, zeros or NULL."""
    text = read_text(cell).lower()
    return bool(re.search(r"[1-9a-z]", text)) and not _NOT_THERE.match(text)


def _is_flag(view: View, at: int) -> bool:
    named = _FLAG.fullmatch(header_words(view.header[at]))
    return bool(named) and all(_flag(cell) is not None for cell in distinct(view.body[at]))


def is_understood(view: View, at: int) -> bool:
    """Whether each of the column's cells is known to say that its row stands, or that it does not."""
    header = header_words(view.header[at])
    if _STATUS.search(header):
        cells = distinct(view.body[at])
        return all(_says_so(cell) or _STANDS.fullmatch(header_words(read_text(cell))) for cell in cells)
    return _is_flag(view, at) or bool(_WHEN_OR_WHY.fullmatch(header))


def _marked(view: View, at: int) -> np.ndarray:
    if _is_flag(view, at):
        return where(view.body[at], lambda cell: _flag(cell) == 1)
    is_detail = _WHEN_OR_WHY.fullmatch(header_words(view.header[at]))
    return where(view.body[at], _is_given if is_detail else _says_so)


def of_rows(view: View, columns: list[int]) -> Cells:
    """For each row, the cell that marks it and that cell's header. Nothing if no row is marked."""
    cells, headers = np.full((2, len(view.positions)), None, dtype=object)
    for at in columns:
        marked = _marked(view, at)
        cells[marked], headers[marked] = [read_text(cell) for cell in view.body[at][marked]], view.header[at]
    return dict(zip(COLUMNS, (cells, headers), strict=True)) if pd.notna(cells).any() else {}


def _still_count(table: Table, frame: pd.DataFrame, quantity: str) -> pd.Series:
    """The marked rows, but for those of 0 and those that a row of the opposite sign takes back."""
    marked, sizes = frame["_cancelled"].notna(), frame[quantity]
    names = [frame[name] for name in table.keys if table.column(name).kind == "text"]
    same = frame.groupby([*names, sizes.abs()], dropna=False).ngroup()
    counts = marked & sizes.isna()
    for own, opposite in [(sizes > 0, sizes < 0), (sizes < 0, sizes > 0)]:
        taken_back = (marked & own).groupby(same).cumsum() <= opposite.groupby(same).transform("sum")
        counts |= marked & own & ~taken_back
    return counts


def doubts(table: Table, frame: pd.DataFrame, place: dict[str, Any]) -> list[Finding]:
    if "_cancelled" not in frame:
        return []
    quantity = next((column for column in table.values if column.name in ("tonnes", "boxes")), None)
    rows = frame[_still_count(table, frame, quantity.name) if quantity else frame["_cancelled"].notna()]
    sizes = rows.groupby("_row")[quantity.name].sum().abs() if quantity else pd.Series()
    findings = []
    for row, cell, header in rows[["_row", *COLUMNS]].drop_duplicates("_row").itertuples(index=False):
        size = float(sizes[row]) if quantity else 0.0
        if quantity and size and quantity.name == "boxes":
            stake: float | None = size / _USUAL_BOXES_PER_TONNE
            fault = say(
                "The row is marked as cancelled ('{cell}'), but the plan still counts its {boxes} boxes.",
                cell=cell,
                boxes=size,
            )
        elif size:
            stake = size
            fault = say(
                "The row is marked as cancelled ('{cell}'), but the plan still counts its {tonnes} t.",
                cell=cell,
                tonnes=size,
            )
        else:
            stake = None
            fault = say("The row is marked as cancelled ('{cell}'), but the plan still uses it.", cell=cell)
        message = joined(" ", [fault, say("Remove it, or leave cancelled rows out of the export.")])
        where_it_is = place | {"row": int(row), "column": header or None, "value": cell}
        findings.append(doubt("cancelled", message, **where_it_is, stake=stake, kind="cancelled row"))
    return findings
