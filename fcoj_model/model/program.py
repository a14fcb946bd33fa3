"""The topics' variables, limits and charges as a Pyomo model, compiled to a matrix."""

from collections.abc import Sequence
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from fcoj_model.schema.costs import Charge
from fcoj_model.schema.limits import Limit
from fcoj_model.schema.program import Block, Program, Unit
from fcoj_model.schema.rows import rows_as
from fcoj_model.schema.season import Season, index_of
from fcoj_model.schema.terms import Terms, Variable
from fcoj_model.topics import FLOWS, LIMITS, declared

_ONE_AT_A_TIME = Lock()  # Pyomo keeps state for the whole process, such as the depth of PauseGC


def _objective(m: Terms, charges: list[Charge], sizes: dict[str, float]) -> Any:
    """Σ rate × variable over the charges: for cost, equations (2) and (20). None if nothing is charged."""
    rates: dict[str, np.ndarray] = {}
    for charge in charges:
        index = m.variables[charge.variable].index
        if len(charged := charge.charged(m.season, index)):
            total = rates.setdefault(charge.variable, np.zeros(len(index)))
            np.add.at(total, charged.index.to_numpy(int), charged["rate"].to_numpy(float))
    # The columns take this order, and HiGHS breaks ties by it: so it is that of the variables, not the charges.
    rates = {name: rates[name] for name in sizes if name in rates}
    weights = [rate for name, each in rates.items() for rate in (each * sizes[name]).tolist()]
    variables = (variable for name in rates for variable in m.variables[name].variables)
    return m.weighted(weights, variables) if rates else None


def _block(index: pd.DataFrame, parts: list[Any], position: dict[int, int], unit: Unit | None) -> Block:
    """The compiler drops a row whose coefficients are all zero, and a column that is in no row."""
    at = np.array([position.get(id(part), -1) for part in parts], dtype=int)
    kept = index if (at >= 0).all() else index[at >= 0].reset_index(drop=True)
    return Block(kept, at[at >= 0], unit.size if unit else 1.0)


def build(season: Season, limits: Sequence[Limit] = LIMITS) -> Program:
    variables, charges = declared(Variable), declared(Charge)
    sizes = {variable.name: variable.unit.size for variable in variables}
    with _ONE_AT_A_TIME, PauseGC():
        m = Terms(season, variables, FLOWS)
        indexes, constraints = {limit.name: index_of(limit.over, season) for limit in limits}, {}
        for limit in limits:
            added = pyo.ConstraintList()
            m.model.add_component(limit.name, added)
            m.limit_keys = frozenset(limit.keys)
            relations = (limit.rule(m, at) for at in rows_as(limit.row, indexes[limit.name]))
            constraints[limit.name] = [None if each is None else added.add(each) for each in relations]
        objectives = []
        for name in dict.fromkeys(charge.objective for charge in charges):
            total = _objective(m, [charge for charge in charges if charge.objective == name], sizes)
            if total is not None:
                m.model.add_component(f"least_{name}", pyo.Objective(expr=total))
                objectives.append(name)
        form = LinearStandardFormCompiler().write(m.model, format=StandardFormFormat.MIXED_STANDARD_FORM)

        column_at = {id(column): at for at, column in enumerate(form.columns)}
        row_at = {id(row.constraint): at for at, row in enumerate(form.rows)}
        columns = {}
        for variable in variables:
            its = m.variables[variable.name]
            columns[variable.name] = _block(its.index, its.variables, column_at, variable.unit)
        upper = np.array([0.0 if column is m.model.nothing else np.inf for column in form.columns])
        shortage = np.zeros(len(upper))
        for block in columns.values():
            shortage[block.at] = block.index.get("as_shortage", 0.0)
            if "closed" in block.index:
                upper[block.at[block.index["closed"].to_numpy(bool)]] = 0.0
        rhs = np.asarray(form.rhs, dtype=float)
        sense = np.array([int(row.bound_type) for row in form.rows])  # -1 is ≥, 0 is =, 1 is ≤
        return Program(
            matrix=sparse.csc_array(form.A),
            row_lower=np.where(sense <= 0, rhs, -np.inf),
            row_upper=np.where(sense >= 0, rhs, np.inf),
            upper=upper,
            objectives={"deviation": np.zeros(len(upper)), "shortage": shortage}
            | dict(zip(objectives, form.c.toarray(), strict=True)),
            columns=columns,
            rows={x.name: _block(indexes[x.name], constraints[x.name], row_at, x.unit) for x in limits},
        )
