"""Alerts by e-mail, through Airflow's SMTP connection. In a process apart, since Airflow takes over logging."""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import pytest

from fcoj_model.monitoring import outbox
from fcoj_model.warehouse.home import Home
from tests.receivers import mail_receiver

pytestmark = pytest.mark.system
OPS, ANA = "ops@example.invalid", "ana@example.invalid"


def tried(home, seconds=60, addresses=f'{OPS}; "Silva, João" <{ANA}>,', login=None, **faults):
    """What three hourly tries of one alert leave, and then one more after the server is mended."""
    from fcoj_model.orchestration import mail

    channels = {"e-mail": partial(mail.send, addresses)}
    alert = outbox.Alert(key="a", kind="late", subject="Pêra\nBcc: x", detail="<b>{{ 7*7 }}", url="/page")
    outbox.post(home, alert, channels)
    with mail_receiver(login) as server:
        os.environ["AIRFLOW_CONN_SMTP_DEFAULT"] = server.connection
        vars(server).update(faults)
        for _ in range(3):
            outbox.deliver(home, [alert], channels, seconds)
        why = [each.unsent["e-mail"] for each in outbox.undelivered(home, datetime.now(UTC))]
        server.unknown = set()
        outbox.deliver(home, [alert], channels, seconds)
    return {
        "why": why,
        "recipients": server.recipients,
        "logins": server.logins,
        "waiting": len(outbox.undelivered(home, datetime.now(UTC))),
        "text": [server.got[0]["Subject"], server.got[0].get_body().get_content()],
    }


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mail")
    subprocess.run(
        [sys.executable, "-m", "tests.dags.test_mail", folder],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"AIRFLOW_HOME": str(folder)},
        check=True,
    )
    return json.loads((folder / "seen.json").read_text())


def test_one_message_goes_to_all_with_users_text_as_text(seen):
    assert (seen["sound"]["recipients"], seen["sound"]["why"]) == ([[OPS, ANA]], [])
    subject, body = seen["sound"]["text"]
    assert subject == "[fcoj] Pêra Bcc: x"
    assert "&lt;b&gt;{{ 7*7 }}" in body


def test_a_refused_recipient_is_named_and_is_the_only_one_tried_again(seen):
    assert seen["one refused"]["why"] == [f"the mail server refused {ANA} (550)"]
    assert (seen["one refused"]["recipients"], seen["one refused"]["waiting"]) == ([[OPS], [ANA]], 0)
    assert seen["all refused"]["why"] == [f"the mail server refused {OPS} (550), {ANA} (550)"]
    assert seen["all refused"]["recipients"] == [[OPS, ANA]]


def test_an_accent_in_an_address_is_delivered(seen):
    assert seen["accent"]["recipients"] == [[OPS, "joão@example.invalid"]]


def test_the_connections_login_is_used(seen):
    assert seen["password"]["logins"] == ["fcoj made-up"]
    assert seen["token"]["logins"] == ["user=fcoj\x01auth=Bearer made-up\x01\x01"]


def test_a_slow_server_gets_the_message_twice_at_most(seen):
    assert seen["slow"]["recipients"] == [[OPS, ANA]] * 2
    assert "will not be sent again" in seen["slow"]["why"][0]


if __name__ == "__main__":
    cases = {
        "sound": {},
        "one refused": {"unknown": {ANA}},
        "all refused": {"unknown": {OPS, ANA}},
        "accent": {"addresses": f"{OPS}, joão@example.invalid"},
        "password": {"login": "basic"},
        "token": {"login": "oauth2"},
        "slow": {"delay": 60, "seconds": 2},
    }
    top = Path(sys.argv[1])
    results = {name: tried(Home.at(top / name), **faults) for name, faults in cases.items()}
    (top / "seen.json").write_text(json.dumps(results))
