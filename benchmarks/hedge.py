"""A hedge of ten outlooks: `python -m benchmarks.hedge NAME FOLDER [ARGUMENT]...`, as in contenders.py."""

import json
import sys
import time
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from highspy import Highs, HighsModelStatus, MatrixFormat, ObjSense

from benchmarks import floor, seasons
from benchmarks.measure import HEDGE_UNTIL
from fcoj_model.analysis.buying import held
from fcoj_model.analysis.hedge import hedging_of, seasons_of
from fcoj_model.analysis.outlooks import read_outlooks, season_of
from fcoj_model.analysis.scenario_file import UNCHANGED, Scenario
from fcoj_model.example.outlooks import ERRORS_OF_MAY
from fcoj_model.inputs.request import Request
from fcoj_model.model import hedging
from fcoj_model.model.highs import optimal_face
from fcoj_model.model.program import build
from fcoj_model.schema.program import Program, Solution
from fcoj_model.warehouse.home import Home


def prepare(folder: Path, size: str, seed: str) -> dict[str, float]:
    """The crop is off as in the example's ten seasons. Spot fruit is then 5% dearer for each 1% that it lacks."""
    seasons.write(folder / "season", seasons.SIZES[size], int(seed))
    periods, suppliers = (pd.read_csv(folder / "season" / f"{name}.csv") for name in ("periods", "suppliers"))
    later = {
        "supplier": suppliers["supplier"][suppliers["spot"] == 1].tolist(),
        "period": periods["period"][periods["start"] >= HEDGE_UNTIL].tolist(),
    }
    outlooks = [
        {
            "name": season,
            "chance": 1,
            "changes": [
                {"table": "harvest_forecast", "scale": {"boxes": 1 + error / 100}},
                {"table": "fruit_prices", "where": later, "scale": {"price": 1 - 5 * error / 100}},
            ],
        }
        for season, error in ERRORS_OF_MAY.items()
    ]
    (folder / "outlooks.yaml").write_text(json.dumps(outlooks), encoding="utf-8")
    return {"outlooks": len(outlooks)}


@dataclass
class Solver:
    """Only HiGHS's own run is timed."""

    seconds: float = 0.0
    processor: float = 0.0
    programs: int = 0

    def minimise(self, lp: Program, objective: np.ndarray) -> Solution | None:
        highs, (rows, columns), scale = Highs(), lp.matrix.shape, floor.scale_of(objective)
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", floor.solver_for(int(np.count_nonzero(lp.upper))))
        highs.passModel(
            *(columns, rows, lp.matrix.nnz, int(MatrixFormat.kColwise), int(ObjSense.kMinimize), 0.0),
            *(objective * scale, np.zeros(columns), lp.upper, lp.row_lower, lp.row_upper),
            *(lp.matrix.indptr, lp.matrix.indices, lp.matrix.data, np.zeros(columns, dtype=np.int32)),
        )
        began, used = time.perf_counter(), time.process_time()
        highs.run()
        self.seconds += time.perf_counter() - began
        self.processor += time.process_time() - used
        self.programs += 1
        if highs.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        reduced_costs, duals = (np.where(np.abs(x) > 1e-6, x, 0.0) for x in (found.col_dual, found.row_dual))
        return Solution(np.maximum(found.col_value, 0.0), reduced_costs, duals, np.empty(0))

    def in_turn(self, lp: Program, *objectives: np.ndarray) -> np.ndarray:
        """Each among the plans that are best by those before."""
        for objective in objectives:
            if not (best := self.minimise(lp, objective)):
                raise RuntimeError("HiGHS found no optimum")
            lp = optimal_face(lp, best)
        assert best
        return best.x


def highs(folder: Path) -> dict[str, float]:
    """Every program that the command solves, but for the easings that explain its what-if."""
    home, outlooks = Home.at(folder / "home"), read_outlooks(folder / "outlooks.yaml")
    snapshot = Request(folder / "season", date.today()).snapshot()
    read = seasons_of(home, snapshot, [scenario for scenario, _ in outlooks])
    chances = {scenario.name: chance for scenario, chance in outlooks}
    it = hedging_of(read, chances, date.fromisoformat(HEDGE_UNTIL), hedging.Aversion(0.0, 0.2))
    assert it.unchanged
    solver, usual = Solver(), it.unchanged.program
    decided = it.buying.matrix(it.unchanged) @ solver.in_turn(usual, usual.cost, usual.deviation)
    copies = [replace(copy, own=solver.in_turn(copy.program, copy.program.cost)) for copy in it.copies]
    forecast_cost = 0.0
    for copy in copies:
        kept = hedging.holding(copy, decided)
        loose, distance = hedging.straying(kept, it.buying.weights)
        exactly = solver.minimise(kept, kept.cost)
        x = exactly.x if exactly else solver.in_turn(loose, distance, loose.cost)[: len(copy.own)]
        forecast_cost += copy.chance * copy.cost(x)
    stack = hedging.stacked(copies, it.aversion)
    x = solver.in_turn(stack, stack.cost)
    plans = np.split(x, np.cumsum([len(copy.own) for copy in copies]))[:-1]
    asked = np.asarray(hedging.wanted(copies, plans).any(axis=0))
    for copy, plan in zip(copies, plans, strict=True):
        solver.in_turn(*hedging.nudging(copy, plan, asked))
    changes = held(read[UNCHANGED][0], it.buying, copies[0].decisions @ plans[0])
    what_if = build(season_of(home, snapshot, Scenario(name="held", changes=changes))[0])
    solver.in_turn(what_if, what_if.cost, what_if.deviation)
    return vars(solver) | {
        "columns": len(stack.cost),
        "objective": stack.cost @ x,
        "hindsight_cost": sum(copy.chance * copy.cost(copy.own) for copy in copies),
        "forecast_cost": forecast_cost,
    }


if __name__ == "__main__":
    name, folder, *others = sys.argv[1:]
    print(json.dumps(prepare(Path(folder), *others) if name == "prepare" else highs(Path(folder))))
