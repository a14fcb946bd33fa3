"""A run's validation results, as the Data Docs renderer of Great Expectations lays them out and words them.

Its own HTML loads scripts from other hosts, so the rendered document is reduced to plain text for our template.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from string import Template
from typing import Any

from fcoj_model.monitoring.run_records import is_own_file
from fcoj_model.validation.suite_files import silence_great_expectations
from fcoj_model.warehouse.home import write_whole
from fcoj_model.warehouse.runs import Run

RESULTS = "validation.json"


@dataclass(frozen=True)
class Expectation:
    section: str  # a column, or the table as a whole
    met: bool
    statements: list[str]
    unexpected: list[str]
    observed: str


@dataclass(frozen=True)
class Suite:
    table: str
    expectations: list[Expectation]  # the unmet first

    @property
    def unmet(self) -> int:
        return sum(not expectation.met for expectation in self.expectations)


@contextmanager
def keeping_results(run: Run) -> Iterator[None]:
    """Copies them out of the working files, pass or fail, so that a task's link outlives `fcoj clean`."""
    try:
        yield
    finally:
        with suppress(OSError):
            write_whole(run.folder / RESULTS, (run.work / RESULTS).read_text(encoding="utf-8"))


def _text(block: Any) -> str:
    if isinstance(block, list):
        return " ".join(map(_text, block))
    if not isinstance(block, dict):
        return str(block)
    content = block.get("string_template") or {}
    return Template(content.get("template", "")).safe_substitute(content.get("params") or {}).strip()


def _expectation(section: str, status: dict[str, Any], content: Any, observed: Any) -> Expectation:
    blocks = content if isinstance(content, list) else [content]
    rows = [row for block in blocks if isinstance(block, dict) for row in block.get("table", [])]
    return Expectation(
        section,
        met=status["string_template"]["params"]["markdown_status_icon"] == "✅",
        statements=list(filter(None, map(_text, blocks))),
        unexpected=[" × ".join(map(_text, row)) for row in rows],  # a value and its count
        observed=_text(observed),
    )


def _suite(table: str, result: dict[str, Any]) -> Suite:
    silence_great_expectations()
    from great_expectations.core.expectation_validation_result import ExpectationSuiteValidationResultSchema
    from great_expectations.render.renderer import ValidationResultsPageRenderer

    document = ValidationResultsPageRenderer().render(ExpectationSuiteValidationResultSchema().load(result))
    expectations = [
        _expectation(section["section_name"], *row)
        for section in document.to_json_dict()["sections"][1:]  # after the overview
        for block in section["content_blocks"]
        for row in block.get("table", [])
    ]
    return Suite(table, sorted(expectations, key=lambda expectation: expectation.met))


def suites(run: Run) -> list[Suite] | None:
    """Those with unmet expectations first. None if the run has no results, or no longer."""
    for path in (run.work / RESULTS, run.folder / RESULTS):
        if is_own_file(run.home, path):
            found = [_suite(table, result) for table, result in json.loads(path.read_bytes()).items()]
            return sorted(found, key=lambda suite: not suite.unmet)
    return None
