"""The business, a folder a topic, and all that the topics declare."""

from fcoj_model.schema.tables import by_name
from fcoj_model.topics import general
from fcoj_model.topics.blending import tables as blending
from fcoj_model.topics.books import tables as books
from fcoj_model.topics.fruit import tables as fruit
from fcoj_model.topics.plants import tables as plants
from fcoj_model.topics.stock import tables as stock

_INPUTS = [table for topic in (plants, blending, fruit, stock, general) for table in topic.INPUTS]

# In the order of reading: a table that introduces names comes before those that use them.
TABLES = by_name(*sorted(_INPUTS, key=lambda table: not any(column.introduces for column in table.columns)))
STAGED = {name: table for name, table in TABLES.items() if name != "settings"}
LOGS = tuple(name for name, table in TABLES.items() if table.log)
OUTPUTS = by_name(
    *(table for topic in (fruit, plants, blending, stock, general, books) for table in topic.OUTPUTS)
)

# For each kind of name, the tables that introduce it, and their column. Any other table only refers to it.
DECLARED_IN: dict[str, list[tuple[str, str]]] = {}
for _table in TABLES.values():
    for _column in _table.columns:
        for _kind in _column.introduces:
            DECLARED_IN.setdefault(_kind, []).append((_table.name, _column.name))
