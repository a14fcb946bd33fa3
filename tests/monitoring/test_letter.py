"""An alert's e-mail, as a mail program reads it."""

import email
import email.policy
import re

import pytest

from fcoj_model.monitoring.letter import Mailbox, mailboxes, written
from fcoj_model.monitoring.outbox import Alert

SENDER = Mailbox("Operações, Citros", "fcoj@example.invalid")
HEADERS = {
    "Content-Type",
    "MIME-Version",
    "Content-Transfer-Encoding",
    "Subject",
    "From",
    "To",
    "Date",
    "Message-ID",
}


def alert(subject="late", key="a"):
    return Alert(key=key, kind="late", subject=subject, detail="Pêra", url="/page")


def received(sent, recipients=(SENDER,)):
    data = written(sent, SENDER, recipients)
    assert data.isascii() and not re.search(rb"(?<!\r)\n", data)
    return email.message_from_bytes(data, policy=email.policy.default)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("a@x.invalid, b@x.invalid;a@x.invalid,", [("", "a@x.invalid"), ("", "b@x.invalid")]),
        ('"Silva, João" <j@x.invalid>, b@x.invalid', [("Silva, João", "j@x.invalid"), ("", "b@x.invalid")]),
        ("b@x.invalid, Silva, João <j@x.invalid>", [("", "b@x.invalid"), ("Silva, João", "j@x.invalid")]),
        ('A <a@x.invalid>; "b@x; <c>" <b@x.invalid>', [("A", "a@x.invalid"), ("b@x; <c>", "b@x.invalid")]),
        ("A <a@x.invalid>, B <b@x.invalid>", [("A", "a@x.invalid"), ("B", "b@x.invalid")]),
        ("a@x.invalid (Ana)", [("Ana", "a@x.invalid")]),
        ("A\nBcc: x <a@bücher.invalid>", [("A Bcc: x", "a@xn--bcher-kva.invalid")]),
    ],
)
def test_a_list_of_addresses_arrives_as_it_was_meant(text, found):
    assert mailboxes(text) == found
    message = received(alert(), mailboxes(text))
    assert [(each.display_name, each.addr_spec) for each in message["To"].addresses] == found
    assert [(each.display_name, each.addr_spec) for each in message["From"].addresses] == [SENDER]


@pytest.mark.parametrize(
    "name",
    [
        "=?utf-8?q?x=0ABcc:_b@x.invalid?=",
        "=?utf-8?b?DQpCY2M6IHg=?= Pêra",
        "Pêra " * 40 + "Rio",
        "a " * 90 + "b",
    ],
)
def test_a_subject_stays_text_and_adds_no_header(name):
    message = received(alert(f"The plan of {name}"))
    assert (message["Subject"], sorted(message)) == (f"[fcoj] The plan of {name}", sorted(HEADERS))


def test_each_alert_has_its_own_id_and_keeps_it_when_sent_again():
    one, other = alert(), alert(key="b")
    first, again, second = (received(each) for each in (one, one, other))
    assert first["Message-ID"] == again["Message-ID"] != second["Message-ID"]
    assert re.fullmatch(r"<[\w.]+@example\.invalid>", first["Message-ID"])
    assert abs(first["Date"].datetime - one.raised_at).total_seconds() < 600
