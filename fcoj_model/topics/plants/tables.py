"""The tables about the calendar and the plants."""

from dataclasses import replace

from fcoj_model.schema.tables import Column, Table, key, new_name, number, optional, small, starred

_CAPACITY = (
    number("boxes_per_day", "boxes", "what the plant processes in a day"),
    small("min_days", "days", "the plant runs at least this long"),
    small("max_days", "days", "and at most this long"),
)
_LOAD = (
    number("boxes_per_day", "boxes", "the plant's rate"),
    number("min_days", "days", "at least"),
    number("max_days", "days", "at most"),
    number("boxes", "boxes", "planned"),
)

INPUTS = (
    Table(
        "periods",
        "The season's calendar and the plant's capacity. Periods may have any lengths, with no gap or overlap. "
        "With `sites`, the capacity may be empty; otherwise it bounds the sum over plants.",
        (
            new_name("period", "its label"),
            Column("start", "date", "first day"),
            Column("end", "date", "last day, inclusive"),
            *(replace(column, optional_with_sites=True) for column in _CAPACITY),
        ),
    ),
    Table(
        "plants",
        "The capacity of each site that processes fruit. Needed with `sites`.",
        (key("site"), starred("period"), *_CAPACITY),
        optional=True,
        missing_row="it processes nothing then",
    ),
    Table(
        "closed_days",
        "Days on which a plant does not run. They cap its min_days and max_days at the open days left.",
        (Column("date", "date", "the day", key=True), optional(starred("site"))),
        optional=True,
        missing_row="open",
    ),
)

OUTPUTS = (
    Table(
        "periods",
        "The periods that the plan covers, and the load of all plants together. Days are those left from plan_from.",
        (key("period"), Column("start", "date", "first day"), Column("end", "date", "last day"), *_LOAD),
        audited=True,
    ),
    Table(
        "plant_load",
        "Each plant's load. Empty without `sites`.",
        (key("site"), key("period"), *_LOAD),
        audited=True,
        optional=True,
    ),
)
