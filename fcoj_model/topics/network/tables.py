"""The tables about sites and lanes."""

from dataclasses import replace

from fcoj_model.schema.tables import (
    LOG_DATE,
    Column,
    Table,
    key,
    new_name,
    number,
    optional,
    small,
    starred,
    text,
)
from fcoj_model.topics.stock.tables import BOUNDS

LANE = (
    replace(key("origin", "a site"), refers_to="site"),
    replace(key("destination", "a site"), refers_to="site"),
)

INPUTS = (
    Table(
        "sites",
        "The company's plants, ports and terminals. Without it, the company is one place.",
        (
            new_name("site", "its name"),
            Column("blending", "flag", "1 if it can blend bases into products"),
            optional(number("tank_tonnes", "t", "concentrate that it holds, all items together")),
        ),
        optional=True,
    ),
    Table(
        "haulage",
        "What it costs to bring fruit to a plant. Without it, any plant takes any fruit for free.",
        (starred("supplier"), starred("site"), number("price", "money/box", "for each box picked")),
        optional=True,
        missing_row="the supplier cannot deliver there",
    ),
    Table(
        "lanes",
        "The moves that juice can make between sites.",
        (
            *LANE,
            starred("item"),
            small("days", "days", "on the way, whole"),
            number("price", "money/t", "freight"),
        ),
        optional=True,
        missing_row="no such move",
    ),
    Table(
        "lane_capacity",
        "How much a lane carries.",
        (
            *LANE,
            starred("period"),
            number("tonnes", "t", "of concentrate leaving in the period, all items together"),
        ),
        optional=True,
        missing_row="no limit",
    ),
    Table(
        "transferred",
        "A log of juice that has left a site. What is still on the way at plan_from is received when it arrives.",
        (
            replace(LOG_DATE, meaning="the day it left"),
            *LANE,
            key("item"),
            number("tonnes", "t", "sent"),
            Column("arrives", "date", "the day it arrived, or will"),
        ),
        optional=True,
        log=True,
    ),
    Table(
        "site_stock_limits",
        "Bounds on an item's closing stock at one site.",
        (starred("item"), starred("site"), starred("period"), *BOUNDS),
        optional=True,
        missing_row="free",
    ),
)

OUTPUTS = (
    Table(
        "transfers",
        "The shipping plan: what leaves on each lane. Only rows above zero.",
        (
            *LANE,
            key("item"),
            key("period", "in which it leaves"),
            text("arrives", "the period in which it arrives"),
            number("tonnes", "t", "sent"),
            optional(Column("date", "date", "of a voyage under timing=days, the day it leaves", key=True)),
            optional(Column("arrival_date", "date", "and the day it arrives")),
        ),
        audited=True,
        optional=True,
    ),
    Table(
        "arrivals",
        "Juice that left before plan_from, and is received in the plan's periods.",
        (
            *map(key, ["origin", "site", "item", "period"]),
            Column("date", "date", "the day it arrives", key=True),
            number("tonnes", "t", "received"),
        ),
        optional=True,
    ),
    Table(
        "tank_use",
        "Each site's tanks. Empty without `sites`.",
        (
            key("site"),
            key("period"),
            number("tonnes", "t", "concentrate in stock at the period's end, all items together"),
            optional(number("tank_tonnes", "t", "the most that it holds; empty if there is no limit")),
        ),
        audited=True,
        optional=True,
    ),
)
