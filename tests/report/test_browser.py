"""Every kind of page in Chromium, made from a season whose names are long or look like markup."""

import re

import pytest

import fcoj_model
from fcoj_model.report.season_page import write_season_report
from fcoj_model.warehouse.home import Home
from tests.browser import chromium, watched_page
from tests.report.reading import NAMES, oddly_named
from tests.support import frames

pytestmark = pytest.mark.system
SEASON = "<script>alert('safra')</script>" * 8
WHAT_IFS = f"""
- name: {"</script> Geada forte " * 12}
  changes:
    - {{table: periods, scale: {{boxes_per_day: 0.5}}}}
    - {{table: stock_costs, where: {{item: [PA14, PA15]}}, set: {{shortage: 100}}}}
  settings: {{on_infeasible: relax}}
- name: Half the plant
  changes: [{{table: periods, scale: {{boxes_per_day: 0.5}}}}]
"""
# For each page: the answers that must be on its first screen, and its least number of drawn charts.
PAGES = {
    "plan": (["demand", "cost", "changed", "attention"], 10),
    "worst": (["demand", "cost", "changed", "attention"], 10),
    "network": (["demand", "cost", "changed", "attention"], 30),
    "frontier": (["cheapest", "half", "centred"], 1),
    "stress": (["off", "shortfall", "price"], 2),
    "scenarios": (["unchanged", "dearest", "trouble"], 0),
    "compare": (["plan-A", "plan-B", "changed"], 3),
    "season": (["forecast", "cost", "picks", "shortage"], 3),
}
# Of each figure: the boxes of its chart and of the marks, and its unit.
AS_DRAWN = """figures => figures.map(figure => [
    figure.querySelector("svg").getBoundingClientRect().toJSON(),
    [...figure.querySelectorAll(".mark:not([d=''])")].map(mark => mark.getBoundingClientRect().toJSON()),
    figure.querySelector("figcaption small").innerText,
])"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """`worst` has all that can crowd a first screen: a what-if, relaxed, short, with warnings and a comparison."""
    home, source = tmp_path_factory.mktemp("home"), oddly_named()
    given = {"season": SEASON, "home": home}
    (home / "what-ifs.yaml").write_text(WHAT_IFS)
    first = fcoj_model.plan(source, **given)
    what_ifs = fcoj_model.scenarios(source, home / "what-ifs.yaml", **given)
    worst = what_ifs.tables["scenarios"]["plan_id"][1]
    return {
        "plan": first.report,
        "worst": home / "plans" / worst / "report.html",
        "network": fcoj_model.plan(
            frames("network-mid-season"), season=SEASON, settings={"change_price": 0.2}, home=home / "network"
        ).report,
        "frontier": fcoj_model.frontier(source, **given).report,
        "stress": fcoj_model.stress(draws=50, home=home).report,
        "scenarios": what_ifs.report,
        "compare": fcoj_model.compare(first.plan_id, worst, home=home).report,
        "season": write_season_report(Home(home), SEASON),
    }


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.mark.parametrize("name", PAGES)
def test_a_page_answers_on_its_first_screen_and_draws_its_charts(pages, browser, name):
    answers, charts = PAGES[name]
    with watched_page(browser) as (page, faults):
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(pages[name].as_uri())
        for answer in answers:
            box = page.locator(f"#{answer}").bounding_box()
            assert box["y"] + box["height"] <= 660  # what a browser's own bars leave of 768
        assert page.locator("script, img").count() == 0
        assert SEASON in page.title()

        assert page.locator("figure svg").count() >= charts
        for frame, marks, unit in page.locator("figure:has(svg)").evaluate_all(AS_DRAWN):
            assert max(mark["width"] * mark["height"] for mark in marks) > 20
            assert all(frame["y"] - 1 <= m["y"] <= frame["y"] + frame["height"] - m["height"] for m in marks)
            assert unit
        assert charts or page.locator(".meter i:visible").count() >= 4

        for width in (1366, 390):
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert (faults, requests) == ([], [pages[name].as_uri()])


def test_the_worst_plan_hides_none_of_its_troubles(pages, browser):
    with watched_page(browser) as (page, _):
        page.goto(pages["worst"].as_uri())
        assert page.locator(".banner").count() == 2
        assert page.locator("#attention .tag").all_inner_texts()[:3] == [
            "Limit broken",
            "Shortage",
            "Warning",
        ]
        for link in page.locator("a[href^='#']").all():
            assert page.locator(link.get_attribute("href")).count() == 1
        assert NAMES["PA11"] in page.locator("#blends").inner_text()


def test_printing_opens_what_is_folded(pages, browser):
    with watched_page(browser) as (page, _):
        page.goto(pages["plan"].as_uri())
        page.locator("#blends .card summary").first.click()
        row = page.locator("#blends tbody tr").first
        assert not row.evaluate("row => row.checkVisibility()")
        page.emulate_media(media="print")
        assert row.evaluate("row => row.checkVisibility()")
        assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", prefer_css_page_size=True))) <= 12
