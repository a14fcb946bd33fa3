"""The tables about the last plan's picks."""

from dataclasses import replace

from fcoj_model.schema.tables import AT_PLANT, Table, key, number, optional

_PICK = (key("supplier"), key("fruit"), key("period"))

_BY_PLANT = "with `sites` and timing=days: the plant, if changes are to be counted by plant too"
INPUTS = (
    Table(
        "previous_harvest",
        "The picks to keep to, under `change_price` or `frozen_days`. Without it, those of the plan before are taken.",
        (*_PICK, number("boxes", "boxes", "still to be picked"), replace(AT_PLANT, meaning=_BY_PLANT)),
        optional=True,
        missing_row="0",
    ),
)

OUTPUTS = (
    Table(
        "harvest_changes",
        "The picks that differ from `previous_harvest`. Empty where the plan keeps to none.",
        (
            *_PICK,
            number("previous", "boxes", "in the plan before"),
            number("boxes", "boxes", "in this plan"),
            number("change", "boxes", "more; below zero, fewer"),
            optional(key("site", "the plant, where `previous_harvest` names it")),
        ),
        optional=True,
    ),
)
