"""Threads that check and plan different seasons at once each get the answer for their own."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

import fcoj_model
from tests.inputs.small_season import season

pytestmark = pytest.mark.system


def at_once(jobs):
    start = Barrier(len(jobs))

    def run(job):
        start.wait()
        try:
            return job()
        except fcoj_model.BadInput as refusal:
            return refusal.findings

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def test_each_thread_gets_the_findings_and_the_plan_of_its_own_season(tmp_path, home):
    def job(call, tonnes):
        demand = f"product,period,tonnes;Juice,P1,60;Juice,P2,{tonnes};Juice,P3,80"
        source = season(tmp_path / f"demand {tonnes}", demand=demand)
        return lambda: call(source)

    good, bad = (101, 102, 103, 104), (-5, -6, -7, -8)
    calls = (fcoj_model.plan, fcoj_model.plan, fcoj_model.check, fcoj_model.check)
    jobs = [job(call, tonnes) for each in (good, bad) for call, tonnes in zip(calls, each, strict=True)]
    first, second, *answers = at_once(jobs)

    # The farm's 50,000 boxes at 10, and at 12 the rest of 250 boxes a tonne. Nothing is held.
    assert first.cost == pytest.approx(500_000 + 12 * (241 * 250 - 50_000))
    assert second.cost == pytest.approx(500_000 + 12 * (242 * 250 - 50_000))
    assert answers[:2] == [[], []]
    for tonnes, findings in zip(bad, answers[2:], strict=True):
        assert [(f.severity, f.table, f.row, f.value) for f in findings] == [
            ("error", "demand", 3, str(tonnes))
        ]
    assert {path.name for path in home.glob("plans/*")} == {first.plan_id, second.plan_id}
    assert fcoj_model.table("demand", second.plan_id)["tonnes"].tolist() == [60, 102, 80]
