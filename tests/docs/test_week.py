"""docs/week.md, followed from top to bottom.

In a `console` block, `$` begins a command and the lines below it must be printed, in that order. `…` stands for any
text. Any other block is a file, saved under the last name that the text before it gives in backticks.

Words in bold are quoted from the desk in the section about it, and from the report elsewhere.
"""

import re
import shlex
import subprocess
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

from fcoj_model.desk import local, working

PAGE = (Path(__file__).parents[2] / "docs" / "week.md").read_text(encoding="utf-8")
AT_THE_DESK = PAGE.partition("## At the desk")[2].partition("\n## ")[0]
BAD_INPUT = 3


@pytest.fixture
def shell(fcoj, tmp_path, monkeypatch):
    """Runs a command in an empty folder. `fcoj` runs in this process, to pay for its imports only once."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BROWSER", "true")

    def run(command):
        program, *arguments = shlex.split(command)
        if program == "fcoj":
            done = fcoj(*arguments)
            return done.code, done.out + done.err
        return subprocess.getstatusoutput(command)

    return run


def unseen(shown, printed):
    """The first of the lines shown that was not printed in its turn."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        if line.strip() != "…" and not any(re.fullmatch(pattern, each) for each in lines):
            return line
    return None


def follow(page, shell):
    for before, kind, block in re.findall(r"(.*?)^```(\w+)\n(.*?)^```$", page, re.S | re.M):
        if kind != "console":
            Path(re.findall("`(.+?)`", before)[-1]).write_text(block, encoding="utf-8")
            continue
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = step.splitlines()
            code, printed = shell(command)
            expected = BAD_INPUT if any(line.startswith("error:") for line in shown) else 0
            assert (code, unseen(shown, printed)) == (expected, None), f"$ {command}\n{printed}"


def test_a_page_that_shows_what_is_not_printed_fails(shell):
    follow("Save `a.txt`:\n```text\none\ntwo  2\n```\n```console\n$ cat a.txt\no…\ntwo 2\n```\n", shell)
    for step in ["cat a.txt\nthree", "cat a.txt\ntwo 2\none", "cat a.txt\ntwo", "false"]:
        with pytest.raises(AssertionError):
            follow(f"```console\n$ {step}\n```\n", shell)


def not_on(pages, text):
    """The words in bold that none of the pages shows."""
    shown = " ".join(unescape(re.sub("<.*?>", "", " ".join(pages), flags=re.S)).split())
    quoted = re.findall(r"\*\*(.+?)\*\*", text)
    assert quoted
    return [words for words in quoted if words not in shown]


def visit_the_desk(home, name, link):
    """Does what the page says, with no server, and gives every page that was shown."""
    jobs, seen = [], []
    client = TestClient(local.application(home, name, "secret", jobs.append), base_url=link)
    seen.append(client.get("/enter?token=secret").text)

    def hidden(field):
        return re.search(rf'name="{field}" value="(\w+)"', seen[-1])[1]

    token = hidden("form_token")

    def send(action, fields):
        page = client.post(f"/desk/{action}", data={"form_token": token} | fields)
        if jobs:
            page = client.get(f"/desk/{working.work(home, jobs.pop()).job_id}")
        seen.append(page.text)

    send("try", {"add": "stop"})
    send("try", {"0.kind": "stop", "0.first": "2025-10-20", "0.last": "2025-10-26", "how": "together"})
    send("adopt", {"plan": hidden("plan"), "why": "Boiler repair"})
    seen.append(client.get("/desk/").text)
    send("quote", {"product": "FCOJ Low", "tonnes": "2,000", "period": "2026-03"})
    return seen


@pytest.mark.system
def test_the_week_goes_as_the_page_says(shell, fcoj, monkeypatch):
    desk_pages = []

    def serve(home, port, name, when_ready):
        when_ready(f"http://{local.HOST}:{port}/")
        desk_pages.extend(visit_the_desk(home, name, f"http://{local.HOST}:{port}"))

    monkeypatch.setattr(local, "serve", serve)
    follow(PAGE, shell)
    assert not_on(desk_pages, AT_THE_DESK) == []

    plans = fcoj("plans", "--json").json["plans"]
    (current,) = [plan for plan in plans if plan["is_current"]]
    assert current["as_of"] == "2025-10-13"
    folder = Path(current["folder"])
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert not_on([report], PAGE.replace(AT_THE_DESK, "")) == []
    sheets = re.findall(r"the sheet \*(.+?)\*", PAGE, re.I)
    assert sheets and set(sheets) <= set(openpyxl.load_workbook(folder / "plan.xlsx").sheetnames)
