"""The tables about products, bases and their blends."""

from fcoj_model.schema.tables import (
    FAMILY,
    SITE,
    Column,
    Table,
    key,
    new_name,
    number,
    optional,
    small,
    starred,
)

_BACKLOG = optional(number("opening_backlog", "t", "owed on the season's first day"), 0)

INPUTS = (
    Table(
        "products",
        "What is sold, and its brix/acid ratio specification.",
        (
            new_name("product", "its name", also=("item",)),
            small("ratio_min", "ratio", "lowest ratio allowed"),
            small("ratio_max", "ratio", "highest ratio allowed"),
            optional(small("ratio_target", "ratio", "what the goal stage aims at; the midpoint if empty")),
            optional(number("goal_weight", "", "how much this product's deviation counts"), 1),
            _BACKLOG,
            FAMILY,
        ),
    ),
    Table(
        "bases",
        "The juices that are made from fruit, stored and blended.",
        (
            new_name("base", "its name; no product may have the same", also=("item",)),
            small("ratio", "ratio", "its brix/acid ratio"),
            Column("early", "flag", "1 if made from early fruit, whose share of a blend is capped"),
            optional(small("acidity_error", "share", "how far its acidity may be off"), 0),
            _BACKLOG,
            optional(small("ratio_from", "ratio", "with `maturation`: takes fruit from this ratio")),
            optional(small("ratio_to", "ratio", "up to, not including, this one")),
            FAMILY,
        ),
    ),
    Table(
        "early_limits",
        "How much early base may go with each other base.",
        (
            starred("base", among="early = 0"),
            starred("period"),
            small("max_share", "share", "of the two together; 1 lifts the cap"),
        ),
        optional=True,
        missing_row="an error, if its family has an early base",
    ),
)

OUTPUTS = (
    Table(
        "blend",
        "The recipes. Only rows above zero.",
        (key("product"), key("period"), key("base"), number("tonnes", "t", "of the base in the blend"), SITE),
        audited=True,
    ),
    Table(
        "quality",
        "Each blend as a whole. No row where nothing is blended.",
        (
            key("product"),
            key("period"),
            number("tonnes", "t", "blended"),
            number("acidity", "%", "tonne-weighted average of its bases"),
            number("ratio", "ratio", "brix / acidity"),
            number("ratio_target", "ratio", "what the goal stage aims at"),
            number("early_share", "share", "early base in the blend"),
            number("ratio_min", "ratio", "the specification's low end"),
            number("ratio_max", "ratio", "its high end"),
            number("ratio_at_min_cost", "ratio", "before the goal stage; empty if nothing was blended then"),
            SITE,
        ),
        audited=True,
    ),
)
