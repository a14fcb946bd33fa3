"""A slip on the command line is answered with where to look next."""

import pytest

from fcoj_model.warehouse import catalog


@pytest.mark.parametrize(
    ("arguments", "command"),
    [(["plan"], "fcoj plan"), (["withdraw", "current", "--redo"], "fcoj withdraw"), (["plant"], "fcoj")],
)
def test_a_wrong_call_points_at_the_help_that_lists_its_arguments(fcoj, arguments, command):
    done = fcoj(*arguments)
    assert done.code == 2
    assert f"See `{command} --help`." in done.err


def test_plans_of_a_mistyped_season_names_the_seasons_that_have_some(fcoj, monkeypatch):
    assert "No plans in" in fcoj("plans", "--season", "2025").out
    rows = [{"season": "2025-26", "as_of": day, "sequence": day} for day in (1, 2)]
    monkeypatch.setattr(catalog, "select", lambda home, query: rows)
    assert "These have: 2025-26." in fcoj("plans", "--season", "2025").out


def test_help_groups_the_commands_by_who_uses_them(fcoj):
    shown = fcoj("--help").out
    places = [
        shown.index(words)
        for words in ("Planners", " desk ", "Analysts", " replay ", "Data engineers", " backup ")
    ]
    assert places == sorted(places)
