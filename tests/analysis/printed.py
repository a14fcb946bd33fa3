"""What an analysis published, from the two paths that its command prints first."""

from pathlib import Path

from fcoj_model.warehouse import parquet
from tests.report.reading import page


def tables_of(printed):
    return parquet.read_tables(Path(printed.splitlines()[0].removeprefix("Tables: ")))


def page_of(printed):
    return page(Path(printed.splitlines()[1].removeprefix("Report: ")))
