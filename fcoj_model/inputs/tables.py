"""The input tables. What values are allowed is in the suites under expectations/."""

from dataclasses import replace

from fcoj_model.columns import Column, Table, by_name, key, number

STAR = "*"
ORIGIN = ["_file", "_row"]  # every staged row says where it came from


def _any(name: str) -> Column:
    return key(name, star=True)


def _small(name: str, unit: str, meaning: str) -> Column:
    return replace(number(name, unit, meaning), small=True)


def _optional(column: Column, default: float | None = None) -> Column:
    return replace(column, optional=True, default=default)


_BACKLOG = _optional(number("opening_backlog", "t", "owed on the season's first day"), 0)
_LOG_DATE = Column("date", "date", "the day it happened", key=True)

TABLES = by_name(
    Table(
        "periods",
        "The season's calendar and the plant's capacity. Periods may have any lengths, with no gap or overlap.",
        (
            key("period", "its label"),
            Column("start", "date", "first day"),
            Column("end", "date", "last day, inclusive"),
            number("boxes_per_day", "boxes", "what the plant processes in a day"),
            _small("min_days", "days", "the plant runs at least this long"),
            _small("max_days", "days", "and at most this long"),
        ),
    ),
    Table(
        "products",
        "What is sold, and its brix/acid ratio specification.",
        (
            key("product", "its name"),
            _small("ratio_min", "ratio", "lowest ratio allowed"),
            _small("ratio_max", "ratio", "highest ratio allowed"),
            _optional(_small("ratio_target", "ratio", "what the goal stage aims at; the midpoint if empty")),
            _optional(number("goal_weight", "", "how much this product's deviation counts"), 1),
            _BACKLOG,
        ),
    ),
    Table(
        "bases",
        "The concentrates that are made from fruit, stored and blended.",
        (
            key("base", "its name; no product may have the same"),
            _small("ratio", "ratio", "its brix/acid ratio"),
            Column("early", "flag", "1 if made from early fruit, whose share of a blend is capped"),
            _optional(_small("acidity_error", "share", "how far its acidity may be off"), 0),
            _BACKLOG,
            _optional(_small("ratio_from", "ratio", "with `maturation`: takes fruit from this ratio")),
            _optional(_small("ratio_to", "ratio", "up to, not including, this one")),
        ),
    ),
    Table(
        "suppliers",
        "Who has fruit.",
        (key("supplier", "its name"), Column("spot", "flag", "1 if bought only as needed, 0 if contracted")),
    ),
    Table(
        "harvest_forecast",
        "The lots. A lot is one supplier's fruit.",
        (
            key("supplier"),
            key("fruit", "anything with its own ripening curve"),
            number("boxes", "boxes", "the lot's whole season, picked or not"),
        ),
    ),
    Table(
        "availability",
        "Which base a lot makes if picked in a period. Needed unless `maturation` is given, and overrides it.",
        (*map(_any, ["supplier", "fruit", "base", "period"]), Column("available", "flag", "1 or 0")),
        optional=True,
        missing_row="not available",
    ),
    Table(
        "maturation",
        "Sampled or projected ripening curves, from which availability follows.",
        (
            _any("supplier"),
            key("fruit"),
            Column("date", "date", "the sample's day", key=True),
            _optional(_small("ratio", "ratio", "give this, or brix and acid")),
            _optional(_small("brix", "°Brix", "soluble solids of the juice")),
            _optional(_small("acid", "%", "its acid content, in per cent")),
        ),
        optional=True,
    ),
    Table(
        "fruits",
        "Which fruit is early. Needed only with `maturation`.",
        (key("fruit"), Column("early", "flag", "1 if it makes early bases only")),
        optional=True,
    ),
    Table(
        "yields",
        "How much fruit a tonne of base takes.",
        (_any("base"), _any("period"), _small("boxes_per_tonne", "boxes/t", "industrial yield")),
        missing_row="an error where fruit is available",
    ),
    Table(
        "fruit_prices",
        "What fruit costs when picked.",
        (_any("supplier"), _any("fruit"), _any("period"), number("price", "money/box", "price of a box")),
        missing_row="an error where fruit is available",
    ),
    Table(
        "supplier_capacity",
        "How much a supplier can deliver.",
        (_any("supplier"), _any("period"), number("boxes", "boxes", "in the period, all fruit together")),
        optional=True,
        missing_row="no limit",
    ),
    Table(
        "demand",
        "What customers take.",
        (key("product"), key("period"), number("tonnes", "t", "due in the period")),
        missing_row="0",
    ),
    Table(
        "stock_costs",
        "What it costs to hold an item (a product or a base) and to be short of it.",
        (
            _any("item"),
            _any("period"),
            number("holding", "money/t", "a tonne in stock at the period's end"),
            number("shortage", "money/t", "a tonne owed at the period's end; empty forbids shortage"),
        ),
        missing_row="an error",
    ),
    Table(
        "early_limits",
        "How much early base may go with each other base.",
        (_any("base"), _any("period"), _small("max_share", "share", "of the two together; 1 lifts the cap")),
        optional=True,
        missing_row="an error, if there is an early base",
    ),
    Table(
        "stock",
        "Stock counts. Each is taken at the start of its day and is complete.",
        (
            key("item", "a product or a base"),
            Column(
                "date", "date", "if empty: its drop's, else the season's first day", key=True, optional=True
            ),
            number("tonnes", "t", "in the tanks"),
        ),
        optional=True,
        missing_row="0",
    ),
    Table(
        "harvested",
        "A log of fruit picked; rows add up. Needed once a count is dated mid-season.",
        (_LOG_DATE, key("supplier"), key("fruit"), number("boxes", "boxes", "picked")),
        optional=True,
    ),
    Table(
        "shipped",
        "A log of product shipped since the season's first day; rows add up.",
        (_LOG_DATE, key("product"), number("tonnes", "t", "shipped")),
        optional=True,
    ),
    Table(
        "firm_harvest",
        "Picking already ordered: bounds what is still to be picked in a period.",
        (
            key("supplier"),
            key("fruit"),
            key("period"),
            _optional(number("min_boxes", "boxes", "at least")),
            _optional(number("max_boxes", "boxes", "at most")),
        ),
        optional=True,
        missing_row="free",
    ),
    Table(
        "stock_limits",
        "Bounds on closing stock: cover, tanks, carry-over.",
        (
            _any("item"),
            _any("period"),
            _optional(number("min_tonnes", "t", "at least")),
            _optional(number("max_tonnes", "t", "at most")),
        ),
        optional=True,
        missing_row="free",
    ),
    Table(
        "settings",
        "Settings that travel with the season; `--set` overrides them.",
        (key("name", "the setting"), Column("value", "text", "its value")),
        optional=True,
        missing_row="the default",
    ),
)

LOGS = ("harvested", "shipped")
STAGED = {name: table for name, table in TABLES.items() if name != "settings"}

# For each kind of name, the tables that introduce it, and their column. Any other table only refers to it.
DECLARED_IN = {
    "period": [("periods", "period")],
    "product": [("products", "product")],
    "base": [("bases", "base")],
    "item": [("products", "product"), ("bases", "base")],
    "supplier": [("suppliers", "supplier")],
    "fruit": [("harvest_forecast", "fruit"), ("fruits", "fruit")],
}
