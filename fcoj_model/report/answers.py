"""The first screen's answers: how far demand is met, and what is owed."""

from dataclasses import dataclass

import numpy as np

from fcoj_model.report.formats import DUST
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
