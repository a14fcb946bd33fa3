"""One run of the real DAG, with no server."""

import os
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fcoj_model.errors import BadInput, FcojError, Infeasible, NoSeason
from fcoj_model.findings import error, errors_in
from fcoj_model.orchestration.local import LocalAirflow, ended_with_this_process, stopped_by_signals
from fcoj_model.warehouse.home import Home, read_record
from fcoj_model.warehouse.records import RunRecord
from fcoj_model.warehouse.result import Result, result_of
from fcoj_model.warehouse.runs import Run

_FAILURES = {"invalid": BadInput, "skipped": NoSeason, "infeasible": Infeasible}


def new_log(home: Home) -> Path:
    return home.single_runs / f"{datetime.now(UTC):%Y%m%dT%H%M%S}-{os.getpid()}.log"


def run_dag(home: Home, source: str | None, parameters: dict[str, Any], log: Path) -> Result:
    """Raises what `fcoj plan` would."""
    home.create()
    log.parent.mkdir(exist_ok=True)
    # A database for this run alone: `dag.test` clears the DAG's other runs, and a scheduler would adopt its tasks.
    with (
        stopped_by_signals(),
        tempfile.TemporaryDirectory(dir=log.parent) as folder,
        ended_with_this_process([log]),
    ):
        alone = parameters | {"next_season": False}  # no scheduler would take up a second run
        outcome = LocalAirflow(home, Path(folder), source).prepare(log, then_run=alone)

    # Newest first, since each try of the pull starts a run.
    records = (read_record(path, RunRecord) for path in sorted(home.runs.glob("*/run.json"), reverse=True))
    record = next((each for each in records if each and each.origin == outcome["run_id"]), None)
    if record is None:
        raise FcojError(f"Airflow did not start the pull. See {log}.")
    if outcome["succeeded"] and record.status in ("optimal", "relaxed"):
        return result_of(Run(home, record.run_id))
    findings = record.findings if errors_in(record.findings) else [error(f"The DAG failed. See {log}.")]
    failure = _FAILURES.get(record.status, FcojError)(findings)
    failure.known = record.known()
    raise failure
