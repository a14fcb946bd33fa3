"""A network's books, site by site: the company's total hides juice that is logged at the wrong place."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import Text, joined, listed, say
from fcoj_model.validation.books.balance import GAUGING, LOSSES, Balances
from fcoj_model.validation.books.ledger import FAR_DAYS, Ledger
from fcoj_model.validation.books.silences import SHORTEST, length, longest_pause
from fcoj_model.validation.books.suspects import movements_explain, sum_told, unexplained, unrecorded


@dataclass(frozen=True)
class _Stretch:
    """One site's tonnes from the count of day `start` to the newest."""

    start: int
    opening: float
    made: float
    received: float  # less what was sent on
    other: float  # gained by all other logged flows
    shipped: float
    counted: float
    tolerance: float

    @property
    def difference(self) -> float:
        return self.counted - (self.opening + self.made + self.received + self.other - self.shipped)

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance


def _stretches(balances: Balances, site: str) -> list[_Stretch]:
    """From each earlier count, newest first. For a plant, only while every pick says which plant took it."""
    ledger, today = balances.ledger, balances.ledger.today
    counts = {day: at[site] for day, at in ledger.in_tanks.items() if site in at}
    logged = {"shipped", "transferred"} <= set(ledger.tables)
    picks, is_plant = ledger.processed, site in ledger.plant_sites
    if not logged or today not in counts or (is_plant and picks["site"].isna().all()):
        return []
    named_from = picks["day"][picks["site"].isna()].to_numpy().max(initial=-1) + 1 if is_plant else 0
    least, most = ledger.made_from(picks[picks["site"] == site])
    moves, shipped = ledger.moves, ledger.shipped_of("site", site)
    came, went = (
        ledger.by_day(moves[day][moves[end] == site], moves["tonnes"][moves[end] == site])
        for day, end in [("lands", "destination"), ("left", "origin")]
    )
    other, stretches = ledger.other_flows(site), []
    for start in sorted((day for day in counts if named_from <= day < today), reverse=True):
        into, on, out = came[start:].sum(), went[start:].sum(), shipped[start:].sum()
        made, tolerance = balances.making(least, most, start, today)
        tolerance += LOSSES * (abs(on) + abs(out)) + GAUGING * min(counts[start], counts[today]) + 1e-3
        tolerance += balances.timing("shipped", shipped, start, today)
        stretches.append(
            _Stretch(
                start, counts[start], made, into - on, other[start:].sum(), out, counts[today], tolerance
            )
        )
    return stretches


def _off(stretches: list[_Stretch]) -> _Stretch | None:
    """Where there are two starts, both must show it, as one may be a miscount."""
    if len(stretches) == 1:
        return None if stretches[0].agrees else stretches[0]
    return next((one for one, earlier in pairwise(stretches) if not one.agrees and not earlier.agrees), None)


def _sum(stretch: _Stretch) -> Text:
    came = say("{received} t transferred in, net", received=stretch.received)
    if stretch.made:
        came = say("{made} t made and {received}", made=stretch.made, received=came)
    if stretch.other:
        came = say("{came}, and {other} t that came or went otherwise", came=came, other=stretch.other)
    went = say("{tonnes} t shipped", tonnes=stretch.shipped)
    return sum_told(stretch.opening, came, went, stretch.counted - stretch.difference, stretch.counted)


def _unbalanced(ledger: Ledger, off: dict[str, _Stretch]) -> Finding:
    site = max(off, key=lambda name: abs(off[name].difference))
    worst = off[site]
    behind = ledger.due_of("site", site)[worst.start :].sum() - worst.shipped
    # A wrong transfer shows at its other end too, so where only plants are off it is rather the fruit's plant.
    likely = "harvested" if off.keys() <= ledger.plant_sites else "transferred"
    if abs(behind + worst.difference) < abs(worst.difference) / 2:
        likely = "shipped"
    elif movements_explain(worst.difference, worst.other, worst.tolerance):
        likely = "movements"
    if site in ledger.plant_sites:
        cure = say(
            "Check the site's count, the plants named in harvested, its rows in shipped, and the "
            "tonnes and arrival dates in transferred."
        )
    else:
        cure = say(
            "Check the site's count, its rows in shipped, and the tonnes and arrival dates in transferred."
        )
    others = sorted(off.keys() - {site})
    sentences = [
        say(
            "The books of {site} do not add up from {start} to {end}.",
            site=site,
            start=ledger.date_of(worst.start),
            end=ledger.plan_from,
        ),
        say("Nor do those of {sites}.", sites=listed(others)) if others else None,
        _sum(worst),
        cure,
        unrecorded(ledger, worst.difference, worst.made),
    ]
    place = ledger.place(likely, column="site" if likely == "harvested" else "tonnes")
    return doubt("balance", joined(" ", sentences), stake=abs(worst.difference), **place)


def _no_longer_shipping(ledger: Ledger, site: str) -> Iterator[Finding]:
    """One site's rows end while the others' go on."""
    due, shipped = ledger.due_of("site", site), ledger.shipped_of("site", site)
    entries = np.flatnonzero(shipped)
    start = entries.max(initial=-1) + 1
    pause = longest_pause(ledger, entries, start)
    if (due[start:] > 0).sum() >= pause and due.sum() - shipped.sum() > due[start:].sum() / 2:
        figures = {"site": site, "tonnes": due[start:].sum(), "day": ledger.plan_from}
        if start:
            seen = say(
                "The log has no row for {site} after {last}, though {tonnes} t were due there by {day}.",
                last=ledger.date_of(start - 1),
                **figures,
            )
        else:
            seen = say("The log has no row for {site}, though {tonnes} t were due there by {day}.", **figures)
        cure = say("What was shipped would be owed again. Export the log for every site.")
        message = joined(" ", [seen, cure])
        yield doubt("stalled", message, stake=due[start:].sum(), **ledger.place("shipped", column="site"))


def _no_longer_sailing(balances: Balances) -> Iterator[Finding]:
    """Only juice that should be on the way bears on the plan, so a gap in the past does not matter here."""
    ledger, moves = balances.ledger, balances.ledger.moves
    moves = moves[(moves["lands"] - moves["left"] >= FAR_DAYS) & (moves["left"] < ledger.today)]
    stalled, hidden = {}, 0.0
    for site, rows in moves.groupby("destination"):
        entries, voyage = np.unique(rows["left"]), (rows["lands"] - rows["left"]).median()
        start, to_come = entries[-1] + 1, ledger.periods["last"] >= ledger.today + voyage
        wanted = ledger.demand_of("site", str(site))[to_come].sum()
        has = rows["tonnes"][rows["lands"] >= ledger.today].sum() + ledger.in_tanks[ledger.today].get(site, 0)
        silent = len(entries) > 1 and ledger.today - start >= longest_pause(ledger, entries, start)
        if silent and wanted > has:
            stalled[str(site)] = entries[-1]
            a_day = rows["tonnes"][rows["left"] > entries[0]].sum() / (entries[-1] - entries[0])
            hidden += a_day * min(voyage, ledger.today - start)
    last = max(stalled.values(), default=0)
    if stalled and not balances.rule_out(last + 1, ledger.today, hidden):
        message = say(
            "Nothing has left for {sites} since {day}, {length} before the count of {count_day}. "
            "Juice that is on the way and not in the log would be made and sent again. Export the "
            "log up to the count.",
            sites=listed(stalled),
            day=ledger.date_of(last),
            length=length(ledger.today - last),
            count_day=ledger.plan_from,
        )
        yield doubt("stalled", message, stake=hidden, **ledger.place("transferred", column="date"))


def _unsupplied(ledger: Ledger) -> Iterator[Finding]:
    """A site that ships, and is a voyage away from any other, has juice in its tanks and on the way."""
    nearest = ledger["lanes"].groupby("destination")["days"].min()
    far = set(nearest.index[nearest >= FAR_DAYS]) - ledger.plant_sites
    serving = sorted(site for site in far if ledger.shipped_of("site", site)[-SHORTEST:].any())
    counted = set(pd.concat([ledger["stock"], *ledger.counts[-2:]])["site"])
    if uncounted := [site for site in serving if site not in counted]:
        message = say(
            "The count has no row for {sites}, which is shipping, so the plan starts with no "
            "juice there. Add the rows, with 0 if the tanks are empty.",
            sites=listed(uncounted),
        )
        yield doubt("lost rows", message, **ledger.place("stock", column="site"))
    if serving and "transferred" not in ledger.tables:
        message = say(
            "There is no transferred table, so the plan takes it that nothing is on the way to "
            "{sites}. Add the table; a header alone says that nothing is.",
            sites=listed(serving),
        )
        yield doubt("lost rows", message, table="transferred")


def by_site(balances: Balances, so_far: list[Finding]) -> list[Finding]:
    """A table that is already doubted, `so_far`, explains whatever would follow from it here."""
    ledger = balances.ledger
    stretches = {site: _stretches(balances, site) for site in sorted(ledger["sites"]["site"])}
    if not stretches or ledger.today == 0:
        return []
    doubted = {finding.table for finding in so_far}
    off = {site: stretch for site, each in stretches.items() if (stretch := _off(each))}
    plants = ledger.plant_sites
    # Too much or too little fruit is the whole company's difference, and is told once, there.
    if off.keys() & plants and ("harvested" in doubted or unexplained(balances)):
        off = {site: stretch for site, stretch in off.items() if site not in plants}
    findings = list(_unsupplied(ledger))
    if "transferred" not in doubted:
        findings += _no_longer_sailing(balances)
    if "shipped" not in doubted and len(ledger.logs["shipped"]):
        for site in stretches:
            if site in off or site in plants or not stretches[site]:
                findings += _no_longer_shipping(ledger, site)
    doubted |= {finding.table for finding in findings}
    if off and doubted.isdisjoint(["shipped", "transferred", "stock", "movements"]):
        findings.append(_unbalanced(ledger, off))
    return findings
