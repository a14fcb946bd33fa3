"""How a published plan stands up to errors, and what more protection would cost."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.analysis.common import Analysis, plan_of, publish
from fcoj_model.analysis.shortfalls import shortfalls
from fcoj_model.errors import Infeasible, UsageError
from fcoj_model.inputs import staging
from fcoj_model.model import simulation
from fcoj_model.report.analysis_pages import stress_page
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.warehouse import catalog, parquet, views
from fcoj_model.warehouse.home import Home


def _summary(values: np.ndarray) -> dict[str, float]:
    return {
        "mean": values.mean(),
        "standard_error": values.std(ddof=1) / np.sqrt(len(values)),
        "p95": float(np.quantile(values, 0.95)),
        "worst": values.max(),
    }


def _at_budget(season: Season, budget: float, draws: simulation.Draws) -> dict[str, Any]:
    season = season.with_settings(acidity_budget=budget)
    try:
        plan = plan_of(season)
    except Infeasible:
        return {"acidity_budget": budget, "status": "infeasible"}
    risk = _summary(simulation.off_specification(season, plan.tables, draws))
    status = "relaxed" if len(plan.tables["violations"]) else "optimal"
    row = {"acidity_budget": budget, "status": status, "off_specification": risk["mean"]}
    return plan.figures.model_dump() | risk | row


def stress(home: Home, plan: str, draws: int, seed: int, errors: simulation.Errors) -> Analysis:
    shares = errors.yield_error, errors.crop_error, errors.shared_error
    if not (2 <= draws <= 100_000 and seed >= 0 and all(0 <= share < 1 for share in shares)):
        raise UsageError(
            "Give 2 to 100,000 draws, a seed of 0 or more, and errors as shares from 0 to under 1."
        )
    if not errors.shared_error - 1 < errors.crop_bias < 1:
        raise UsageError(
            "Give the crop bias as a share, such as -0.05 for crops 5% under their forecast. "
            "Together with the shared error it must leave some crop."
        )
    found = catalog.find(home, plan)
    with staging.in_memory(catalog.stored_snapshot(home, found)) as staged:  # validated when it was planned
        season = staged.season(found.settings)
    tables = parquet.read_tables(home.plans / found.plan_id)
    drawn = simulation.draw(season, draws, seed, errors)
    measures = [
        {"measure": "off specification"} | _summary(simulation.off_specification(season, tables, drawn)),
        {"measure": "shortfall"} | _summary(simulation.shortfall(season, tables, drawn)),
    ]
    # A blend has bases of one family only.
    full = float((season.bases["acidity_error"] > 0).groupby(season.bases["family"]).sum().max())
    budgets = [*(budget for budget in (0.0, 0.5, 1.0, 2.0, 3.0) if budget < full), full]
    prices = [_at_budget(season, budget, drawn) for budget in budgets]
    # Those that have a default count only where they are set, so that the id is the same without them.
    given = {name: x for name, x in errors._asdict().items() if x or name not in errors._field_defaults}
    parameters: dict[str, Any] = {"draws": draws, "seed": seed} | given
    if season.has_families:
        parameters["tonnes_of"] = CONCENTRATE
    results = {
        "stress": pd.DataFrame(measures),
        "robustness": pd.DataFrame(prices, columns=ANALYSES["robustness"].names),
        "shortfalls": shortfalls(season, tables, drawn),
    }
    page, who = partial(stress_page, found, parameters), views.reader_of(home, found)
    return publish(home, "stress", {"plan_id": found.plan_id} | parameters, results, page, who)
