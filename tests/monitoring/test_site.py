"""The pages' content and limits. tests/system has them behind Airflow's login, in a browser."""

import html
import re
import shutil
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

import fcoj_model
from fcoj_model.monitoring import data_docs, site
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests.monitoring.seasons import quarter

pytestmark = pytest.mark.system  # each plans several times

NAME = "<i>Pêra</i> $value {{ 7*7 }}"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    plan = fcoj_model.plan(quarter(product=NAME), season="<b>25", home=root)
    [good] = (root / "runs").iterdir()
    tables = quarter()
    tables["demand"].loc[1, "product"] = NAME
    tables["demand"].loc[2, "tonnes"] = -5
    with pytest.raises(fcoj_model.BadInput):
        fcoj_model.plan(tables, season="<b>25", home=root)
    [bad] = set((root / "runs").iterdir()) - {good}
    return SimpleNamespace(root=root, plan_id=plan.plan_id, good=good.name, bad=bad.name)


@pytest.fixture
def client(made, home):
    shutil.copytree(made.root, home)
    return TestClient(site.create(guard=lambda: None))


def test_the_overview_lists_plans_runs_and_problems(client, made):
    page = client.get("/").text
    for shown in ("&lt;b&gt;25", "750,000", "had bad input", "2 errors", html.escape(NAME)):
        assert shown in page
    assert "<b>" not in page and "<i>" not in page
    assert page.count(f'href="plans/{made.plan_id}/report.html"') == 2  # the plan's row, and its run's
    assert page.index(f"runs/{made.bad}/validation") < page.index(f"runs/{made.good}/validation")


def test_steps_carry_the_names_of_the_tasks(client):
    steps = re.findall(r'<th class="number step">(\w+)', client.get("/").text)
    assert steps == ["pull", "validate", "solve", "goal", "schedule", "publish"]


def test_only_a_current_plan_has_a_picking_list(client, made, fcoj):
    link, page = f"plans/{made.plan_id}/picking-list.csv", client.get("/").text
    assert f'href="{link}"' in page and "daily" not in page
    assert f"farm,pera,mid,2025-07,25000,{made.plan_id}" in client.get(f"/{link}").text
    fcoj("withdraw", made.plan_id)
    assert client.get(f"/{link}").status_code == 404


def test_the_overview_of_an_empty_home_says_what_to_do():
    assert "Trigger the DAG" in TestClient(site.create(guard=lambda: None)).get("/").text


def test_a_wrong_variable_is_a_message(client, monkeypatch):
    monkeypatch.setenv("FCOJ_LATE_HOURS", "soon")
    answer = client.get("/")
    assert (answer.status_code, "FCOJ_LATE_HOURS" in answer.text) == (500, True)


def test_data_docs_word_each_expectation_and_keep_names_as_text(client, made, home):
    first, *others = data_docs.suites(Run(Home.at(home), made.bad))
    assert (first.table, first.unmet, sum(suite.unmet for suite in others)) == ("demand", 1, 0)
    [unmet] = first.expectations  # as in expectations/demand.json
    assert (unmet.section, unmet.unexpected) == ("tonnes", ["-5.0 × 1"])
    assert unmet.statements[0].startswith("values must be greater than or equal to 0.0 and")
    for run_id in (made.bad, made.good):
        page = client.get(f"/runs/{run_id}/validation").text
        assert (html.escape(NAME) in page) == (run_id == made.bad)
        assert "<i>" not in page and "<script" not in page and "://" not in page
        assert "$" not in page.replace(html.escape(NAME), "")  # no template of the renderer is left unfilled


def test_after_cleaning_the_findings_stay_and_so_do_results_that_were_kept(client, made, home, fcoj):
    with data_docs.keeping_results(Run(Home.at(home), made.good)):
        pass
    fcoj("clean", "--older-than", 0)
    assert "1 of 1 met" in client.get(f"/runs/{made.good}/validation").text
    page = client.get(f"/runs/{made.bad}/validation").text
    assert "Unknown product" in page and "results are not there" in page


def test_a_plans_files_are_served_and_its_report_in_a_sandbox(client, made, home):
    report, folder = client.get(f"/runs/{made.good}/report"), home / "plans" / made.plan_id
    assert report.content == (folder / "report.html").read_bytes()
    assert report.headers["Content-Security-Policy"] == "sandbox"
    workbook = client.get(f"/plans/{made.plan_id}/plan.xlsx")
    assert workbook.content == (folder / "plan.xlsx").read_bytes()
    assert workbook.headers["Content-Disposition"] == f'attachment; filename="plan-{made.plan_id}.xlsx"'
    assert client.get(f"/runs/{made.bad}/report").status_code == 404


def test_no_other_file_is_served(client, made, home):
    (home / "report.html").write_text("private")
    shutil.copy(home / "runs" / made.good / "run.json", home)
    for path in [
        f"/plans/{made.plan_id}/plan.json",
        f"/plans/{made.plan_id}/..%2F..%2Freport.html",
        "/plans/%2E%2E/report.html",
        "/plans/%00/report.html",
        f"/plans/{'0' * 16}/report.html",
        "/runs/%2E%2E/validation",
        "/openapi.json",
        "/docs",
    ]:
        assert client.get(path).status_code == 404, path


@pytest.mark.parametrize(
    "linked", ["plans/{plan_id}/report.html", "plans/{plan_id}", "runs/{good}", "runs/{good}/run.json"]
)
def test_no_link_is_followed(client, made, home, tmp_path, linked):
    path = home / linked.format(**vars(made))
    path.symlink_to(path.rename(tmp_path / "elsewhere"))
    assert client.get(f"/runs/{made.good}/report").status_code == 404
    if linked.startswith("plans"):
        assert client.get(f"/plans/{made.plan_id}/report.html").status_code == 404
