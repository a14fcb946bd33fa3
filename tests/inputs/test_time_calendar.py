"""Which season is planned, as of when, and from which files."""

import pytest

from fcoj_model.errors import BadInput, NoSeason
from tests.inputs.small_season import STOCK, periods, request, season, write


def forecast(boxes):
    return f"supplier,fruit,boxes;Farm,Pera,{boxes}"


@pytest.fixture
def source(tmp_path):
    """Named against their order, since dates decide."""
    season(tmp_path / "source/b", 2024)
    season(tmp_path / "source/a", 2025)
    return tmp_path / "source"


@pytest.mark.parametrize(
    ("asked", "chosen", "as_of"),
    [
        ({"as_of": "2024-01-01"}, "b", "2024-01-01"),
        ({"as_of": "2024-07-30"}, "b", "2024-07-30"),
        ({"as_of": "2024-07-31"}, "a", "2024-07-31"),
        ({"as_of": "2025-07-01"}, "a", "2025-07-01"),
        ({"today": "2025-06-30"}, "b", "2024-07-01"),
        ({"today": "2025-07-01"}, "a", "2025-07-01"),
        ({"today": "2030-01-01"}, "a", "2025-07-01"),
        ({"today": "2020-01-01"}, "b", "2024-07-01"),
        ({"name": "B"}, "b", "2024-07-01"),
        ({"name": "a", "as_of": "2024-07-15"}, "a", "2024-07-15"),
    ],
)
def test_choice_of_season(source, asked, chosen, as_of):
    snapshot = request(source, **asked).snapshot()
    assert (snapshot.season, str(snapshot.as_of)) == (chosen, as_of)


def test_a_date_after_the_last_season_has_nothing_to_plan(source):
    with pytest.raises(NoSeason, match="a, ended on 2025-07-30"):
        request(source, "2025-07-31").snapshot()


def test_an_unknown_season_is_told_the_known_ones(source):
    with pytest.raises(BadInput, match="no season 'c', only a"):
        request(source, name="c").snapshot()


def test_seasons_that_begin_together_must_be_named(source):
    season(source / "copy", 2025)
    with pytest.raises(BadInput, match="--season"):
        request(source, "2025-07-05").snapshot()


@pytest.mark.parametrize("as_of", ["2024-06-15", "2024-07-15"])
def test_a_later_season_without_dates_does_not_stop_an_earlier_one(tmp_path, as_of):
    season(tmp_path / "source/2024-25", 2024)
    season(tmp_path / "source/2025-26", periods="under construction")
    assert request(tmp_path / "source", as_of).snapshot().season == "2024-25"


@pytest.mark.parametrize("as_of", [None, "2025-07-15"])
def test_a_season_without_dates_that_may_be_the_one_meant_is_not_passed_over(tmp_path, as_of):
    season(tmp_path / "source/2024-25", 2024)
    season(tmp_path / "source/2025-26", periods=periods(2025).replace("2025-07-30", "soon"))
    season(tmp_path / "source/2026-27", 2026)
    with pytest.raises(BadInput, match="dates of season 2025-26 are unknown"):
        request(tmp_path / "source", as_of, today="2025-07-15").snapshot()


@pytest.mark.parametrize(
    ("today", "as_of"),
    [("07-04", "07-01"), ("07-05", "07-05"), ("07-11", "07-05"), ("07-12", "07-12"), ("12-31", "07-20")],
)
def test_with_no_date_it_is_the_newest_drop_or_count_up_to_today(tmp_path, today, as_of):
    folder = season(tmp_path / "s", stock=f"{STOCK};2025-07-05,Mid,1;2025-07-20,Mid,2")
    write(folder / "2025-07-12", harvest_forecast=forecast(1))
    assert str(request(folder, today=f"2025-{today}").snapshot().as_of) == f"2025-{as_of}"


@pytest.mark.parametrize(
    ("as_of", "boxes"), [("07-04", [50000, 90000]), ("07-05", [111]), ("07-19", [111]), ("07-20", [222])]
)
def test_a_drop_replaces_its_table_whole_from_its_day_on(tmp_path, as_of, boxes):
    folder = season(tmp_path / "s")
    write(folder / "2025-07-05", harvest_forecast=forecast(111))
    write(folder / "2025-07-10", yields="base,period,boxes_per_tonne;*,*,260")
    write(folder / "2025-07-20", harvest_forecast=forecast(222))
    assert request(folder, f"2025-{as_of}").snapshot().tables["harvest_forecast"]["boxes"].tolist() == boxes
