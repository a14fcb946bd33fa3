"""All of a season's faults at once, each told once."""

from typing import Any

from fcoj_model.findings import Finding, errors_in
from fcoj_model.inputs.staging import Staged
from fcoj_model.topics import TABLES
from fcoj_model.validation.checks import run_checks
from fcoj_model.validation.declared import check_declarations, declaration
from fcoj_model.validation.suites import run_suites


def validate(staged: Staged, so_far: list[Finding]) -> tuple[list[Finding], dict[str, Any]]:
    """`so_far`, the reader's findings, with those of the suites and checks; and the suites' raw results."""
    tables, files = staged.tables(), staged.files()
    # A required table with no rows is one fault, not one for everything that needs it.
    unreadable = staged.unreadable() | {
        n for n, frame in tables.items() if frame.empty and not declaration(n, tables).optional
    }
    from_suites, results = run_suites(tables, files)
    in_tables = check_declarations(tables, files, unreadable) + from_suites
    findings = list(so_far)
    # A cell that could not be read is empty to the suites, and one out of bounds is unusual too.
    told: set[tuple] = {(f.file, f.row, f.column) for f in errors_in(so_far) if f.row}
    for finding in sorted(
        in_tables + run_checks(staged.db, files, unreadable, False), key=lambda f: f.severity
    ):
        if not finding.row or (finding.file, finding.row, finding.column) not in told:
            findings.append(finding)
        if finding.severity == "error" and finding.message.startswith(f"{finding.column} is"):
            told.add((finding.file, finding.row, finding.column))
    if not errors_in(findings):
        findings += run_checks(staged.db, files, unreadable, True)
    order = {name: at for at, name in enumerate(TABLES)}
    findings.sort(key=lambda f: (f.severity, order.get(f.table or "", -1), f.row or 0, f.message))
    return list(dict.fromkeys(findings)), results
