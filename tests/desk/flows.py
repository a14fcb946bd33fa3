"""What a planner does at the desk, in a page or in Airflow's frame."""

from playwright.sync_api import expect


def press(desk, name):
    desk.get_by_role("button", name=name).first.click()


def back(desk):
    desk.get_by_role("link", name="Back to the desk").click()
    expect(desk.locator("#current")).to_be_visible()


def change_price(desk, percent):
    press(desk, "A fruit price changes")
    desk.get_by_label("Change, %").fill(percent)
    press(desk, "Try it")
    expect(desk.locator("#money-1")).to_be_visible()


def adopt(desk, why):
    desk.get_by_label("Reason").fill(why)
    desk.get_by_role("button", name="Adopt").dblclick()
    expect(desk.locator("#planned")).to_contain_text("It is adopted")


def revoke(desk, why):
    desk.get_by_text("See its figures, or revoke it").click()
    desk.locator("#overrides").get_by_label("Reason").fill(why)
    press(desk, "Revoke")
    expect(desk.locator("#planned")).to_contain_text("It is revoked")
