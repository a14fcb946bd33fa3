"""`fcoj replay`."""

from typing import Annotated

from typer import Option

from fcoj_model.cli.options import HomeOption, JsonOption, SetOption, SourceArgument, settings_from
from fcoj_model.cli.output import announce, err, out, print_table
from fcoj_model.warehouse.home import Home

_SHOWN = (
    "cost",
    "above_hindsight",
    "tonnes_made",
    "product_shortage",
    "product_late",
    "base_shortage",
    "boxes_changed",
    "limits_broken",
)


def replay(
    source: SourceArgument,
    season: Annotated[str | None, Option("--season", help="The season, if the source has several.")] = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Play a past season through: what was done, planning once, replanning weekly, and hindsight."""
    from fcoj_model.analysis.replay import play
    from fcoj_model.api import request_for

    request = request_for(source, season, None, settings_from(settings))
    with err.status("reading") as status:
        found = play.replay(Home.at(home), request, status.update)
    if not (tables := announce(found, as_json)):
        return
    policies, notes = tables["replay"], tables["replay_notes"]
    shown = [name for name in _SHOWN if policies[-1].get(name) is not None]
    rows = [{"": name.replace("_", " ")} | {row["policy"]: row[name] for row in policies} for name in shown]
    print_table(rows, **{"": ""} | {row["policy"]: "z,.0f" for row in policies})
    for kind, heading in [("warning", "Before you rely on it"), ("assumption", "What this assumes")]:
        if lines := [f"- {note['message']}" for note in notes if note["kind"] == kind]:
            out.print(f"\n{heading}", style="bold")
            out.print("\n".join(lines))
