"""What a run gives back."""

from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.errors import FcojError
from fcoj_model.findings import Finding
from fcoj_model.schema.names import did_you_mean
from fcoj_model.topics import OUTPUTS
from fcoj_model.warehouse import history, parquet
from fcoj_model.warehouse.publishing import REPORT
from fcoj_model.warehouse.records import STEPS
from fcoj_model.warehouse.runs import Run


def read_table(folder: Path, name: str) -> pd.DataFrame:
    if name not in OUTPUTS:
        raise KeyError(f"A plan has no table '{name}'.{did_you_mean(name, OUTPUTS)}")
    return parquet.read_frame(folder / f"{name}.parquet")


@dataclass(frozen=True)
class Result:
    """A published plan. `new` is False if an earlier run had published the same one."""

    status: str
    plan_id: str
    season: str
    as_of: date
    plan_from: date
    min_cost: float
    cost: float
    ratio_deviation: float
    ratio_deviation_at_min_cost: float
    product_shortage: float
    base_shortage: float
    folder: Path
    current: bool
    new: bool
    findings: list[Finding]
    seconds: dict[str, float]
    boxes_changed: float | None = None
    trial: bool = False  # the run was one
    held: bool = False  # it waits for approval
    held_for: str | None = None
    decision: str | None = None  # `approved` or `rejected`
    product_late: float | None = None  # under timing=days: tonnes that customers wait for within periods
    view: Path | None = None  # has the report, orders and workbook, if `folder` has them for another reader
    # The summary's line on revised inputs, if this process has worked it out for the page. Empty if there are none.
    revised: str | None = field(default=None, compare=False, repr=False)

    @property
    def report(self) -> Path:
        return (self.view or self.folder) / REPORT

    def table(self, name: str) -> pd.DataFrame:
        """One of the plan's tables, such as `harvest` or `blend`."""
        return read_table(self.folder, name)

    def as_dict(self) -> dict[str, Any]:
        """As `fcoj plan --json` prints it."""
        texts = {name: str(getattr(self, name)) for name in ("as_of", "plan_from", "folder", "report")}
        known = {name: getattr(self, name) for name in _FIELDS}
        return known | texts | {"findings": [finding.as_dict() for finding in self.findings]}


_FIELDS = [each.name for each in fields(Result) if each.name not in ("view", "revised")]


def failure_as_dict(failure: FcojError) -> dict[str, Any]:
    """Every key of `Result.as_dict`, with None for what is not known."""
    unknown = dict.fromkeys([*_FIELDS, "report"])
    findings = [finding.as_dict() for finding in failure.findings]
    return unknown | {"status": failure.status, "seconds": {}} | failure.known | {"findings": findings}


def result_of(run: Run) -> Result:
    """Of a run that has published."""
    record = run.load()
    row = history.row_named(history.published(run.home), str(record.plan_id))
    extra = {
        "folder": run.home.root / row["folder"],
        "current": row["is_current"],
        "new": row["run_id"] == run.run_id,
        "trial": record.trial,
        "findings": record.findings,
        "seconds": {step: record.seconds.get(step, 0.0) for step in STEPS},
    }
    return Result(**{name: (row | extra)[name] for name in _FIELDS})
