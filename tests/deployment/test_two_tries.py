"""A worker that was only frozen or cut off may go on publishing while Airflow's retry does the same."""

import pytest

from fcoj_model import plan, steps
from fcoj_model.warehouse import parquet, publishing
from tests.support import case, query


def half_a_try(run):
    publishing.prepare(run, {"blend": parquet.read_tables(run.work / "plan")["blend"]}, {})


@pytest.mark.system
@pytest.mark.parametrize("other_try", [half_a_try, steps.publish])
def test_two_tries_of_one_publish_give_one_whole_plan(home, monkeypatch, other_try):
    promote = publishing.promote

    def overtaken(run, *arguments):
        monkeypatch.setattr(publishing, "promote", promote)
        other_try(run)
        promote(run, *arguments)

    monkeypatch.setattr(publishing, "promote", overtaken)
    result = plan(case("paper-1"))
    assert list((home / "plans").iterdir()) == [result.folder]
    assert (result.folder / "inputs" / "demand.parquet").is_file()
    assert query(home, "SELECT sum(amount) FROM plan_costs")[0][0] == pytest.approx(177184785.39)
    assert query(home, "SELECT status FROM runs") == [("optimal",)]
