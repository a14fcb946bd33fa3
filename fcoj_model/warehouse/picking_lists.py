"""`HOME/picking_lists/`: each season's current harvest as CSV files for the field teams, by period and by day."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.language import formats, reader
from fcoj_model.language.messages import say, to_say
from fcoj_model.warehouse import history, parquet, views
from fcoj_model.warehouse.home import Home, write_whole

FOLDER = "picking_lists"
_HEADINGS = {"plan_id": to_say("plan"), "as_of": to_say("planned on")}  # the others are columns of tables
Reader = Callable[[Path], pd.DataFrame]


def paths(home: Home, season: str) -> tuple[Path, Path]:
    """The list by period, and the daily one."""
    name = re.sub(r"[/\\\0]", "_", season.lower())
    return home.root / FOLDER / f"{name}.csv", home.root / FOLDER / f"{name}.daily.csv"


def by_period(folder: Path) -> pd.DataFrame:
    """A plan's harvest in whole boxes, in order of date."""
    harvest, periods = (parquet.read_frame(folder / f"{name}.parquet") for name in ("harvest", "periods"))
    rows = periods[["period"]].merge(harvest)[harvest.columns].round({"boxes": 0})
    return rows[rows["boxes"] > 0].astype({"boxes": "int64"})


def by_day(folder: Path) -> pd.DataFrame:
    return parquet.read_frame(folder / "schedule.parquet").astype({"trucks": "int64", "boxes": "int64"})


def _columns(rows: pd.DataFrame, plan: dict[str, Any]) -> pd.DataFrame:
    """`site` is there only for a season with sites, and last, so that readers by position find the same columns."""
    sites = {"site": rows["site"]} if rows["site"].notna().any() else {}
    rows = rows.drop(columns="site").assign(plan_id=plan["plan_id"], as_of=plan["as_of"], **sites)
    for name in rows.select_dtypes("str"):  # a spreadsheet would run a name that begins like a formula
        rows[name] = rows[name].str.replace(r"^([=+@-])", r"'\1", regex=True)
    return rows


def as_csv(rows: pd.DataFrame, plan: dict[str, Any], language: str = reader.ENGLISH) -> str:
    """In English for programs. In another language, as an Excel that is set to it opens by a double click."""
    rows = _columns(rows, plan)
    if language == reader.ENGLISH:
        return rows.to_csv(index=False, lineterminator="\n")
    with reader.writing_for(reader.Reader(language)):
        for name in {"date", "as_of"} & set(rows):
            rows[name] = rows[name].map({day: formats.day(day) for day in set(rows[name])})
        point, header = formats.localised("."), [say(_HEADINGS.get(name, name)) for name in rows]
    return "\N{BYTE ORDER MARK}" + rows.to_csv(
        index=False, header=header, sep=";" if point == "," else ",", decimal=point, lineterminator="\n"
    )


def files(home: Home, plans: Sequence[history.Row]) -> Iterator[tuple[Path, history.Row | None, Reader]]:
    """Each list that HOME may hold, the current plan that it should show, and what reads it from that plan."""
    current = {history.season_key(plan["season"]): plan for plan in plans if plan["is_current"]}
    # A file's name is the season's in lower case, so each spelling that was ever published has its file.
    for season in sorted({plan["season"].lower() for plan in plans}):
        for path, read in zip(paths(home, season), (by_period, by_day), strict=True):
            yield path, current.get(history.season_key(season)), read


def refresh(home: Home) -> list[Path]:
    """Write each season's lists from the plan that is current now. The daily one needs a plan with a schedule."""
    written = []
    for path, plan, read in files(home, history.published(home)):
        texts = {}
        if plan and (len(rows := read(home.root / plan["folder"])) or read is by_period):
            asked = views.reader_of(home, history.manifest(home, plan["plan_id"])).language
            texts = {language: as_csv(rows, plan, language) for language in {asked, reader.ENGLISH}}
            path.parent.mkdir(exist_ok=True)
        # English last: the check of health reads that one, and so also learns that another was not written.
        for language in reversed(reader.languages()):
            file = path if language == reader.ENGLISH else path.with_suffix(f".{language}.csv")
            if language in texts:
                write_whole(file, texts[language])
                written.append(file)
            else:
                file.unlink(missing_ok=True)
    return written
