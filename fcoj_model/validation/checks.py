"""Running the checks across tables, which are the queries in sql/checks/."""

import json
import re
from collections.abc import Mapping
from datetime import date
from typing import Any
from uuid import uuid4

from duckdb import DuckDBPyConnection

from fcoj_model import bundled
from fcoj_model.findings import Finding, capped_by_severity
from fcoj_model.language.messages import joined, say

_MARK = uuid4().hex  # begins what the macro `say` gives, and no user's text
_MOST_NAMES = 4


def _value(value: Any) -> Any:
    """A cell, or a value of a message, with what `say` gave as a Text. None if that has an empty value."""
    if isinstance(value, list):
        names = [name for name in map(_value, value) if name is not None]
        some, more = joined(", ", names[:_MOST_NAMES]), len(names) - _MOST_NAMES
        if more > 0:
            return say("{some} and {count} more", some=some, count=more)
        return some if names else None
    if not (isinstance(value, str) and value.startswith(_MARK)):
        return value
    message, given, types = json.loads(value.removeprefix(_MARK))
    values = {name: _value(each) for name, each in (given or {}).items()}
    if None in values.values():
        return None
    dates = {name: date.fromisoformat(values[name]) for name in re.findall(r'(\w+)"? DATE[,)]', types)}
    return say(message, **values | dates)


def run_checks(
    db: DuckDBPyConnection, files: Mapping[str, str], unreadable: set[str], advice: bool
) -> list[Finding]:
    findings, given = [], {name for (name,) in db.execute("FROM given").fetchall()}
    db.execute(bundled.sql("staging/wording").replace("$mark", _MARK))
    for path in sorted((bundled.SQL / "checks").glob("*.sql")):
        query = path.read_text(encoding="utf-8")
        if path.name.startswith("advice_") != advice or bundled.is_moot(query, given):
            continue
        if unreadable & bundled.tables_named(query, "needs"):
            continue
        found = []
        for cells in db.execute(query).fetchall():
            row = dict(zip((column[0] for column in db.description), cells, strict=True))
            row |= {name: _value(row.get(name)) for name in ("message", "subject")}
            if row["message"] is not None:  # it is about an empty cell, which the suites report
                file, line = row.pop("_file", None) or files.get(row.get("table", "")), row.pop("_row", None)
                if row["severity"] == "error":  # each is told by itself
                    row |= {"kind": None, "subject": None, "stake": None}
                found.append(Finding(**row, file=file, row=line))
        findings += capped_by_severity(sorted(found, key=lambda finding: (finding.row or 0, finding.message)))
    return findings
