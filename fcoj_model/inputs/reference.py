"""The declared tables and settings in words, for the manual and for a template's notes."""

from fcoj_model.inputs.reading.portuguese import CELL_WORDS, setting_words, spellings
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import Column, Table
from fcoj_model.topics import TABLES

_KINDS = {"text": "text", "number": "number", "flag": "1 or 0", "date": "date"}


def column_note(column: Column) -> str:
    parts = [column.meaning]
    if column.star:
        parts.append("`*` means all")
    if column.optional:
        parts.append("optional" if column.default is None else f"optional, {column.default} if empty")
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


def portuguese_markdown() -> str:
    """Every declared name with its Portuguese spellings."""

    def row(kind: str, name: str, *more: str) -> str:
        return f"| {' | '.join([name, ', '.join(spellings(kind, name)), *more])} |"

    lines = ["## Tables in Portuguese", "", "| English | Portuguese | its columns |", "|---|---|---|"]
    for table in TABLES.values():
        columns = ", ".join(spellings("column", name)[0] for name in table.names)
        lines.append(row("table", table.name, columns))
    lines += ["", "## Columns in Portuguese", "", "| English | Portuguese |", "|---|---|"]
    lines += [row("column", name) for name in sorted({n for table in TABLES.values() for n in table.names})]
    lines += ["", "## Words in Portuguese", "", "| English | Portuguese | in the column |", "|---|---|---|"]
    lines += [row("word", word, column) for column, words in CELL_WORDS.items() for word in words]
    lines += ["", "## Settings in Portuguese", "", "| English | Portuguese | its words |", "|---|---|---|"]
    for name, field in Settings.model_fields.items():
        words = setting_words(name) + ["none"] * (field.default is None)
        pairs = [word if [word] == (pt := spellings("word", word)) else f"{pt[0]} ({word})" for word in words]
        lines.append(row("setting", name, ", ".join(pairs)))
    return "\n".join(lines) + "\n"
