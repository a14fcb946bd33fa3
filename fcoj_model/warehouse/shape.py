"""The warehouse's tables and views, as they follow from what is declared. An older file gains what it lacks."""

from types import NoneType
from typing import get_args

import duckdb
import pyarrow as pa

from fcoj_model import bundled
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.figures import Figures
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import parquet
from fcoj_model.warehouse.records import FORMAT, short_id

Columns = dict[str, str]  # each one's type
_TYPES = {pa.string(): "VARCHAR", pa.float64(): "DOUBLE", pa.int64(): "BIGINT", pa.date32(): "DATE"}
_FIGURE_TYPES: dict[object, str] = {str: "VARCHAR", float: "DOUBLE", int: "BIGINT", bool: "BOOLEAN"}
_MARKS = {
    "turn": "BIGINT",
    "backfill": "BOOLEAN",
    "trial": "BOOLEAN",
    "held": "BOOLEAN",
    "held_for": "VARCHAR",
    "decision": "VARCHAR",
    "decided_by": "VARCHAR",
    "decided_at": "TIMESTAMP",
    "decision_reason": "VARCHAR",
    "withdrawn_by": "VARCHAR",
    "withdrawn_at": "TIMESTAMP",
    "withdrawal_reason": "VARCHAR",
}


def _columns(kind: str, name: str) -> Columns:
    return {f"{kind}_id": "VARCHAR"} | {field.name: _TYPES[field.type] for field in parquet.schema(name)}


def _declared() -> dict[str, Columns]:
    """What sql/warehouse/schema.sql leaves to be added."""
    figures = {
        name: _FIGURE_TYPES[kind]
        for name, field in Figures.model_fields.items()
        for kind in get_args(field.annotation) or [field.annotation]
        if kind is not NoneType
    }
    return {
        "store": {"shape": "VARCHAR"},
        "published": {"is_current": "BOOLEAN"} | figures | _MARKS | {"revision": "VARCHAR"},
        "runs": {"trial": "BOOLEAN"},
        "run_findings": {"doubt": "VARCHAR", "stake": "DOUBLE", "kind": "VARCHAR"},
        **{f"plan_{name}": _columns("plan", name) for name in OUTPUTS},
        **{f"analysis_{name}": _columns("analysis", name) for name in ANALYSES},
    }


def stamp() -> str:
    """Kept in `store`. While it stays the same, a publish has no table or view to change."""
    return short_id(bundled.sql("warehouse/schema"), bundled.sql("warehouse/views"), _declared())


def _create(table: str, columns: Columns) -> str:
    listed = ", ".join(f'"{name}" {kind}' for name, kind in columns.items())
    return f"CREATE TABLE IF NOT EXISTS {table} ({listed})"


def create_analysis_table(db: duckdb.DuckDBPyConnection, name: str) -> None:
    db.execute(_create(f"analysis_{name}", _columns("analysis", name)))


def _is_up_to_date(db: duckdb.DuckDBPyConnection) -> bool:
    try:
        return db.execute("FROM store").fetchall() == [(FORMAT, stamp())]
    except duckdb.CatalogException:
        return False


def bring_up_to_date(db: duckdb.DuckDBPyConnection, is_new: bool) -> None:
    """Only adds, so the rows that are there stay, and so do the tables that a user has made."""
    if not is_new and _is_up_to_date(db):
        return
    db.begin()
    db.execute(bundled.sql("warehouse/schema"))
    there = db.execute("SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal").fetchall()
    tables, columns, statements = {table for table, _ in there}, set(there), []
    for table, declared in _declared().items():
        if table in tables:
            statements += [
                f'ALTER TABLE {table} ADD COLUMN "{name}" {kind}'
                for name, kind in declared.items()
                if (table, name) not in columns
            ]
        elif not table.startswith("analysis_"):  # those are made when first needed
            statements.append(_create(table, declared))
    statements.append(bundled.sql("warehouse/views"))
    statements += [
        f"CREATE OR REPLACE VIEW current_{name} AS "
        f"SELECT t.*, p.season, p.as_of FROM plan_{name} t JOIN current_plans p USING (plan_id)"
        for name in OUTPUTS
    ]
    db.execute(";\n".join(statements))
    db.commit()
    # Without its revision a plan.json or run.json is read again, for what had no column.
    db.execute("UPDATE published SET revision = NULL; UPDATE runs SET revision = NULL; DELETE FROM store")
    db.execute("INSERT INTO store VALUES (?, ?)", [FORMAT, stamp()])
