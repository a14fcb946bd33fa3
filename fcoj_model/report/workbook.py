"""plan.xlsx: a summary, the plan by period, and a sheet for each table."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from fcoj_model.language.formats import localised
from fcoj_model.language.messages import say, to_say
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.report import answers, workbook_bulk
from fcoj_model.report.attention import NOT_TRIED, OVERRIDE, Concern, concerns
from fcoj_model.report.families import total, total_unit
from fcoj_model.report.movement import UNPAID
from fcoj_model.report.ships import voyages
from fcoj_model.report.workbook_days import day_grids
from fcoj_model.report.workbook_periods import grids
from fcoj_model.report.workbook_sheets import GREEN, WIDEST, Sheets, heighten, put
from fcoj_model.report.workbook_words import cells, translated
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import WORDING, Column, Frames, Table, key
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse.plan_folders import PlanFolder
from fcoj_model.warehouse.records import Manifest

_MOST_NOTICES = 5  # of each kind
_GLOSSARY = Table(
    to_say("Columns"),
    to_say("The unit and meaning of each table's columns."),
    (key(to_say("sheet")), key("column"), Column("unit", "text", ""), Column(to_say("meaning"), "text", "")),
)
_SHIPS = Table(
    to_say("Ships"),
    to_say(
        "What to load on each ship. Unless timing=days, it is taken to leave in the middle of its period's days left."
    ),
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
    yield _Row(say("Season"), plan.season, "name")
    if plan.scenario is not None:
        yield _Row(say("What-if"), plan.scenario, "name", say("Not a plan to carry out."), alarm=True)
    if plan.status == "relaxed":
        yield _Row(say("Status"), say("relaxed"), "name", say("It goes beyond some limits."), alarm=True)
    else:
        yield _Row(say("Status"), say("optimal"), "name")
    yield _Row(say("As of"), plan.as_of, "date", say("Nothing dated later was seen."))
    yield _Row(say("Plan from"), plan.plan_from, "date")
    yield _Row(say("Plan id"), plan.plan_id, "name")


def _figures(plan: PlanFolder) -> Iterator[_Row]:
    figures, unit = plan.manifest.figures, total_unit(plan)
    yield _Row(say("Harvest"), plan["harvest"]["boxes"].sum(), "boxes", say("boxes of 40.8 kg"))
    if figures.boxes_changed is not None:
        note = say("boxes; the sheet harvest_changes has each")
        yield _Row(say("Picks moved"), figures.boxes_changed, "boxes", note)
    if fallen := plan["lots"]["fallen"].sum():
        yield _Row(say("Fruit lost to falling"), fallen, "boxes", say("boxes, over the whole season"))
    yield _Row(say("Demand"), total(plan, plan["demand"]), "t", unit)
    yield _Row(say("Blended"), total(plan, plan["blend"]), "t", unit)
    for kind, trades in plan["trades"].groupby("kind"):
        yield _Row(say("Bought") if kind == "bought" else say("Sold"), total(plan, trades), "t", unit)
    note = say("{unit} owed in the worst period", unit=unit)
    yield _Row(say("Product shortage"), figures.product_shortage, "t", note, figures.product_shortage > 0)
    yield _Row(say("Base shortage"), figures.base_shortage, "t", note, figures.base_shortage > 0)
    if (late := answers.late(plan)) > DUST:
        note = say("{unit} that customers wait for within periods", unit=unit)
        yield _Row(say("Product late"), late, "t", note, alarm=True)
    note = say("how far the blends are from their target ratios; 0 is on target")
    yield _Row(say("Ratio deviation"), figures.ratio_deviation, "", note)
    yield _Row("    " + say("in the cheapest plan"), figures.ratio_deviation_at_min_cost, "")


def _costs(figures: Figures, costs: pd.DataFrame) -> Iterator[_Row]:
    yield _Row(say("Still to spend"), answers.to_spend(costs), "money")
    note = say("from the day that the plan starts, less sales and the value of the stock that is left")
    yield _Row(say("Cost"), figures.cost, "money", note)
    for category, amount in answers.costs(costs).items():
        unpaid = say("steers the plan, and is not paid") if category in UNPAID else None
        yield _Row(f"    {translated(category)}", amount, "money", unpaid)
    note = say("of the cheapest plan, before any ratio is brought nearer its target")
    yield _Row(say("Least cost"), figures.min_cost, "money", note)


def _notices(concerns: list[Concern]) -> Iterator[_Row]:
    """Without full plants and bottlenecks, which a sound plan has too."""
    for concern in concerns:
        if concern.tone == "note" and concern.label not in (NOT_TRIED, OVERRIDE):
            continue
        for text in concern.texts[:_MOST_NOTICES]:
            yield _Row(translated(concern.label), None, "name", text)
        if (more := len(concern.texts) - _MOST_NOTICES) > 0:
            note = say("And {count} more, on the sheet {sheet}.", count=more, sheet=translated(concern.sheet))
            yield _Row(translated(concern.label), None, "name", note)


def _settings(plan: Manifest) -> Iterator[_Row]:
    for name, value in plan.settings.deciding().items():
        shown = say("none") if value is None else translated(value) if isinstance(value, str) else value
        yield _Row(translated(name), shown, "prose")


def _contents(sheets: Sheets, raw: bool) -> Iterator[_Row]:
    for each in sheets.contents:
        if each.is_raw == raw:
            yield _Row(each.name, each.rows, "rows", each.meaning, is_sheet=True)


def _summary(sheet: Worksheet, sheets: Sheets, folder: PlanFolder, warning: str | None) -> None:
    plan = folder.manifest
    unused = [_Row(say("Standing"), say("not in use"), "name", warning, alarm=True)] if warning else []
    sections: dict[str, Iterable[_Row]] = {
        say("Plan"): [*unused, *_plan(plan)],
        say("Figures"): _figures(folder),
        say("Costs"): _costs(plan.figures, folder["costs"]),
        say("Needs attention"): _notices(concerns(folder)),
        say("The planner's sheets"): _contents(sheets, raw=False),
        say("Settings"): _settings(plan),
        say("Raw tables, for looking things up"): _contents(sheets, raw=True),
    }
    value_width = min(max(18, len(plan.season), len(plan.scenario or "")) + 4, WIDEST)
    sheet.set_tab_color(GREEN)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 1)
    sheet.hide_gridlines(2)
    for at, width in enumerate([34, value_width, WIDEST]):
        sheet.set_column(at, at, width)
    put(sheet, 0, 0, say("Harvest, production and blending plan"), sheets.style("prose", "title"))
    row = 1
    for title, lines in sections.items():
        for number, line in enumerate(lines):
            if number == 0:
                for at, text in enumerate([title, None, None]):
                    put(sheet, row + 1, at, text, sheets.style("prose", "header"))
                row += 2
            heighten(sheet, row, line.note or "")
            if line.is_sheet:
                link = f"internal:'{line.label}'!A1"
                sheet.write_url(row, 0, link, sheets.style("prose", "link"), line.label)
            else:
                put(sheet, row, 0, line.label, sheets.style("prose"))
            look = "alarm" if line.alarm else "plain"
            put(sheet, row, 1, line.value, sheets.style(line.unit, look, align="right", text_wrap=True))
            put(sheet, row, 2, line.note, sheets.style("prose", indent=1, text_wrap=True))
            row += 1


def _is_shown(column: Column, rows: pd.DataFrame) -> bool:
    if column == WORDING:
        return False
    return not column.optional or (column.name in rows and rows[column.name].count() > 0)


def _in_use(tables: Frames) -> Iterator[Table]:
    """An optional table with no rows gets no sheet, and an optional column with no cells is left out."""
    for name, table in OUTPUTS.items():
        if name in tables and not (table.optional and tables[name].empty):
            yield replace(table, columns=tuple(c for c in table.columns if _is_shown(c, tables[name])))


def load_workbook_writer() -> None:
    """Calling this in another process has it import this module and the formats of numbers."""
    with writing_for(Reader()):
        localised("0")


def write_workbook(
    path: Path,
    manifest: Manifest,
    tables: Frames,
    who: Reader | None = None,
    folder: Path | None = None,
    warning: str | None = None,
) -> None:
    """By default for the plan's own reader, and in the plan's folder. Raises OSError if it cannot be written.

    A `warning` that the plan is not in use heads the summary.
    """
    with writing_for(who or manifest.settings.reader):
        _write(path, PlanFolder(manifest, folder or path.parent, dict(tables)), tables, warning)


def _write(path: Path, plan: PlanFolder, tables: Frames, warning: str | None) -> None:
    manifest, shown = plan.manifest, list(_in_use(tables))
    glossary = [
        [
            translated(words).replace("`", "") or None
            for words in (table.name, column.name, column.unit, column.meaning)
        ]
        for table in shown
        for column in table.columns
        if column.unit or column.meaning
    ]
    with tempfile.TemporaryDirectory() as folder:
        outline = Path(folder, "outline.xlsx")
        book = Workbook(outline, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        title = say("Plan {plan}", plan=manifest.plan_id)
        book.set_properties({"title": title, "created": manifest.published_at})
        footer = say("Plan {plan}, as of {day}", plan=manifest.plan_id, day=manifest.as_of)
        sheets = Sheets(book, footer)
        summary = sheets.blank(say("Summary"))
        for grid in [*day_grids(plan), *grids(plan)]:
            sheets.add_grid(grid, tables["periods"] if grid.columns is None else grid.columns)
        if len(ships := voyages(plan)):
            sheets.add_table(_SHIPS, ships, is_raw=False)
        for table in shown:
            sheets.add_table(table, cells(table, tables[table.name]))
        sheets.add_table(_GLOSSARY, pd.DataFrame(glossary, columns=_GLOSSARY.names))
        _summary(summary, sheets, plan, warning)
        try:
            book.close()
        except FileCreateError as wrapped:
            raise wrapped.args[0] from None
        workbook_bulk.fill_in(outline, path, sheets.unfilled)
