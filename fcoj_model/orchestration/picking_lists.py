"""What the example consumer does with the asset's events."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fcoj_model.result import read_table
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home, write_whole


def refresh(home: Home, events: Sequence[Mapping[str, Any]]) -> list[Path]:
    """Write the list of each season that got a current plan, or with no events of every season."""
    changed = {event["season"].lower() for event in events if event.get("current")}
    rows = [row for row in catalog.plans(home) if not events or row["season"].lower() in changed]
    # Not the event's own plan: `current` was true when it was sent, and may be no longer.
    current = {row["season"].lower(): row for row in rows if row["is_current"]}
    written = []
    for season in sorted({row["season"].lower() for row in rows}):
        path = home.root / "picking_lists" / f"{season}.csv"
        if plan := current.get(season):
            harvest = read_table(home.root / plan["folder"], "harvest")
            path.parent.mkdir(exist_ok=True)
            dated = harvest.assign(plan_id=plan["plan_id"], as_of=plan["as_of"])
            write_whole(path, dated.to_csv(index=False, lineterminator="\n"))
            written.append(path)
        else:  # every plan is withdrawn
            path.unlink(missing_ok=True)
    return written
