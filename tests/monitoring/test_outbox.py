"""Alerts are raised once, kept until they are delivered, and posted without giving the URL away."""

import logging
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest

from fcoj_model import FcojError
from fcoj_model.monitoring import health, outbox, webhook
from fcoj_model.monitoring.watch import watch
from fcoj_model.orchestration.server import free_port
from fcoj_model.warehouse.home import Home
from tests.receivers import TOKEN, webhook_receiver

KEYS = {"key", "kind", "subject", "detail", "url", "raised_at"}


def alert(key="one"):
    return outbox.Alert(
        key=key, kind="shortage", subject="Pêra <!channel>", detail="A & B", url="/plugin/fcoj"
    )


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with webhook_receiver() as receiver:
        yield receiver


def hourly(store, channels, times=1, seconds=60):
    for _ in range(times):
        outbox.deliver(store, outbox.undelivered(store, datetime.now(UTC)), channels, seconds)


def posted(home, channels, *keys):
    store = Home.at(home)
    for key in keys:
        outbox.post(store, alert(key), channels)
    return store


def test_each_channel_gets_an_alert_once_though_another_is_down(home):
    store, mailed, tried, down = Home.at(home), [], [], [True]

    def post(each, _seconds):
        tried.append(each.key)
        if down:
            raise outbox.Unreached("no route")

    channels = {"webhook": post, "e-mail": lambda each, _: mailed.append(each.key)}
    assert [outbox.post(store, alert(key), channels) for key in ("a", "b", "a")] == [True, True, False]
    assert health.check(store).problems == []  # not tried yet

    hourly(store, channels)
    assert (mailed, tried) == (["a", "b"], ["a"])  # a channel that is down is not waited for twice
    [problem] = health.check(store).problems
    assert (problem.kind, problem.about, "no route" in problem.detail) == ("undelivered", "webhook", True)
    assert outbox.undelivered(store, datetime.now(UTC) + timedelta(days=3)) == []

    down.clear()
    hourly(store, channels, times=2)
    assert (mailed, tried) == (["a", "b"], ["a", "a", "b"])
    assert health.check(store).problems == []


def test_a_problem_that_lasts_is_sent_however_late_a_channel_is_set_up_or_mended(home, monkeypatch):
    store, got, channels = Home.at(home), [], {}
    monkeypatch.setattr(outbox, "TRIED_FOR", timedelta(0))
    store.create()
    (home / "approval.json").write_text("{")
    watch(store, channels, str)
    channels["webhook"] = partial(webhook.send, "no URL")
    watch(store, channels, str)
    assert [problem.kind for problem in health.check(store).problems] == ["held", "undelivered"]
    channels["webhook"] = lambda each, _: got.append(each.subject)
    watch(store, channels, str)
    watch(store, channels, str)
    assert got == ["Every new plan is held"]


def test_a_watch_that_has_stopped_needs_attention_unless_nothing_is_scheduled(home, monkeypatch):
    def silent(hours):
        found = health.check(Home(home), datetime.now(UTC) + timedelta(hours=hours)).problems
        return any(problem.subject.startswith("fcoj_watch has not run since") for problem in found)

    monkeypatch.setenv("FCOJ_SCHEDULE", "0 6 * * 1")
    Home(home).create()
    assert not silent(4)
    outbox.note_watch(Home(home))
    assert (silent(2), silent(4)) == (False, True)
    monkeypatch.setenv("FCOJ_SCHEDULE", "none")
    assert not silent(4)


@pytest.mark.parametrize("status", [400, 413, 500])
def test_a_refused_alert_does_not_hold_up_the_next(home, hook, status):
    hook.answer = lambda body: status if body["key"] == "a" else 200
    channels = {"webhook": partial(webhook.send, hook.url)}
    store = posted(home, channels, "a", "b")
    hourly(store, channels)
    assert [body["key"] for body in hook.got] == ["b"]
    assert f"answered {status}" in health.check(store).problems[0].detail

    hook.answer = 200
    hourly(store, channels)
    assert [body["key"] for body in hook.got] == ["b", "a"]


def test_an_alert_that_is_acknowledged_too_late_is_repeated_only_once(home, hook):
    hook.delay = 60
    channels = {"webhook": partial(webhook.send, hook.url)}
    store = posted(home, channels, "a", "b")
    hourly(store, channels, times=5, seconds=0.3)
    assert [body["key"] for body in hook.got] == ["a", "b", "a", "b"]
    assert (
        "may or may not have arrived, and it will not be sent again" in health.check(store).problems[0].detail
    )


def test_an_alert_that_the_first_release_left_waiting_is_sent(home, hook):
    store = posted(home, {"webhook": None}, "a")
    [path] = home.glob("alerts/*.json")
    path.write_text(
        alert("a").model_dump_json(include=KEYS)[:-1] + ', "unsent": {"webhook": "no answer in 8 s"}}'
    )
    hourly(store, {"webhook": partial(webhook.send, hook.url)}, times=2)
    assert [body["key"] for body in hook.got] == ["a"]


def test_an_alert_waits_for_a_channel_that_this_process_lacks(home):
    store = posted(home, {"webhook": None}, "a")
    hourly(store, {})
    assert "not configured" in outbox.undelivered(store, datetime.now(UTC))[0].unsent["webhook"]


def test_the_webhook_gets_json_with_users_text_as_text(hook):
    webhook.send(hook.url.replace("://", "://us%40r:pw@"), alert(), 60)
    [body], [request] = hook.got, hook.requests
    assert set(body) == KEYS | {"text"}
    assert (body["kind"], body["subject"]) == ("shortage", "Pêra <!channel>")
    assert body["text"] == "Pêra &lt;!channel&gt;\nA &amp; B\n/plugin/fcoj"
    assert request.path == f"/hooks/{TOKEN}"
    assert request.headers["Authorization"] == "Basic dXNAcjpwdw=="  # us@r:pw


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (500, "answered 500"),
        (302, "answered 302"),
        ("trickle", "no answer in"),
        ("refused", "ConnectionRefusedError"),
        ("no scheme", "no http:// or https:// URL"),
        ("a space", "no http:// or https:// URL"),
    ],
)
def test_a_failure_is_told_without_the_url(hook, caplog, fault, said):
    caplog.set_level(logging.DEBUG)
    hook.answer = fault
    url = {
        "refused": f"http://127.0.0.1:{free_port()}/{TOKEN}",
        "no scheme": hook.url.removeprefix("http://"),
        "a space": f"{hook.url} x",
    }.get(fault, hook.url)
    with pytest.raises(FcojError, match=said) as failure:
        webhook.send(url, alert(), 0.01 if fault == "trickle" else 60)
    assert TOKEN not in str(failure.value) + caplog.text
    assert failure.value.__suppress_context__
