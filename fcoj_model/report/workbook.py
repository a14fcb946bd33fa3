"""plan.xlsx: a summary, the plan by period, and a sheet for each table."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.report import answers, workbook_bulk
from fcoj_model.report.attention import NOT_TRIED, Concern, concerns
from fcoj_model.report.families import total, total_unit
from fcoj_model.report.movement import UNPAID
from fcoj_model.report.ships import voyages
from fcoj_model.report.workbook_days import day_grids
from fcoj_model.report.workbook_periods import grids
from fcoj_model.report.workbook_sheets import WIDEST, Sheets, heighten, put
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import Column, Table, key
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest

Tables = Mapping[str, pd.DataFrame]
_MOST_NOTICES = 5  # of each kind
_GLOSSARY = Table(
    "Columns",
    "The unit and meaning of each table's columns.",
    (key("sheet"), key("column"), Column("unit", "text", ""), Column("meaning", "text", "")),
)
_SHIPS = Table(
    "Ships",
    "What to load on each ship. Unless timing=days, it is taken to leave in the middle of its period's days left.",
    (
        Column("date", "date", ""),
        Column("arrival_date", "date", ""),
        *map(key, ["origin", "destination", "item"]),
        Column("tonnes", "number", "", "t"),
    ),
)


class _Row(NamedTuple):
    label: str
    value: Any
    unit: str
    note: str | None = None
    alarm: bool = False
    is_sheet: bool = False


def _plan(plan: Manifest) -> Iterator[_Row]:
    relaxed = plan.status == "relaxed"
    yield _Row("Season", plan.season, "name")
    if plan.scenario is not None:
        yield _Row("What-if", plan.scenario, "name", "Not a plan to carry out.", alarm=True)
    yield _Row("Status", plan.status, "name", "It bends limits." if relaxed else None, alarm=relaxed)
    yield _Row("As of", plan.as_of, "date", "Nothing dated later was seen.")
    yield _Row("Plan from", plan.plan_from, "date")
    yield _Row("Plan id", plan.plan_id, "name")


def _figures(plan: PlanFolder) -> Iterator[_Row]:
    figures, unit = plan.manifest.figures, total_unit(plan)
    yield _Row("Harvest", plan["harvest"]["boxes"].sum(), "boxes", "boxes of 40.8 kg")
    if figures.boxes_changed is not None:
        yield _Row("Picks moved", figures.boxes_changed, "boxes", "boxes; the sheet harvest_changes has each")
    if fallen := plan["lots"]["fallen"].sum():
        yield _Row("Fruit lost to falling", fallen, "boxes", "boxes, over the whole season")
    yield _Row("Demand", total(plan, plan["demand"]), "t", unit)
    yield _Row("Blended", total(plan, plan["blend"]), "t", unit)
    for kind, trades in plan["trades"].groupby("kind"):
        yield _Row(kind.capitalize(), total(plan, trades), "t", unit)
    for label, tonnes in [("Product", figures.product_shortage), ("Base", figures.base_shortage)]:
        yield _Row(f"{label} shortage", tonnes, "t", f"{unit} owed in the worst period", alarm=tonnes > 0)
    if (late := answers.late(plan)) > DUST:
        yield _Row("Product late", late, "t", f"{unit} that customers wait for within periods", alarm=True)
    yield _Row("Ratio deviation", figures.ratio_deviation, "", "acidity points × t")
    yield _Row("    before the goal stage", figures.ratio_deviation_at_min_cost, "", "acidity points × t")


def _costs(figures: Figures, costs: pd.DataFrame) -> Iterator[_Row]:
    yield _Row("Cost", figures.cost, "money", "in the currency of the prices")
    for category, amount in answers.costs(costs).items():
        yield _Row(
            f"    {category}",
            amount,
            "money",
            "steers the plan, and is not paid" if category in UNPAID else None,
        )
    yield _Row("Least cost", figures.min_cost, "money", "before the goal stage")


def _notices(concerns: list[Concern]) -> Iterator[_Row]:
    """Without full plants and bottlenecks, which a sound plan has too."""
    for concern in (concern for concern in concerns if concern.tone != "note" or concern.label == NOT_TRIED):
        for text in concern.texts[:_MOST_NOTICES]:
            yield _Row(concern.label, None, "name", text)
        if (more := len(concern.texts) - _MOST_NOTICES) > 0:
            yield _Row(concern.label, None, "name", f"And {more:,} more, on the sheet {concern.sheet}.")


def _summary(sheet: Worksheet, sheets: Sheets, folder: PlanFolder) -> None:
    plan = folder.manifest
    settings = plan.settings.deciding().items()
    sections: dict[str, Iterable[_Row]] = {
        "Plan": _plan(plan),
        "Figures": _figures(folder),
        "Costs": _costs(plan.figures, folder["costs"]),
        "Needs attention": _notices(concerns(folder)),
        "Settings": (_Row(name, "none" if value is None else value, "prose") for name, value in settings),
        "Sheets and their rows": (
            _Row(name, rows, "count", meaning, is_sheet=True) for name, rows, meaning in sheets.contents
        ),
    }
    value_width = min(max(18, len(plan.season), len(plan.scenario or "")) + 4, WIDEST)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 1)
    sheet.hide_gridlines(2)
    for at, width in enumerate([26, value_width, WIDEST]):
        sheet.set_column(at, at, width)
    put(sheet, 0, 0, "Harvest, production and blending plan", sheets.style("prose", "title"))
    row = 1
    for title, lines in sections.items():
        for number, line in enumerate(lines):
            if number == 0:
                for at, text in enumerate([title, None, None]):
                    put(sheet, row + 1, at, text, sheets.style("prose", "header"))
                row += 2
            heighten(sheet, row, line.note or "")
            if line.is_sheet:
                sheet.write_url(
                    row, 0, f"internal:'{line.label}'!A1", sheets.style("prose", "link"), line.label
                )
            else:
                put(sheet, row, 0, line.label, sheets.style("prose"))
            look = "alarm" if line.alarm else "plain"
            put(sheet, row, 1, line.value, sheets.style(line.unit, look, align="right", text_wrap=True))
            put(sheet, row, 2, line.note, sheets.style("prose", indent=1, text_wrap=True))
            row += 1


def _in_use(tables: Tables) -> Iterator[Table]:
    """An optional table with no rows gets no sheet, and an optional column with no cells is left out."""
    for name, table in OUTPUTS.items():
        if name in tables and not (table.optional and tables[name].empty):
            filled = tables[name].dropna(axis="columns", how="all")
            yield replace(
                table, columns=tuple(c for c in table.columns if not c.optional or c.name in filled)
            )


def write_workbook(
    path: Path, manifest: Manifest, tables: Tables, who: Reader | None = None, folder: Path | None = None
) -> None:
    """By default for the plan's own reader, and in the plan's folder. Raises OSError if it cannot be written."""
    with writing_for(who or manifest.settings.reader):
        _write(path, PlanFolder(manifest, folder or path.parent, dict(tables)), tables)


def _write(path: Path, plan: PlanFolder, tables: Tables) -> None:
    manifest, shown = plan.manifest, list(_in_use(tables))
    glossary = [
        (table.name, column.name, column.unit or None, column.meaning.replace("`", "") or None)
        for table in shown
        for column in table.columns
        if column.unit or column.meaning
    ]
    with tempfile.TemporaryDirectory() as folder:
        outline = Path(folder, "outline.xlsx")
        book = Workbook(outline, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"title": f"Plan {manifest.plan_id}", "created": manifest.published_at})
        sheets = Sheets(book, footer=f"Plan {manifest.plan_id}, as of {manifest.as_of}")
        summary = sheets.blank("Summary")
        for grid in [*day_grids(plan), *grids(plan)]:
            sheets.add_grid(grid, tables["periods"] if grid.columns is None else grid.columns)
        if len(ships := voyages(plan)):
            sheets.add_table(_SHIPS, ships)
        for table in shown:
            sheets.add_table(table, tables[table.name].reindex(columns=table.names))
        sheets.add_table(_GLOSSARY, pd.DataFrame(glossary, columns=_GLOSSARY.names))
        _summary(summary, sheets, plan)
        try:
            book.close()
        except FileCreateError as wrapped:
            raise wrapped.args[0] from None
        workbook_bulk.fill_in(outline, path, sheets.unfilled)
