"""The timetable."""

from dataclasses import replace

from fcoj_model.schema.tables import FAMILY, Column, Table, number, optional
from fcoj_model.topics.network.tables import LANE

FRAMES = ("sailings",)
INPUTS = (
    Table(
        "sailings",
        "The ships of a route, whose days and price are those of `lanes`. Needs timing=days.",
        (
            *LANE,
            Column("date", "date", "the day it leaves", key=True),
            optional(number("tonnes", "t", "its hold, all items together; 0 if it is cancelled")),
            replace(FAMILY, key=True, meaning="what it carries"),
        ),
        optional=True,
        missing_row="no ship that day. A route of 7 days or more with no row has one in the middle of each period",
    ),
)
