"""What the example consumer of the asset does."""

from pathlib import Path

from fcoj_model.result import read_table
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.history import season_key
from fcoj_model.warehouse.home import Home, write_whole


def refresh(home: Home) -> list[Path]:
    """Write each season's list from the plan that is current now."""
    rows = catalog.plans(home)
    current = {season_key(row["season"]): row for row in rows if row["is_current"]}
    written = []
    # A file's name is the season's in lower case, so each spelling that was ever published has its file.
    for season in sorted({row["season"].lower() for row in rows}):
        path = home.root / "picking_lists" / f"{season}.csv"
        if plan := current.get(season_key(season)):
            harvest = read_table(home.root / plan["folder"], "harvest")
            path.parent.mkdir(exist_ok=True)
            dated = harvest.drop(columns="site").assign(plan_id=plan["plan_id"], as_of=plan["as_of"])
            write_whole(path, dated.to_csv(index=False, lineterminator="\n"))
            written.append(path)
        else:  # every plan is withdrawn
            path.unlink(missing_ok=True)
    return written
