"""A hedge's outlooks: what-ifs with chances, each validated, built and solved alone."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fcoj_model.analysis.changes import changed
from fcoj_model.analysis.common import as_planned, audited_plan, validated_season
from fcoj_model.analysis.scenario_file import Scenario, read_scenarios
from fcoj_model.errors import BadInput, Infeasible
from fcoj_model.findings import error, errors_in
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.messages import say
from fcoj_model.model.plan import Plan
from fcoj_model.model.program import build
from fcoj_model.model.stages import CostStage, cost_stage
from fcoj_model.schema.program import Program
from fcoj_model.schema.season import Season
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import RunRecord


@dataclass(frozen=True)
class Outlook:
    """A season and its own cheapest plan."""

    name: str
    season: Season
    program: Program
    first: CostStage

    @classmethod
    def of(cls, name: str, season: Season) -> "Outlook":
        """A hedge weighs costs alone: no pick is frozen, and nothing is spent on centring ratios."""
        season = season.with_settings(frozen_days=0, cost_slack=0.0, goal_price=None)
        program = build(season)
        return cls(name, season, program, cost_stage(season, program))

    def audited(self, x: np.ndarray) -> Plan:
        """Any plan of this outlook, in the place of its cheapest."""
        first = replace(self.first, solution=replace(self.first.solution, x=x))
        return audited_plan(self.season, self.program, first, x)


def _weight(scenario: Scenario) -> float:
    try:
        return float(scenario.chance or "")
    except ValueError:
        return math.nan


def read_outlooks(file: Path) -> list[tuple[Scenario, float]]:
    """Each with its chance. They add up to 1."""
    unchanged, *listed = read_scenarios(file)
    listed = [unchanged, *listed] if unchanged.chance else listed
    weights = [_weight(scenario) for scenario in listed]
    faults = []
    for name in (each.name for each in listed if not 0 < _weight(each) < math.inf):
        text = say("The outlook '{name}' needs a `chance`: a number above 0, such as 1 or 0.25.", name=name)
        faults.append(error(text, file=str(file)))
    if faults:
        raise BadInput(faults)
    shares = np.array(weights) / max(weights)
    return list(zip(listed, (shares / shares.sum()).tolist(), strict=True))


def season_of(home: Home, snapshot: Snapshot, scenario: Scenario) -> tuple[Season, RunRecord]:
    """As a what-if's plan would see it."""
    filled = partial(as_planned, home)
    return validated_season(lambda: filled(changed(snapshot, scenario, filled)))


def _calendar(season: Season) -> list:
    return [season.plan_from, *season.periods[["period", "start", "end"]].to_numpy().tolist()]


def season_beside(
    home: Home, snapshot: Snapshot, scenario: Scenario, unchanged: Season
) -> tuple[Season, RunRecord]:
    """An outlook's season, which must have the unchanged one's periods and settings."""
    name = scenario.name
    try:
        season, record = season_of(home, snapshot, scenario)
    except BadInput as refusal:
        told = error(say("The outlook '{name}' has faults.", name=name))
        raise BadInput([told, *errors_in(refusal.findings)]) from None
    if season.settings.deciding() != unchanged.settings.deciding():
        raise BadInput(
            say(
                "Outlooks may not differ in settings. Take those of '{name}' out, and give them with --set.",
                name=name,
            )
        )
    if _calendar(season) != _calendar(unchanged):
        raise BadInput(
            say("Outlooks may not differ in periods. Take the change of dates out of '{name}'.", name=name)
        )
    return season, record


def solved_alone(name: str, season: Season) -> Outlook:
    try:
        return Outlook.of(name, season)
    except Infeasible as failure:
        told = say(
            "The outlook '{name}' has no plan, whatever is bought. Mend it, or leave it out.", name=name
        )
        raise Infeasible([error(told), *failure.findings]) from None
