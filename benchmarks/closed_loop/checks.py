"""What must hold of a season that was followed, from the simulator's logs and the season's own files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from benchmarks.closed_loop.company import Company
from benchmarks.closed_loop.simulator import Place, Plan, Simulator, records

_NOISE = 1e-3  # boxes or tonnes


def a_truckload(company: Company, item: str) -> float:
    """In tonnes of the item. The plan is not in whole trucks, so nothing is held to less."""
    boxes = min(float(row["boxes_per_tonne"]) for row in company["yields"])
    return company.truck / boxes / company.as_concentrate(item)


def waits_not_called(
    simulator: Simulator, plan: Plan, plan_from: date, owed_then: Mapping[Place, float], day: date
) -> dict[Place, float]:
    """Tonnes. The plan takes what is owed evenly from the period's opening to its shortage, and adds `late`."""
    company = simulator.company
    period = company.period_of[day]
    days = [each for each in company.periods[period] if each >= plan_from]
    if days[0] > plan_from:
        before = company.period_of[company.days[company.days.index(days[0]) - 1]]
        owed_then = {
            (row["site"], row["item"]): row["shortage"] for row in records(plan, "stock", period=before)
        }
    owed = simulator.owed(day + timedelta(1))
    passed, found = (days.index(day) + 1) / len(days), {}
    for row in records(plan, "stock", period=period, kind="product"):
        place = row["site"], row["item"]
        called = (1 - passed) * owed_then.get(place, 0) + passed * row["shortage"] + row["late"]
        if owed.get(place, 0) > called + a_truckload(company, row["item"]):
            found[place] = owed[place] - called
    return found


def plants(simulator: Simulator) -> Iterator[str]:
    company = simulator.company
    taken: defaultdict[tuple[str, str], defaultdict[date, float]] = defaultdict(lambda: defaultdict(float))
    for day, supplier, _, boxes, site in simulator.picked:
        taken[site, company.period_of[day]][day] += boxes
        if company.row("closed_days", date=str(day), site=site):
            yield f"{site} ran on {day}, when it was closed"
        if company.row("no_picking", date=str(day), supplier=supplier):
            yield f"{supplier} picked on {day}, when it could not"
    for (site, period), by_day in taken.items():
        boxes_per_day, max_days = company.plant(site, period)
        if sum(by_day.values()) > boxes_per_day * max_days + 1:
            yield f"{site} took {sum(by_day.values()):,.0f} boxes in {period}, more than it can"
        if max(by_day.values()) >= boxes_per_day + company.truck:
            yield f"{site} took {max(by_day.values()):,.0f} boxes on a day of {period}"
        if len(by_day) > max_days + 1:
            yield f"{site} ran {len(by_day)} days of {period}, which allows {max_days:g}"


def ships(simulator: Simulator) -> Iterator[str]:
    company = simulator.company
    holds: defaultdict[tuple[str, str, str, date], float] = defaultdict(float)
    for (day, origin, destination, item, tonnes, _), _ in simulator.ships:
        holds[origin, destination, company.family[item], day] += tonnes
    left_on = defaultdict(set)
    for (origin, destination, family, day), tonnes in holds.items():
        route, ship = {"origin": origin, "destination": destination}, f"the ship to {destination} of {day}"
        if not company.row("sailings", **route):
            left_on[origin, destination, company.period_of[day]].add(day)
        elif not (sailing := company.row("sailings", **route, date=str(day), family=family)):
            yield f"{ship} is not in the timetable for {family}"
        elif tonnes > float(sailing["tonnes"] or "inf") + _NOISE:
            yield f"{ship} took {tonnes:,.1f} t, more than its hold"
    for (_, destination, period), days in left_on.items():
        if len(days) > 1:
            yield f"the ship to {destination} of {period} was sent {len(days)} times"


def lanes(simulator: Simulator) -> Iterator[str]:
    company, carried = simulator.company, defaultdict[tuple[str, str, str], float](float)
    for day, origin, destination, item, tonnes, _ in simulator.sent:
        if day in company.period_of and company.family[item] == "concentrate":
            carried[origin, destination, company.period_of[day]] += tonnes
    for (origin, destination, period), tonnes in carried.items():
        most = company.number(
            "lane_capacity", "tonnes", origin=origin, destination=destination, period=period
        )
        if (
            most is not None and tonnes > most * 1.005
        ):  # a period's last tankers may go with the next one's first
            yield f"the lane from {origin} to {destination} took {tonnes:,.1f} t in {period}, more than it can"


def ships_dropped(before: Plan, plan: Plan, week: list[date]) -> Iterator[str]:
    """A plan may leave out a ship of its week that the plan before had, unless customers there are worse off."""

    def sailing(of: Plan) -> set[tuple[str, date]]:
        voyages = of["transfers"].dropna(subset="date")
        return {
            (to, day.date()) for to, day in voyages[["destination", "date"]].to_numpy() if day.date() in week
        }

    def waiting(of: Plan, site: str) -> float:
        stock = of["stock"][
            (of["stock"]["site"] == site) & of["stock"]["period"].isin(plan["stock"]["period"])
        ]
        return stock["shortage"].sum() + stock["late"].sum()

    for site, day in sorted(sailing(before) - sailing(plan)):
        if waiting(plan, site) > waiting(before, site) + 1:
            yield f"the ship to {site} of {day} was never sent, and customers wait for it"
