"""The tables that say how far a plan's inputs can be trusted."""

from fcoj_model.schema.tables import Table, number, text

OUTPUTS = (
    Table(
        "findings",
        "The warnings that travel with the plan.",
        (
            text("severity"),
            text("message"),
            text("table"),
            text("file"),
            number("row", "", "as an editor numbers it"),
            text("column"),
            text("value"),
            text("expected"),
        ),
    ),
)
