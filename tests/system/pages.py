"""What must hold of the plugin's page in any Airflow, whatever its auth manager and base URL."""

from contextlib import contextmanager

from playwright.sync_api import expect

from fcoj_model.monitoring import site
from tests.browser import chromium, watched_page

PATIENCE_MS = 300_000


def every_route(home):
    """Each route of the site, filled in so that it leads to something that exists."""
    plan_id = min(home.glob("plans/*")).name
    run_id = next(path.parent.name for path in home.glob("runs/*/run.json") if plan_id in path.read_text())
    # The paper's example has no schedule, and so no orders of its own.
    orders = home / "plans" / plan_id / "orders"
    orders.mkdir(exist_ok=True)
    (orders / "report.html").write_text("<p>Orders</p>")
    routes = site.create(guard=lambda: None).routes
    assert len(routes) >= 4 and all(route.methods == {"GET"} for route in routes)
    return [
        f"/fcoj{route.path}".format(plan_id=plan_id, run_id=run_id, name="report.html") for route in routes
    ] + ["/fcoj/desk/"]


@contextmanager
def logged_in(url, user, password):
    with chromium() as browser, watched_page(browser) as (page, faults):
        page.context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        page.emulate_media(color_scheme="null")  # as in a real browser, where a frame follows its parent
        page.goto(url)
        page.fill("[name=username]", user)
        page.fill("[name=password]", password)
        page.click("[type=submit]")
        page.get_by_role("link", name="FCOJ plans").wait_for()
        yield page, faults


def tour(page, faults, pictures):
    """From the navigation to the page, its workbook, report and Data Docs, in the frame and in a new tab."""
    page.get_by_role("link", name="FCOJ plans").click()
    frame = page.frame_locator("iframe")
    expect(frame.locator("#plans")).to_contain_text("177,184,785")
    page.wait_for_load_state("networkidle")
    faults.clear()  # of Airflow's own pages: before the login, they ask who is logged in
    page.screenshot(path=pictures / "overview.png")

    with page.expect_download() as download:
        frame.get_by_role("link", name="Workbook").first.click()
    assert download.value.path().read_bytes().startswith(b"PK")
    with page.context.expect_page() as opened:
        frame.get_by_role("link", name="Report").first.click(modifiers=["ControlOrMeta"])
    opened.value.locator("svg").first.wait_for()
    assert opened.value.evaluate("window.origin") == "null"
    opened.value.close()

    expect(frame.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.evaluate("localStorage.setItem('theme', 'dark')")
    page.reload()
    expect(frame.locator("body")).to_have_css("background-color", "rgb(15, 22, 36)")
    page.screenshot(path=pictures / "overview-dark.png")

    frame.locator("#runs tr", has_text="optimal").get_by_role("link", name="Validation").first.click()
    expect(frame.locator("summary", has_text="demand")).to_contain_text("1 of 1 met")
    frame.get_by_role("link", name="All plans and runs").click()
    frame.get_by_role("link", name="Report").first.click()
    frame.locator("svg").first.hover()
    page.screenshot(path=pictures / "report.png")
    assert faults == []
