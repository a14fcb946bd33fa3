"""Running what-ifs. Each is validated, audited and published as a plan that never becomes current."""

import shutil
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model import steps
from fcoj_model.analysis.changes import before_and_after
from fcoj_model.analysis.common import Analysis, TakeSnapshot, as_planned, off_target, publish, validated_run
from fcoj_model.analysis.differences import differences
from fcoj_model.analysis.misses import misses
from fcoj_model.analysis.scenario_file import Scenario, read_scenarios
from fcoj_model.errors import BadInput, FcojError, Infeasible
from fcoj_model.findings import doubts_in, errors_in
from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.messages import joined, worded
from fcoj_model.language.reader import Reader
from fcoj_model.overriding import store
from fcoj_model.overriding.applying import with_overrides
from fcoj_model.overriding.proposing import proposal
from fcoj_model.report.analysis_pages import scenarios_page
from fcoj_model.report.answers import to_spend
from fcoj_model.report.families import has_families
from fcoj_model.runtime.processes import in_parallel
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import MANIFEST
from fcoj_model.warehouse.runs import Run

Outcome = dict[str, Any]  # a row of the `scenarios` table
_COLUMNS = ANALYSES["scenarios"].names


def _outcome(scenario: Scenario, failure: FcojError, sentences: Iterable[str]) -> Outcome:
    """A doubt comes first. All is plain text, since Airflow hands it from task to task."""
    text = joined(" ", [*(doubt.placed for doubt in doubts_in(failure.findings)[:1]), *sentences])
    return {"scenario": scenario.name, "status": failure.status} | worded(text) | {"message": str(text)}


def _no_plan(scenario: Scenario, failure: FcojError) -> Outcome:
    return _outcome(scenario, failure, [errors_in(failure.findings)[0].placed])


def run_scenario(
    home: Home, snapshot: Snapshot, scenario: Scenario, on_step: Callable[[str], object] = lambda name: None
) -> Outcome:
    """An infeasible or invalid what-if is an outcome. A fault of the machine is raised, to be tried again."""
    snapshot = with_overrides(home, snapshot)
    before, after = snapshot.tables, snapshot

    def changed() -> Snapshot:
        """Within the pull, so that a change that cannot be made is on the run's record."""
        nonlocal before, after
        before, after = before_and_after(snapshot, scenario, partial(as_planned, home))
        return after

    run = Run.start(home, "scenario")
    try:
        steps.pull(run, changed, scenario.name)
        own_id = run.load().plan_id
        if own_id and (home.plans / own_id / MANIFEST).exists():  # asked before, of the same season
            steps.validate(run)
            shutil.rmtree(run.folder)  # nothing was done, so there is nothing to record
        else:
            own_id = steps.after_pull(run, on_step).plan_id
            shutil.rmtree(run.work)
    except BadInput as failure:
        return _no_plan(scenario, failure)
    except Infeasible as failure:
        model = steps.Model(run)
        return _outcome(scenario, failure, misses(model.season, model.program))
    store.propose(home, proposal(own_id, scenario.name, snapshot, before, after))
    plan = history.manifest(home, own_id)
    known = vars(plan) | vars(plan.figures)
    return {name: known[name] for name in _COLUMNS if name in known}


def attempt(
    home: Home, snapshot: Snapshot, scenario: Scenario, on_step: Callable[[str], object] = lambda name: None
) -> Outcome:
    """A fault of the machine is an outcome too, so that it stops no other what-if."""
    try:
        return run_scenario(home, snapshot, scenario, on_step)
    except FcojError as failure:
        return _no_plan(scenario, failure)


def summarise(home: Home, outcomes: list[Outcome], who: Reader | None = None) -> Analysis:
    """`outcomes` in the file's order, the unchanged season first."""
    table = pd.DataFrame(outcomes, columns=_COLUMNS)
    table["cost_change"] = table["cost"] - table["cost"][0]
    parameters = {outcome["scenario"]: outcome.get("plan_id") or outcome["message"] for outcome in outcomes}
    plans = {at: PlanFolder.named(home, each) for at, each in table["plan_id"].dropna().items()}
    for at, plan in plans.items():
        table.loc[at, ["off_target", "to_spend"]] = off_target(plan["quality"]), to_spend(plan["costs"])
    effects = [
        row | {"scenario": table["scenario"][at]}
        for at, plan in plans.items()
        if at and 0 in plans
        for row in differences(plans[0], plan)
    ]
    first = next(iter(plans.values()), None)
    page = partial(scenarios_page, first.manifest if first else None, any(map(has_families, plans.values())))
    tables = {"scenarios": table, "scenario_effects": pd.DataFrame(effects)}
    return publish(home, "scenarios", parameters, tables, page, who or Reader())


def checked(take_snapshot: TakeSnapshot, file: Path) -> tuple[Snapshot, list[Scenario]]:
    """The season and the file's scenarios. A fault of the season is told once, here, and not for each what-if."""
    wanted, snapshot = read_scenarios(file), take_snapshot()
    with validated_run(lambda: snapshot):
        return snapshot, wanted


def fingerprint(snapshot: Snapshot) -> str:
    return plan_id(snapshot, mid_season=True)


def read_again(take_snapshot: TakeSnapshot, expected: str) -> Snapshot:
    """For a what-if in another task, which would otherwise take a change in the source for its own effect."""
    snapshot = take_snapshot()
    if errors_in(snapshot.findings) or fingerprint(snapshot) != expected:
        raise BadInput("The source changed while the what-ifs ran. Run them all again, from list_scenarios.")
    return snapshot


def scenarios(home: Home, take_snapshot: TakeSnapshot, file: Path, jobs: int) -> Analysis:
    snapshot, wanted = checked(lambda: with_overrides(home, take_snapshot()), file)
    outcomes = in_parallel(partial(attempt, home, snapshot), wanted, jobs, _no_plan)
    ended = {row["scenario"]: row for row in outcomes}
    return summarise(home, [ended[scenario.name] for scenario in wanted], snapshot.settings.reader)
