"""`orders/` in a plan's folder: a page for each supplier, to print or send. It is given that supplier's rows alone."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fcoj_model.report.pages import render
from fcoj_model.report.week import Week, loads, scheduled_days
from fcoj_model.schema.names import unaccented
from fcoj_model.warehouse.records import short_id

FOLDER = "orders"


def file_name(supplier: str) -> str:
    """Safe on any disk and in a link. The digest tells apart names that have the same plain letters."""
    letters = re.sub(r"[^a-z0-9]+", "-", unaccented(supplier))[:40].strip("-")
    return f"{letters or 'supplier'}-{short_id(supplier)[:10]}.html"


def links(week: Week, query: str = "") -> dict[str, str]:
    """From the report, for every supplier: one that had orders last week must also hear that it has none."""
    return {name: f"{FOLDER}/{file_name(name)}{query}" for name in week.plan["lots"]["supplier"].unique()}


def order_pages(week: Week, trial: bool, held: bool) -> Iterator[tuple[str, str]]:
    """Each with its path from the report."""
    own: dict[str, list[Any]] = defaultdict(list)
    for row in loads(week.plan).itertuples(index=False):
        own[row.supplier].append(row)
    plan, first, last, until = week.plan.manifest, week.days[0], week.days[-1], scheduled_days(week.plan)[-1]
    for supplier, path in links(week).items():
        rows = own[supplier]
        page = render(
            "orders",
            supplier=supplier,
            plan=plan,
            trial=trial,
            held=held,
            first=first,
            last=last,
            until=until,
            earlier=[row for row in rows if row.date < first],
            this_week=[row for row in rows if first <= row.date <= last],
            later=[row for row in rows if row.date > last],
        )
        yield path, page


def write_orders(folder: Path, week: Week, trial: bool, held: bool) -> None:
    (folder / FOLDER).mkdir(exist_ok=True)
    for path, page in order_pages(week, trial, held):
        (folder / path).write_text(page, encoding="utf-8")
