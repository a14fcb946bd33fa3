"""Ten outlooks of the newest season's crop, for `fcoj hedge`."""

from fcoj_model.example import company, market

# The belt's final crop against Fundecitrus's forecast of May, in per cent, from press reports of its releases.
ERRORS_OF_MAY = {
    "2015/16": 7.8,
    "2016/17": -0.2,
    "2017/18": 9.3,
    "2018/19": -0.8,
    "2019/20": -0.5,
    "2020/21": -6.6,
    "2021/22": -10.6,
    "2022/23": -0.9,
    "2023/24": -0.7,
    "2024/25": -0.6,
}
_CROP = company.CROPS[-1]
_AFTER_SEPTEMBER = ", ".join(_CROP.months[3:])
_SPOT = ", ".join(name for name, supplier in company.SUPPLIERS.items() if supplier.spot)
_HEAD = f"""\
# What may become of May's forecast for {_CROP.name}. In this folder, try:
#
#     fcoj hedge . outlooks.yaml --as-of {_CROP.year}-07-01 --until {_CROP.year}-09-10
#
# Each outlook is one of ten past seasons: the São Paulo belt's final crop against Fundecitrus's forecast of May,
# from press reports of its releases. How the market follows the crop is assumed, as README.md says.
"""


def _change(table: str, where: str, column: str, factor: float) -> str:
    chosen = f"      where: {{{where}}}\n" if where else ""
    return f"    - table: {table}\n{chosen}      scale: {{{column}: {factor:.3f}}}\n"


def _outlook(season: str, error: float, with_market: bool) -> str:
    more, spot, later = error / 100, f"supplier: [{_SPOT}]", f"period: [{_AFTER_SEPTEMBER}]"
    changes = [
        _change("harvest_forecast", "", "boxes", 1 + more),
        _change("harvest_forecast", spot, "boxes", 1 + company.SPOT_SCARCER * more),
        _change("fruit_prices", f"{spot}, {later}", "price", 1 - company.SPOT_DEARER * more),
    ]
    if with_market:
        changes += [
            _change(table, later, "price", 1 - market.DEARER * more) for table in ("purchases", "sales")
        ]
    return f"- name: Crop {error:+.1f}%, as in {season}\n  chance: 1\n  changes:\n{''.join(changes)}"


def outlooks(with_market: bool) -> str:
    """As YAML, the smallest crop first."""
    seasons = sorted(ERRORS_OF_MAY.items(), key=lambda season: season[1])
    return "\n".join([_HEAD, *(_outlook(season, error, with_market) for season, error in seasons)])
