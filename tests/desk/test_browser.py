"""`fcoj desk` in Chromium, with no Airflow.

The small season buys 60,000 boxes for 620,000, so fruit that is a tenth dearer costs 62,000 more. Its plant can
take 120,000 boxes, which is 240 t more, and a tonne more of the market's fruit is 250 boxes at 13.20.
"""

import os
import re
import signal
import subprocess
import sys

import psutil
import pytest
from playwright.sync_api import expect

import fcoj_model
from tests.browser import chromium, watched_page
from tests.desk import flows
from tests.inputs.small_season import season
from tests.support import query

pytestmark = pytest.mark.system
PATIENCE_MS = 300_000


@pytest.fixture
def link(home, tmp_path):
    fcoj_model.plan(season(tmp_path / "season"))
    command = [sys.executable, "-m", "fcoj_model", "desk", "--port", "0", "--by", "Ana"]
    environment = os.environ | {"FCOJ_APPROVAL": "always"}
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            listening = [
                each for each in psutil.Process(server.pid).net_connections() if each.status == "LISTEN"
            ]
            assert [each.laddr.ip for each in listening] == ["127.0.0.1"]
            yield address
        finally:
            server.send_signal(signal.SIGINT)
        server.wait(120)
        said = server.stdout.read()
    assert (server.returncode, said.splitlines()[1:]) == (0, ["The desk has stopped."])


def decide(page, button, why):
    page.locator("#held").get_by_label("Reason").fill(why)
    flows.press(page, button)
    expect(page.get_by_role("status")).to_contain_text(why)


def test_a_what_if_is_tried_adopted_approved_quoted_on_and_revoked(link, home):
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as browser, watched_page(browser) as (page, faults):
        page.set_default_timeout(PATIENCE_MS)
        page.goto(link)
        assert "token" not in page.url
        flows.change_price(page, "10")
        expect(page.locator("#money-1")).to_contain_text("+62,000")
        flows.adopt(page, "<script>New contract")
        expect(page.locator("#planned")).to_contain_text("waits for approval")
        flows.back(page)
        expect(page.locator("#overrides")).to_contain_text("not in the current plan")
        decide(page, "Approve", "As agreed")
        expect(page.locator("#overrides")).to_contain_text("<script>New contract")
        expect(page.locator("#current")).to_contain_text("682,000")

        page.get_by_label("Tonnes more").fill("10")
        page.get_by_label("Period").select_option("P3")
        flows.press(page, "Quote it")
        expect(page.locator("#cost")).to_contain_text("3,300")
        expect(page.locator("#most")).to_contain_text("240 t")
        flows.back(page)

        page.locator("#current").get_by_role("link", name="Read its report").click()
        expect(page.locator("#overrides")).to_contain_text("Adopted by Ana")
        page.go_back()
        flows.revoke(page, "Deal is off")
        flows.back(page)
        decide(page, "Reject", "Not yet")

        page.get_by_role("link", name="Português").click()
        page.set_viewport_size({"width": 390, "height": 800})
        flows.press(page, "A demanda muda")
        expect(page.get_by_label("Variação, %")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert faults == []
    assert fcoj_model.overrides()[["by", "revoked_by"]].values.tolist() == [["Ana", "Ana"]]
    decisions = query(home, "SELECT decision, decided_by FROM plans WHERE decision IS NOT NULL ORDER BY 1")
    assert decisions == [("approved", "Ana"), ("rejected", "Ana")]
