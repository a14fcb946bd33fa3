"""Small synthetic networks with short seasons: two plants, a port, two terminals, NFC and a market.

East has a timetable, and West a ship on each period's middle day. Stocks are thin, and plants and suppliers near full.
"""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from random import Random

from benchmarks.closed_loop.company import days_between, write_table

Tables = dict[str, tuple[str, Iterable[Sequence[object]]]]
_PLANTS = {"Upper": 10_000, "Lower": 6_000}  # boxes a day, at 250 for a tonne of concentrate
_SUPPLIERS = {"Own": 0.45, "Hill": 0.3, "Spot": 0.45}  # of the plants' boxes a day
_DEMAND = {  # tonnes a day
    ("Juice", "Port"): 6,
    ("Juice", "East"): 18,
    ("Juice", "West"): 9,
    ("Chilled", "Port"): 10,
    ("Chilled", "East"): 35,
}
Periods = dict[str, list[date]]


def _periods(random: Random) -> Periods:
    periods, first = {}, date(2025, 7, 1) + timedelta(random.randrange(7))
    for name in ("P1", "P2", "P3"):
        periods[name] = days_between(first, first + timedelta(random.randint(13, 23)))
        first = periods[name][-1] + timedelta(1)
    return periods


def _fruit(random: Random, periods: Periods, days: list[date]) -> Tables:
    a_day = {
        name: share * sum(_PLANTS.values()) * random.uniform(0.8, 1.3) for name, share in _SUPPLIERS.items()
    }
    rain = random.randrange(len(days) - 3)
    return {
        "suppliers": ("supplier,spot", [(name, int(name == "Spot")) for name in _SUPPLIERS]),
        "harvest_forecast": (
            "supplier,fruit,boxes",
            [
                (name, fruit, round(a_day[name] * len(days) * random.uniform(0.2, 0.38)))
                for name in _SUPPLIERS
                for fruit in ("sour", "sweet")
            ],
        ),
        "availability": (
            "supplier,fruit,base,period,available",
            [
                ("*", fruit, base, "*", 1)
                for fruit, base in [("sour", "Sour"), ("sweet", "Sweet"), ("sweet", "Fresh")]
            ],
        ),
        "yields": (
            "base,period,boxes_per_tonne",
            [("*", name, random.randint(250, 270)) for name in periods],
        ),
        "fruit_prices": (
            "supplier,fruit,period,price",
            [
                (name, "*", period, round(random.uniform(4, 5), 2))
                for name in _SUPPLIERS
                for period in periods
            ],
        ),
        "supplier_capacity": (
            "supplier,period,boxes",
            [
                (name, period, round(a_day[name] * len(its)))
                for name in _SUPPLIERS
                for period, its in periods.items()
            ],
        ),
        "no_picking": ("date,supplier", [(day, "Hill") for day in days[rain : rain + random.randint(1, 3)]]),
        "haulage": (
            "supplier,site,price",
            [(name, plant, round(random.uniform(0.2, 0.8), 2)) for name in _SUPPLIERS for plant in _PLANTS],
        ),
        "plants": (
            "site,period,boxes_per_day,min_days,max_days",
            [
                (plant, period, boxes, random.randint(0, 3), round(len(its) * random.uniform(0.65, 0.9)))
                for plant, boxes in _PLANTS.items()
                for period, its in periods.items()
            ],
        ),
        "closed_days": ("date,site", [(random.choice(days), plant) for plant in _PLANTS]),
    }


def _juice(random: Random, periods: Periods, days: list[date]) -> Tables:
    cover = {"Port": random.choice([0, 3]), "East": random.randint(12, 22), "West": random.randint(15, 25)}
    return {
        "families": ("family,brix", [("NFC", 11.8)]),
        "products": (
            "product,ratio_min,ratio_max,family",
            [("Juice", 12, 15, ""), ("Chilled", 14, 18, "NFC")],
        ),
        "bases": (
            "base,ratio,early,family",
            [("Sour", 11, 0, ""), ("Sweet", 16.5, 0, ""), ("Fresh", 16, 0, "NFC")],
        ),
        "family_limits": (
            "family,site,period,max_boxes,tank_tonnes",
            [
                ("NFC", "Upper", period, random.randint(2500, 4000) * len(its), 900)
                for period, its in periods.items()
            ]
            + [("NFC", "Lower", "*", 0, 0)],
        ),
        "demand": (
            "product,site,period,tonnes",
            [
                (*place, period, round(tonnes * len(its) * random.uniform(0.8, 1.2)))
                for place, tonnes in _DEMAND.items()
                for period, its in periods.items()
            ],
        ),
        "stock": (
            "date,item,site,tonnes",
            [(days[0], item, site, tonnes * cover[site]) for (item, site), tonnes in _DEMAND.items()],
        ),
        "stock_costs": (
            "item,period,holding,shortage",
            [("*", "*", 15, ""), ("Fresh", "*", 6, ""), ("Juice", "*", 20, 5000), ("Chilled", "*", 7, 900)],
        ),
        "closing_values": ("item,value", [("Sour", 900), ("Sweet", 900), ("Juice", 950), ("Fresh", 150)]),
        "purchases": (
            "item,site,period,price,max_tonnes",
            [("Sour", "Port", "*", random.randint(1200, 1700), 60)],
        ),
        "sales": (
            "item,site,period,price,max_tonnes",
            [("Juice", "Port", "*", random.randint(1200, 1700), 50)],
        ),
    }


def _network(random: Random, days: list[date]) -> Tables:
    sailings = [
        ("Port", "East", day, family, round(tonnes * every * random.uniform(1, 1.8)))
        for family, tonnes in [("concentrate", _DEMAND["Juice", "East"]), ("NFC", _DEMAND["Chilled", "East"])]
        for every in [random.randint(6, 11)]
        for day in days[random.randint(1, 6) :: every]
    ]
    return {
        "sites": (
            "site,blending,tank_tonnes",
            [("Upper", 0, 500), ("Lower", 0, 300), ("Port", 1, 700), ("East", 0, 600), ("West", 0, 400)],
        ),
        "lanes": (
            "origin,destination,item,days,price",
            [(plant, "Port", "*", 0, 20) for plant in _PLANTS]
            + [("Port", site, "*", random.randint(7, 11), 60) for site in ("East", "West")],
        ),
        "lane_capacity": (
            "origin,destination,period,tonnes",
            [("Port", "West", "*", random.randint(180, 300))],
        ),
        "sailings": ("origin,destination,date,family,tonnes", sailings),
    }


def write_network(folder: Path, seed: int) -> None:
    random = Random(seed)
    periods = _periods(random)
    days = [day for its in periods.values() for day in its]
    # Under commitment=total, spot fruit may stand in for contracted fruit, which the next plan then demands again.
    settings = {
        "timing": "days",
        "commitment": "each",
        "schedule_days": 14,
        "crew_trucks": random.choice([1, 1, 3, 5]),
    }
    tables: Tables = {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [(name, its[0], its[-1], "", "", "") for name, its in periods.items()],
        ),
        "settings": ("name,value", (settings | random.choice([{}, {"change_price": 0.05}])).items()),
    }
    tables |= _fruit(random, periods, days) | _juice(random, periods, days) | _network(random, days)
    folder.mkdir(parents=True, exist_ok=True)
    for name, (header, rows) in tables.items():
        write_table(folder / f"{name}.csv", header, rows)
