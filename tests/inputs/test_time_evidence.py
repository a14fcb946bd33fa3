"""A later row's way of writing numbers cannot change what an earlier row said."""

from datetime import date

import pytest

from fcoj_model.inputs.request import Request
from tests.support import copy_case


@pytest.mark.parametrize(("locale", "tonnes"), [("en-US", 4.125), (None, 4125)])
def test_a_later_row_settles_only_what_nothing_else_does(tmp_path, locale, tonnes):
    season = copy_case("paper-1", tmp_path / "season")
    (season / "shipped.csv").write_text(
        "date;product;tonnes\n2025-07-02;PA11;4.125\n2025-08-01;PA11;1.620,5\n"
    )
    day = date(2025, 7, 7)
    snapshot = Request(season, day, as_of=day, settings={"locale": locale}).snapshot()
    assert snapshot.tables["shipped"]["tonnes"].tolist() == [tonnes]
