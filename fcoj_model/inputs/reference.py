"""The declared tables and settings in words, for the manual and for a template's notes."""

from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import Column, Table
from fcoj_model.topics import TABLES

_KINDS = {"text": "text", "number": "number", "flag": "1 or 0", "date": "date"}


def column_note(column: Column) -> str:
    parts = [column.meaning]
    if column.star:
        parts.append("`*` means all")
    if column.optional:
        parts.append("optional" if column.default is None else f"optional, {column.default:g} if empty")
    return "; ".join(filter(None, parts))


def table_note(table: Table) -> str:
    missing_row = f" A missing row means: {table.missing_row}." if table.missing_row else ""
    return ("Optional. " if table.optional else "") + table.meaning + missing_row


def setting_rows() -> list[tuple[str, str, str]]:
    """Each setting's name, its default as one would type it, and its meaning."""
    return [
        (name, str(field.default).lower().removesuffix(".0"), field.description or "")
        for name, field in Settings.model_fields.items()
    ]


def markdown() -> str:
    lines = ["## Tables", "", "Key columns are in bold."]
    for table in TABLES.values():
        lines += ["", f"### {table.name}", "", table_note(table), ""]
        lines += ["| column | type | unit | meaning |", "|---|---|---|---|"]
        for column in table.columns:
            name = f"**{column.name}**" if column.key else column.name
            lines.append(f"| {name} | {_KINDS[column.kind]} | {column.unit} | {column_note(column)} |")
    lines += ["", "## Settings", "", "| name | default | meaning |", "|---|---|---|"]
    lines += [f"| {' | '.join(row)} |" for row in setting_rows()]
    return "\n".join(lines) + "\n"
