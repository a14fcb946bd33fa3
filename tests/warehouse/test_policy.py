"""HOME's approval policy beside the variables."""

import pytest

import fcoj_model
from fcoj_model.warehouse import policy
from fcoj_model.warehouse.home import Home
from tests.monitoring.seasons import quarter


@pytest.mark.parametrize(
    ("stored", "variables", "rules", "percent"),
    [
        (None, ("", ""), set(), 10),
        (("shortage", None), ("off", ""), {"shortage"}, 10),
        (("off", None), ("doubt", "30"), {"doubt"}, 30),
        (("cost_jump", 20), ("doubt", ""), {"cost_jump", "doubt"}, 20),
        (("cost_jump", 20), ("", "0"), {"cost_jump"}, 0),
        (("cost_jump", 20), ("cost_jump", ""), {"cost_jump"}, 10),
        (("flagged", None), ("", "50"), {"cost_jump", "doubt", "relaxed", "shortage"}, 10),
    ],
)
def test_the_stricter_applies(home, monkeypatch, stored, variables, rules, percent):
    monkeypatch.setenv("FCOJ_APPROVAL", variables[0])
    monkeypatch.setenv("FCOJ_COST_JUMP_PERCENT", variables[1])
    if stored:
        policy.store(Home(home), *stored)
    assert policy.in_force(Home(home)) == policy.Policy(frozenset(rules), percent)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"{}",
        b"\xff\xfe",
        b'{"hold": "shortage"',
        b'{"hold": ""}',
        b'{"hold": "shortages"}',
        b'{"hold": "cost_jump", "cost_jump": 5}',
        b'{"hold": "cost_jump", "cost_jump_percent": NaN}',
        None,
    ],
)
def test_a_damaged_file_holds_every_plan_until_it_is_written_anew(home, fcoj, content):
    home.mkdir()
    file = home / "approval.json"
    if content is None:
        file.symlink_to(home / "gone")
    else:
        file.write_bytes(content)
    assert "always" in policy.in_force(Home(home)).rules
    assert "cannot be read as a policy" in " ".join(fcoj("plans").out.split())
    assert fcoj("plans", "--cost-jump-percent", 5).code == 2
    assert fcoj("plans", "--approval", "doubt", "--json").json["approval"]["rules"] == ["doubt"]


def test_the_command_changes_only_what_it_is_given(fcoj):
    fcoj("plans", "--approval", "cost_jump,relaxed")
    fcoj("plans", "--cost-jump-percent", 2.5)
    for wrong in [("--approval", "yes"), ("--approval", ""), ("--cost-jump-percent", "nan")]:
        assert fcoj("plans", *wrong).code == 2
    assert "held for approval on: cost_jump (over 2.5%), relaxed." in fcoj("plans").out


@pytest.mark.system
def test_a_shell_without_the_variable_cannot_publish_past_a_policy_even_a_damaged_one(home):
    home.mkdir()
    (home / "approval.json").write_text("{")
    held = fcoj_model.plan(quarter())
    assert (held.current, held.held_for) == (False, "the approval policy in HOME cannot be read")
