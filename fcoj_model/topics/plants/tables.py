"""The tables about the calendar and the plant."""

from fcoj_model.schema.tables import Column, Table, key, new_name, number, small

INPUTS = (
    Table(
        "periods",
        "The season's calendar and the plant's capacity. Periods may have any lengths, with no gap or overlap.",
        (
            new_name("period", "its label"),
            Column("start", "date", "first day"),
            Column("end", "date", "last day, inclusive"),
            number("boxes_per_day", "boxes", "what the plant processes in a day"),
            small("min_days", "days", "the plant runs at least this long"),
            small("max_days", "days", "and at most this long"),
        ),
    ),
)

OUTPUTS = (
    Table(
        "periods",
        "The periods that the plan covers, and the plant's load. Days are those left from plan_from.",
        (
            key("period"),
            Column("start", "date", "first day"),
            Column("end", "date", "last day"),
            number("boxes_per_day", "boxes", "the plant's rate"),
            number("min_days", "days", "at least"),
            number("max_days", "days", "at most"),
            number("boxes", "boxes", "planned"),
        ),
        audited=True,
    ),
)
