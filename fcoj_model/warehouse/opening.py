"""Opening a season that has no count yet with the closing stock planned for the season before it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.errors import FcojError
from fcoj_model.findings import Finding, amount, doubt, errors_in, listed, warning
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, respelt
from fcoj_model.schema.tables import empty_frame, with_types
from fcoj_model.topics import STAGED
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_LONGEST_GAP = pd.Timedelta(days=183)  # a season that ended earlier still is not the one before


def _closings(
    home: Home, snapshot: Snapshot, first_day: pd.Timestamp
) -> Iterator[tuple[pd.Timestamp, str, PlanFolder]]:
    """For each other season, as planned by the as-of date: its last period end before `first_day`."""
    for row in history.current_on(home, snapshot.as_of):
        if history.season_key(row["season"]) != history.season_key(snapshot.season):
            plan = PlanFolder.named(home, row["plan_id"])
            periods = plan["periods"].sort_values("end")
            ended = periods[periods["end"].between(first_day - _LONGEST_GAP, first_day, inclusive="left")]
            if len(ended):
                yield ended["end"].iloc[-1], ended["period"].iloc[-1], plan


def _carried(snapshot: Snapshot, closing: pd.DataFrame, whose: str) -> tuple[pd.DataFrame, list[Finding]]:
    sites, findings = declared_names(snapshot.tables, "site"), []
    keys = ["item", "site"] if sites else ["item"]
    owed = closing.groupby("item")["shortage"].sum()
    if short := [f"{amount(tonnes)} t of {item}" for item, tonnes in owed[owed > 0].items()]:
        message = (
            f"{whose} ends owing {listed(short)}. That is not carried over: enter it as opening_backlog."
        )
        findings.append(warning(message, table="stock"))
    named = closing[[*keys, "closing"]].astype(dict.fromkeys(keys, "str")).fillna({"site": "no site"})
    rows = respelt({"": named}, like=snapshot.tables)[""].groupby(keys, as_index=False)["closing"].sum()
    rows = rows.assign(tonnes=rows["closing"].clip(lower=0).round(6))
    known = rows["item"].isin(declared_names(snapshot.tables, "item"))
    if sites:
        known &= rows["site"].isin(sites)
    if len(lost := rows[~known & (rows["tonnes"] > 0)]):
        names = (f"{amount(row['tonnes'])} t of {' at '.join(row[keys])}" for _, row in lost.iterrows())
        message = (
            f"{whose} ends with {listed(names)}, which this season has no name for and opens without. "
            "Use the same names in both seasons, or give this one a count."
        )
        findings.append(doubt("opening stock", message, table="stock"))
    return rows[known].reset_index(drop=True), findings


def with_opening_stock(home: Home, snapshot: Snapshot) -> Snapshot:
    """The stock is then an input like any other: validated, kept with the plan, and part of its plan_id."""
    counted = len(snapshot.tables.get("stock", ()))
    if snapshot.settings.opening_stock != "planned" or counted or errors_in(snapshot.findings):
        return snapshot
    first_day = snapshot.tables["periods"]["start"].min()
    try:
        found = max(_closings(home, snapshot, first_day), key=lambda each: each[0], default=None)
        stock = found[2]["stock"] if found else pd.DataFrame()
    except (OSError, ArrowException) as cause:
        raise FcojError(
            f"Another season's plan cannot be read ({cause}). Restore its folder, or withdraw it."
        ) from cause
    if not found:
        message = (
            f"The season has no count, and the season before it has no plan as of {snapshot.as_of} or earlier, "
            "so it opens with empty tanks. Plan that season first, or give this one a count."
        )
        return replace(
            snapshot, findings=[*snapshot.findings, doubt("opening stock", message, table="stock")]
        )
    end, period, plan = found
    whose = f"The plan of {plan.manifest.season}"
    rows, findings = _carried(snapshot, stock[stock["period"] == period], whose)
    if end + timedelta(days=1) < first_day:
        message = (
            f"{whose} gives the stock of {end.date()}, and this season opens with it on {first_day.date()}."
        )
        findings.append(warning(message, table="stock"))
    shape = empty_frame(STAGED["stock"].in_season("site" in rows))
    rows = rows.assign(date=pd.NaT, _file=f"plan {plan.manifest.plan_id}", _row=0)
    return replace(
        snapshot,
        tables=snapshot.tables | {"stock": with_types(rows[shape.columns], shape.dtypes)},
        findings=[*snapshot.findings, *findings],
    )
