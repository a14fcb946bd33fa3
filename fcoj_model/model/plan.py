"""A solved plan: its tables, its figures, and what a planner should know before using it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fcoj_model.findings import Finding, amount, listed, warning
from fcoj_model.model import relax
from fcoj_model.model.marginals import entry_prices, marginal_values
from fcoj_model.model.program import Program
from fcoj_model.model.reasons import reasons
from fcoj_model.model.results import Tables, blend_table, plan_tables, ratio_deviation
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS


@dataclass(frozen=True)
class Plan:
    tables: Tables
    figures: Figures
    warnings: list[Finding]


def _declared(tables: Tables) -> Tables:
    return {name: frame[OUTPUTS[name].names].reset_index(drop=True) for name, frame in tables.items()}


def assemble(season: Season, program: Program, first: CostStage, x: np.ndarray) -> Plan:
    cheapest = first.solution.x
    tables = plan_tables(season, program, x, cheapest)
    tables["violations"] = relax.violations(season, program, first.bends, x)
    worst = tables["stock"].groupby(["kind", "period"])["shortage"].sum().groupby("kind").max()
    figures = Figures(
        min_cost=program.cost @ cheapest,
        cost=tables["costs"]["amount"].sum(),
        ratio_deviation=ratio_deviation(season, tables["blend"]),
        ratio_deviation_at_min_cost=ratio_deviation(season, blend_table(program, cheapest)),
        shortage_at_min_cost=cheapest[program.columns["shortage"].at].sum(),
        product_shortage=worst["product"],
        base_shortage=worst["base"],
    )
    return Plan(
        _declared(tables), figures, [*relax.as_findings(tables["violations"], "warning"), *_cautions(tables)]
    )


def explain(season: Season, program: Program, first: CostStage, plan: Plan) -> Tables:
    """The tables that say why: all of them about the cost stage."""
    program, cheapest = program.loosened(first.bends), first.solution
    return _declared(
        {
            "marginal_values": marginal_values(season, program, cheapest),
            "entry_prices": entry_prices(season, program, cheapest),
            "reasons": reasons(season, program, cheapest, plan.tables["stock"]),
        }
    )


def _cautions(tables: Tables) -> Iterator[Finding]:
    stock, lots = tables["stock"], tables["lots"]
    for base, short in stock[(stock["kind"] == "base") & (stock["shortage"] > 0)].groupby("item", sort=False):
        yield warning(
            f"The plan blends or owes up to {amount(short['shortage'].max())} t of {base} that is not yet made, in "
            f"{listed(short['period'])}. It has to be bought or borrowed; to forbid this, leave the base's "
            "shortage cost empty.",
            table="stock_costs",
        )
    left = lots[
        (lots["terms"] == "contracted") & (lots["unpicked"] - lots["written_off"] > 1e-6 * lots["forecast"])
    ]
    if len(left):
        names = listed(left["supplier"] + " / " + left["fruit"])
        cure = (
            ""
            if len(tables["violations"])
            else " Spot fruit stands in; commitment=each picks every lot in full."
        )
        yield warning(
            f"{amount(left['unpicked'].sum())} contracted boxes are left unpicked, of {names}.{cure}"
        )
