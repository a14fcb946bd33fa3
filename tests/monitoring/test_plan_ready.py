"""Which plans are announced, and in what words."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import fcoj_model
from fcoj_model.monitoring import health, plan_ready
from fcoj_model.warehouse.home import Home
from tests.monitoring.seasons import quarter

pytestmark = pytest.mark.system  # each plans several times


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    home = tmp_path_factory.mktemp("ready")
    fcoj_model.plan(quarter(), season="2025", as_of="2025-07-07", home=home)
    return Home.at(home)


def test_the_message_has_the_headline_and_the_link(store):
    [plan] = health.check(store).plans
    message = plan_ready.message(store, plan, "/report")
    assert (message.subject, message.url) == ("The plan of 2025 as of 2025-07-07 is ready", "/report")
    assert message.detail.splitlines() == [
        "In 2025-07, up to 2025-07-31: pick 25,000 boxes and make 100 t.",
        "The rest of the season costs 750,000.",
        "Nothing is short.",
    ]
    worse = replace(plan, cost_change=0.125, product_shortage=4, status="relaxed")
    assert plan_ready.headline(store, worse).splitlines()[1:] == [
        "The rest of the season costs 750,000, +12.5% on the plan before, like for like.",
        "It is short of up to 4 t of product.",
        "It bends limits that no plan could meet.",
    ]


@pytest.mark.parametrize(
    ("origin", "days_later", "news"),
    [
        ("scheduled__2025-07-07", 0, True),
        ("cli", 30, True),
        ("cli", 120, False),  # the season has ended
        ("scenario", 0, False),
        ("backfill", 0, False),
        ("backfill__2025-07-07", 0, False),
        ("backfill of scheduled__2025-07-07", 0, False),
    ],
)
def test_a_backfills_plan_and_an_old_seasons_are_no_news(store, origin, days_later, news):
    monday = datetime(2025, 7, 7, 9, tzinfo=UTC)
    found = health.check(store, monday + timedelta(days_later))
    runs = [run.model_copy(update={"origin": origin, "started_at": monday}) for run in found.runs]
    assert plan_ready.is_news(found.plans[0], replace(found, runs=runs)) == news
