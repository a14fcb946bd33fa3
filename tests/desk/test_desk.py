"""The desk's routes, on a mill that ships to a quay. Jobs are done only where a test says so."""

import os
import re
import shutil
import time
from datetime import timedelta
from html import unescape
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

import fcoj_model
from fcoj_model.analysis.changes import changed
from fcoj_model.desk import app, jobs, local, working
from fcoj_model.desk.access import Visitor
from fcoj_model.errors import FcojError
from fcoj_model.inputs.spelt_out import spelt_out
from fcoj_model.operations.cleaning import clean
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home
from tests.gold import DAYS, SECOND_WEEK, tables

GROVE = "<i>{{7*7}}"
SEASON = {name: rows.replace("Alba", GROVE) for name, rows in SECOND_WEEK.items()}
LOT, SHIP = f"{GROVE} / Pera", "sailings / Mill / Quay / 2025-07-17 / concentrate"
CROP = {"kind": "crop", "percent": "-10"}
PAGES = ["/", "/desk/", f"/desk/{'0' * 16}", f"/plans/{'0' * 16}/report.html"]
CHANGES = ["try", "quote", "adopt", "revoke", "again", "decide"]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    home = tmp_path_factory.mktemp("desk")
    return home, fcoj_model.plan(tables(SEASON), settings=DAYS, home=home).plan_id


@pytest.fixture
def desk(planned, home):
    shutil.copytree(planned[0], home)
    started, store = [], Home.at(home)
    client = TestClient(
        local.application(store, "Ana", "secret", started.append), base_url="http://127.0.0.1:8090"
    )
    token = re.search(r'name="form_token" value="(\w+)"', client.get("/enter?token=secret").text)[1]

    def post(action, *entries, **fields):
        typed = {f"{at}.{name}": text for at, entry in enumerate(entries) for name, text in entry.items()}
        return client.post(f"/desk/{action}", data={"form_token": token} | typed | fields)

    return SimpleNamespace(
        client=client, post=post, started=started, home=store, plan=planned[1], token=token
    )


def errors(page):
    return {name: unescape(text) for name, text in re.findall(r'id="e-(.+?)">(.+?)<', page.text)}


@pytest.mark.system
def test_each_entry_changes_what_it_says(desk):
    expected = [
        (
            {"kind": "stop", "plant": "Mill", "first": "2025-07-15", "last": "2025-07-16"},
            ("closed_days", "site date", ["Mill 2025-07-15", "Mill 2025-07-16"]),
        ),
        (
            {"kind": "no-picking", "supplier": GROVE, "first": "2025-07-15"},
            ("no_picking", "date", ["2025-07-15"]),
        ),
        (
            {"kind": "ban", "lot": LOT, "first": "W3", "last": "W4"},
            ("firm_harvest", "period max_boxes", ["W3 0.0", "W4 0.0"]),
        ),
        (
            {"kind": "fix", "lot": LOT, "period": "W2", "boxes": "30,000"},
            ("firm_harvest", "period min_boxes max_boxes", ["W2 30000.0 30000.0"]),
        ),
        (CROP, ("harvest_forecast", "boxes", ["450000.0"])),
        (
            {"kind": "price", "percent": "50%", "first": "W3"},
            ("fruit_prices", "period price", ["W1 20.0", "W2 20.0", "W3 30.0", "W4 30.0"]),
        ),
        (
            {"kind": "demand", "product": "Gold", "percent": "−50", "first": "W2", "last": "W3"},
            ("demand", "tonnes", ["100.0", "100.0", "50.0", "50.0"]),
        ),
        (
            {"kind": "order", "product": "Gold", "site": "Quay", "period": "W4", "tonnes": "25"},
            ("demand", "tonnes", ["100.0", "100.0", "100.0", "125.0"]),
        ),
        (
            {"kind": "order", "product": "Gold", "site": "Mill", "period": "W4", "tonnes": "5"},
            ("demand", "site tonnes", ["Mill 5.0", *["Quay 100.0"] * 4]),
        ),
        (
            {"kind": "late", "ship": "transferred / Mill / Quay / 2025-07-10", "days": "2"},
            ("transferred", "arrives", ["2025-07-19"]),
        ),
        (
            {"kind": "late", "ship": SHIP, "days": "2"},
            ("sailings", "date", ["2025-07-19", "2025-07-24", "2025-07-31"]),
        ),
        ({"kind": "cancelled", "ship": SHIP}, ("sailings", "tonnes", ["0.0", "nan", "nan"])),
    ]
    page = desk.post("try", *(entry for entry, _ in expected), how="apart")
    assert errors(page) == {} and page.headers["refresh"].endswith("?wait") and GROVE not in page.text
    snapshot = catalog.stored_snapshot(desk.home, catalog.find(desk.home, desk.plan))
    what_ifs = jobs.load(desk.home, desk.started[0]).order.what_ifs
    for what_if, (_, (table, columns, rows)) in zip(what_ifs, expected, strict=True):
        found = spelt_out(changed(snapshot, what_if, lambda same: same), {table})[table][columns.split()]
        texts = found.astype(str).fillna("nan").agg(" ".join, axis=1)
        assert sorted(texts) == rows, what_if.name


def test_entries_that_are_tried_together_each_count(desk):
    order = {"kind": "order", "product": "Gold", "site": "Mill", "period": "W4", "tonnes": "5"}
    cancelled = {"kind": "cancelled", "ship": SHIP.replace("07-17", "07-24")}
    desk.post("try", order, order, {"kind": "late", "ship": SHIP, "days": "7"}, cancelled, how="together")
    snapshot = catalog.stored_snapshot(desk.home, catalog.find(desk.home, desk.plan))
    [what_if] = jobs.load(desk.home, *desk.started).order.what_ifs
    found = changed(snapshot, what_if, lambda same: same).tables
    assert found["demand"].query("site == 'Mill'")["tonnes"].tolist() == [10]
    assert found["sailings"].query("tonnes != 0")["date"].dt.day.tolist() == [24, 31]


@pytest.mark.system
def test_a_fault_is_shown_at_its_field_and_holds_up_no_other_what_if(desk):
    faulty = [
        {"kind": "stop", "plant": "Nowhere", "first": "2025-07-13"},
        {"kind": "stop", "plant": "Mill", "first": "2025-07-16", "last": "2025-07-15"},
        {"kind": "crop", "percent": "nan"},
        {"kind": "order", "product": "Gold", "site": "Quay", "period": "W4", "tonnes": "-101"},
        {"kind": "late", "ship": SHIP, "days": "1.5"},
    ]
    fields = ["0.plant", "0.first", "1.last", "2.percent", "3.tonnes", "4.days"]
    together = desk.post("try", *faulty, CROP, how="together")
    assert (together.status_code, list(errors(together)), desk.started) == (422, fields, [])

    desk.post("try", *faulty, CROP, how="apart")
    assert [outcome["status"] for outcome in working.work(desk.home, *desk.started).outcomes] == ["optimal"]
    page = desk.client.get(f"/desk/{desk.started[0]}")
    assert list(errors(page)) == fields and "5 entries have faults" in page.text
    assert "The same" in page.text and "refresh" not in page.headers  # the crop is far more than is needed


def test_numbers_are_read_as_the_pages_language_writes_them(desk):
    order = {"product": "Gold", "period": "W4", "site": "Quay", "tonnes": "2.000"}
    desk.post("quote", **order)
    assert "Mesa de planejamento" in desk.client.get("/desk/?language=pt-BR").text
    assert "Aguardando a vez" in desk.post("quote", **order).text
    assert [jobs.load(desk.home, each).order.quote["tonnes"] for each in desk.started] == [2, 2000]


def test_a_double_click_is_one_job(desk):
    pages = [desk.post("try", CROP, how="together", form_id=form_id) for form_id in "aab"]
    assert pages[0].url == pages[1].url != pages[2].url and len(desk.started) == 2


def test_a_job_whose_worker_died_says_so_and_old_ones_are_cleared_away(desk):
    desk.post("try", CROP, how="together")
    job = jobs.load(desk.home, *desk.started)
    jobs.save(desk.home, job.model_copy(update={"state": "running", "step": "solve"}))
    with jobs.lock(desk.home, job.job_id):
        assert "Finding the least cost…" in desk.client.get(f"/desk/{job.job_id}").text
    assert "It was stopped before it ended" in desk.client.get(f"/desk/{job.job_id}").text
    desk.post("again", job=job.job_id, form_id="new")
    assert jobs.load(desk.home, desk.started[1]).order == job.order

    long_ago = time.time() - timedelta(days=91).total_seconds()
    os.utime(desk.home.root / "desk" / f"{job.job_id}.json", (long_ago, long_ago))
    clean(desk.home, timedelta(0), timedelta(0))
    assert [desk.client.get(f"/desk/{each}").status_code for each in desk.started] == [404, 200]


def test_a_decision_needs_a_reason_and_keeps_the_name(desk):
    withdrawal = {"plan": desk.plan, "decision": "withdraw"}
    assert desk.post("decide", **withdrawal, why=" ").status_code == 422
    page = desk.post("decide", **withdrawal, why="<b>Bad count")
    assert "withdrawn by Ana" in page.text and "&lt;b&gt;Bad count" in page.text
    assert desk.post("try", CROP, how="together").status_code == 409
    for action, fields in [("adopt", {"plan": desk.plan}), ("revoke", {"override": "../x"})]:
        assert desk.post(action, **fields, why="No").status_code == 409


def test_nothing_is_open_without_the_token_or_under_another_host(desk):
    for path in [*PAGES, "/enter?token=secret"]:
        assert desk.client.get(path, headers={"host": "elsewhere.example:8090"}).status_code == 400
    desk.client.cookies.clear()
    assert {desk.client.get(path).status_code for path in [*PAGES, "/enter", "/enter?token=ç"]} == {401}
    assert {desk.post(action).status_code for action in CHANGES} == {401}


@pytest.mark.parametrize(
    ("has_token", "headers"),
    [(False, {}), (True, {"sec-fetch-site": "same-site"}), (True, {"origin": "http://127.0.0.1:9"})],
)
def test_no_other_site_can_post(desk, has_token, headers):
    form = {"plan": desk.plan, "decision": "withdraw", "why": "Forged", "form_token": desk.token * has_token}
    assert {
        desk.client.post(f"/desk/{each}", data=form, headers=headers).status_code for each in CHANGES
    } == {403}
    assert catalog.current_id(desk.home, "season") == desk.plan


def test_a_viewer_sees_no_form_and_a_run_that_cannot_start_is_told(desk):
    def refuse(*_):
        raise FcojError("No such DAG.")

    viewer, planner = Visitor.of("Vera", False, "key"), Visitor.of("Ana", True, "key")
    client = TestClient(app.create(lambda: viewer, refuse, desk.home))
    page = client.get("/desk/").text
    assert desk.plan in page and "<form" not in page
    form = {"form_token": viewer.form_token, "how": "together", "0.kind": "crop", "0.percent": "5"}
    assert {client.post(f"/desk/{each}", data=form).status_code for each in CHANGES} == {403}

    client = TestClient(app.create(lambda: planner, refuse, desk.home))
    assert client.post("/desk/try", data=form).status_code == 403
    assert "No such DAG." in client.post("/desk/try", data=form | {"form_token": planner.form_token}).text
