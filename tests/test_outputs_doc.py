"""docs/outputs.md lists the tables as declared. `python -m tests.test_outputs_doc` rewrites that part."""

from pathlib import Path

from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.topics import OUTPUTS

PAGE = Path(__file__).parents[1] / "docs" / "outputs.md"
HEADING = "## Tables\n"


def listing(title, tables):
    lines = ["", f"### {title}", "", "| table | what it holds | columns |", "|---|---|---|"]
    for table in tables.values():
        columns = [
            f"**{c.name}**" if c.key else c.name + (f" ({note})" if note else "")
            for c in table.columns
            for note in [", ".join(filter(None, [c.unit, c.meaning]))]
        ]
        lines.append(f"| `{table.name}` | {table.meaning} | {'; '.join(columns)} |")
    return "\n".join(lines) + "\n"


def rendered():
    head = PAGE.read_text().partition(HEADING)[0]
    return head + HEADING + listing("Of a plan", OUTPUTS) + listing("Of analyses", ANALYSES)


def test_the_page_is_up_to_date():
    assert PAGE.read_text() == rendered()


if __name__ == "__main__":
    PAGE.write_text(rendered())
