"""The reasons for lateness, and for shortage where there are ships, families and offers."""

from tests.gold import DAYS, MONTHS, NFC, ONE_PLANT, SAILINGS, tables
from tests.model.solving import read, solve

OFFERS = "item,period,price,max_tonnes"


def reasons(kind, season, **replaced):
    found = solve(read(tables(season, **replaced), **DAYS), explained=True).tables["reasons"]
    return found["message"][found["kind"] == kind].tolist()


def test_lateness_names_the_ship_that_ends_it():
    # The ship of the 16th arrives when 27 of the month's 30 days are over.
    assert reasons("late", MONTHS) == [
        "Gold at Quay is late in Sep, by 360 t, until the ship from Mill arrives on 2025-09-28. "
        "Nothing that leaves from now on reaches it sooner."
    ]


def test_lateness_is_traced_to_the_hold_of_an_earlier_ship():
    # 1% of the first ship's 100 t spares a tonne's wait, at 20,000.
    ships = f"{SAILINGS};Mill,Quay,2025-09-01,100;Mill,Quay,2025-09-16,"
    [message] = reasons("late", MONTHS, sailings=ships)
    assert "late in Sep, by 260 t, until the ship from Mill arrives on 2025-09-28. 1% larger holds" in message
    assert "would save 20,000 and cut this by up to 1 t" in message


def test_lateness_that_costs_less_than_buying_is_by_choice():
    # Juice is bought evenly, so only all 400 t leave nobody waiting.
    [message] = reasons("late", MONTHS, purchases=f"{OFFERS},site;Gold,Sep,30000,400,Quay")
    extra = 400 * 30_000 + 2 * 400 * 10 - 400 * 100 - 360 * 20_000
    assert "This is by choice: it could be on time" in message and f"would add {extra:,}." in message


def test_a_shortage_that_could_only_be_made_late_is_not_by_choice():
    # Sending a tonne and being late with 0.9 t costs 190, against 100 for owing and 10 for holding it.
    [message] = reasons(
        "shortage",
        MONTHS,
        periods=MONTHS["periods"].rpartition(";")[0],
        stock_costs="item,period,holding,shortage;Mid,*,10,;Gold,*,10,100",
    )
    assert message == (
        "Gold at Quay is short in Sep, by 400 t. "
        "It could be served only by keeping customers waiting for a ship, and owing costs less."
    )


def test_a_shortage_after_a_cancelled_ship_names_the_next_and_the_offer():
    ships = f"{SAILINGS};Mill,Quay,2025-09-16,0;Mill,Quay,2025-10-02,"
    [message] = reasons("shortage", MONTHS, sailings=ships, purchases=f"{OFFERS},site;Gold,Sep,90000,5,Quay")
    assert message.endswith(
        "The first that can leaves Mill on 2025-10-02 and arrives on 2025-10-14. "
        "The juice on offer cannot make up for all of it."
    )


def test_a_family_is_short_for_its_own_reasons():
    season = ONE_PLANT | NFC | {"demand": "product,period,tonnes;Fresh,Jun,60"}
    ripe = "supplier,fruit,base,period,available;*,*,Mid,*,1;*,*,Raw,Jul,1"
    assert reasons("shortage", season, availability=ripe) == [
        "Fresh is short in Jun, by 60 t. No fruit is ripe for NFC by then while the plant runs."
    ]
    [message] = reasons("shortage", season, family_limits="family,period,max_boxes;NFC,Jun,0")
    assert message.endswith("The line for NFC takes no boxes by then while its fruit is ripe.")
