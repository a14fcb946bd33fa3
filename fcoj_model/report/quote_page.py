"""report.html of a quote."""

from typing import Any

from fcoj_model.language.formats import down_to_shown
from fcoj_model.language.messages import at_site, say, to_say
from fcoj_model.report.pages import render
from fcoj_model.schema.rows import records, sentences
from fcoj_model.schema.tables import Frames
from fcoj_model.warehouse.records import Manifest, RunRecord

# For each source: what is said where it gives juice, and where it takes some.
_SOURCES = {
    "spot fruit": (to_say("More spot fruit"), to_say("Less spot fruit")),
    "contracted fruit": (
        to_say("More juice from contracted fruit"),
        to_say("Less juice from contracted fruit"),
    ),
    "purchases": (to_say("More juice bought"), to_say("Less juice bought")),
    "sales given up": (to_say("Sales given up"), to_say("More juice sold")),
    "closing stock": (to_say("Less stock at the season's end"), to_say("More stock at the season's end")),
    "borrowed base": (
        to_say("More base owed at the season's end"),
        to_say("Less base owed at the season's end"),
    ),
    "backlog": (
        to_say("More product owed at the season's end"),
        to_say("Less product owed at the season's end"),
    ),
}


def sources_of(tables: Frames) -> list[dict[str, Any]]:
    """Each source with its `label`, `tonnes`, `boxes` and `by_item`, the largest first."""
    found = []
    for source, rows in tables["quote_sources"].groupby("source"):
        if abs(tonnes := rows["tonnes"].sum()) >= 0.001:
            label = say(_SOURCES[str(source)][int(tonnes < 0)])
            boxes = rows["boxes"].sum() if rows["boxes"].notna().any() else None
            found.append({"label": label, "tonnes": tonnes, "boxes": boxes, "by_item": records(rows)})
    return sorted(found, key=lambda source: -source["tonnes"])


def quote_page(
    run: RunRecord | Manifest, several_families: bool, tables: Frames, at_desk: bool = False
) -> str:
    [quote] = records(tables["quote"])
    most, own = (
        quote[name] and down_to_shown(quote[name]) for name in ("most_tonnes", "most_without_borrowing")
    )
    return render(
        "quote",
        run=run,
        at_desk=at_desk,
        quote=quote,
        what=at_site(quote["product"], quote["site"]),
        most=most,
        own=own,
        sources=sources_of(tables),
        costs=records(tables["quote_costs"]),
        notes=sentences(tables["quote_notes"]),
        as_concentrate=several_families,
    )
