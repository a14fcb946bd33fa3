"""Running the checks across tables, which are the queries in sql/checks/."""

import re
from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from fcoj_model import bundled
from fcoj_model.findings import Finding, capped_by_severity


def run_checks(
    db: DuckDBPyConnection, files: Mapping[str, str], unreadable: set[str], advice: bool
) -> list[Finding]:
    findings, given = [], {name for (name,) in db.execute("FROM given").fetchall()}
    for path in sorted((bundled.SQL / "checks").glob("*.sql")):
        query = path.read_text(encoding="utf-8")
        needs = re.match(r"-- needs: (.*)", query)
        if (only := re.search(r"^-- only with: (.*)", query, re.MULTILINE)) and not given & set(
            only[1].split(", ")
        ):
            continue
        if path.name.startswith("advice_") != advice or (needs and unreadable & set(needs[1].split(", "))):
            continue
        found = []
        for row in db.sql(query).to_arrow_table().to_pylist():
            if row["message"] is not None:  # it is about an empty cell, which the suites report
                file, line = row.pop("_file", None) or files.get(row["table"]), row.pop("_row", None)
                if row["severity"] == "error":  # each is told by itself
                    row |= {"kind": None, "subject": None, "stake": None}
                found.append(Finding(**row, file=file, row=line))
        findings += capped_by_severity(sorted(found, key=lambda finding: (finding.row or 0, finding.message)))
    return findings
