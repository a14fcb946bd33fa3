"""A plan's id: the same for the same content, whatever the row order, file format or spelling."""

import hashlib
import json

import pandas as pd

from fcoj_model.inputs.reading.period_labels import days_meant
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.names import fold
from fcoj_model.schema.tables import Table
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


def _used_columns(table: Table, frame: pd.DataFrame) -> list[str]:
    first = _FORMAT_1.get(table.name, "").split()
    later = [column for column in table.columns if column.name not in first and column.name in frame]
    return first + sorted(c.name for c in later if (frame[c.name].dropna() != c.default).any())


def plan_id(snapshot: Snapshot, mid_season: bool) -> str:
    head = [MODEL_VERSION, fold(snapshot.season), str(snapshot.as_of), snapshot.settings.deciding()]
    digest = hashlib.sha256(json.dumps(head, sort_keys=True).encode())
    periods = snapshot.tables["periods"].dropna(subset="period")  # not yet validated
    # A label that is a date counts as its period's start, so that Excel's rewriting of it changes nothing.
    dated = {
        p: str(start) for p, start in zip(periods["period"], periods["start"], strict=True) if days_meant(p)
    }
    for name in [*_FORMAT_1, *sorted(STAGED.keys() - _FORMAT_1.keys())]:
        table, frame = STAGED[name], snapshot.tables.get(name)
        # An empty table says nothing, but for these logs in mid-season: then nothing has happened yet.
        if frame is None or (frame.empty and not (mid_season and name in ("harvested", "shipped"))):
            continue
        columns = _used_columns(table, frame)
        frame = frame[columns]
        if name == "stock":
            frame = frame.fillna({"date": periods["start"].min()})
        for column in map(table.column, columns):
            cells = frame[column.name]
            if column.kind == "text":
                special = dated if column.name == "period" else {}
                frame[column.name] = cells.map(
                    {n: special.get(n) or fold(n) for n in cells.dropna().unique()}
                )
            elif column.kind == "date":
                frame[column.name] = cells.dt.strftime("%Y-%m-%d")
        digest.update(name.encode())
        digest.update(frame.sort_values(columns).to_csv(index=False, lineterminator="\n").encode())
    # Fruit falls only from the forecast's own date on.
    if len(snapshot.tables.get("fruit_loss", ())) and (day := snapshot.drops.get("harvest_forecast")):
        digest.update(str(day).encode())
    return digest.hexdigest()[:16]
