"""The business, a folder a topic, and all that the topics declare. docs/adding-a-limit.md shows how to add to it."""

from dataclasses import replace
from typing import TypeVar

from fcoj_model.schema.costs import Category, Charge
from fcoj_model.schema.flows import Flow
from fcoj_model.schema.limits import Limit
from fcoj_model.schema.tables import Column, Frames, Table, by_name, has_sites, optional
from fcoj_model.schema.topic import Topic

T = TypeVar("T")

_NAMES = [
    "fruit",
    "plants",
    "stock",
    "blending",
    "specifications",
    "network",
    "families",
    "market",
    "voyages",
    "follow_through",
    "steadiness",
    "schedule",
    "general",
    "books",
]
TOPICS = [Topic.at(f"{__name__}.{name}") for name in _NAMES]


def declared(kind: type[T]) -> list[T]:
    """Every topic's variables, charges, audit rules or the like. One that two modules name counts once."""
    return list({id(each): each for topic in TOPICS for each in topic.declared(kind)}.values())


def _reading_order(table: Table) -> tuple[bool, ...]:
    """A table that introduces names comes before those that use them, and sites decide others' columns."""
    introduces = [kind for column in table.columns for kind in column.introduces]
    return *(kind not in introduces for kind in ("period", "site", "family", "item")), not introduces


TABLES = by_name(*sorted((table for topic in TOPICS for table in topic.listed("INPUTS")), key=_reading_order))
STAGED = {name: table for name, table in TABLES.items() if name != "settings"}
LOGS = tuple(name for name, table in TABLES.items() if table.log)
FRAMES: list[str] = [name for topic in TOPICS for name in topic.listed("FRAMES")]
LIMITS = sorted(declared(Limit), key=lambda limit: limit.place)
FLOWS = declared(Flow)
CATEGORIES = {each.to.name: each.to for each in declared(Charge) if isinstance(each.to, Category)}


def _with_limits_keys(table: Table) -> Table:
    """`violations` and `marginal_values` gain a column for each key of the limits that they can name."""
    named = {"violations": [x for x in LIMITS if x.bends], "marginal_values": [x for x in LIMITS if x.values]}
    keys = dict.fromkeys(key for limit in named.get(table.name, ()) for key in limit.keys)
    # A product is named as an item, and only a message tells the moment before a ship from that after it.
    new = [key for key in keys if key not in (*table.names, "product", "moment")]
    columns = (optional(Column(key, "date" if key == "date" else "text", "")) for key in new)
    return replace(table, columns=(*table.columns, *columns))


OUTPUTS = by_name(*(_with_limits_keys(table) for topic in TOPICS for table in topic.listed("OUTPUTS")))
# For each kind of name, the tables that introduce it, and their column. Any other table only refers to it.
DECLARED_IN: dict[str, list[tuple[str, str]]] = {}
for _table in TABLES.values():
    for _column in _table.columns:
        for _kind in _column.introduces:
            DECLARED_IN.setdefault(_kind, []).append((_table.name, _column.name))


def declaration(name: str, tables: Frames) -> Table:
    """How a season that gives `tables` must give this one: with a column for the site, or without."""
    return STAGED[name].in_season(has_sites(tables.get("sites")))
