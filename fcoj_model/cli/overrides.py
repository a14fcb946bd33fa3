"""Adopting a what-if, listing the overrides and revoking one."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fcoj_model.cli.options import ByOption, HomeOption, JsonOption
from fcoj_model.cli.output import err, out, print_json
from fcoj_model.cli.planning import print_plan
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home

Why = Annotated[str, Option("--why", "--reason", metavar="TEXT", help="Why, for the record.")]
SourceOption = Annotated[
    str | None, Option("--source", metavar="SOURCE", help="If it has moved, or its URL needs credentials.")
]


def _decide(
    decision: str, name: str, why: str, by: str | None, source: str | None, home: Path | None, as_json: bool
) -> None:
    from fcoj_model.operations import adopting
    from fcoj_model.overriding.store import Act

    act = Act.now(by or environment.login_name(), why)
    with err.status("pull") as status:
        how = adopting.Replanning("cli", source, on_step=status.update)
        override, result = adopting.DECISIONS[decision](Home.at(home), name, act, how)
    if as_json:
        print_json(result.as_dict() | {"override_id": override.override_id})
    else:
        state = "revoked" if override.revoked else "in force"
        out.print(f"Override {override.override_id} is {state}: {override.name}")
        print_plan(result)


def adopt(
    plan: Annotated[str, Argument(metavar="PLAN", help="A what-if's plan_id, or the start of it.")],
    why: Why = "",
    by: ByOption = None,
    source: SourceOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Keep a what-if's changes as an override of its season, and plan again with it."""
    _decide("adopt", plan, why, by, source, home, as_json)


def revoke(
    override: Annotated[str, Argument(metavar="ID", help="An override's id, or the start of it.")],
    why: Why = "",
    by: ByOption = None,
    source: SourceOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """End an override, and plan again without it."""
    _decide("revoke", override, why, by, source, home, as_json)


def overrides(
    season: Annotated[str | None, Option("--season", help="Only this season's.")] = None,
    source: SourceOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the overrides, and whether each still applies to the source."""
    from fcoj_model.operations import adopting
    from fcoj_model.report.override_words import STATES

    rows = adopting.listing(Home.at(home), season, adopting.Replanning("cli", source))
    if as_json:
        print_json({"status": "done", "overrides": rows})
        return
    if not rows:
        out.print("There are no overrides. `fcoj adopt PLAN` makes one from a what-if.")
    for row in rows:
        out.print(f"{row['override_id']}  {row['season']}  {row['name']}", style="bold")
        for act, prefix in [("Adopted", ""), ("Revoked", "revoked_")]:
            if at := row[f"{prefix}at"]:
                why = f": {row[f'{prefix}why']}" if row[f"{prefix}why"] else "."
                out.print(f"  {act} by {row[f'{prefix}by']} on {environment.local_day(at)}{why}")
        if not row["revoked_at"]:
            state = STATES.get(row["state"], "unknown, since the source cannot be read")
            is_lacking = row["applies"] and not row["in_current_plan"]
            lacking = " The current plan was made without it." if is_lacking else ""
            out.print(f"  In force from {row['as_of']}. Now: {state}.{lacking}")
        if row["state_then"] not in (None, row["state"]):
            then = STATES[row["state_then"]]
            out.print(f"  With the data of {row['newer_data']}, which no plan has read yet: {then}.")
