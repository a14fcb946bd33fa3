"""The tables about attributes and recipes."""

from fcoj_model.schema.tables import SITE, Table, key, new_name, number, optional, small, starred

INPUTS = (
    Table(
        "base_attributes",
        "Qualities of the bases that average by weight in a blend, such as limonin, colour or pulp.",
        (
            starred("base"),
            new_name("attribute", "any name"),
            number("value", "", "in the attribute's own unit"),
        ),
        optional=True,
        missing_row="an error, if a specification names the attribute",
    ),
    Table(
        "specifications",
        "The band that each blend of a product must keep, for an attribute.",
        (
            starred("product"),
            key("attribute"),
            optional(number("min", "", "at least")),
            optional(number("max", "", "at most")),
        ),
        optional=True,
        missing_row="free",
    ),
    Table(
        "blend_limits",
        "How much of a blend's tonnes one base may be.",
        (
            starred("product"),
            starred("base"),
            optional(small("min_share", "share", "at least")),
            optional(small("max_share", "share", "at most")),
        ),
        optional=True,
        missing_row="free",
    ),
)

OUTPUTS = (
    Table(
        "blend_attributes",
        "Each blend's attributes. Empty without `base_attributes`.",
        (
            key("product"),
            SITE,
            key("period"),
            key("attribute"),
            number("value", "", "tonne-weighted average of its bases"),
            number("min", "", "the specification's low end, if any"),
            number("max", "", "its high end, if any"),
        ),
        optional=True,
    ),
)
