"""report.html of a plan."""

from importlib import import_module
from pathlib import Path

from pyarrow import ArrowException

from fcoj_model.language.reader import writing_for
from fcoj_model.report import answers, attention, families, orders, override_words, plan_charts
from fcoj_model.report.blends import blend_tables
from fcoj_model.report.causes import PlanBetween
from fcoj_model.report.pages import compile_templates, render
from fcoj_model.report.picks import since_plan_before
from fcoj_model.report.since_before import SinceBefore, since_before
from fcoj_model.report.week import Week, this_week
from fcoj_model.runtime import environment
from fcoj_model.schema.rows import sentences
from fcoj_model.topics import TOPICS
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


def plan_page(home: Home, plan: PlanFolder, week: Week | None, since: SinceBefore, query: str = "") -> str:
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
        "revised": since.revised,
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
            "harvest": plan_charts.harvest(plan),
            "ripening": plan_charts.ripening(plan),
            "stocks": plan_charts.stocks(plan, backlogs),
            "ratios": plan_charts.ratios(plan),
            "attributes": plan_charts.attributes(plan),
            "costs": plan_charts.costs(plan),
            "day_values": plan_charts.day_values(plan),
        },
    }
    try:
        return render("plan", **context, last=since.last, moved=since.moved, why=since.why)
    except (OSError, ArrowException):  # the page reads more of the plan before, whose folder may be damaged
        return render("plan", **context, last=since.last, moved=None)


def write_report(
    folder: Path, manifest: Manifest, home: Home, held: bool = False, plan_between: PlanBetween | None = None
) -> SinceBefore:
    """Into a plan's folder, from the tables in it. A plan with a schedule also gets its suppliers' orders.

    Gives what the page tells of the plan before.
    """
    plan = PlanFolder(manifest, folder)
    since = since_before(home, plan, plan_between)
    with writing_for(manifest.settings.reader):
        if week := this_week(plan):
            orders.write_orders(folder, week, trial=Run(home, manifest.run_id).load().trial, held=held)
        (folder / REPORT).write_text(plan_page(home, plan, week, since), encoding="utf-8")
    return since
