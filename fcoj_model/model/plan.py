"""A solved plan: its tables, its figures, and what a planner should know before using it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.model import relax
from fcoj_model.model.bottlenecks import trying_easings
from fcoj_model.model.reasons import reasons
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.costs import Category, Charge
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.limits import LimitRows
from fcoj_model.schema.program import Program, Solution, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Caution, Explanation, Headlines, MarginalValues, Results, Tidying
from fcoj_model.topics import CATEGORIES, LIMITS, OUTPUTS, declared


@dataclass(frozen=True)
class Plan:
    tables: Tables
    figures: Figures
    warnings: list[Finding]


def _as_declared(tables: Tables) -> Tables:
    """The one site of a season without `sites` has no name, and is published as empty."""
    shaped = {}
    for name, frame in tables.items():
        shaped[name] = frame.reindex(columns=OUTPUTS[name].names).reset_index(drop=True)
        if "site" in shaped[name]:
            shaped[name]["site"] = pd.array([site or None for site in shaped[name]["site"].tolist()], "str")
    return shaped


def cost_table(season: Season, plan: Solved) -> pd.DataFrame:
    periods = season.periods["period"]
    amounts = {
        name: np.zeros(len(periods)) for name, category in CATEGORIES.items() if category.always_listed
    }
    for charge in declared(Charge):
        index = plan.program.columns[charge.variable].index
        if isinstance(charge.to, Category) and len(charged := charge.charged(season, index)):
            spent = charged["rate"] * plan.values(charge.variable)[charged.index.to_numpy(int)]
            by_period = spent.groupby(charged["period"].to_numpy()).sum().reindex(periods, fill_value=0.0)
            amounts[charge.to.name] = amounts.get(charge.to.name, 0.0) + by_period.to_numpy()
    table = pd.DataFrame({name: amounts[name] for name in CATEGORIES if name in amounts}, index=periods)
    return table.rename_axis(columns="category").stack().rename("amount").reset_index()


def tidied(season: Season, program: Program, x: np.ndarray) -> Solved:
    plan = Solved(program, x)
    for tidying in declared(Tidying):
        plan = tidying.tidied(season, plan)
    return plan


def assemble(season: Season, program: Program, first: CostStage, x: np.ndarray) -> Plan:
    plan, cheapest = tidied(season, program, x), Solved(program, first.solution.x)
    tables = {"costs": cost_table(season, plan), "violations": relax.violations(season, plan, first.bends)}
    for results in declared(Results):
        tables |= results.tables(season, plan, cheapest)
    headlines = {
        "min_cost": program.cost @ cheapest.x,
        "cost": tables["costs"]["amount"].sum(),
        "least_frozen_change": first.frozen_change(program),
    }
    for each in declared(Headlines):
        headlines |= each.figures(season, tables, cheapest)
    warnings = relax.as_findings(tables["violations"], "warning") + relax.advice(season, tables["violations"])
    warnings += [found for caution in declared(Caution) for found in caution.warnings(season, tables)]
    return Plan(_as_declared(tables), Figures(**headlines), warnings)


def _marginal_values(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    """What one more unit of each input is worth, from the duals, in the planner's units."""
    present = [limit for limit in LIMITS if len(program.rows[limit.name].at)]
    parts = [limit.values(LimitRows(limit, season, program), cheapest) for limit in present if limit.values]
    parts += [valued.values(season, program, cheapest) for valued in declared(MarginalValues)]
    values = pd.concat([part for part in parts if len(part)], ignore_index=True)
    # One input may bound several limits, as a tank does at the period's end and on its ships' days.
    keys = [name for name in OUTPUTS["marginal_values"].names if name in values and name != "cost_change"]
    values = values.groupby(keys, sort=False, dropna=False, as_index=False)["cost_change"].sum()
    return values.assign(cost_change=values["cost_change"] + 0.0)  # no minus zero


@contextmanager
def explaining(season: Season, program: Program, first: CostStage) -> Iterator[Callable[[Plan], Tables]]:
    """Gives a function for the tables that say why. They are about the cost stage, so their solves start at once."""
    program, cheapest = program.loosened(first.bends), first.solution

    def explain(plan: Plan) -> Tables:
        tables = {"marginal_values": _marginal_values(season, program, cheapest)}
        for explanation in declared(Explanation):
            tables |= explanation.tables(season, program, cheapest)
        return _as_declared(tables | {"reasons": reasons(season, program, first, plan.tables, tried)})

    with trying_easings(season, program, first) as tried:
        yield explain
