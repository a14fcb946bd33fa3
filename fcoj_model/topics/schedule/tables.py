"""The daily schedule's table."""

from fcoj_model.schema.tables import SITE, Column, Table, key, number

FRAMES = ("closed_days", "last_picked", "days_logged")

OUTPUTS = (
    Table(
        "schedule",
        "The harvest of the periods that begin within `schedule_days`, by day, in whole trucks and boxes.",
        (
            Column("date", "date", "the day to pick and deliver", key=True),
            *map(key, ["supplier", "fruit", "base"]),
            SITE,
            number("trucks", "count", "loads; only a lot's last for a base and period may be a part load"),
            number("boxes", "boxes", "on them"),
        ),
        optional=True,
        audited=True,
    ),
)
