"""The example as a folder of seasons."""

import csv
from importlib.resources import files
from pathlib import Path

from fcoj_model.errors import UsageError
from fcoj_model.example import network_tables, tables
from fcoj_model.example.history import History, histories
from fcoj_model.example.network_history import NetworkHistory
from fcoj_model.example.outlooks import outlooks
from fcoj_model.example.tables import Tables


def _season(history: History) -> Tables:
    """The first release is known from the start. Each later one is a drop of the tables that it changes."""
    season = tables.never_revised(history)
    if isinstance(history, NetworkHistory):
        season |= network_tables.never_revised(history)
    before: Tables = {}
    for release, lots in history.forecasts.items():
        crop = history.crop.as_known_on(release)
        now = tables.revised(crop)
        now["harvest_forecast"] = "supplier,fruit,boxes", [(*lot, boxes) for lot, boxes in lots.items()]
        if isinstance(history, NetworkHistory):
            now |= network_tables.revised(crop)
        drop = f"{release}/" if before else ""
        season |= {drop + name: table for name, table in now.items() if table != before.get(name)}
        before = now
    return season


def write_example(folder: Path, with_sites: bool = False) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is in use, and nothing is overwritten. Name a new or empty folder.")
    for history in histories(NetworkHistory if with_sites else History):
        for name, (header, rows) in _season(history).items():
            path = folder / history.crop.name / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    (folder / "outlooks.yaml").write_bytes(outlooks(with_market=with_sites).encode())
    pages = ["about.md", "about_network.md"] if with_sites else ["about.md"]
    (folder / "README.md").write_bytes(
        b"\n".join((files("fcoj_model.example") / p).read_bytes() for p in pages)
    )
