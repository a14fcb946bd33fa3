"""What needs attention in a plan. The report's first screen and the workbook's summary both show this."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Literal

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.language.messages import amount, at_site, counted, listed
from fcoj_model.report.families import converted
from fcoj_model.schema.noise import DUST
from fcoj_model.triage import group_of, unfolded
from fcoj_model.warehouse.plan_folders import PlanFolder

NOT_TRIED = "Not tried"
_BY_DAY = {"dry": "Runs dry", "overflow": "Overflows", "limit": "Over a limit"}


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


def _as_findings(table: pd.DataFrame) -> list[Finding]:
    rows = table.astype({"row": "Int64"}).astype(object).filter([field.name for field in fields(Finding)])
    return [Finding(**row) for row in rows.where(rows.notna(), None).to_dict("records")]


def warnings(plan: PlanFolder) -> list[Finding]:
    """In the order of the findings table, without bent limits and daily problems, which are listed on their own."""
    found, parts = _as_findings(plan["findings"]), defaultdict(list)
    for part in _as_findings(plan["finding_parts"]) if any(each.kind for each in found) else []:
        parts[group_of(part)].append(part)
    found = [replace(each, parts=tuple(parts[group_of(each)])) for each in found]
    elsewhere = {*plan["violations"]["message"], *plan["daily_problems"]["message"]}
    return [each for each in found if unfolded([each])[0].message not in elsewhere]


def _worst_spells(plan: PlanFolder) -> Iterator[tuple[str, str]]:
    """For each item and site that is short, the worst first: its kind, and the first reason for its worst spell."""
    stock, reasons = (plan[name].fillna({"site": ""}) for name in ("stock", "reasons"))
    stock = converted(plan, stock, "shortage")
    first = reasons[reasons["kind"] == "shortage"].drop_duplicates(["item", "site", "period"])
    messages = first.set_index(["item", "site", "period"])["message"].to_dict()
    places = stock.groupby(["item", "site"], sort=False)
    peaks = places["shortage"].max().sort_values(ascending=False, kind="stable")
    for item, site in peaks.index[peaks > DUST]:
        rows = places.get_group((item, site))
        at, short = rows["shortage"].argmax(), rows["shortage"].tolist()
        while at and short[at - 1] > 0:
            at -= 1
        period = rows["period"].iloc[at]
        # A spell with no row of its own is one of those by choice, which share the first row.
        shared = next(iter(messages.values()), f"{at_site(item, site)} is short from {period}.")
        yield rows["kind"].iloc[0], messages.get((item, site, period), shared)


def _plant_full(plan: PlanFolder) -> Iterator[str]:
    """All plants together; if they never are, each that is."""
    periods = plan["periods"]

    def full(load: pd.DataFrame) -> pd.DataFrame:
        capacity = load["boxes_per_day"] * load["max_days"]
        return load[(capacity > 0) & (load["boxes"] >= capacity * (1 - 1e-6))]

    def when(rows: pd.DataFrame) -> str:
        return f"in {counted(len(rows), 'period')} of {len(periods)}: {listed(rows['period'])}."

    if len(together := full(periods)):
        yield f"No room to catch up {when(together)}"
    else:
        for site, rows in sorted(full(plan["plant_load"]).groupby("site"), key=lambda pair: -len(pair[1])):
            yield f"{site} is full {when(rows)}"


def told(plan: PlanFolder, kind: str) -> list[str]:
    """The reasons of one kind."""
    return plan["reasons"]["message"][plan["reasons"]["kind"] == kind].tolist()


def by_day(plan: PlanFolder) -> list[Concern]:
    """What goes wrong when the plan is followed day by day. Lateness is told where no dry site has told it."""
    problems, stock = plan["daily_problems"], plan["stock"]
    waits = stock[(stock["late"] > DUST) & ~stock["site"].isin(problems["site"][problems["kind"] == "dry"])]
    late = [
        f"Customers of {at_site(row.item, row.site)} may wait for {amount(row.late)} t in {row.period}. "
        "An earlier or larger ship would spare them, or a higher shortage price if one can."
        for row in waits.itertuples()
    ]
    kinds = [
        Concern("bad", label, list(problems["message"][problems["kind"] == kind]), "days", "daily_problems")
        for kind, label in _BY_DAY.items()
    ]
    return [concern for concern in [*kinds, Concern("bad", "Late", late, "days", "stock")] if concern.texts]


def concerns(plan: PlanFolder) -> list[Concern]:
    """The gravest first."""
    found = [str(finding) if finding.file else finding.message for finding in warnings(plan)]
    spells = list(_worst_spells(plan))
    products = list(dict.fromkeys(text for kind, text in spells if kind == "product"))
    bases = list(dict.fromkeys(text for _, text in spells if text not in products))
    kinds = [
        *by_day(plan),
        Concern("bad", "Limit bent", list(plan["violations"]["message"]), "limits", "violations"),
        Concern("bad", "Shortage", products, "reasons", "reasons"),
        Concern("bad", "Base short", bases, "reasons", "reasons"),
        Concern("warn", "Warning", found, "findings", "findings"),
        Concern("note", "Plant full", list(_plant_full(plan)), "harvest", "periods"),
        Concern("note", "Bottleneck", told(plan, "bottleneck"), "reasons", "reasons"),
        Concern("note", NOT_TRIED, told(plan, "untried"), "reasons", "reasons"),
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
