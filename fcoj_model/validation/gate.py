"""All of a season's faults at once, each told once."""

from dataclasses import dataclass
from math import inf
from typing import Any

import pandas as pd

from fcoj_model.findings import Finding, doubts_in, errors_in
from fcoj_model.inputs.staging import Staged
from fcoj_model.runtime import processes
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import TABLES, declaration
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.review import review
from fcoj_model.validation.books.sizes import slack_in_per_cent, totals_below_zero
from fcoj_model.validation.checks import run_checks
from fcoj_model.validation.declared import check_declarations
from fcoj_model.validation.recipes import unmeetable_specifications
from fcoj_model.validation.suites import run_suites


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]  # errors, then doubts, then other warnings
    suites: dict[str, Any]  # Great Expectations' own result for each table
    tables: dict[str, pd.DataFrame]  # to be published with the plan


def validate(staged: Staged, so_far: list[Finding], settings: Settings) -> Verdict:
    """The verdict's findings include `so_far`, those of the pull."""
    tables, files = staged.tables(), staged.files()
    # A required table with no rows is one fault, not one for everything that needs it.
    unreadable = staged.unreadable() | {
        n for n, frame in tables.items() if frame.empty and not declaration(n, tables).optional
    }
    suites = processes.begin(run_suites, tables, files)
    declared = check_declarations(tables, files, unreadable)
    across = totals_below_zero(tables, staged.position()[0]) + run_checks(staged.db, files, unreadable, False)
    from_suites, results = suites()
    findings = list(so_far)
    # A cell that could not be read is empty to the suites, and one out of bounds is unusual too.
    told: set[tuple] = {(f.file, f.row, f.column) for f in errors_in(so_far) if f.row}
    for finding in sorted(declared + from_suites + across, key=lambda f: f.severity):
        if not finding.row or (finding.file, finding.row, finding.column) not in told:
            findings.append(finding)
        if finding.severity == "error" and finding.message.startswith(f"{finding.column} is"):
            told.add((finding.file, finding.row, finding.column))
    findings += slack_in_per_cent(settings, files.get("settings"))
    order = {name: at for at, name in enumerate(TABLES)}

    def by_place(finding: Finding) -> tuple[int, float, str]:
        """A table's cells come first: a misspelt name in one is often why the table lacks a row."""
        return order.get(finding.table or "", -1), finding.row or inf, finding.message

    in_books: list[Finding] = []
    published = {}
    if not errors_in(findings):
        in_books, published["reconciliation"] = review(Ledger.of(staged, tables), findings)
    if not errors_in(findings + in_books):
        findings += run_checks(staged.db, files, unreadable, True) + unmeetable_specifications(staged, tables)
    findings.sort(key=by_place)
    # A table that changed is the plainest cause, so it is told before what follows from it in the books.
    findings = doubts_in(so_far) + in_books + findings
    findings.sort(key=lambda finding: (finding.severity, not finding.doubt))
    return Verdict(list(dict.fromkeys(findings)), results, published)
