"""Where the SQL, suites, DAGs, plugins and examples are, in a checkout and in an installed wheel."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
EXPECTATIONS = _ROOT / "expectations"
DAGS = _ROOT / "dags"
PLUGINS = _ROOT / "plugins"
EXAMPLES = _ROOT / "examples"
PAPER_EXAMPLE = EXAMPLES / "paper"


def sql(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return (SQL / f"{name}.sql").read_text(encoding="utf-8")


def tables_named(query: str, heading: str) -> set[str]:
    """Those on a query's line `-- <heading>: a, b`, if it has one."""
    line = re.search(rf"^-- {heading}: (.*)", query, re.MULTILINE)
    return set(line[1].split(", ")) if line else set()


def is_moot(query: str, given: set[str]) -> bool:
    """Whether it is only for seasons with certain tables, and none of those is given."""
    return bool(tables := tables_named(query, "only with")) and not tables & given
