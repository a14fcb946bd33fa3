"""What following a plan by the day shows."""

from datetime import datetime
from typing import NamedTuple

from fcoj_model.schema.tables import WORDING, Column, Table, key, number, optional, text

FRAMES = ("slid_ships",)


class DailyProblem(NamedTuple):
    """A row of `daily_problems`."""

    kind: str
    date: datetime
    site: str
    amount: float
    unit: str
    table: str
    message: str
    subject: str
    stake: float


OUTPUTS = (
    Table(
        "ship_days",
        "A site's stock on each day on which a voyage or earlier cargo comes or goes. It runs straight in between.",
        (
            Column("date", "date", "the day", key=True),
            key("site"),
            key("item"),
            text("period"),
            number("before", "t", "just before the day's ships; below zero, it has run dry"),
            number("arrives", "t", "by ship"),
            number("leaves", "t", "by ship"),
        ),
        optional=True,
    ),
    Table(
        "daily_problems",
        "Where the plan goes wrong when it is followed day by day. The earliest comes first.",
        (
            text("kind", "`dry`, `overflow`, or `limit` for one that the logs and the plan break together"),
            Column("date", "date", "the first day"),
            optional(text("site")),
            number("amount", "", "at worst"),
            text("unit", "`boxes` or `t`"),
            text("table", "the input that it bears on"),
            text("message", "with the cure"),
            optional(text("subject", "the site, supplier or lane")),
            optional(number("stake", "t", "the amount as concentrate; for boxes, at the usual yield")),
            WORDING,
        ),
        optional=True,
    ),
)
