"""The untidy company draws no doubt, and a slip in its books is named on its table. The sweep is a benchmark."""

import numpy as np
import pandas as pd
import pytest

from tests.validation import untidy_slips as slips
from tests.validation.untidy import DAYS, WET_SPELL, Company, doubts

PLAIN = Company(0, trucks=3000)
WHOLE = Company(1, sites=True, nfc=True, market=True, trucks=3000)


@pytest.mark.parametrize(("company", "week"), [(PLAIN, 16), (WHOLE, 30)])
def test_sound_books_draw_no_doubt_even_after_ten_days_of_rain(company, week):
    tables = company.books(week)
    assert not tables["harvested"]["date"].isin(DAYS[WET_SPELL]).any()
    assert doubts(tables) == []


def test_two_weeks_of_tickets_that_are_lost_are_no_rain():
    tables = Company(0, events=frozenset(), trucks=3000).books(18)
    log = tables["harvested"]
    lost = log["date"].between(DAYS[WET_SPELL[0]], DAYS[WET_SPELL[0]] + pd.Timedelta(days=13))
    first = doubts(tables | {"harvested": log[~lost]})[0]
    assert (first.table, first.doubt) == ("harvested", "gap")


@pytest.mark.parametrize(
    ("company", "slip", "kind", "words"),
    [
        (PLAIN, slips.grower_in_tonnes, "unit", "tickets of Sítio"),
        (PLAIN, slips.tickets_name_the_sister_lot, "lot", "sister lot of Pera"),
        (PLAIN, slips.spot_price_with_a_slipped_point, "outlier", "Sítio"),
        (PLAIN, slips.invoiced_as_another_product, "pace", "invoiced as the other"),
        (PLAIN, slips.last_years_demand, "pace", "for months"),
        (PLAIN, slips.early_and_late_yields_swapped, "yield", "where the table gives 265"),
        (WHOLE, slips.bases_swapped_in_the_count, "item", "at Mill was counted at"),
        (WHOLE, slips.lane_days_as_weeks, "voyage", "is given 2 days"),
        (WHOLE, slips.cargo_due_a_month_late, "voyage", "still on the way"),
        (WHOLE, slips.closing_values_in_dollars, "unit", "its fruit costs about"),
    ],
)
def test_a_slip_is_named_on_its_table(company, slip, kind, words):
    found = doubts(slips.with_slip(slip, company.books(28), np.random.default_rng(0)))
    assert {finding.table for finding in found} == {slips.SLIPS[slip]}
    assert found[0].doubt == kind
    assert words in found[0].message
    assert found[0].stake > 0
