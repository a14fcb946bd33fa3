"""An input table's cells that still bear on the plan, old beside new, and what each change is estimated to cost."""

import numpy as np
import pandas as pd

from fcoj_model.report.revisions.differences import differ, same_rows
from fcoj_model.report.revisions.figures import LISTED, Figure
from fcoj_model.report.revisions.rates import looked_up
from fcoj_model.report.revisions.sides import Side
from fcoj_model.schema.tables import LOT, PICK, Table

Sides = tuple[Side, Side]


def keys_of(table: Table) -> list[str]:
    """Of a count or a log, what matters is its figure for each name. Only a cargo is known by its day."""
    by_name = table.name == "stock" or (table.log and table.name != "transferred")
    return [key for key in table.keys if key != "date" or not by_name]


def _logged(table: Table, side: Side, sides: Sides) -> pd.DataFrame:
    """What both plans could know. A later row is work done since, and no revision."""
    rows = side.given(table.name)
    rows = rows[rows["date"] < pd.Timestamp(min(each.plan.manifest.plan_from for each in sides))]
    if table.name == "harvested":
        rows = rows.assign(processed=rows["boxes"] * (rows["processed"] == 0))
    if table.name == "movements":  # a count has taken in all else
        rows = rows[rows["kind"].isin(["bought", "sold"]) & (rows["date"] >= side.coming["start"].iloc[0])]
    how = {column.name: "max" if column.kind == "date" else "sum" for column in table.values}
    return rows.groupby(keys_of(table), as_index=False).agg(how)


def _bearing(table: Table, rows: pd.DataFrame, sides: Sides) -> pd.Series:
    start = sides[0].start
    if "period" in table.keys and not (table.name == "demand" and any(x.owes_the_past for x in sides)):
        return rows["period"].isin([period for side in sides for period in side.coming.index])
    if table.name == "maturation":  # a curve runs on from the last sample before the running period
        shared = rows[f"{LISTED}_old"].notna() & rows[f"{LISTED}_new"].notna()
        past = rows["date"].where(shared & (rows["date"] <= sides[1].coming["start"].iloc[0]))
        return ~(rows["date"] < past.groupby([rows[key] for key in LOT]).transform("max"))
    if table.name == "closed_days":  # its `*` stands for ports too
        return (rows["date"] >= start) & rows["site"].isin(["", *sides[1].written["plants"]["site"].unique()])
    if table.name == "transferred":
        return (rows["arrives_old"] >= start) | (rows["arrives_new"] >= start)
    if table.name == "harvest_forecast":
        return (rows["finished_old"] != 1) | (rows["finished_new"] != 1)
    return rows["date"] >= start if "date" in rows else pd.Series(True, index=rows.index)


def paired(table: Table, sides: Sides) -> pd.DataFrame | None:
    """Its keys, and each other column as `_old` and `_new`. None if nothing in it can have been revised."""
    a_new_count = table.name == "stock" and len({side.plan.manifest.plan_from for side in sides}) > 1
    if a_new_count or same_rows(table, *(side.written[table.name] for side in sides)):
        return None
    keys, values = keys_of(table), [column.name for column in table.values]
    frames = (_logged(table, side, sides) if table.log else side.given(table.name) for side in sides)
    old, new = (rows.drop_duplicates(keys)[[*keys, *values]].assign(**{LISTED: 1.0}) for rows in frames)
    if old.empty and new.empty:
        return None
    rows = old.merge(new, how="outer", on=keys, suffixes=("_old", "_new"))
    rows = rows[_bearing(table, rows, sides)]
    if table.name == "availability":  # where no row speaks, the ripening curves do, if there are any
        for side, column in zip(sides, ("available_old", "available_new"), strict=True):
            rows = rows.fillna({column: 0.0}) if side.written["maturation"].empty else rows
    return rows


def _finite(values: pd.Series) -> pd.Series:
    return values.replace([np.inf, -np.inf], np.nan)


def _rise(table: Table, cells: pd.DataFrame, sides: Sides) -> pd.Series:
    rise = _finite(cells["new"] - cells["old"])
    if table.name != "fruit_prices":
        return rise
    # Above the price at which a plan would begin to buy a fruit, its price does nothing more.
    entry_prices = (side.result("entry_prices")[[*PICK, "entry_price"]] for side in sides)
    was, now = (looked_up(cells, prices, "entry_price") for prices in entry_prices)
    old, new = cells["old"].clip(upper=was), cells["new"].clip(upper=now)
    return (new - old).clip(rise.clip(upper=0), rise.clip(lower=0))


def _effects(table: Table, figure: Figure, cells: pd.DataFrame, sides: Sides) -> pd.Series:
    """The rate moves from the first plan's to the second's along the change, so their mean is taken."""
    if not (rate := figure.rate):
        return pd.Series(np.nan, index=cells.index)
    if "date" in cells and "period" not in cells:
        cells = cells.assign(period=sides[1].period_of(cells["date"]))
    each = [looked_up(cells, rate.of(side)).fillna(rate.missing) for side in sides]
    return _finite(_rise(table, cells, sides) * pd.concat(each, axis=1).mean(axis=1))


def cells_of(table: Table, figure: Figure, rows: pd.DataFrame, sides: Sides) -> pd.DataFrame | None:
    """From `paired` rows: the keys, `old`, `new`, `changed` and `effect`. None if no cell has changed."""
    cells = rows[keys_of(table)].copy()
    for name in ("old", "new"):
        given, there = rows[f"{figure.column}_{name}"], rows[f"{LISTED}_{name}"].notna()
        if given.dtype.kind == "f":
            absent = np.nan if figure.absent is None else figure.absent
            given = given.fillna(figure.empty).where(there, absent)
        cells[name] = given
    if figure.absent is None:
        cells = cells[rows[f"{LISTED}_old"].notna() & rows[f"{LISTED}_new"].notna()]
    changed = differ(cells["old"], cells["new"])
    if not changed.any():
        return None
    return cells.assign(changed=changed, effect=_effects(table, figure, cells[changed], sides))
