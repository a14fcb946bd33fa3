"""Adopting a what-if and revoking an override. Each plans the season again, one at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from filelock import FileLock

from fcoj_model import steps
from fcoj_model.errors import BadInput, FcojError, Infeasible, UsageError
from fcoj_model.findings import error, warning
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.request import Request, Source
from fcoj_model.inputs.store import absolute
from fcoj_model.language.messages import Text, listed, say
from fcoj_model.overriding import store
from fcoj_model.overriding.applying import with_overrides
from fcoj_model.overriding.store import Act, Override, Proposal
from fcoj_model.runtime import environment
from fcoj_model.runtime.credentials import redact
from fcoj_model.warehouse import catalog, history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Manifest
from fcoj_model.warehouse.result import Result
from fcoj_model.warehouse.runs import Run

LISTED = [
    *("override_id", "season", "name", "plan_id", "as_of", "by", "at", "why", "cells", "state", "applies"),
    *("in_current_plan", "newer_data", "state_then", "revoked_by", "revoked_at", "revoked_why", "until"),
]


@dataclass(frozen=True)
class Replanning:
    """How the season is planned again."""

    origin: str
    source: Source | None = None  # by default, the one that the what-if or the newest plan read
    connections: Connections | None = None
    on_step: Callable[[str], object] = lambda name: None


def _newest_plan(home: Home, season: str) -> Manifest | None:
    """A plan that is dated earlier than this one could not become current."""
    rows = [row for row in catalog.plans(home, season) if row["is_current"] or row["held"]]
    rows = [row for row in rows if not row["withdrawn"]]
    return history.manifest(home, rows[-1]["plan_id"]) if rows else None


def _request(home: Home, what_if: Proposal, how: Replanning, as_what_if: bool) -> Request:
    """As the what-if was asked, or as the season was last planned."""
    source, settings, as_of = what_if.source, what_if.asked, what_if.as_of
    if newest := _newest_plan(home, what_if.season):
        if newest.as_of > as_of or not as_what_if:
            source, settings = newest.source, newest.settings.model_dump(include=set(newest.asked))
        as_of = max(as_of, newest.as_of)
    if source == redact(absolute(environment.source())):
        source = environment.source()  # which may have the credentials that no record keeps
    if (chosen := how.source or source) is None:
        raise UsageError(
            f"Season {what_if.season} was planned from DataFrames. Give them again, as `source`."
        )
    return Request(chosen, date.today(), what_if.season, as_of, settings, how.connections)


def _plan(run: Run, request: Request, how: Replanning) -> Result:
    how.on_step("pull")
    steps.pull(run, request.snapshot)
    return steps.after_pull(run, how.on_step)


@contextmanager
def _in_turn(home: Home, act: Act) -> Iterator[None]:
    """So that of two people's decisions the later plan has both. The system frees the lock if its holder dies."""
    if not act.by:
        raise UsageError("Say who decides, with --by NAME.")
    with FileLock(home.root / ".overrides.lock"):
        yield


def adoptable(home: Home, plan: Manifest) -> Proposal:
    """Raises BadInput with the reason if it is not."""
    proposal = store.proposal_of(home, plan.plan_id)
    if plan.scenario is None:
        why = say("Plan {plan} is no what-if, so there is nothing to adopt.", plan=plan.plan_id)
    elif proposal is None:
        why = say("What '{name}' changed is not on record. Try it again, then adopt it.", name=plan.scenario)
    elif "previous_harvest" in proposal.facts:
        why = say(
            "'{name}' changes previous_harvest, which each week takes from the plan before. To keep a pick, "
            "fix it in firm_harvest.",
            name=plan.scenario,
        )
    elif proposal.facts:
        why = say(
            "'{name}' changes {tables}, so it cannot be adopted. Counts and logs are facts: mend them at the "
            "source. Only the arrival of logged cargo that is still at sea can be overridden.",
            name=plan.scenario,
            tables=listed(proposal.facts),
        )
    elif not proposal.edits:
        why = say("'{name}' changes no figure, so there is nothing to adopt.", name=plan.scenario)
    else:
        return proposal
    raise BadInput([error(why)])


def _not_adopted(name: str, failure: FcojError) -> Text:
    if isinstance(failure, Infeasible):
        return say("'{name}' is not adopted, since the season has no plan with it.", name=name)
    return say(
        "'{name}' is not adopted, since the inputs now have a fault. Mend it, and adopt again.", name=name
    )


def adopt(home: Home, plan: str, act: Act, how: Replanning) -> tuple[Override, Result]:
    """Where it leaves no plan, nothing is adopted. After any other failure it stays, and adopting again plans."""
    proposal = adoptable(home, catalog.find(home, plan))
    with _in_turn(home, act):
        request = _request(home, proposal, how, as_what_if=True)
        run = Run.start(home, how.origin)
        override, is_new = store.add(home, proposal, act)
        try:
            result = _plan(run, request, how)
        except FcojError as failure:
            told, own = failure.findings, override.override_id
            if is_new and isinstance(failure, BadInput | Infeasible):
                store.discard(home, override)
                # No failed week, since nothing changed.
                run.save(run.load().model_copy(update={"trial": True}))
                told = [finding for finding in told if f"({own})" not in finding.message]
                last = _not_adopted(proposal.name, failure)
            else:
                last = say(
                    "'{name}' is adopted ({override}), but no plan has it yet. Adopt it again, or plan the season.",
                    name=proposal.name,
                    override=own,
                )
            failure.tell([*told, error(last)])
            raise
    unexpected = map(warning, surprises(home, override.override_id, result.plan_id))
    return override, replace(result, findings=[*unexpected, *result.findings])


def surprises(home: Home, override_id: str, plan_id: str) -> list[Text]:
    """Where the plan that an adoption gave is not the what-if that was seen."""
    override, plan = store.find(home, override_id), history.manifest(home, plan_id)
    applied, told = store.in_plan(plan.overrides, store.every(home, plan.season)).get(override_id), []
    if not (applied and applied.bears):
        told.append(
            say("The override changes nothing in this plan. Try the what-if again on today's inputs.")
        )
    with suppress(FileNotFoundError):
        what_if = history.manifest(home, override.plan_id)
        if not math.isclose(plan.figures.cost, what_if.figures.cost, rel_tol=1e-6, abs_tol=1):
            told.append(
                say(
                    "This is not the plan that you tried, since the inputs or the other overrides have changed. "
                    "Its net cost is {cost:money}, and the what-if's was {tried:money}.",
                    cost=plan.figures.cost,
                    tried=what_if.figures.cost,
                )
            )
    return told


def revoke(home: Home, override_id: str, act: Act, how: Replanning) -> tuple[Override, Result]:
    """It stays revoked even if no plan comes of it."""
    override = store.find(home, override_id)
    with _in_turn(home, act):
        request = _request(home, override, how, as_what_if=False)
        override = store.end(home, override.override_id, act, request.as_of or override.as_of)
        try:
            return override, _plan(Run.start(home, how.origin), request, how)
        except FcojError as failure:
            last = say("'{name}' is revoked, but the season has no new plan yet.", name=override.name)
            failure.tell([*failure.findings, error(last)])
            raise


DECISIONS = {"adopt": adopt, "revoke": revoke}  # of a what-if's plan_id, and of an override's id


def _judged(home: Home, last: Override, how: Replanning) -> dict[str, dict[str, Any]]:
    """By the source as of the newest plan's date, and by any newer data. If it cannot be read, by that plan."""
    plan, judged = _newest_plan(home, last.season), defaultdict[str, dict[str, Any]](dict)
    for name, each in store.in_plan(plan.overrides if plan else [], store.every(home, last.season)).items():
        judged[name]["state"] = each.state
    with suppress(FcojError):
        request = _request(home, last, how, as_what_if=False)
        planned = with_overrides(home, request.snapshot())
        for each in planned.overrides or []:
            judged[each.override_id]["state"] = each.state
        if (newest := replace(request, as_of=None).snapshot()).as_of > planned.as_of:
            for each in with_overrides(home, newest).overrides or []:
                judged[each.override_id] |= {"newer_data": newest.as_of, "state_then": each.state}
    return judged


def listing(home: Home, season: str | None, how: Replanning) -> list[dict[str, Any]]:
    """Every override, oldest first, as `fcoj overrides --json` gives it."""
    known = store.every(home, season)
    judged: dict[str, dict[str, Any]] = {}
    for last in {history.season_key(each.season): each for each in known if not each.revoked}.values():
        judged |= _judged(home, last, how)
    current = [row["plan_id"] for row in catalog.plans(home) if row["is_current"]]
    planned = store.in_plan(
        [x for plan_id in current for x in history.manifest(home, plan_id).overrides], known
    )
    rows = []
    for each in known:
        own = {"state": "revoked"} if each.revoked else judged.get(each.override_id, {})
        state = own.get("state", "unknown")
        revoked = each.revoked.model_dump() if each.revoked else dict.fromkeys(Act.model_fields)
        rows.append(
            each.model_dump(include={"override_id", "season", "name", "plan_id", "as_of", "until"})
            | each.adopted.model_dump()
            | {"state": state, "applies": state in ("applies", "partly"), "cells": len(each.edits)}
            | {"in_current_plan": each.override_id in planned}
            | {name: own.get(name) for name in ("newer_data", "state_then")}
            | {f"revoked_{name}": value for name, value in revoked.items()}
        )
    return rows
