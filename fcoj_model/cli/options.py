"""Arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fcoj_model.errors import UsageError

SourceArgument = Annotated[
    str, Argument(metavar="SOURCE", help="A season (folder or workbook), a folder of seasons, or a URL.")
]
PlanArgument = Annotated[str, Argument(metavar="PLAN", help="A plan_id, the start of one, or `current`.")]
SeasonOption = Annotated[
    str | None, Option("--season", help="The season, if not the one that holds the date.")
]
AsOfOption = Annotated[
    str | None,
    Option("--as-of", metavar="DATE", help="See nothing dated later. Default: the newest drop or count."),
]
SetOption = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Override a setting.")]
HomeOption = Annotated[
    Path | None,
    Option("--home", metavar="DIR", help="Where all is written. Default: $FCOJ_HOME or ./fcoj-home."),
]
ByOption = Annotated[
    str | None, Option("--by", metavar="NAME", help="Who decides. Default: your login name.")
]
JobsOption = Annotated[int, Option("--jobs", min=1, help="Plans solved at once.")]
JOBS = min(os.cpu_count() or 1, 8)
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def settings_from(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or []:
        if "=" not in pair:
            raise UsageError(f"--set takes NAME=VALUE, as in --set commitment=each, not '{pair}'.")
    return dict(pair.split("=", 1) for pair in pairs or [])
