"""The model's own functions from tables to an audited plan, without validation or publishing."""

from dataclasses import replace
from datetime import date
from functools import cache

from fcoj_model.findings import errors_in
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.model import plan, stages
from fcoj_model.model.audit import audit
from fcoj_model.model.program import build
from fcoj_model.schema.settings import Settings
from tests.support import case


def read(source, **settings):
    """The Season of a folder, or of DataFrames by table name."""
    snapshot = Request(source, date(2026, 6, 30), settings=settings).snapshot()
    assert not errors_in(snapshot.findings)
    with staging.in_memory(snapshot) as staged:
        return staged.season(snapshot.settings)


@cache
def _read_case(name):
    return read(case(name))


def known(name, **settings):
    """The Season of one of tests/cases."""
    return under(_read_case(name), **settings)


def under(season, **settings):
    return replace(season, settings=Settings(**{"timing": season.settings.timing} | settings))


def changed(season, table, where, **values):
    """A copy in which the rows of `table` that match the query `where` hold `values`, or a function of their own."""
    frame = getattr(season, table).copy()
    rows = frame.eval(where) if where else frame.index.notna()
    assert rows.any(), where
    for column, value in values.items():
        frame.loc[rows, column] = value(frame.loc[rows, column]) if callable(value) else value
    return season.with_frames(**{table: frame})


def min_cost(season):
    program = build(season)
    return program.cost @ stages.cost_stage(season, program).solution.x


def solve(season, explained=False):
    """The plan, which has passed the audit."""
    program = build(season)
    first = stages.cost_stage(season, program)
    solved = plan.assemble(season, program, first, stages.goal_stage(program, first, season.settings))
    faults = audit(season, solved.tables, solved.figures)
    assert faults == [], faults
    if explained:
        with plan.explaining(season, program, first) as explain:
            solved.tables.update(explain(solved))
    return solved
