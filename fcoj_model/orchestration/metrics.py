"""A few figures, through Airflow's own metrics. Unless those are turned on, nothing is sent."""

import re
from collections.abc import Iterable
from datetime import timedelta

from airflow.sdk.observability import stats

from fcoj_model.monitoring.health import Health
from fcoj_model.schema.names import fold
from fcoj_model.warehouse.records import RunRecord


def _count(name: str, severities: list[str]) -> None:
    for severity in ("error", "warning"):
        stats.gauge(f"fcoj.{name}.{severity}s", severities.count(severity))


def send_run(record: RunRecord, steps: Iterable[str]) -> None:
    for step in steps:
        if step in record.seconds:
            stats.timing(f"fcoj.step.{step}", timedelta(seconds=record.seconds[step]))
    # Once the run has ended, and not of old weeks or trials: a gauge shows only its last value.
    if record.finished_at and record.status != "skipped" and record.is_live:
        _count("findings", [finding.severity for finding in record.findings])


def send_health(health: Health) -> None:
    _count("problems", [problem.severity for problem in health.problems])
    for plan in health.plans:
        # In the name, since plain StatsD has no tags.
        prefix = f"fcoj.plan.{re.sub('[^a-z0-9]+', '_', fold(plan.season))}"
        stats.gauge(f"{prefix}.age_days", health.age_days(plan))
        for figure in ("cost", "product_shortage", "base_shortage"):
            stats.gauge(f"{prefix}.{figure}", getattr(plan, figure))
