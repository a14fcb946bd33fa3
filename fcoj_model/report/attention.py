"""What needs attention in a plan. The report's first screen and the workbook's summary both show this."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Literal

import pandas as pd

from fcoj_model.findings import Finding, listed
from fcoj_model.report.answers import backlog
from fcoj_model.report.formats import counted
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class Concern:
    tone: Literal["bad", "warn", "note"]
    label: str
    texts: list[str]
    section: str  # where the page says more
    sheet: str  # and the workbook


@dataclass(frozen=True)
class Notice:
    """A line of the first screen."""

    tone: str
    label: str
    text: str
    section: str
    more: int  # of its kind


def warnings(plan: PlanFolder) -> list[Finding]:
    """In the order of the findings table, without the bent limits, which are listed on their own."""
    rows = plan["findings"].astype({"row": "Int64"}).astype(object)
    rows = rows[~rows["message"].isin(plan["violations"]["message"].tolist())]
    rows = rows.filter([field.name for field in fields(Finding)])
    return [Finding(**row) for row in rows.where(rows.notna(), None).to_dict("records")]


def _worst_spells(plan: PlanFolder, kind: str) -> Iterator[str]:
    """For each item that is short, the first reason for the spell of shortage that holds its peak."""
    shortages, reasons = plan.stock_of(kind, "shortage"), plan["reasons"]
    for item in backlog(plan, kind).items:
        short: pd.Series = shortages[item]
        spells = reasons[
            (reasons["item"] == item) & reasons["period"].isin(short.loc[: short.idxmax()].index)
        ]
        messages = spells.drop_duplicates("period")["message"]
        yield messages.iloc[-1] if len(messages) else f"{item} is short in {short.idxmax()}."


def _plant_full(periods: pd.DataFrame) -> Iterator[str]:
    capacity = periods["boxes_per_day"] * periods["max_days"]
    full = periods["period"][(capacity > 0) & (periods["boxes"] >= capacity * (1 - 1e-6))]
    if len(full):
        yield f"No room to catch up in {counted(len(full), 'period')} of {len(periods)}: {listed(full)}."


def concerns(plan: PlanFolder) -> list[Concern]:
    """The gravest first."""
    found = [str(finding) if finding.file else finding.message for finding in warnings(plan)]
    dearest = plan["reasons"]["message"][plan["reasons"]["kind"] == "bottleneck"]
    kinds = [
        Concern("bad", "Limit bent", list(plan["violations"]["message"]), "limits", "violations"),
        Concern("bad", "Shortage", list(_worst_spells(plan, "product")), "reasons", "reasons"),
        Concern("bad", "Base short", list(_worst_spells(plan, "base")), "reasons", "reasons"),
        Concern("warn", "Warning", found, "findings", "findings"),
        Concern("note", "Plant full", list(_plant_full(plan["periods"])), "harvest", "periods"),
        Concern("note", "Bottleneck", list(dearest), "reasons", "reasons"),
    ]
    return [concern for concern in kinds if concern.texts]


def notices(plan: PlanFolder) -> Iterator[Notice]:
    """Each kind shows its first and counts the rest, so that none crowds another out."""
    every = concerns(plan)
    room = sum(concern.tone == "bad" for concern in every) <= 1  # for a second warning
    for concern in every:
        shown = concern.texts[: 2 if room and concern.tone == "warn" else 1]
        for count, text in enumerate(shown, 1):
            more = len(concern.texts) - count if count == len(shown) else 0
            yield Notice(concern.tone, concern.label, text, concern.section, more)
