"""A plan's headline figures, and a what-if beside the plan that it started from."""

from dataclasses import dataclass
from typing import Any

from fcoj_model.analysis.differences import differences
from fcoj_model.errors import BadInput
from fcoj_model.language.messages import parts_of, restored
from fcoj_model.operations.adopting import adoptable
from fcoj_model.overriding import store
from fcoj_model.report import answers, attention, override_words
from fcoj_model.schema.rows import sentences
from fcoj_model.schema.tables import PICK
from fcoj_model.topics.steadiness.results import changes
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest

_SHOWN = 8


@dataclass(frozen=True)
class Headline:
    plan: Manifest
    to_spend: float
    short: float  # tonnes of product, in the worst period
    base_short: float
    owed: float  # tonnes of product, summed over the periods' ends
    late: float
    broken: list[str]  # limits

    @classmethod
    def of(cls, plan: PlanFolder) -> "Headline":
        product, base = answers.backlog(plan, "product"), answers.backlog(plan, "base")
        return cls(
            plan.manifest,
            to_spend=answers.to_spend(plan["costs"]),
            short=product.worst,
            base_short=base.worst,
            owed=product.by_item.sum().sum(),
            late=answers.late(plan),
            broken=sentences(plan["violations"]),
        )


def troubles(plan: PlanFolder) -> list[str]:
    return [text for concern in attention.concerns(plan) if concern.tone != "note" for text in concern.texts]


def _moved_picks(before: PlanFolder, after: PlanFolder) -> tuple[list[dict[str, Any]], int]:
    """The soonest, since those are the ones to act on, and how many more there are."""
    keys = [*PICK, *after.site_key]
    rows = changes(before["harvest"].groupby(keys, as_index=False)["boxes"].sum(), after["harvest"])
    place = {period: at for at, period in enumerate(after["periods"]["period"])}
    rows = rows.assign(place=rows["period"].map(place), size=-rows["change"].abs()).query("size <= -1")
    return rows.sort_values(["place", "size"])[:_SHOWN].to_dict("records"), max(0, len(rows) - _SHOWN)


def _adoption(home: Home, plan: Manifest) -> dict[str, Any]:
    try:
        proposal = adoptable(home, plan)
    except BadInput as refusal:
        return {"not_adoptable": refusal.findings[0].text}
    known = store.every(home)
    return {
        "cells": override_words.lines(proposal.edits[:_SHOWN]),
        "more_cells": len(proposal.edits) - _SHOWN,
        "adopted": store.standing_for(proposal, known),
        "overlapping": store.overlapping(proposal, known),
    }


def beside(home: Home, before: PlanFolder, outcome: dict[str, Any]) -> dict[str, Any]:
    """What the page shows of one what-if."""
    if not outcome["plan_id"]:
        why = restored(outcome["message"], outcome["wording"])
        return {"status": outcome["status"], "why": parts_of(why)}
    after = PlanFolder.named(home, outcome["plan_id"])
    known = set(troubles(before))
    picks, more_picks = _moved_picks(before, after)
    return {
        "after": Headline.of(after),
        "troubles": [text for text in troubles(after) if text not in known],
        "story": [restored(row["message"], row["wording"]) for row in differences(before, after)],
        "picks": picks,
        "more_picks": more_picks,
    } | _adoption(home, after.manifest)
