"""The tables about offers, trades and other movements of juice."""

from fcoj_model.schema.tables import AT_SITE, LOG_DATE, SITE, Table, key, number, optional, starred

FRAMES = ("purchases", "sales")
_PRICE = number("price", "money/t", "of the juice as it is stored")
_TRADE = (key("item"), SITE, key("period"), key("kind", "`bought` or `sold`"))
INPUTS = (
    Table(
        "purchases",
        "Juice that can be bought.",
        (
            key("item"),
            starred("period"),
            _PRICE,
            optional(number("min_tonnes", "t", "a deal already made")),
            number("max_tonnes", "t", "on offer in the period"),
            AT_SITE,
        ),
        optional=True,
        missing_row="none on offer",
    ),
    Table(
        "sales",
        "Buyers for spare juice. A sale that is already agreed belongs in `demand`.",
        (
            key("item"),
            starred("period"),
            _PRICE,
            number("max_tonnes", "t", "wanted in the period"),
            optional(number("firm_tonnes", "t", "that the plan must sell, as a hedge holds them")),
            AT_SITE,
        ),
        optional=True,
        missing_row="no buyer",
    ),
    Table(
        "movements",
        "A log of juice that came or went other than by picking, `shipped` and `transferred`; rows add up.",
        (
            LOG_DATE,
            key("item"),
            key("kind", "`bought`, `sold`, or `in` or `out` for all else: loans, write-offs, downgrades"),
            number("tonnes", "t", "moved"),
            AT_SITE,
        ),
        optional=True,
        log=True,
    ),
)
OUTPUTS = (
    Table(
        "trades",
        "What to buy and sell. Only rows above zero.",
        (*_TRADE, number("tonnes", "t", "traded"), _PRICE),
        optional=True,
        audited=True,
    ),
    Table(
        "offers",
        "Every offer that is still open, and the price at which it would just pay.",
        (
            *_TRADE,
            _PRICE,
            number("min_tonnes", "t", "still to be taken of a deal"),
            number("max_tonnes", "t", "still open"),
            number(
                "break_even",
                "money/t",
                "what a tonne more is worth there and then: buy below it, and sell above",
            ),
        ),
        optional=True,
    ),
)
