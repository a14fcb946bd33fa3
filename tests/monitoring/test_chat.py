"""Alerts through the real Apprise, to the services whose address can name a receiver on loopback."""

import logging

import pytest
from markdown_it import MarkdownIt

from fcoj_model.monitoring import chat, outbox
from fcoj_model.orchestration.server import free_port
from tests.receivers import TOKEN, webhook_receiver

LINK = "http://127.0.0.1:8080/dags/fcoj_plan/runs/manual__2025-07-07T06%3A00"


def alert(detail="Pêra & Hamlin, row 2: boxes_per_day is -5 (at 06:00:00).", subject="fcoj_plan failed"):
    return outbox.Alert(key="one", kind="failed", subject=subject, detail=detail, url=LINK)


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with webhook_receiver() as receiver:
        yield receiver


def test_each_service_gets_its_own_format_and_ordinary_text_is_unchanged(hook):
    channels = chat.channels(f" {hook.chat_url},\n{hook.mattermost_url} rocket://made/up@{hook.host}")
    assert list(channels) == ["chat", "chat 2", "chat 3"]
    for send in channels.values():
        send(alert(), 60)
    plain, mattermost, rocket = hook.got
    body = f"{alert().detail}\n\n{LINK}"
    assert (plain["title"], plain["message"], plain["type"]) == ("fcoj_plan failed", body, "failure")
    for text in (mattermost["text"], rocket["text"]):
        assert "fcoj_plan failed" in text and text.endswith(body)


@pytest.mark.parametrize(
    "name",
    [
        "@everyone <!channel> <@123> <users/all> <at>ana</at> &#64;here &lt;b&gt;",
        "[click](x) ![i](x) **a** _b_ __c__ `d` ~~e~~ <b>f</b> \\* ||g||",
        "a\n# b\n> c\n- d\n===\n```",
    ],
)
def test_users_text_is_neither_a_mention_nor_markup(hook, name):
    chat.channels(hook.mattermost_url)["chat"](alert(name, subject=f"The plan of {name}"), 60)
    text = hook.got[0]["text"]
    assert not set("@<>|") & set(text)
    blocks = MarkdownIt().enable("strikethrough").parse(text)
    assert {block.type for block in blocks} == {"paragraph_open", "inline", "paragraph_close"}
    parts = [part for block in blocks for part in block.children or []]
    assert {part.type for part in parts} == {"text", "softbreak"}
    assert not set("@<>") & set("".join(part.content for part in parts))


def test_a_long_alert_is_cut_to_the_services_limit_and_keeps_its_link(hook):
    chat.channels(hook.mattermost_url)["chat"](alert("A wrong cell. " * 600), 60)
    [body] = hook.got
    assert 3000 < len(body["text"]) <= 4000
    assert body["text"].endswith(f"…\n\n{LINK}")


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (400, "JSON answered 400"),
        (302, "JSON answered 302"),
        ("trickle", "no answer in 0.2 s"),
        ("down", "JSON was not reached"),
        ("unknown", "no URL that Apprise knows"),
    ],
)
def test_a_failure_is_told_without_the_address(hook, caplog, capfd, fault, said):
    caplog.set_level(logging.DEBUG)
    hook.answer = fault
    others = {"down": f"json://127.0.0.1:{free_port()}/{TOKEN}", "unknown": f"nothing://127.0.0.1/{TOKEN}"}
    channels = chat.channels(others.get(fault, hook.chat_url))
    failure = outbox.send(alert(), channels, 0.2 if fault == "trickle" else 60)["chat"]
    assert said in str(failure)
    assert isinstance(failure, outbox.Unanswered) == (fault == "trickle")
    assert TOKEN not in str(failure) + caplog.text + str(capfd.readouterr())


def test_a_service_that_is_told_to_wait_ten_minutes_gives_up_at_once(hook, caplog):
    caplog.set_level(logging.DEBUG)
    hook.answer = 429
    channels = chat.channels(f"matrix://fcoj:{TOKEN}@{hook.host}/#plans?discovery=no {hook.chat_url}")
    failures = outbox.send(alert(), channels, 20)
    assert [str(each) for each in failures.values()] == [
        "Matrix asked for a pause of 600 s",
        "JSON answered 429",
    ]
    assert not any(isinstance(each, outbox.Unanswered) for each in failures.values())
    assert TOKEN not in caplog.text
