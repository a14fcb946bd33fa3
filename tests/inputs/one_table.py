"""Reading one table by itself, in a season with the products Juice and Pulp and the months July and August."""

import io

import openpyxl
import pandas as pd

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.typed import SeasonContext, TypedTable, read_table
from fcoj_model.inputs.reading.workbooks import Workbook
from fcoj_model.topics import TABLES

PERIODS = PeriodLabels(["2025-07", "2025-08", "2025-09"])
DECLARED = {"product": {"juice", "pulp"}, "item": {"juice", "pulp", "mid"}, "supplier": {"farm"}}


def xlsx(rows, change=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    if change:
        change(book.active)
    book.save(data)
    return data.getvalue()


def first_sheet(data, file="book.xlsx"):
    book = Workbook(file, data)
    return book.grid(book.sheets[0])


def read(table, content, locale=None, as_of=None):
    """`content` is CSV text, a sheet's rows, a DataFrame or a grid. A refused table has no frame."""
    table = TABLES.get(table, table).in_season(has_sites=False)
    try:
        if isinstance(content, str):
            content = grids.from_csv("file.csv", content.encode(), table)
        elif isinstance(content, list):
            content = first_sheet(xlsx(content))
        elif isinstance(content, pd.DataFrame):
            content = grids.from_frame("frame", content)
        return read_table(content, table, SeasonContext(locale, PERIODS, DECLARED), as_of)
    except BadInput as refusal:
        return TypedTable(None, refusal.findings)


def rows(typed):
    """Without unused columns, with dates as text and periods as the season spells them."""
    assert typed.frame is not None, typed.findings
    frame = typed.frame.drop(columns=["_file", "_row"]).dropna(axis=1, how="all")
    unused = {"finished": 0, "processed": 1, "family": "concentrate"}
    frame = frame[[name for name in frame if name not in unused or (frame[name] != unused[name]).any()]]
    for name in frame.select_dtypes("datetime"):
        frame[name] = frame[name].dt.strftime("%Y-%m-%d")
    if "period" in frame:
        frame["period"] = [PERIODS.match(label) or label for label in frame["period"]]
    return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


def said(typed):
    return [(finding.severity, finding.row) for finding in typed.findings]
