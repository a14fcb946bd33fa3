"""The runs that the watch starts: a request for each plan that waits for approval, and a replan of a changed source."""

import logging
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count
from typing import Any

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.language.messages import listed
from fcoj_model.monitoring import outdated
from fcoj_model.orchestration.planning import connection_url
from fcoj_model.runtime import environment
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home

APPROVAL_DAG = "fcoj_approval"
Order = dict[str, Any]  # the arguments of a TriggerDagRunOperator
log = logging.getLogger(__name__)


def requests(home: Home, ti: Any) -> Iterator[Order]:
    """A plan is asked about again if its request has ended and it still waits, as when an answer was lost."""
    for plan_id in (row["plan_id"] for row in history.waiting(history.published(home))):
        for run_id in (f"plan_{plan_id}__{number}" for number in count(1)):
            if not ti.get_dr_count(APPROVAL_DAG, run_ids=[run_id]):
                log.info("Plan %s waits for approval. Asking in run %s of %s.", plan_id, run_id, APPROVAL_DAG)
                yield {"trigger_dag_id": APPROVAL_DAG, "trigger_run_id": run_id, "conf": {"plan_id": plan_id}}
                break
            if ti.get_dr_count(APPROVAL_DAG, run_ids=[run_id], states=["queued", "running"]):
                log.info("Plan %s still waits for an answer in run %s of %s.", plan_id, run_id, APPROVAL_DAG)
                break


def _look(home: Home, now: datetime) -> list[outdated.Sighting]:
    try:
        sightings = outdated.look(home, environment.source(), now, connection_url)
    except UsageError:
        raise
    except FcojError as failure:  # health shows it from now on, and alerts if it lasts
        log.warning("The source could not be compared with the current plans: %s", failure)
        return []
    for seen in sightings:
        changed = listed(seen.changed) if seen.changed else "nothing"
        log.info("Changed in the source of %s since plan %s: %s.", seen.season, seen.plan_id, changed)
    return sightings


def replans(home: Home, ti: Any) -> Iterator[Order]:
    """Reads the source, which is also how health learns that a plan is outdated."""
    now = datetime.now(UTC)
    sightings = _look(home, now)
    if environment.replan_after_minutes() is None or not any(seen.changed for seen in sightings):
        return
    if ti.get_dag(environment.PLAN_DAG).is_paused:  # runs would pile up, each with a date gone by
        log.info("Nothing is planned again while %s is paused.", environment.PLAN_DAG)
        return
    # Of two, only the running season: its run starts the next one's, which needs its plan.
    for season in outdated.claim_replans(home, sightings)[:1]:
        run_id = f"replan__{now:%Y-%m-%dT%H:%M:%S.%f}"
        log.info("Planning %s again in run %s.", season, run_id)
        yield {"trigger_dag_id": environment.PLAN_DAG, "trigger_run_id": run_id, "conf": {"season": season}}
