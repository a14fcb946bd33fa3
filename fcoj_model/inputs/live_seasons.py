"""The seasons that a weekly run plans: the running one and, towards its end, the next."""

from contextlib import suppress
from datetime import timedelta

from fcoj_model.errors import BadInput
from fcoj_model.inputs.calendar import season_span
from fcoj_model.inputs.request import Request
from fcoj_model.inputs.season_reader import SeasonReader
from fcoj_model.runtime import environment


def live_seasons(request: Request) -> list[str]:
    """In the order to plan them, on the request's as-of date or else today. Raises NoSeason if all have ended.

    The first is the one that the request plans by itself. The next follows if it opens with planned stock.
    """
    if request.season:
        return [request.season]
    day, seasons = request.as_of or request.today, request.seasons()
    first = request.chosen(seasons, day).name
    horizon, coming = day + timedelta(days=environment.plan_ahead_days()), []
    for files in seasons if len(seasons) > 1 else []:
        with suppress(BadInput):  # a season that is still being written must not stop the running one
            if day < (begins := season_span(files, day, request.settings)[0]) <= horizon:
                coming.append((begins, files.name, SeasonReader(files, day, request.settings).settings))
    _, name, settings = min(coming, key=lambda each: each[:2], default=(day, first, None))
    return [first, name] if name != first and settings and settings.opening_stock == "planned" else [first]
