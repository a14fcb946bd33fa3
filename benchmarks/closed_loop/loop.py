"""A season in a folder, planned each Monday from the logs that following the plans has left there."""

from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from benchmarks.closed_loop import checks
from benchmarks.closed_loop.company import Company
from benchmarks.closed_loop.simulator import Plan, Simulator
from fcoj_model.errors import FcojError
from fcoj_model.findings import errors_in
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.model import plan as planning
from fcoj_model.model import stages
from fcoj_model.model.audit import audit
from fcoj_model.model.program import build
from fcoj_model.topics.schedule.dispatch import schedule


@dataclass
class Outcome:
    faults: list[str] = field(default_factory=list)
    foretold: list[str] = field(default_factory=list)  # juice was late, in a week whose schedule said so
    weeks: int = 0
    ships: int = 0
    plant_days: int = 0
    sundays: int = 0  # of those
    days_changed: int = 0  # in the week ahead, a plant runs where the plan before had it rest, or the reverse

    def __str__(self) -> str:
        summary = (
            f"{self.weeks} plans, {self.ships} ships, {self.plant_days} plant days of which {self.sundays} Sundays, "
            f"{self.days_changed} days changed from the plan before"
        )
        return "\n  ".join(
            [summary, *(f"FAULT: {x}" for x in self.faults), *(f"foretold: {x}" for x in self.foretold)]
        )


def _planned(folder: Path, day: date) -> Plan:
    snapshot = Request(folder, day, as_of=day).snapshot()
    if errors := errors_in(snapshot.findings):
        raise FcojError(errors)
    with staging.in_memory(snapshot) as staged:
        season = staged.season(snapshot.settings)
    program = build(season)
    first = stages.cost_stage(season, program)
    plan = planning.assemble(season, program, first, stages.goal_stage(program, first, season.settings))
    made = schedule(season, plan.tables)
    findings = pd.DataFrame(map(asdict, made.warnings), columns=["table", "message"])
    tables = plan.tables | {"schedule": made.table, "findings": findings}
    if faults := audit(season, tables, plan.figures):
        raise FcojError(f"The audit refused the plan: {faults[0]}.")
    return tables


def _keep_to(plan: Plan, week: list[date], company: Company) -> None:
    """Leaves what the plan has still to pick as `previous_harvest`, as the pull would from a HOME."""
    keys = ["supplier", "fruit", "period", *(["site"] if company["sites"] else [])]
    done = plan["schedule"][plan["schedule"]["date"] <= pd.Timestamp(week[-1])]
    done = done.assign(period=done["date"].dt.date.map(company.period_of), boxes=-done["boxes"])
    left = pd.concat([plan["harvest"], done]).groupby(keys)["boxes"].sum().clip(lower=0)
    left.to_csv(company.folder / "previous_harvest.csv")


def _running(plan: Plan, week: list[date]) -> set[tuple[str, date]]:
    table = plan["schedule"].fillna({"site": ""})
    return {
        (site, day) for site, day in zip(table["site"], table["date"].dt.date, strict=True) if day in week
    }


def _follow(simulator: Simulator, plan: Plan, week: list[date], outcome: Outcome) -> None:
    company, owed, shipped = simulator.company, simulator.owed(week[0]), len(simulator.ships)
    late: dict[tuple[str, str], tuple[float, str]] = {}
    for day in simulator.follow(plan, week):
        for (site, item), tonnes in checks.waits_not_called(simulator, plan, week[0], owed, day).items():
            wait = f"on {day} customers at {site or 'the plant'} waited for {tonnes:.1f} t of {item} more than planned"
            late[site, item] = max(late.get((site, item), (0.0, "")), (tonnes, wait))
    problems = [wait for _, wait in late.values()]
    for cargo, ordered in simulator.ships[shipped:]:
        if cargo.tonnes < ordered - checks.a_truckload(company, cargo.item):
            problems.append(
                f"the ship to {cargo.destination} of {cargo.date} lacked {ordered - cargo.tonnes:.1f} t of {cargo.item}"
            )
    warned = plan["findings"]["message"][plan["findings"]["table"] == "schedule"]
    is_foretold = any(message.startswith(f"From {day}") for message in warned for day in week)
    (outcome.foretold if is_foretold else outcome.faults).extend(problems)


def closed_loop(folder: Path) -> Outcome:
    """The folder's logs are overwritten. The first plan is made on the season's first day."""
    company = Company(folder)
    simulator = Simulator(company)
    outcome, before = Outcome(), None
    starts = [at for at, day in enumerate(company.days) if not at or day.weekday() == 0]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        week = company.days[start:end]
        company.read_drops(week[0])
        simulator.write_logs(week[0])
        try:
            plan = _planned(folder, week[0])
        except FcojError as refusal:
            outcome.faults.append(f"no plan on {week[0]}: {refusal}")
            break
        if before:
            outcome.faults += checks.ships_dropped(before, plan, week)
            outcome.days_changed += len(_running(before, week) ^ _running(plan, week))
        _follow(simulator, plan, week, outcome)
        if "change_price" in company.settings:
            _keep_to(plan, week, company)
        outcome.weeks, before = outcome.weeks + 1, plan
    outcome.faults += [*checks.plants(simulator), *checks.ships(simulator), *checks.lanes(simulator)]
    days = {(row.site, row.date) for row in simulator.picked}
    outcome.plant_days, outcome.sundays = len(days), sum(day.weekday() == 6 for _, day in days)
    outcome.ships = len({(c.date, c.destination, company.family[c.item]) for c, _ in simulator.ships})
    return outcome
