"""report.html of a plan."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from pyarrow import ArrowException

from fcoj_model.language.reader import writing_for
from fcoj_model.report import answers, attention, families, orders, override_words, plan_charts
from fcoj_model.report.blends import blend_tables
from fcoj_model.report.causes import REVISED, Causes, PlanBetween, causes
from fcoj_model.report.movement import Movement
from fcoj_model.report.pages import compile_templates, render
from fcoj_model.report.picks import since_plan_before
from fcoj_model.report.revisions.telling import Revision, revised_since_plan_before
from fcoj_model.report.week import Week, this_week
from fcoj_model.runtime import environment
from fcoj_model.schema.rows import sentences
from fcoj_model.topics import TOPICS
from fcoj_model.warehouse.history import before_at_publishing
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.publishing import REPORT
from fcoj_model.warehouse.records import Manifest
from fcoj_model.warehouse.runs import Run


def load() -> None:
    """All that can be done before there is a plan."""
    compile_templates("page", "parts", "plan", "movement", "feedback", "revisions", "overrides")


def _sections(plan: PlanFolder) -> dict[str, object]:
    """By topic, what its section.html shows. A topic's `section` gives None where it has nothing to say."""
    modules = {x.name: import_module(f"fcoj_model.topics.{x.name}.section") for x in TOPICS if x.has_section}
    return {name: shown for name, module in modules.items() if (shown := module.section(plan))}


def _causes(moved: Movement, plan_between: PlanBetween | None) -> Causes:
    """They are kept in the plan's manifest, so that no later view of it needs a solve."""
    plan = moved.after.manifest
    if plan.causes is not None and plan.plan_before == moved.before.manifest.plan_id:
        return replace(causes(moved, None), amounts=plan.causes)
    found = causes(moved, plan_between)
    plan.causes = found.amounts
    return found


def plan_page(
    home: Home,
    plan: PlanFolder,
    week: Week | None,
    plan_between: PlanBetween | None,
    revised: list[Revision] | None,
    query: str = "",
) -> str:
    backlogs = {kind: answers.backlog(plan, kind) for kind in ("product", "base")}
    reasons, lots = plan["reasons"], plan["lots"]
    bottlenecks = reasons[reasons["kind"] == "bottleneck"]
    context = {
        "plan": plan.manifest,
        "figures": plan.manifest.figures,
        "week": week,
        "orders": week and orders.links(week, query),
        "periods": plan["periods"].to_dict("records"),
        "has_families": families.has_families(plan),
        "total_unit": families.total_unit(plan),
        "late": answers.late(plan),
        "daily_problems": plan["daily_problems"].to_dict("records"),
        "by_day": attention.by_day(plan),
        "on_time": answers.on_time(plan),
        **backlogs,
        "notices": list(attention.notices(plan)),
        "spending": answers.spending(plan),
        "closing_stock": answers.closing_stock(plan),
        "picks": since_plan_before(home, plan),
        "revised": revised,
        "sections": _sections(plan),
        "has_sites": bool(plan.site_key),
        "books": plan["reconciliation"].to_dict("records"),
        "cost_colours": plan_charts.COST_COLOURS,
        "fruits": lots.groupby("fruit").sum(numeric_only=True).reset_index().to_dict("records"),
        "bought": lots.groupby("terms")["planned"].sum().to_dict(),
        "blends": list(blend_tables(plan)),
        "bent": sentences(plan["violations"]),
        "shortages": attention.told(plan, "shortage"),
        "lateness": attention.told(plan, "late"),
        "untried": attention.told(plan, "untried"),
        "bottlenecks": list(zip(sentences(bottlenecks), bottlenecks["saving"], strict=True)),
        "findings": attention.warnings(plan),
        "with_place": attention.with_place,
        "override_states": override_words.STATES,
        "override_lines": override_words.lines,
        "zone": environment.zone,
        "charts": {
            draw.__name__: draw(plan)
            for draw in (
                plan_charts.harvest,
                plan_charts.ripening,
                plan_charts.stocks,
                plan_charts.ratios,
                plan_charts.attributes,
                plan_charts.costs,
                plan_charts.day_values,
            )
        },
    }
    last = before_at_publishing(home, plan.manifest)
    try:
        moved = Movement(PlanFolder.of(home, last), plan) if last else None
        why = _causes(moved, plan_between) if moved and moved.comparable else None
        if why and revised and len(revised) == 1 and revised[0].effect and REVISED in why.amounts:
            revised[0] = replace(
                revised[0], effect=why.amounts[REVISED]
            )  # solved, so better than an estimate
        return render("plan", **context, last=last, moved=moved, why=why)
    except (OSError, ArrowException):  # damage to an old plan's folder must not hold up a new plan
        return render("plan", **context, last=last, moved=None)


def write_report(
    folder: Path, manifest: Manifest, home: Home, held: bool = False, plan_between: PlanBetween | None = None
) -> list[Revision]:
    """Into a plan's folder, from the tables in it. A plan with a schedule also gets its suppliers' orders.

    Gives the revisions that the page lists.
    """
    plan = PlanFolder(manifest, folder)
    revised = revised_since_plan_before(home, plan)
    with writing_for(manifest.settings.reader):
        if week := this_week(plan):
            orders.write_orders(folder, week, trial=Run(home, manifest.run_id).load().trial, held=held)
        (folder / REPORT).write_text(plan_page(home, plan, week, plan_between, revised), encoding="utf-8")
    return revised or []
