"""The desk's pages. All lie in one folder, and their links are relative, so they work under any base URL."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from fastapi.responses import HTMLResponse, Response
from jinja2 import ChoiceLoader, Environment, PackageLoader

from fcoj_model.desk import entries, jobs, results
from fcoj_model.desk.access import Visitor
from fcoj_model.desk.choices import choices_of
from fcoj_model.desk.fields import Filled
from fcoj_model.desk.jobs import Job
from fcoj_model.desk.results import Headline
from fcoj_model.language.messages import restored, to_say
from fcoj_model.language.reader import languages
from fcoj_model.operations.adopting import surprises
from fcoj_model.overriding import store
from fcoj_model.report import override_words, pages
from fcoj_model.report.families import has_families
from fcoj_model.report.quote_page import quote_page
from fcoj_model.review import standing
from fcoj_model.runtime import environment
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.history import Row, same_season, season_key
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; frame-ancestors 'self'"
    ),
}
_MOST_JOBS = 12
_STEPS = {
    "pull": to_say("Preparing the figures"),
    "validate": to_say("Checking them"),
    "solve": to_say("Finding the least cost"),
    "goal": to_say("Centring the ratios"),
    "schedule": to_say("Scheduling the days"),
    "publish": to_say("Writing the report"),
}
_KINDS = {
    "what-ifs": to_say("What-if"),
    "quote": to_say("Quote"),
    "adopt": to_say("Adoption"),
    "revoke": to_say("Revocation"),
}


@dataclass(frozen=True)
class View:
    """What every page of one request needs."""

    home: Home
    visitor: Visitor
    rows: list[Row]  # all that HOME has published
    season: str | None

    @cached_property
    def current(self) -> PlanFolder | None:
        row = standing.current_of(self.rows, self.season) if self.season else None
        return PlanFolder.named(self.home, row["plan_id"]) if row else None

    def row(self, plan_id: str | None) -> Row | None:
        return next((row for row in self.rows if row["plan_id"] == plan_id), None)


@cache
def _templates() -> Environment:
    shared = pages.environment()
    assert shared.loader
    return shared.overlay(loader=ChoiceLoader([PackageLoader(__package__), shared.loader]))


def _page(name: str, status: int = 200, **context: Any) -> Response:
    page = _templates().get_template(name).render(context, languages=languages())
    return HTMLResponse(page, status, HEADERS)


def refusal(status: int, messages: Sequence[str]) -> Response:
    return _page("refused.html", status, messages=messages)


def _shared(view: View, typed: Sequence[Filled]) -> dict[str, Any]:
    current = view.current
    choices = choices_of(view.home, current.manifest.plan_id) if current else None
    kinds = entries.offered(choices) if choices else {}
    return {
        "visitor": view.visitor,
        "form_id": secrets.token_hex(8),
        "season": view.season,
        "current": current and Headline.of(current),
        "as_concentrate": current and has_families(current),
        "choices": choices,
        "kinds": kinds,
        "entries": [entry for entry in typed if entry.typed["kind"] in kinds],
        "zone": environment.zone(),
        "job_kinds": _KINDS,
    }


def desk(
    view: View, typed: Sequence[Filled] = (), quote: Filled | None = None, decided: str = ""
) -> Response:
    home, season = view.home, view.season or ""
    held, current = standing.asked_about(home, season), view.current
    recent = [job for job in jobs.newest(home, _MOST_JOBS) if same_season(job.order.season, season)]
    known = store.every(home, season) if season else []
    applied = store.in_plan(current.manifest.overrides if current else [], known)
    just_decided = view.row(decided)
    return _page(
        "desk.html",
        422 if any(each.errors for each in [*typed, quote] if each) else 200,
        **_shared(view, typed),
        seasons=list({season_key(row["season"]): row["season"] for row in view.rows}.values()),
        told=just_decided and standing.among(view.rows, just_decided).sentence,
        held=held,
        held_figures=held and Headline.of(PlanFolder.named(home, held.plan["plan_id"])),
        overrides=[each for each in known if not each.revoked],
        applied=applied,
        out_of_step=standing.out_of_step(home, current.manifest) if current else [],
        states=override_words.STATES,
        cell_lines=override_words.lines,
        quote=quote or Filled({}),
        quote_fields=entries.QUOTE,
        jobs=[jobs.as_it_stands(home, job) for job in recent],
    )


def progress(job: Job) -> Response:
    page = _page("progress.html", job=job, steps=_STEPS, job_kinds=_KINDS, zone=environment.zone())
    page.headers["Refresh"] = f"0; url={job.job_id}?wait"
    return page


def job_page(view: View, job: Job) -> Response:
    """Of a job that has ended."""
    home, order = view.home, job.order
    if order.kind == "quote" and job.result:
        plan, tables = PlanFolder.named(home, order.plan_id), parquet.read_tables(home.analyses / job.result)
        page = quote_page(plan.manifest, has_families(plan), tables, at_desk=True)
        return HTMLResponse(page, headers=HEADERS)
    before = PlanFolder.named(home, order.plan_id) if order.what_ifs else None
    new = view.row(job.result)
    context = _shared(view, [Filled(typed) for typed in order.entries])
    for entry in context["entries"]:
        entries.understood(entry, context["choices"])
    planned = PlanFolder.named(home, new["plan_id"]) if new else None
    adopted = job.override_id if order.kind == "adopt" else ""
    return _page(
        "job.html",
        **context,
        job=job,
        before=before and Headline.of(before),
        results=[results.beside(home, before, outcome) for outcome in job.outcomes if before],
        failure=[restored(str(each["message"]), each["wording"]) for each in job.failure],
        new=planned and Headline.of(planned),
        surprises=surprises(home, adopted, new["plan_id"]) if new and adopted else [],
        troubles=planned and results.troubles(planned),
        new_standing=new and standing.among(view.rows, new),
    )
