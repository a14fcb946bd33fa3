"""A plan's id: the same for the same content, whatever the row order, file format or spelling."""

import csv
import hashlib
import io
import json

import numpy as np
import pandas as pd

from fcoj_model.inputs.reading.period_labels import days_meant
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import Column, Table
from fcoj_model.topics import STAGED

# Raise it with any change that can give the same inputs another plan.
MODEL_VERSION = 1

# The tables and columns of format 1, in the order in which its ids took them. This never changes: any other
# table or column counts only where a season uses it.
_FORMAT_1 = {
    "periods": "period start end boxes_per_day min_days max_days",
    "products": "product ratio_min ratio_max ratio_target goal_weight opening_backlog",
    "bases": "base ratio early acidity_error opening_backlog ratio_from ratio_to",
    "suppliers": "supplier spot",
    "harvest_forecast": "supplier fruit boxes",
    "availability": "supplier fruit base period available",
    "maturation": "supplier fruit date ratio brix acid",
    "fruits": "fruit early",
    "yields": "base period boxes_per_tonne",
    "fruit_prices": "supplier fruit period price",
    "supplier_capacity": "supplier period boxes",
    "demand": "product period tonnes",
    "stock_costs": "item period holding shortage",
    "early_limits": "base period max_share",
    "stock": "item date tonnes",
    "harvested": "date supplier fruit boxes",
    "shipped": "date product tonnes",
    "firm_harvest": "supplier fruit period min_boxes max_boxes",
    "stock_limits": "item period min_tonnes max_tonnes",
}


def _is_used(column: Column, frame: pd.DataFrame) -> bool:
    cells = frame[column.name].unique() if column.name in frame else []
    return any(cell != column.default for cell in cells if pd.notna(cell))


def _as_counted(column: Column, cells: pd.Series, dated: dict[str, str]) -> np.ndarray:
    """An empty cell is None."""
    if column.kind in ("number", "flag"):
        numbers = cells.to_numpy(dtype=object, copy=True)
        numbers[pd.isna(numbers)] = None
        return numbers
    codes, distinct = pd.factorize(cells.array)
    if column.kind == "date":
        texts = [f"{day:%Y-%m-%d}" for day in distinct]
    else:
        special = dated if column.name == "period" else {}
        texts = [special.get(name) or fold(name) for name in distinct]
    return np.array([*texts, None], dtype=object)[codes]


def _ranks(cells: np.ndarray) -> np.ndarray:
    """An empty cell comes last."""
    codes, distinct = pd.factorize(cells, sort=True)
    return np.where(codes < 0, len(distinct), codes)


def _text(table: Table, frame: pd.DataFrame, first_day: pd.Timestamp, dated: dict[str, str]) -> bytes:
    """As CSV, sorted by each column in turn."""
    names = _FORMAT_1.get(table.name, "").split()
    names += sorted(each.name for each in table.columns if each.name not in names and _is_used(each, frame))
    if table.name == "stock":
        frame = frame.fillna({"date": first_day})
    columns = [_as_counted(table.column(name), frame[name], dated) for name in names]
    order = np.lexsort([_ranks(cells) for cells in reversed(columns)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *np.column_stack(columns)[order].tolist()])
    return text.getvalue().encode()


class TableTexts:
    """The tables as an id counts them. Two ids that share one of these write a frame that they share only once."""

    def __init__(self) -> None:
        self._written: dict[str, tuple[pd.DataFrame, object, bytes]] = {}

    def of(self, name: str, frame: pd.DataFrame, first_day: pd.Timestamp, dated: dict[str, str]) -> bytes:
        known, calendar, text = self._written.get(name, (None, None, b""))
        if known is not frame or calendar != (first_day, dated):
            text = _text(STAGED[name], frame, first_day, dated)
            self._written[name] = frame, (first_day, dated), text
        return text


def plan_id(snapshot: Snapshot, mid_season: bool, texts: TableTexts | None = None) -> str:
    head = [MODEL_VERSION, fold(snapshot.season), str(snapshot.as_of), snapshot.settings.deciding()]
    digest = hashlib.sha256(json.dumps(head, sort_keys=True).encode())
    periods = snapshot.tables["periods"].dropna(subset="period")  # not yet validated
    # A label that is a date counts as its period's start, so that Excel's rewriting of it changes nothing.
    dated = {
        p: str(start) for p, start in zip(periods["period"], periods["start"], strict=True) if days_meant(p)
    }
    texts, first_day = texts or TableTexts(), periods["start"].min()
    for name in [*_FORMAT_1, *sorted(STAGED.keys() - _FORMAT_1.keys())]:
        frame = snapshot.tables.get(name)
        # An empty table says nothing, but for these logs in mid-season: then nothing has happened yet.
        if frame is None or (frame.empty and not (mid_season and name in ("harvested", "shipped"))):
            continue
        digest.update(name.encode())
        digest.update(texts.of(name, frame, first_day, dated))
    # Fruit falls only from the forecast's own date on.
    if len(snapshot.tables.get("fruit_loss", ())) and (day := snapshot.drops.get("harvest_forecast")):
        digest.update(str(day).encode())
    return digest.hexdigest()[:16]
