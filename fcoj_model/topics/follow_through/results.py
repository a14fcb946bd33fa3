"""The tables and warnings of a plan that is followed day by day."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import restored, worded
from fcoj_model.schema.program import Solved
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Caution, Results
from fcoj_model.topics.follow_through import running, tanks

_KINDS = {"dry": "site runs dry", "overflow": "tanks overflow", "limit": "limit passed"}


@Results
def followed(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    stock = tanks.levels(season, plan)
    problems = [*running.problems(season, plan), *(tanks.problems(season, stock) if stock else [])]
    problems.sort(key=lambda problem: problem.date)
    return {
        "ship_days": tanks.on_ship_days(season, stock) if stock else pd.DataFrame(),
        "daily_problems": pd.DataFrame([x._asdict() | worded(x.message) for x in problems]),
    }


@Caution
def daily_problems(season: Season, tables: Tables) -> Iterator[Finding]:
    for x in rows(tables["daily_problems"]):
        message = restored(x.message, x.wording)
        yield warning(message, table=x.table, kind=_KINDS[x.kind], subject=x.subject, stake=float(x.stake))
