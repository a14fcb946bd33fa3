"""Plans' folders for what only reads them. They are solved and audited, but not validated, and have no pages."""

from datetime import UTC, date, datetime
from itertools import count

import pandas as pd

from fcoj_model.findings import errors_in
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.report.plan_page import write_report
from fcoj_model.topics import OUTPUTS
from fcoj_model.topics.schedule import dispatch
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.publishing import REPORT
from fcoj_model.warehouse.records import MANIFEST, Manifest, short_id
from fcoj_model.warehouse.runs import Run
from tests.model.solving import solve
from tests.report.reading import page

_numbers = count(1)


def solved(source, home, as_of=None, season=None, explained=False, **settings):
    """In `home`, where a plan that is published later takes it for the plan before.

    Only one that is `explained` has marginal values and reasons.
    """
    store, as_of = Home.at(home), as_of and date.fromisoformat(as_of)
    snapshot = Request(source, date(2030, 1, 1), season, as_of, settings).snapshot()
    assert not errors_in(snapshot.findings)
    with staging.in_memory(snapshot) as staged:
        given, inputs = staged.season(snapshot.settings), staged.tables()
    plan, number = solve(given, explained), next(_numbers)
    manifest = Manifest(
        plan_id=short_id(number),
        season=snapshot.season,
        as_of=snapshot.as_of,
        plan_from=given.plan_from,
        scenario=None,
        status="optimal",
        figures=plan.figures,
        settings=snapshot.settings,
        source=None,
        digests={},
        drops=snapshot.drops,
        tables=tuple(OUTPUTS),
        versions={"fcoj": "0"},
        run_id=Run.start(store, "api").run_id,
        sequence=number,
        published_at=datetime.now(UTC),
        plan_before=None,
    )
    made = PlanFolder.of(store, manifest)
    parquet.write_tables(made.folder, dict.fromkeys(OUTPUTS, pd.DataFrame()) | plan.tables)
    parquet.write_inputs(made.folder / parquet.INPUTS, inputs)
    (made.folder / MANIFEST).write_text(manifest.model_dump_json(), encoding="utf-8")
    if snapshot.settings.schedule_days:
        days = dispatch.schedule(given, {name: made[name] for name in dispatch.READS})
        parquet.write_tables(made.folder, {"schedule": days.table})
    return made


def report_of(plan):
    write_report(plan.folder, plan.manifest, Home(plan.folder.parents[1]))
    return page(plan.folder / REPORT)
