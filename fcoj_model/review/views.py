"""A stored plan's report, orders and workbook for any reader, made from its tables. Its folder is only read."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyarrow import ArrowException

from fcoj_model.errors import FcojError
from fcoj_model.language.messages import Text
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.report.orders import order_pages
from fcoj_model.report.plan_page import plan_page
from fcoj_model.report.since_before import since_before
from fcoj_model.report.week import this_week
from fcoj_model.report.workbook import write_workbook
from fcoj_model.review.unrevised import is_quick_to_solve, unrevised
from fcoj_model.warehouse import marks, parquet, views
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.publishing import REPORT, WORKBOOK
from fcoj_model.warehouse.records import Manifest


@contextmanager
def _reading(home: Home, manifest: Manifest, who: Reader) -> Iterator[PlanFolder]:
    plan = PlanFolder.of(home, manifest)
    try:
        with writing_for(who):
            yield plan
    except (OSError, ArrowException) as cause:
        raise FcojError(
            f"Plan {manifest.plan_id} cannot be shown in {who.language}, since its tables cannot be read "
            f"({cause}). Restore {plan.folder} from a backup."
        ) from cause


def report(home: Home, manifest: Manifest, who: Reader, query: str = "", may_solve: bool = True) -> str:
    """`query` ends each link to a supplier's orders. Only an earlier release's plan may need a solve."""
    with _reading(home, manifest, who) as plan:
        plan_between = unrevised if may_solve and is_quick_to_solve(plan) else None
        return plan_page(home, plan, this_week(plan), since_before(home, plan, plan_between), query)


def orders(home: Home, manifest: Manifest, who: Reader) -> dict[str, str]:
    """By their paths from the report."""
    mark = marks.of(home, manifest)
    with _reading(home, manifest, who) as plan:
        week = this_week(plan)
        unapproved = mark.held or bool(mark.decision and not mark.decision.approved)
        return dict(order_pages(week, mark.trial, unapproved)) if week else {}


def workbook(home: Home, manifest: Manifest, who: Reader, warning: Text | None = None) -> bytes:
    with _reading(home, manifest, who) as plan, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, WORKBOOK)
        tables = parquet.read_tables(plan.folder)
        write_workbook(path, manifest, tables, who, plan.folder, warning.again() if warning else None)
        return path.read_bytes()


def folder_for(home: Home, manifest: Manifest, who: Reader) -> Path:
    """The folder that has all three for this reader: the plan's own, or else a view that is written now."""
    if who == manifest.settings.reader:
        return home.plans / manifest.plan_id
    files: dict[str, str | bytes] = {
        **orders(home, manifest, who),
        WORKBOOK: workbook(home, manifest, who),
        REPORT: report(home, manifest, who),
    }
    return views.write(home, manifest.plan_id, who, files)
