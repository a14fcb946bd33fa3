"""The tables that say how far a plan's inputs can be trusted."""

from fcoj_model.schema.tables import WORDING, Column, Table, number, optional, text

_FINDING = (
    text("severity"),
    text("message"),
    text("table"),
    text("file"),
    number("row", "", "as an editor numbers it"),
    text("column"),
    text("value"),
    text("expected"),
    text("doubt", "where the figures given may be wrong, the kind of slip; otherwise empty"),
    optional(number("stake", "t", "an estimate of the juice that it is about, as concentrate")),
    optional(text("kind", "what warnings that are told as one share")),
    WORDING,
)

OUTPUTS = (
    Table(
        "findings",
        "The warnings that travel with the plan: doubts first, then by what is at stake.",
        _FINDING,
    ),
    Table(
        "finding_parts",
        "Each of the warnings that `findings` tells as one, with its own file and row, the largest first.",
        _FINDING,
        optional=True,
    ),
    Table(
        "reconciliation",
        "The juice from each stock count to the next, in tonnes of concentrate. Empty until the season has two counts.",
        (
            Column("start", "date", "the earlier count's day", key=True),
            Column("end", "date", "the later count's day"),
            number("opening", "t", "counted at the start, all items together"),
            number("boxes", "boxes", "picked and processed in between"),
            number("made", "t", "those boxes over their yield"),
            number("shipped", "t", "in between; with no `shipped` table, the demand"),
            number("expected", "t", "opening + made − shipped"),
            number("counted", "t", "at the end"),
            number("difference", "t", "counted − expected"),
            number("tolerance", "t", "what yields, losses and timing can explain"),
            text("verdict", "`agrees`, `evens out` with the counts around it, or `off`"),
            text("likely", "where it is off, the table that is likely wrong"),
            optional(number("other", "t", "gained by any other logged flow, and part of `expected`")),
        ),
    ),
)
