"""What a replay assumes, in the words that are true of its season."""

from fcoj_model.language.messages import say, to_say
from fcoj_model.schema.season import Season

_BY_PERIODS = (
    to_say(
        "A period's orders are spread evenly over its days. Its transfers take the times of a plan from the first "
        "day, and its customers are served at its end."
    ),
)
_BY_DAYS = (
    to_say(
        "A ship leaves whole on its day, with what is in the tanks then, and what it cannot take waits for the next. "
        "Picks are spread evenly over a period's open days, and all else over all its days. Customers are served daily."
    ),
    to_say("Customers who wait for a ship cost the shortage price once in a period, as in a plan."),
    to_say(
        "Hindsight keeps one pace through each period. Where a policy meets its ships by a change of pace, it is "
        "charged what hindsight paid at the margin to do without, as uneven running."
    ),
)
_COMMITMENT = {
    "each": to_say(
        "Each contract holds by itself: contracted fruit is paid for, whether picked, fallen or left."
    ),
    "total": to_say(
        "The contracts hold as a total: spot fruit may stand in for contracted fruit, which is then left unpaid. "
        "Contracted fruit that is left is paid for only as far as all picks fall short of the contracted total."
    ),
}
_MARKET = to_say(
    "Juice is bought and sold as planned, at the price and within the tonnes that the offer turned out to have. "
    "An order lapses with its period."
)
_LOGS = to_say(
    "The logs give picks, shipments and transfers. What they do not say, such as bases and blends, is filled in the "
    "cheapest way, which flatters them."
)
_LOGS_WITH_TRADES = to_say(
    "The logs give picks, shipments, trades and transfers. What they do not say, such as bases and blends, is filled "
    "in the cheapest way, which flatters them."
)


def assumptions(season: Season) -> list[str]:
    trades = len(season.purchases) + len(season.sales) > 0
    return [
        say(
            "The last version of each table is taken for what happened. No lot is smaller than its logged picks."
        ),
        *([say("Tonnes that are added up are tonnes of concentrate.")] if season.has_families else []),
        *map(say, _BY_DAYS if season.settings.by_day else _BY_PERIODS),
        *([say(_MARKET)] if trades else []),
        say(
            "Fruit that is not there is not picked. Blends and transfers that lack juice take another recipe within "
            "the specification, or wait. Nothing else is improvised."
        ),
        say(
            "A week in which no plan keeps every limit takes the nearest one. A week with faulty tables keeps to the "
            "plan before."
        ),
        say(_COMMITMENT[season.settings.commitment]),
        say(
            "Borrowed base is owed until it is made. A forbidden shortage costs the season's highest shortage price. "
            "The change price is not counted."
        ),
        say(
            "Any other broken limit, such as too little stock at the end, is charged what hindsight paid at the "
            "margin to keep it."
        ),
        say(_LOGS_WITH_TRADES if trades else _LOGS),
    ]
