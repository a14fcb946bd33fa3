"""The tables that belong to no one topic."""

from fcoj_model.schema.tables import WORDING, Column, Table, key, number, optional, text

_WHERE = (text("supplier"), text("fruit"), text("item"), text("period"))

INPUTS = (
    Table(
        "settings",
        "Settings that travel with the season; `--set` overrides them.",
        (key("name", "the setting"), Column("value", "text", "its value")),
        optional=True,
        missing_row="the default",
    ),
)

OUTPUTS = (
    Table(
        "costs",
        "The cost from plan_from on. It sums to `cost`.",
        (
            key("period"),
            key("category", "what for; model.md lists them"),
            number("amount", "money", "in the currency of the prices"),
        ),
    ),
    Table(
        "violations",
        "The limits that a `relaxed` plan bends, each with the change of input that would allow it.",
        (
            text("limit", "which kind"),
            *_WHERE,
            number("amount", "", "by how much"),
            text("unit", "`boxes` or `t`"),
            text("table", "the input to change"),
            text("file"),
            number("row", "", ""),
            text("column"),
            number("given", "", "its value"),
            number("needed", "", "the value that would do; empty where any price would"),
            text("message"),
            optional(text("site")),
            WORDING,
        ),
    ),
    Table(
        "marginal_values",
        "What one more unit of an input does to min_cost.",
        (
            text("kind", "which input"),
            *_WHERE,
            number("cost_change", "", "money for each unit more; below zero it saves"),
            text("unit"),
            *(optional(text(name)) for name in ("site", "origin", "destination", "base", "attribute")),
        ),
    ),
    Table(
        "reasons",
        "Why the plan is short or late, and its dearest bottlenecks. Each easing was solved, not estimated.",
        (
            text("kind", "`shortage`, `late`, `bottleneck`, or `untried` for what took too long to solve"),
            text("item", "what is short or late"),
            text("period", "the first period of that spell"),
            text("limit", "the limit eased; empty if none was found"),
            text("subject", "whose or which period's limit"),
            number("saving", "money", "how far min_cost falls with the easing"),
            text("message"),
            optional(text("site", "where it is short or late")),
            WORDING,
        ),
    ),
)
