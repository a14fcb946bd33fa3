"""Warnings about what changed since the previous drop or count: how a cut-off export shows itself."""

import pandas as pd

from fcoj_model.findings import Finding, amount, listed, warning
from fcoj_model.schema.tables import STAR

SHARP = 0.2
# The column whose move is watched: its total where rows add up, else its average.
_WATCHED = {
    "harvest_forecast": ("boxes", "sum"),
    "demand": ("tonnes", "sum"),
    "supplier_capacity": ("boxes", "sum"),
    "periods": ("boxes_per_day", "mean"),
    "fruit_prices": ("price", "mean"),
    "yields": ("boxes_per_tonne", "mean"),
    "stock_costs": ("holding", "mean"),
}
_NAMED = {"product": ["product"], "period": ["period"], "lot": ["supplier", "fruit"], "item": ["item"]}
COMPARED = [*_WATCHED, "products", "availability", "maturation"]


def _names(frame: pd.DataFrame, columns: list[str]) -> set[tuple[str, ...]]:
    return set(frame[columns].dropna().drop_duplicates().itertuples(index=False, name=None))


def since_previous_drop(table: str, now: pd.DataFrame, before: pd.DataFrame) -> list[Finding]:
    if now.empty or before.empty:
        return []
    place, previous = {"table": table, "file": now["_file"].iloc[0]}, before["_file"].iloc[0]
    findings = []
    if table in _WATCHED:
        column, how = _WATCHED[table]
        old, new = before[column].agg(how), now[column].agg(how)
        if old > 0 and abs(new / old - 1) >= SHARP:
            message = (
                f"The {'total' if how == 'sum' else 'average'} moved by {new / old - 1:+.0%}, from {amount(old)} "
                f"in {previous} to {amount(new)}. Check that the file is whole and in the same unit."
            )
            findings.append(warning(message, **place, column=column))
    for kind, columns in _NAMED.items():
        if set(columns) <= set(now) and not now[columns].eq(STAR).any(axis=None):
            lost = sorted(name for name in _names(before, columns) - _names(now, columns) if STAR not in name)
            if lost:
                message = (
                    f"The {kind} {listed(' / '.join(name) for name in lost)} stood in {previous} and is missing "
                    "here. A drop replaces the table whole: add the rows if they still hold."
                )
                findings.append(warning(message, **place))
    return findings


def since_previous_count(now: pd.DataFrame, before: pd.DataFrame) -> list[Finding]:
    lost = sorted(set(before["item"][before["tonnes"] > 0].dropna()) - set(now["item"]))
    if not lost or now.empty:
        return []
    message = (
        f"The newest count lacks {listed(lost)}, which the one before had, so the plan starts with none. "
        "Add the rows, with 0 if the tanks are empty."
    )
    return [warning(message, table="stock", file=now["_file"].iloc[0])]
