"""The tables about demand, stock and shortage."""

from fcoj_model.schema.tables import (
    AT_SITE,
    AT_SITES,
    LOG_DATE,
    SITE,
    Column,
    Table,
    key,
    number,
    optional,
    starred,
    text,
)

BOUNDS = (optional(number("min_tonnes", "t", "at least")), optional(number("max_tonnes", "t", "at most")))

INPUTS = (
    Table(
        "demand",
        "What customers take.",
        (key("product"), key("period"), number("tonnes", "t", "due in the period"), AT_SITE),
        missing_row="0",
    ),
    Table(
        "stock_costs",
        "What it costs to hold an item (a product or a base) and to be short of it.",
        (
            starred("item"),
            starred("period"),
            number("holding", "money/t", "a tonne in stock at the period's end"),
            Column(
                "shortage",
                "number",
                "a tonne owed at the period's end; empty forbids shortage",
                "money/t",
                may_be_empty=True,
            ),
            AT_SITES,
        ),
        missing_row="an error",
    ),
    Table(
        "closing_values",
        "What stock is worth at the season's end. Without it, a plan with fruit to spare wastes juice.",
        (starred("item"), number("value", "money/t", "credited for each tonne left")),
        optional=True,
        missing_row="0",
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
            AT_SITE,
        ),
        optional=True,
        missing_row="0",
    ),
    Table(
        "shipped",
        "A log of product shipped since the season's first day; rows add up.",
        (LOG_DATE, key("product"), number("tonnes", "t", "shipped"), AT_SITE),
        optional=True,
        log=True,
    ),
    Table(
        "stock_limits",
        "Bounds on closing stock: cover, tanks, carry-over. With `sites`, on the sum over them.",
        (starred("item"), starred("period"), *BOUNDS),
        optional=True,
        missing_row="free",
    ),
)

OUTPUTS = (
    Table(
        "stock",
        "Stock and backlog of every item in every period.",
        (
            key("item"),
            key("period"),
            number("closing", "t", "in stock at the period's end"),
            number("shortage", "t", "owed at the period's end; it carries into the next"),
            text("kind", "`product` or `base`"),
            SITE,
            optional(
                number("late", "t", "under timing=days, the most that customers wait for within the period")
            ),
        ),
        audited=True,
    ),
    Table(
        "demand",
        "What the plan had to serve, after past shipments or the part-run period.",
        (key("product"), key("period"), number("tonnes", "t", "due"), SITE),
    ),
)
