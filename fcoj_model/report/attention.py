"""What needs attention in a plan. The report's first screen and the workbook's summary both show this."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.language.messages import at_site, joined, listed, say, say_count
from fcoj_model.report.answers import dear_days
from fcoj_model.report.families import converted
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.rows import records, sentences
from fcoj_model.triage import group_of, unfolded
from fcoj_model.warehouse.plan_folders import PlanFolder

NOT_TRIED = say("Not tried")
OVERRIDE = say("Override")
_BY_DAY = {"dry": say("Runs dry"), "overflow": say("Overflows"), "limit": say("Over a limit")}
# Bottlenecks that nobody can act on: a signed contract, the crop on the trees, and the share of it that falls.
_BEYOND_REACH = ("commitment", "lot_size", "fruit_loss")


@dataclass(frozen=True)
class Concern:
    tone: Literal["bad", "warn", "note"]
    label: str
    texts: Sequence[str]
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


def with_place(finding: Finding) -> str:
    """Without a file, its place is only a table's name, which tells a planner nothing."""
    return finding.placed if finding.file else finding.text


def _as_findings(table: pd.DataFrame) -> list[Finding]:
    rows = table.astype({"row": "Int64"}).filter([field.name for field in fields(Finding)])
    return [Finding(**row) for row in records(rows)]


def warnings(plan: PlanFolder) -> list[Finding]:
    """In the order of the findings table, without bent limits and daily problems, which are listed on their own."""
    if plan["findings"].empty:
        return []
    found, parts = _as_findings(plan["findings"]), defaultdict(list)
    for part in _as_findings(plan["finding_parts"]):
        parts[group_of(part)].append(part)
    found = [replace(each, parts=tuple(parts[group_of(each)])) for each in found]
    elsewhere = {*plan["violations"]["message"], *plan["daily_problems"]["message"]}
    return [each for each in found if unfolded([each])[0].message not in elsewhere]


def _worst_spells(plan: PlanFolder) -> Iterator[tuple[str, str]]:
    """For each item and site that is short, the worst first: its kind, and the first reason for its worst spell."""
    if not plan["stock"]["shortage"].any():
        return
    stock, reasons = (plan[name].fillna({"site": ""}) for name in ("stock", "reasons"))
    stock = converted(plan, stock, "shortage")
    first = reasons[reasons["kind"] == "shortage"].drop_duplicates(["item", "site", "period"])
    why = dict(zip(first.set_index(["item", "site", "period"]).index, sentences(first), strict=True))
    places = stock.groupby(["item", "site"], sort=False)
    peaks = places["shortage"].max().sort_values(ascending=False, kind="stable")
    for item, site in peaks.index[peaks > DUST]:
        rows = places.get_group((item, site))
        at, short = rows["shortage"].argmax(), rows["shortage"].tolist()
        while at and short[at - 1] > 0:
            at -= 1
        period = rows["period"].iloc[at]
        # A spell with no row of its own is one of those by choice, which share the first row.
        untold = say("{item} is short from {period}.", item=at_site(item, site), period=period)
        shared = next(iter(why.values()), untold)
        yield rows["kind"].iloc[0], why.get((item, site, period), shared)


def _plant_full(plan: PlanFolder) -> Iterator[str]:
    """Only where one more day would save money. All plants together; if they never are, each that is."""
    periods, dear = plan["periods"], dear_days(plan)
    if dear.empty:
        return

    def full(load: pd.DataFrame, dear: pd.DataFrame) -> list[str]:
        capacity = load["boxes_per_day"] * load["max_days"]
        is_full = (capacity > 0) & (load["boxes"] >= capacity * (1 - 1e-6))
        return load["period"][is_full & load["period"].isin(dear["period"])].tolist()

    if when := full(periods, dear):
        yield say_count(
            "No room to catch up in {count} period of {all}: {when}.",
            "No room to catch up in {count} periods of {all}: {when}.",
            len(when),
            all=len(periods),
            when=listed(when),
        )
        return
    plants = {
        site: full(load, dear[dear["site"] == site]) for site, load in plan["plant_load"].groupby("site")
    }
    for site, when in sorted(plants.items(), key=lambda pair: -len(pair[1])):
        if when:
            yield say_count(
                "{site} is full in {count} period of {all}: {when}.",
                "{site} is full in {count} periods of {all}: {when}.",
                len(when),
                site=site,
                all=len(periods),
                when=listed(when),
            )


def told(plan: PlanFolder, kind: str) -> list[str]:
    """The reasons of one kind."""
    return sentences(plan["reasons"][plan["reasons"]["kind"] == kind])


def _bottlenecks(plan: PlanFolder) -> list[str]:
    reasons = plan["reasons"]
    return sentences(reasons[(reasons["kind"] == "bottleneck") & ~reasons["limit"].isin(_BEYOND_REACH)])


def _overrides(plan: PlanFolder) -> Iterator[str]:
    names = [each.name for each in plan.manifest.overrides if each.bears]
    if not names:
        return
    yield say_count(
        "An override stands in for the source's figures: {names}.",
        "{count} overrides stand in for the source's figures: {names}.",
        len(names),
        names=joined("; ", names),
    )


def by_day(plan: PlanFolder) -> list[Concern]:
    """What goes wrong when the plan is followed day by day. Lateness is told where no dry site has told it."""
    problems, stock = plan["daily_problems"], plan["stock"]
    if problems.empty and not stock["late"].any():
        return []
    waits = stock[(stock["late"] > DUST) & ~stock["site"].isin(problems["site"][problems["kind"] == "dry"])]
    late = [
        say(
            "Customers of {item} may wait for {tonnes} t in {period}. An earlier or larger ship would "
            "spare them, or a higher shortage price if one can.",
            item=at_site(row.item, row.site),
            tonnes=row.late,
            period=row.period,
        )
        for row in waits.itertuples()
    ]
    kinds = [
        Concern("bad", label, sentences(problems[problems["kind"] == kind]), "days", "daily_problems")
        for kind, label in _BY_DAY.items()
    ]
    kinds.append(Concern("bad", say("Late"), late, "days", "stock"))
    return [concern for concern in kinds if concern.texts]


def concerns(plan: PlanFolder) -> list[Concern]:
    """The gravest first."""
    found = [with_place(finding) for finding in warnings(plan)]
    spells = list(_worst_spells(plan))
    products = list(dict.fromkeys(text for kind, text in spells if kind == "product"))
    bases = list(dict.fromkeys(text for _, text in spells if text not in products))
    kinds = [
        *by_day(plan),
        Concern("bad", say("Limit broken"), sentences(plan["violations"]), "limits", "violations"),
        Concern("bad", say("Shortage"), products, "reasons", "reasons"),
        Concern("bad", say("Base short"), bases, "reasons", "reasons"),
        Concern("warn", say("Warning"), found, "findings", "findings"),
        Concern("note", OVERRIDE, list(_overrides(plan)), "overrides", "findings"),
        Concern("note", say("Plant full"), list(_plant_full(plan)), "harvest", "periods"),
        Concern("note", say("Bottleneck"), _bottlenecks(plan), "reasons", "reasons"),
        Concern("note", NOT_TRIED, told(plan, "untried"), "reasons", "reasons"),
    ]
    return [concern for concern in kinds if concern.texts]


def notices(plan: PlanFolder) -> Iterator[Notice]:
    """Each kind shows its first and counts the rest, so that none crowds another out."""
    # Nobody can act on what was not tried.
    every = [concern for concern in concerns(plan) if concern.label is not NOT_TRIED]
    room = sum(concern.tone == "bad" for concern in every) <= 1  # for a second warning
    for concern in every:
        shown = concern.texts[: 2 if room and concern.tone == "warn" else 1]
        for count, text in enumerate(shown, 1):
            more = len(concern.texts) - count if count == len(shown) else 0
            yield Notice(concern.tone, concern.label, text, concern.section, more)
