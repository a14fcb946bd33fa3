"""What a replay assumes, in the words that are true of its season."""

from fcoj_model.schema.season import Season

_BY_PERIODS = (
    "A period's orders are spread evenly over its days. Its transfers take the times of a plan from the first day, "
    "and its customers are served at its end.",
)
_BY_DAYS = (
    "A ship leaves whole on its day, with what is in the tanks then, and what it cannot take waits for the next. "
    "Picks are spread evenly over a period's open days, and all else over all its days. Customers are served daily.",
    "Customers who wait for a ship cost the shortage price once in a period, as in a plan.",
    "Hindsight keeps one pace through each period. Where a policy meets its ships by a change of pace, it is charged "
    "what hindsight paid at the margin to do without, as uneven running.",
)
_COMMITMENT = {
    "each": "Under commitment=each, contracted fruit is paid for, whether picked, fallen or left.",
    "total": "Under commitment=total, spot fruit may stand in for contracted fruit, which is then left unpaid. "
    "Contracted fruit that is left is paid for only as far as all picks fall short of the contracted total.",
}
_MARKET = (
    "Juice is bought and sold as planned, at the price and within the tonnes that the offer turned out to have. "
    "An order lapses with its period.",
)


def assumptions(season: Season) -> list[str]:
    trades = len(season.purchases) + len(season.sales) > 0
    return [
        "The last version of each table is taken for what happened. No lot is smaller than its logged picks.",
        *(["Tonnes that are added up are tonnes of concentrate."] if season.has_families else []),
        *(_BY_DAYS if season.settings.by_day else _BY_PERIODS),
        *(_MARKET if trades else ()),
        "Fruit that is not there is not picked. Blends and transfers that lack juice take another recipe within the "
        "specification, or wait. Nothing else is improvised.",
        "A week without a feasible plan takes the relaxed one. A week with faulty tables keeps to the plan before.",
        _COMMITMENT[season.settings.commitment],
        "Borrowed base is owed until it is made. A forbidden shortage costs the season's highest shortage price. "
        "The change price is not counted.",
        "Any other broken limit, such as too little stock at the end, is charged what hindsight paid at the margin to "
        "keep it.",
        f"The logs give picks, shipments{', trades' if trades else ''} and transfers. What they do not say, such as "
        "bases and blends, is filled in the cheapest way, which flatters them.",
    ]
