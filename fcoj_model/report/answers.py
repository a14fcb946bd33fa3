"""The first screen's answers: is demand met, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, listed
from fcoj_model.report.formats import DUST, counted
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class Backlog:
    """In tonnes, of all products or of all bases."""

    worst: float
    worst_period: str
    at_end: float
    items: list[str]  # those that are ever short, the worst first


def backlog(plan: PlanFolder, kind: str) -> Backlog:
    short = plan.stock_of(kind, "shortage")
    owed, peaks = short.sum(axis=1), short.max().sort_values(ascending=False, kind="stable")
    return Backlog(owed.max(), owed.idxmax(), owed.iloc[-1], list(peaks.index[peaks > DUST]))


def on_time(plan: PlanFolder) -> float:
    """The share of the tonnes due that are delivered in their own period, the oldest order being served first."""
    short = plan.stock_of("product", "shortage")
    due = plan.by_period(plan["demand"], "product", "tonnes").reindex(columns=short.columns, fill_value=0.0)
    due.iloc[0] = np.maximum(due.iloc[0], short.iloc[0])  # an opening backlog is owed too, but is no demand
    # A backlog carries over, so summing it would count a tonne once for each period that it waits.
    late, total = np.minimum(short, due).to_numpy().sum(), due.to_numpy().sum()
    return 1 - late / total if total else 1.0


def warnings(plan: PlanFolder) -> list[Finding]:
    """Without the bent limits, which the page lists on their own."""
    rows = plan["findings"].astype({"row": "Int64"}).astype(object)
    rows = rows[~rows["message"].isin(plan["violations"]["message"].tolist())]
    return [Finding(**row) for row in rows.where(rows.notna(), None).to_dict("records")]


@dataclass(frozen=True)
class Notice:
    tone: Literal["bad", "warn", "note"]
    label: str
    text: str
    section: str  # where the page says more
    more: int = 0  # of its kind


def notices(plan: PlanFolder, backlogs: dict[str, Backlog], found: list[Finding]) -> Iterator[Notice]:
    """The gravest first. Each kind shows its first and counts the rest, so that none crowds another out."""
    bent, reasons, periods = plan["violations"]["message"], plan["reasons"], plan["periods"]
    if len(bent):
        yield Notice("bad", "Limit bent", bent.iloc[0], "limits", len(bent) - 1)
    short = {kind: owed.items for kind, owed in backlogs.items() if owed.items}
    for kind, (worst, *others) in short.items():
        label = "Shortage" if kind == "product" else "Base short"
        yield Notice("bad", label, _worst_spell(plan, kind, worst), "reasons", len(others))
    shown = found[: 1 if bool(len(bent)) + len(short) > 1 else 2]
    for finding in shown:
        more = len(found) - len(shown) if finding is shown[-1] else 0
        yield Notice("warn", "Warning", str(finding) if finding.file else finding.message, "findings", more)
    capacity = periods["boxes_per_day"] * periods["max_days"]
    full = periods["period"][(capacity > 0) & (periods["boxes"] >= capacity * (1 - 1e-6))]
    if len(full):
        text = f"No room to catch up in {counted(len(full), 'period')} of {len(periods)}: {listed(full)}."
        yield Notice("note", "Plant full", text, "harvest")
    dearest = reasons["message"][reasons["kind"] == "bottleneck"]
    if len(dearest):
        yield Notice("note", "Bottleneck", dearest.iloc[0], "reasons", len(dearest) - 1)


def _worst_spell(plan: PlanFolder, kind: str, item: str) -> str:
    """The first reason for the spell of shortage that holds the item's peak."""
    short: pd.Series = plan.stock_of(kind, "shortage")[item]
    reasons = plan["reasons"]
    spells = reasons[(reasons["item"] == item) & reasons["period"].isin(short.loc[: short.idxmax()].index)]
    messages = spells.drop_duplicates("period")["message"]
    return messages.iloc[-1] if len(messages) else f"{item} is short in {short.idxmax()}."
