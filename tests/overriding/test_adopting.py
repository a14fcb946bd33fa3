"""Adopting and revoking, by the commands.

The small season needs 240 t, which is 60,000 boxes: the farm's 50,000 at 10 and the market's 10,000 at 12, for
620,000. With the farm's crop halved, the market gives 35,000, for 670,000. Nothing is ever held.
"""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import pytest

import fcoj_model
from fcoj_model import steps
from fcoj_model.monitoring import outdated
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.runs import Run
from tests.inputs.small_season import TABLES, request, season, write

pytestmark = pytest.mark.system
DAY = "2025-07-07"
WHAT_IFS = """
- name: Half the <b>crop</b>
  changes: [{table: harvest_forecast, where: {supplier: Farm}, scale: {boxes: 0.5}}]
- name: Dear market
  changes: [{table: fruit_prices, where: {supplier: Market}, set: {price: 13}}]
- name: Firm farm
  changes: [{table: firm_harvest, where: {supplier: Farm, fruit: Pera, period: P2}, set: {min_boxes: 26000}}]
- name: More in stock
  changes: [{table: stock, scale: {tonnes: 2}}]
"""


@pytest.fixture(scope="module")
def tried(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tried")
    source = season(folder / "season", stock="item,tonnes;Juice,0;Mid,0.001")
    (folder / "what-ifs.yaml").write_text(WHAT_IFS)
    first = fcoj_model.plan(source, as_of=DAY, home=folder / "home")
    found = fcoj_model.scenarios(source, folder / "what-ifs.yaml", as_of=DAY, home=folder / "home")
    _, cut, dear, firm, stock = found.tables["scenarios"]["plan_id"]
    return SimpleNamespace(
        folder=folder, source=source, first=first.plan_id, cut=cut, dear=dear, firm=firm, stock=stock
    )


@pytest.fixture
def ideas(tried, home):
    shutil.copytree(tried.folder / "home", home)
    return tried


def applied_on(home, source, as_of, origin):
    run = Run.start(Home.at(home), origin)
    steps.pull(run, request(source, as_of).snapshot)
    return [each.state for each in run.load().overrides]


def test_an_adopted_what_if_lasts_until_it_is_revoked(ideas, fcoj, home, tmp_path):
    files = {path: path.read_bytes() for path in ideas.source.iterdir()}
    done = fcoj("adopt", ideas.cut[:6], "--why", "Greening", "--by", "Ana", "--json").json
    assert (done["cost"], done["current"], done["findings"]) == (pytest.approx(670_000, abs=5), True, [])
    assert files == {path: path.read_bytes() for path in ideas.source.iterdir()}
    report = Path(done["report"]).read_text()
    assert "<b>crop" not in report and "Adopted by Ana" in report
    assert "Crop of Pera at Farm</td><td>50,000</td><td>25,000" in unescape(report)
    assert "reproduces" in fcoj("reproduce", done["plan_id"]).out

    assert fcoj("rebuild").code == 0
    [row] = fcoj("overrides", "--json").json["overrides"]
    assert (row["by"], row["why"], row["state"], row["in_current_plan"]) == (
        "Ana",
        "Greening",
        "applies",
        True,
    )
    week_after = fcoj_model.plan(ideas.source, as_of="2025-07-14")
    assert (week_after.cost, week_after.findings) == (pytest.approx(670_000, abs=5), [])
    assert fcoj_model.quote(ideas.source, "Juice", 1, period="P3").parameters["most_tonnes"] == pytest.approx(
        220, abs=0.01
    )

    revised = write(
        Path(shutil.copytree(ideas.source, tmp_path / "season")),
        harvest_forecast="supplier,fruit,boxes;Farm,Pera,45000;Market,Pera,90000",
    )
    assert "Now: no longer applies" in fcoj("overrides", "--source", revised).out
    write(revised / "2025-07-21", harvest_forecast=TABLES["harvest_forecast"])
    assert "2025-07-21, which no plan has read yet: applies" in fcoj("overrides", "--source", revised).out

    ended = fcoj("revoke", row["override_id"], "--by", "Rui", "--json").json
    assert (ended["cost"], ended["as_of"], ended["findings"]) == (
        pytest.approx(620_000, abs=5),
        "2025-07-14",
        [],
    )
    assert "Revoked by Rui" in fcoj("overrides").out
    weeks = {
        day: applied_on(home, ideas.source, day, "backfill") for day in ("2025-07-01", DAY, "2025-07-14")
    }
    assert weeks == {"2025-07-01": [], DAY: ["applies"], "2025-07-14": []}
    assert applied_on(home, ideas.source, DAY, "cli") == []

    withdrawn = fcoj("withdraw", ended["plan_id"], "--json").json
    assert withdrawn["current"] == week_after.plan_id
    assert "is revoked, but the current plan was made with it" in withdrawn["findings"][0]["message"]
    assert "warning" not in fcoj("withdraw", ended["plan_id"], "--undo").out


def test_two_people_and_a_double_click_at_once_lose_nothing(ideas):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda plan: fcoj_model.adopt(plan, by="Ana"), [ideas.cut, ideas.dear, ideas.cut]))
    listed = fcoj_model.overrides()
    assert sorted(listed["plan_id"]) == sorted([ideas.cut, ideas.dear]) and listed["in_current_plan"].all()
    assert fcoj_model.table("costs")["amount"].sum() == pytest.approx(25_000 * 10 + 35_000 * 13, abs=5)


def test_what_leaves_no_plan_is_not_adopted_and_approval_applies(ideas, fcoj, monkeypatch, tmp_path):
    monkeypatch.setenv("FCOJ_APPROVAL", "always")
    revised = write(
        Path(shutil.copytree(ideas.source, tmp_path / "season")),
        fruit_prices="supplier,fruit,period,price;Farm,*,*,10;Market,*,*,14",
    )
    done = fcoj("adopt", ideas.cut, "--by", "Ana", "--source", revised)
    assert "Held for approval" in done.out
    costs = re.search(r"Its net cost is (.+), and the what-if's was (.+)\.", done.out)
    assert [float(cost.replace(",", "")) for cost in costs.groups()] == pytest.approx(
        [740_000, 670_000], abs=5
    )
    again = fcoj_model.adopt(ideas.cut, by="Ana", source=revised)
    assert costs[0] in again.findings[0].message
    assert "which a rejection does not revoke" in fcoj("status").out
    refused = fcoj("adopt", ideas.firm, "--by", "Rui")
    assert refused.code == 4 and "'Firm farm' is not adopted" in refused.err
    assert "'Half the <b>crop</b>' is in force" in refused.err
    assert "was infeasible" not in fcoj("status").out
    assert fcoj_model.overrides()[["plan_id", "in_current_plan"]].values.tolist() == [[ideas.cut, False]]
    assert (
        "is in force, but the current plan was made without it"
        in fcoj("reject", again.plan_id, "--by", "Rui").out
    )


def test_a_stop_after_the_override_is_written_loses_nothing(ideas, fcoj, home, monkeypatch):
    def killed(*_):
        raise KeyboardInterrupt

    def unplanned():
        return outdated.look(Home.at(home), str(ideas.source), datetime(2025, 7, 8, 12, tzinfo=UTC))[
            0
        ].changed

    with monkeypatch.context() as patch:
        patch.setattr(steps, "after_pull", killed)
        assert fcoj("adopt", ideas.cut, "--by", "Ana").code == 1
    (home / "overrides" / ".0123abcd.json.half").write_text("{")  # as a kill in mid-write leaves it
    assert "The current plan was made without it" in fcoj("overrides").out
    assert unplanned() == ["harvest_forecast", "the overrides in force"]
    assert fcoj_model.adopt(ideas.cut, by="Rui").current
    assert unplanned() == []
    assert fcoj_model.overrides()["by"].tolist() == ["Ana"]

    next((home / "overrides").glob("[!.]*.json")).write_text("{")
    damaged = fcoj("plan", ideas.source, "--as-of", DAY)
    assert damaged.code == 1 and "is damaged" in damaged.err


def test_refusals(ideas, fcoj):
    for arguments, words in [
        (["adopt", ideas.stock], "Counts and logs are facts"),
        (["adopt", ideas.first], "is no what-if"),
        (["revoke", "abc"], "There is no override 'abc'"),
    ]:
        done = fcoj(*arguments)
        assert done.code == 3 and words in done.err
    assert fcoj_model.overrides().empty
