"""What commands print. Users' text is never taken for markup."""

import codecs
import io
import json
import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from fcoj_model.findings import Finding, shortages
from fcoj_model.language.messages import amount
from fcoj_model.warehouse.home import Home

if TYPE_CHECKING:
    from fcoj_model.analysis.common import Analysis
    from fcoj_model.warehouse.plan_folders import PlanFolder
    from fcoj_model.warehouse.result import Result

out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)
MOST_WARNINGS = 10
_IN_ASCII = str.maketrans(
    {"→": "->", "≤": "<=", "≥": ">=", "×": "x", "…": "...", "°": "deg ", "\N{NO-BREAK SPACE}": " "}
    | dict.fromkeys("−–—", "-")
)


class _ToConsole(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        err.print(record.getMessage(), style="dim")  # through Rich, which keeps it clear of the spinner


def _spelt_out(fault: UnicodeError) -> tuple[str, int]:
    if not isinstance(fault, UnicodeEncodeError):
        raise fault
    signs = fault.object[fault.start : fault.end].translate(_IN_ASCII)
    return signs.encode("ascii", "backslashreplace").decode(), fault.end


def allow_any_encoding() -> None:
    """What a stream cannot encode is spelt out in ASCII. On Windows, redirected output is in cp1252."""
    codecs.register_error("fcoj", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fcoj")


def show_progress() -> None:
    """A long solve's progress, on standard error."""
    log = logging.getLogger("fcoj_model.progress")
    log.setLevel(logging.INFO)
    log.addHandler(_ToConsole())
    log.propagate = False


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, default=str, allow_nan=False))


def print_section(title: str, lines: Iterable[str]) -> None:
    out.print(title, style="bold")
    for line in lines:
        out.print(f"  {line}")


def print_table(rows: Iterable[dict[str, Any]], **formats: str) -> None:
    """The columns named; one with a format holds numbers."""
    table = Table(box=None, pad_edge=False)
    for name, spec in formats.items():
        table.add_column(name.replace("_", " "), justify="right" if spec else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if row[n] is None else format(row[n], spec)) for n, spec in formats.items()))
    out.print(table, soft_wrap=False)


def announce(analysis: "Analysis", as_json: bool, status: str = "done") -> dict[str, list[dict[str, Any]]]:
    """Its tables for printing; none if it has just been printed as JSON."""
    data = analysis.as_dict() | {"status": status}
    if as_json:
        print_json(data)
        return {}
    out.print(f"Tables: {analysis.folder}\nReport: {analysis.report}\n")
    return data["tables"]


def print_findings(findings: Sequence[Finding], console: Console = out, every: bool = False) -> None:
    warnings = [finding for finding in findings if finding.severity == "warning"]
    hidden = set() if every else set(warnings[MOST_WARNINGS:])
    for finding in findings:
        if finding not in hidden:
            style = "red" if finding.severity == "error" else "yellow"
            console.print(Text.assemble((f"{finding.severity}: ", style), str(finding)))
            for part in finding.parts[1 : MOST_WARNINGS + 1] if every else ():
                console.print(Text(f"  {part}", "dim"))
    if hidden:
        console.print(f"{len(hidden)} more warnings; --json lists them all.")


def _since_plan_before(result: "Result", home: Home, plan: "PlanFolder") -> Iterator[tuple[str, str]]:
    """The picks that moved, if there is a plan before, and the largest revision, if there is any."""
    from fcoj_model.language.formats import percent
    from fcoj_model.report.picks import since_plan_before
    from fcoj_model.report.revisions.telling import largest_of, revised_since_plan_before

    if picks := since_plan_before(home, plan):
        moved = f"{amount(picks.boxes)} boxes, {percent(picks.share)} of those planned"
        yield "Picks moved", moved if picks.boxes else "none"
    revised = result.revised
    if revised is None:
        revised = largest_of(revised_since_plan_before(home, plan) or [])
    if revised:
        yield "Revised", revised


def _shortages(result: "Result", plan: "PlanFolder") -> Iterator[tuple[str, str]]:
    """At the periods' ends, and then on the days between."""
    from fcoj_model.report.answers import late
    from fcoj_model.report.families import has_families, total_unit

    short = " and ".join(f"up to {each}" for each in shortages(result.product_shortage, result.base_shortage))
    problems, waiting = plan["daily_problems"], late(plan)
    if short:
        unit = ", as concentrate" if has_families(plan) else ""
        yield "Shortages", f"{short}{unit} (fcoj explain {result.plan_id})"
    else:
        yield "Shortages", "none at the periods' ends" if waiting or len(problems) else "none"
    if waiting:
        yield "Late", f"{amount(waiting)} {total_unit(plan)}, which customers wait for until ships arrive"
    if len(problems):
        count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
        yield "Day by day", f"{count}, from {problems['date'].min().date()}; see below"


def print_result(result: "Result") -> None:
    from fcoj_model.warehouse.plan_folders import PlanFolder

    home = Home(result.folder.parent.parent)
    plan = PlanFolder.named(home, result.plan_id)
    head = f"Plan {result.plan_id} ({result.status}): season {result.season}, as of {result.as_of}"
    out.print(f"{head}, from {result.plan_from}", style="bold")
    above = (result.cost - result.min_cost) / abs(result.min_cost) if result.min_cost else 0
    before, after = amount(result.ratio_deviation_at_min_cost), amount(result.ratio_deviation)
    for label, text in [
        ("Cost", f"{result.cost:,.2f}" + (f" ({above:.2%} above the least)" if above > 1e-7 else "")),
        ("Ratio deviation", f"{before} before the goal stage, {after} after"),
        *_shortages(result, plan),
        *_since_plan_before(result, home, plan),
        ("Tables", str(result.folder)),
        ("Warehouse", str(home.warehouse)),
    ]:
        out.print(f"  {label:<16} {text}")
    if not result.new:
        out.print("These inputs were planned before, so nothing new is published.")
    if not (result.current or result.held or result.trial or result.decision == "rejected"):
        out.print(
            "This is not the season's current plan. `fcoj plans` shows which is; `fcoj withdraw` retires one."
        )
    print_findings(result.findings)
    if result.view:
        out.print("The workbook and orders in the language and currency asked for are beside the report.")
    out.print(f"Report: {result.report}")
