"""The tables about families of juice."""

from fcoj_model.schema.tables import (
    AT_SITES,
    SITE,
    Table,
    key,
    new_name,
    number,
    optional,
    small,
    starred,
    text,
)

FRAMES = ("family_limits",)
INPUTS = (
    Table(
        "families",
        "Kinds of juice beside concentrate. An item's tonnes and prices are of the juice as it is stored.",
        (new_name("family", "its name, such as NFC"), small("brix", "°Brix", "as it is stored")),
        optional=True,
        missing_row="only `concentrate`, whose brix is the setting and which is never listed",
    ),
    Table(
        "family_limits",
        "A family's own line and tanks.",
        (
            key("family"),
            starred("period"),
            optional(number("max_boxes", "boxes", "made into it in the period")),
            optional(number("tank_tonnes", "t", "of it in stock, all items together")),
            AT_SITES,
        ),
        optional=True,
        missing_row="free",
    ),
)
OUTPUTS = (
    Table(
        "items",
        "Each item's family. Empty where all is concentrate.",
        (
            key("item"),
            text("family"),
            number(
                "as_concentrate",
                "",
                "the tonnes of concentrate that a tonne stands for: use it to add families up",
            ),
        ),
        optional=True,
    ),
    Table(
        "family_use",
        "Each family's line and tanks. Empty where all is concentrate and has no `family_limits`.",
        (
            key("family"),
            SITE,
            key("period"),
            number("boxes", "boxes", "made into it"),
            optional(number("max_boxes", "boxes", "at most, from plan_from on")),
            number("tonnes", "t", "of it in stock at the period's end"),
            optional(number("tank_tonnes", "t", "at most")),
        ),
        optional=True,
        audited=True,
    ),
)
