"""A sound but untidy company, synthetic and simulated by the day. Its tanks follow what really happened.

It has 60 growers and a ticket for each truck. It may have two terminals overseas, make NFC, and trade juice.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.settings import Settings
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.review import review
from tests.validation.headers import as_frames

EVENTS = frozenset({"rain", "wet spell", "late tickets", "part loads", "crops off", "lumpy ships", "gauges"})
DAYS = pd.date_range("2026-06-01", "2027-05-31")  # from a Monday
MONTHS = pd.period_range(DAYS[0], periods=12, freq="M")
PERIODS = list(MONTHS.astype(str))
MONTH_OF = (DAYS.month.to_numpy() - 6) % 12
WET_SPELL = range(99, 109)
# The base that each fruit makes in each month of its window.
WINDOWS = {
    "Hamlin": dict.fromkeys(range(4), "Pale"),
    "Pera": {2: "Tart", 3: "Tart", 4: "Tart", 5: "Sweet", 6: "Sweet"},
    "Valencia": {5: "Tart", 6: "Tart", 7: "Sweet", 8: "Sweet", 9: "Sweet"},
}
YIELDS = {"Pale": 305.0, "Tart": 265.0, "Sweet": 260.0, "Fresh": 265.0}
SHARES = {"Breakfast": 0.45, "Premium": 0.3, "Bakers": 0.15}  # of the crop's juice, which each product sells
VOYAGES = {"Antwerp": 16, "Newark": 12}
NFC_TONNES = 66 / 11.8


@dataclass(frozen=True)
class Company:
    seed: int
    sites: bool = False
    nfc: bool = False
    market: bool = False
    events: frozenset[str] = EVENTS
    trucks: int = 7000  # in the season, about

    def _lots(self, random):
        growers = [f"Sítio {number:02}" for number in range(60)]
        sizes = random.lognormal(0, 0.8, 60)
        lots = [
            (grower, fruit, size * random.uniform(0.6, 1.4))
            for grower, size in zip(growers, sizes, strict=True)
            for fruit in random.choice(list(WINDOWS), random.integers(1, 4), replace=False).tolist()
        ]
        scale = 480 * self.trucks / sum(size for *_, size in lots)
        return growers, [(grower, fruit, round(size * scale, -2)) for grower, fruit, size in lots]

    def _tickets(self, random, lots):
        """Day, grower, fruit and boxes. A lot is picked over some weeks of its window."""
        dry = DAYS.day_of_week.to_numpy() < 6
        if "rain" in self.events:
            dry &= random.random(len(DAYS)) > 0.08
        if "wet spell" in self.events:
            dry[WET_SPELL] = False
        tickets = []
        for grower, fruit, forecast in lots:
            window = np.flatnonzero(dry & np.isin(MONTH_OF, list(WINDOWS[fruit])))
            first, last = (random.uniform(*ends) * len(window) for ends in [(0, 0.3), (0.7, 1)])
            crop = forecast * (random.lognormal(0, 0.07) if "crops off" in self.events else 1)
            loads = random.normal(480, 45, max(1, round(crop / 480)))
            if "part loads" in self.events:
                loads *= np.where(random.random(len(loads)) < 0.06, random.uniform(0.05, 0.7, len(loads)), 1)
            loads = np.ceil(loads * crop / loads.sum())
            days = random.choice(window[int(first) : int(last)], len(loads))
            tickets += [(day, grower, fruit, boxes) for day, boxes in zip(days, loads, strict=True)]
        return sorted(tickets)

    def _orders(self, random, demand):
        """By day, what customers take: about their demand, in parcels, and some of it late."""
        orders = defaultdict(list)
        for product, site, period, tonnes in demand:
            parcels = random.dirichlet(np.full(random.integers(2, 7), 3)) * tonnes * random.normal(1, 0.06)
            for parcel in parcels:
                day = (pd.Timestamp(period) - DAYS[0]).days + random.integers(30) + random.geometric(0.3) - 1
                orders[day].append((product, site, round(parcel, 2)))
        return orders

    def _run(self, random, tickets, demand):
        """The logs and counts."""
        rows, tanks, at_sea, made = defaultdict(list), defaultdict(float), [], defaultdict(float)
        monthly = pd.DataFrame(demand).groupby([0, 1])[3].mean().to_dict()
        month = sum(tonnes for (product, _), tonnes in monthly.items() if product in SHARES)
        tanks.update({("Pale", "Mill"): 0.3 * month, ("Tart", "Mill"): month, ("Sweet", "Mill"): 1.7 * month})
        tanks.update({at: tonnes * (0.3 if at[1] == "Mill" else 2) for at, tonnes in monthly.items()})
        if self.nfc:
            tanks["Fresh", "Mill"] = 3 * monthly["Chilled", "Mill"]
        true = {base: boxes * random.normal(1, 0.015) for base, boxes in YIELDS.items()}
        by_day, orders = defaultdict(list), self._orders(random, demand)
        for day, _, fruit, boxes in tickets:
            by_day[day].append((fruit, boxes))
        sails = {site: random.integers(2, 7) for site in VOYAGES if self.sites}
        lumpy, gauge = "lumpy ships" in self.events, 0.004 * ("gauges" in self.events)

        def take(product, site, tonnes):
            """As much as there is. The mill blends what it lacks."""
            if site == "Mill" and (lacking := tonnes - tanks[product, site]) > 0:
                bases = ["Fresh"] if product == "Chilled" else ["Pale", "Tart", "Sweet"]
                held = sum(tanks[base, site] for base in bases)
                blend = min(held, 1.2 * lacking)
                for base in bases:
                    tanks[base, site] *= 1 - blend / max(held, 1e-9)
                tanks[product, site] += 0.997 * blend
            tonnes = min(tonnes, tanks[product, site])
            tanks[product, site] -= tonnes
            return round(tonnes, 2)

        for day, date in enumerate(DAYS):
            if date.day_of_week == 0:
                counted = {at: round(tonnes * random.normal(1, gauge), 1) for at, tonnes in tanks.items()}
                rows["stock"] += [(date, *at, tonnes) for at, tonnes in counted.items() if tonnes > 0]
            for base in list(made):  # half of yesterday's fruit waited in the bins
                tanks[base, "Mill"] += made.pop(base)
            for fruit, boxes in by_day[day]:
                fresh = self.nfc and fruit != "Hamlin" and random.random() < 0.12
                base = "Fresh" if fresh else WINDOWS[fruit][MONTH_OF[day]]
                half = boxes / true[base] * (NFC_TONNES if fresh else 1) / 2
                tanks[base, "Mill"] += half
                made[base] += half
            for lands, product, site, tonnes in at_sea:
                tanks[product, site] += tonnes * (lands == day)
            for product, site, tonnes in orders[day]:
                if sent := take(product, site, tonnes):
                    rows["shipped"].append((date, product, site, sent))
            for site in [site for site, leaves in sails.items() if leaves == day]:
                sails[site] += random.integers(12, 30) if lumpy else 21
                lands = day + VOYAGES[site] + (random.integers(-2, 6) if lumpy else 0)
                for product in SHARES:
                    coming = sum(
                        cargo[3] for cargo in at_sea if cargo[0] > day and cargo[1:3] == (product, site)
                    )
                    wanted = 2.6 * monthly[product, site] - tanks[product, site] - coming
                    if wanted > 1 and (sent := take(product, "Mill", wanted)):
                        at_sea.append((lands, product, site, sent))
                        arrives = DAYS[0] + pd.Timedelta(days=lands)
                        rows["transferred"].append((date, "Mill", site, product, sent, arrives))
            if self.market and random.random() < 0.02:
                tonnes = round(random.uniform(-0.3, 0.3) * tanks["Tart", "Mill"], 1)
                tanks["Tart", "Mill"] += tonnes
                rows["movements"].append(
                    (date, "Tart", "Mill", "bought" if tonnes > 0 else "sold", abs(tonnes))
                )
        return rows

    @cached_property
    def season(self):
        """Every table, with the logs and counts of the whole season."""
        random = np.random.default_rng(self.seed)
        growers, lots = self._lots(random)
        tickets, juice = self._tickets(random, lots), 480 * self.trucks / 275
        places = {"Mill": 0.3, "Antwerp": 0.45, "Newark": 0.25} if self.sites else {"Mill": 1}
        accounts = {(product, site): a * b for product, a in SHARES.items() for site, b in places.items()}
        accounts |= {("Chilled", "Mill"): 0.06 * NFC_TONNES} if self.nfc else {}
        demand = [
            (*account, period, round(juice * share / 12 * random.uniform(0.8, 1.2)))
            for account, share in accounts.items()
            for period in PERIODS
        ]
        capacity = (5.0 * self.trucks, 0, 26)
        nfc = [("Fresh", 15, 0, "NFC")] * self.nfc
        bases = [("Pale", 16, 1, None), ("Tart", 12.5, 0, None), ("Sweet", 18, 0, None), *nfc]
        rows = self._run(random, tickets, demand) | {
            "harvested": [(DAYS[day], *ticket) for day, *ticket in tickets],
            "periods": [
                (
                    str(month),
                    month.start_time,
                    month.end_time.normalize(),
                    *([np.nan] * 3 if self.sites else capacity),
                )
                for month in MONTHS
            ],
            "products": [(product, 13, 17, None) for product in SHARES]
            + [("Chilled", 13, 17, "NFC")] * self.nfc,
            "bases": bases,
            "suppliers": [(grower, number % 6 == 5) for number, grower in enumerate(growers)],
            "harvest_forecast": lots,
            "availability": [
                ("*", fruit, base, PERIODS[month], 1)
                for fruit, window in WINDOWS.items()
                for month, own in window.items()
                for base in [own] + ["Fresh"] * (self.nfc and fruit != "Hamlin")
            ],
            "yields": [(base, "*", YIELDS[base]) for base, *_ in bases],
            "fruit_prices": [(grower, "*", "*", round(random.lognormal(3.5, 0.15), 2)) for grower in growers],
            "stock_costs": [("*", "*", 70, np.nan)] + [(product, "*", 80, 24_000) for product in SHARES],
            "closing_values": [(item, 8000) for item in [*SHARES, "Pale", "Tart", "Sweet"]],
            "early_limits": [("*", "*", 0.4)],
            "demand": demand,
        }
        if self.sites:
            rows["sites"] = [("Mill", 1), *((site, 0) for site in VOYAGES)]
            rows["plants"] = [("Mill", "*", *capacity)]
            rows["lanes"] = [("Mill", site, "*", days, 45 * days) for site, days in VOYAGES.items()]
        if self.nfc:
            rows["families"] = [("NFC", 11.8)]
            rows["closing_values"] += [("Fresh", 1500), ("Chilled", 1500)]
        if self.market:
            rows["purchases"] = [("Tart", "Mill", "*", 12_500, 100)]
            rows["sales"] = [("Tart", "Mill", "*", 8500, 100)]
        tables = as_frames(rows)
        tables["suppliers"] = tables["suppliers"].astype({"spot": float})
        return {
            name: rows if self.sites else rows.drop(columns="site", errors="ignore")
            for name, rows in tables.items()
        }

    def books(self, week):
        """The tables as they stand on the Monday after so many weeks."""
        monday, tables = DAYS[7 * week], dict(self.season)
        for name in {"harvested", "shipped", "transferred", "movements", "stock"} & set(tables):
            dates = tables[name]["date"]
            tables[name] = tables[name][dates <= monday if name == "stock" else dates < monday]
        if "late tickets" in self.events:
            log = tables["harvested"]
            age = (monday - log["date"]).dt.days
            tables["harvested"] = log[
                np.random.default_rng([self.seed, week]).random(len(log)) > 0.5 ** (age - 1)
            ]
        return tables


def snapshot(tables):
    """As if the tables had been read from files."""
    tables = {name: rows.reset_index(drop=True) for name, rows in tables.items()}
    tables = {name: rows.assign(_file=f"{name}.csv", _row=rows.index + 2) for name, rows in tables.items()}
    counts, monday = tables["stock"], tables["stock"]["date"].max()
    return Snapshot(
        "untidy",
        monday.date(),
        Settings(),
        tables | {"stock": counts[counts["date"] == monday]},
        files={name: f"{name}.csv" for name in tables},
        earlier_counts=counts[counts["date"] < monday],
    )


def ledger_of(staged, taken):
    return replace(Ledger.of(staged, staged.tables()), earlier_counts=taken.earlier_counts)


def doubts(tables):
    """What the books make of the tables."""
    taken = snapshot(tables)
    with staging.in_memory(taken) as staged:
        return review(ledger_of(staged, taken), [])[0]
