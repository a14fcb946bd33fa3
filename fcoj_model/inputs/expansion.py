"""The SQL that expands `*`, written from a table's declaration. The row with the fewest `*` wins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

from fcoj_model.schema.tables import LOT, Column, Table
from fcoj_model.topics import DECLARED_IN


@dataclass(frozen=True)
class _Names:
    """What `*` stands for in some of a table's key columns."""

    columns: tuple[str, ...]
    tables: tuple[str, ...]
    query: str

    @property
    def patterns(self) -> str:
        """Each name under itself and under `*`, so that expanding a table is a plain join."""
        query = self.query
        for column in self.columns:
            query = f"""SELECT *, unnest(["{column}", '*']) AS {column}_pattern FROM ({query})"""
        return query


def _names(table: Table) -> list[_Names]:
    found = []
    if lots := set(LOT) <= set(table.keys):  # only the pairs that exist
        found.append(
            _Names(tuple(LOT), ("harvest_forecast",), "SELECT DISTINCT supplier, fruit FROM harvest_forecast")
        )
    for column in table.columns:
        if column.star and not (lots and column.name in LOT):
            places = DECLARED_IN[column.name_kind]
            query = " UNION ".join(
                f'SELECT DISTINCT "{name}" AS "{column.name}" FROM {source} WHERE {column.among or "true"}'
                for source, name in places
            )
            if column.name_kind == "site":  # a season without sites has one, with no name
                query += " UNION SELECT '' WHERE NOT EXISTS (FROM sites)"
            found.append(_Names((column.name,), tuple(source for source, _ in places), query))
    return found


def needed_for(table: Table) -> list[str]:
    """The tables that `matches` reads."""
    return list(dict.fromkeys([table.name, *(source for names in _names(table) for source in names.tables)]))


def _joined(table: Table, sides: Sequence[str]) -> str:
    joins = [
        f"JOIN ({side}) n{at} ON " + " AND ".join(f't."{c}" = n{at}.{c}_pattern' for c in names.columns)
        for at, (names, side) in enumerate(zip(_names(table), sides, strict=True))
    ]
    # An optional key that is left out means all.
    left_out = ", ".join(
        f"coalesce({c.name}, '*') AS {c.name}" for c in table.columns if c.star and c.optional
    )
    source = f"(SELECT * REPLACE ({left_out}) FROM {table.name})" if left_out else table.name
    return f"FROM {source} t {' '.join(joins)}"


def matches(table: Table) -> str:
    """For every real key, the rows with the fewest `*`. Validation refuses ties that disagree, so any will do."""
    names = _names(table)
    source = {column: f"n{at}" for at, each in enumerate(names) for column in each.columns}
    cells = {name: f'{source.get(name, "t")}."{name}"' for name in table.names}
    stars = " + ".join(f"""(t."{column.name}" = '*')::INT""" for column in table.columns if column.star)
    return (
        f"SELECT {', '.join(cells.values())}, t._file, t._row {_joined(table, [each.patterns for each in names])} "
        f"QUALIFY rank() OVER (PARTITION BY {', '.join(cells[key] for key in table.keys)} ORDER BY {stars}) = 1"
    )


def size_at_most(table: Table, rows_in: Mapping[str, int]) -> int:
    """If every key of every row were `*`. It takes no query."""
    names = (max(1, sum(rows_in.get(source, 0) for source in each.tables)) for each in _names(table))
    return rows_in[table.name] * prod(names)


def size(table: Table) -> str:
    """The table's name, and how many rows it would expand to, counted without expanding it."""
    counts = [
        f"SELECT {', '.join(f'{c}_pattern' for c in each.columns)}, count(*) AS n FROM ({each.patterns}) GROUP BY ALL"
        for each in _names(table)
    ]
    product = " * ".join(f"n{at}.n" for at in range(len(counts)))
    return f"SELECT '{table.name}', sum({product}) {_joined(table, counts)}"


def ties(tables: Sequence[Table]) -> str:
    """Every expanded row of the tables in which two different rows can be equally specific, in one shape."""
    parts = [
        "SELECT '' AS \"table\", '' AS \"column\", [''] AS names, [0e0] AS given, '' AS _file, 0 AS _row WHERE false"
    ]
    for table in tables:
        if sum(column.star for column in table.columns) > 1:
            keys = ", ".join(f'"{name}"::VARCHAR' for name in table.keys)
            values = ", ".join(f'"{column.name}"' for column in table.values)
            column = f"'{table.values[0].name}'" if len(table.values) == 1 else "NULL"
            parts.append(
                f"SELECT '{table.name}', {column}, [{keys}], [{values}], _file, _row FROM {table.name}_matches"
            )
    return " UNION ALL ".join(parts)


def _sort_key(column: Column) -> str:
    if column.name == "period":
        return 'p."start"'
    return f't."{column.name}"' if column.kind == "date" else f'lower(t."{column.name}"), t."{column.name}"'


def remaining(table: Table) -> str:
    """The table as the model sees it: one row a key, no `*`, no ended period, in an order of its content."""
    names = [f'"{name}"' for name in table.keys]
    order = [_sort_key(table.column(key)) for key in table.keys]
    source = f"{table.name}_matches" if table.has_stars else table.name
    periods = "JOIN remaining_periods p USING (period)" if "period" in table.keys else ""
    return f"SELECT DISTINCT ON ({', '.join(names)}) t.* FROM {source} t {periods} ORDER BY {', '.join(order)}, t._row"
