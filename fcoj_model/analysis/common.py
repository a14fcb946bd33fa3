"""What the analyses share: their result, and solving a season under other settings."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model import steps
from fcoj_model.errors import Unpublishable
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.reader import Reader
from fcoj_model.model.audit import audit
from fcoj_model.model.plan import Plan, assemble
from fcoj_model.model.program import build
from fcoj_model.model.stages import CostStage, cost_stage, goal_stage
from fcoj_model.overriding.applying import with_overrides
from fcoj_model.schema.program import Program
from fcoj_model.schema.season import Season
from fcoj_model.warehouse import parquet, publishing
from fcoj_model.warehouse.anchor import with_previous_harvest
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.opening import with_opening_stock
from fcoj_model.warehouse.records import RunRecord
from fcoj_model.warehouse.runs import Run

TakeSnapshot = Callable[[], Snapshot]


@dataclass(frozen=True)
class Analysis:
    """A published frontier, stress test, set of what-ifs, quote, hedge, comparison or replay."""

    analysis_id: str
    kind: str
    parameters: dict[str, Any]
    folder: Path
    tables: dict[str, pd.DataFrame]
    view: Path | None = None  # has the page, if `folder` has it for another reader

    @property
    def report(self) -> Path:
        return (self.view or self.folder) / publishing.REPORT

    def as_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        rows = {name: parquet.plain_rows(self.folder / f"{name}.parquet") for name in self.tables}
        paths = {"folder": str(self.folder), "report": str(self.report)}
        known = {name: value for name, value in vars(self).items() if name != "view"}
        return {"status": "done"} | known | paths | {"tables": rows}


def publish(
    home: Home,
    kind: str,
    parameters: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    page: publishing.Page,
    who: Reader,
) -> Analysis:
    folder = publishing.publish_analysis(home, kind, parameters, tables, page, who)
    view = publishing.analysis_view(home, folder, page, who)
    return Analysis(folder.name, kind, parameters, folder, parquet.read_tables(folder), view)


def off_target(quality: pd.DataFrame) -> float:
    """How far blends are from their target ratio on average. Each counts by its solids, as concentrate does."""
    solids = quality["tonnes"] * quality["acidity"] * quality["ratio"]
    off = (quality["ratio"] - quality["ratio_target"]).abs()
    return round(float((off * solids).sum() / solids.sum()), 9) if len(quality) else 0.0


def as_planned(home: Home, snapshot: Snapshot) -> Snapshot:
    """With all that a real run would add from HOME: overrides, opening stock and the picks to keep to."""
    return with_previous_harvest(home, with_opening_stock(home, with_overrides(home, snapshot)))


@contextmanager
def validated_run(take_snapshot: TakeSnapshot) -> Iterator[Run]:
    """A scratch run, pulled and validated. Raises BadInput with the season's faults."""
    with Run.scratch() as run:
        steps.pull(run, take_snapshot)
        steps.validate(run)
        yield run


def validated_season(take_snapshot: TakeSnapshot) -> tuple[Season, RunRecord]:
    """The season, and the record that names it and gives the id that its plan has."""
    with validated_run(take_snapshot) as run:
        return steps.load_season(run), run.load()


def audited_plan(season: Season, program: Program, first: CostStage, x: np.ndarray | None = None) -> Plan:
    """A figure in an analysis is held to the same audit as a published plan. `x` stands in for the goal stage."""
    plan = assemble(season, program, first, goal_stage(program, first, season.settings) if x is None else x)
    if faults := audit(season, plan.tables, plan.figures):
        raise Unpublishable(f"The audit refused a plan of this analysis: {faults[0]}.")
    return plan


def plan_of(season: Season) -> Plan:
    """The season's plan, audited and not published."""
    program = build(season)
    return audited_plan(season, program, cost_stage(season, program))
