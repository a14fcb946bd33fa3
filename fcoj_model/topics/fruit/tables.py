"""The tables about fruit: who has it, when it is ripe, what it costs and what is picked."""

from fcoj_model.schema.tables import (
    AT_PLANT,
    LOG_DATE,
    SITE,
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

_LOT = (key("supplier"), key("fruit"))
_ANY_PICK = (starred("supplier"), starred("fruit"), starred("period"))
_YIELD = small("boxes_per_tonne", "boxes/t", "industrial yield")
_PROCESSED = Column(
    "processed", "flag", "0 if sold fresh or dumped: it makes no juice and takes no plant time"
)

INPUTS = (
    Table(
        "suppliers",
        "Who has fruit.",
        (
            new_name("supplier", "its name"),
            Column("spot", "flag", "1 if bought only as needed, 0 if contracted"),
        ),
    ),
    Table(
        "harvest_forecast",
        "The lots. A lot is one supplier's fruit.",
        (
            key("supplier"),
            new_name("fruit", "anything with its own ripening curve"),
            number("boxes", "boxes", "the lot's whole season, picked or not"),
            optional(Column("finished", "flag", "1 if it has nothing left, whatever was forecast"), 0),
        ),
    ),
    Table(
        "fruits",
        "Which fruit is early. Needed only with `maturation`.",
        (new_name("fruit"), Column("early", "flag", "1 if it makes early bases only")),
        optional=True,
    ),
    Table(
        "availability",
        "Which base a lot makes if picked in a period. Needed unless `maturation` is given, and overrides it.",
        (*map(starred, ["supplier", "fruit", "base", "period"]), Column("available", "flag", "1 or 0")),
        optional=True,
        missing_row="not available",
    ),
    Table(
        "maturation",
        "Sampled or projected ripening curves, from which availability follows.",
        (
            starred("supplier"),
            key("fruit"),
            Column("date", "date", "the sample's day", key=True),
            optional(small("ratio", "ratio", "give this, or brix and acid")),
            optional(small("brix", "°Brix", "soluble solids of the juice")),
            optional(small("acid", "%", "its acid content, in per cent")),
        ),
        optional=True,
    ),
    Table(
        "yields",
        "How much fruit a tonne of base takes. For any family, it is given for a tonne of concentrate.",
        (starred("base"), starred("period"), _YIELD),
        missing_row="an error where fruit is available",
    ),
    Table(
        "lot_yields",
        "A lot's own yield, where it is known.",
        (*_ANY_PICK, _YIELD),
        optional=True,
        missing_row="the base's, from `yields`",
    ),
    Table(
        "fruit_loss",
        "The extra fruit that falls while a lot waits. Forecasts are already net of the usual drop.",
        (*_ANY_PICK, small("share", "share", "of what is on the trees at the period's end; below 1")),
        optional=True,
        missing_row="0",
    ),
    Table(
        "fruit_prices",
        "What fruit costs when picked.",
        (*_ANY_PICK, number("price", "money/box", "price of a box")),
        missing_row="an error where fruit is available",
    ),
    Table(
        "supplier_capacity",
        "How much a supplier can deliver.",
        (
            starred("supplier"),
            starred("period"),
            number("boxes", "boxes", "in the period, all fruit together"),
        ),
        optional=True,
        missing_row="no limit",
    ),
    Table(
        "harvested",
        "A log of fruit picked; rows add up. Needed once a count is dated mid-season.",
        (LOG_DATE, *_LOT, number("boxes", "boxes", "picked"), AT_PLANT, optional(_PROCESSED, 1)),
        optional=True,
        log=True,
    ),
    Table(
        "no_picking",
        "Days on which a supplier sends no truck, as in rain. They scale its capacity. Needs timing=days.",
        (Column("date", "date", "the day", key=True), starred("supplier")),
        optional=True,
        missing_row="it can pick",
    ),
    Table(
        "firm_harvest",
        "Picking already ordered: bounds what is still to be picked in a period.",
        (
            *_LOT,
            key("period"),
            optional(number("min_boxes", "boxes", "at least")),
            optional(number("max_boxes", "boxes", "at most")),
        ),
        optional=True,
        missing_row="free",
    ),
)

OUTPUTS = (
    Table(
        "harvest",
        "What to pick, when, and for which base. Only rows above zero.",
        (*_LOT, key("base"), key("period"), number("boxes", "boxes", "to pick"), SITE),
        audited=True,
    ),
    Table(
        "orchard",
        "What is still on the trees, for every lot and period.",
        (*_LOT, key("period"), number("boxes_left", "boxes", "at the period's end")),
        audited=True,
    ),
    Table(
        "production",
        "Base made from the harvest. Only rows above zero.",
        (key("base"), key("period"), number("tonnes", "t", "made"), SITE),
        audited=True,
    ),
    Table(
        "lots",
        "Each lot over the whole season.",
        (
            *_LOT,
            text("terms", "`contracted` or `spot`"),
            number("forecast", "boxes", "the whole season"),
            number("harvested", "boxes", "picked before plan_from"),
            number("planned", "boxes", "picked in this plan"),
            number("unpicked", "boxes", "left on the trees"),
            number("written_off", "boxes", "of those, the ones of a lot that can no longer be picked"),
            optional(number("fallen", "boxes", "lost to `fruit_loss`, before plan_from and in this plan")),
        ),
        audited=True,
    ),
    Table(
        "availability",
        "Where a lot is available.",
        (*_LOT, key("base"), key("period"), text("source", "`availability` or `maturation`")),
    ),
    Table(
        "ripening",
        "Each lot's ratio at the middle of a period. Empty without `maturation`.",
        (*_LOT, key("period"), number("ratio", "ratio", "on the line between its samples")),
    ),
    Table(
        "entry_prices",
        "Ripe fruit that the cheapest plan does not buy in a period.",
        (
            *_LOT,
            key("period"),
            number("price", "money/box", "as given"),
            number("entry_price", "money/box", "above this it is not worth buying then"),
        ),
    ),
)
