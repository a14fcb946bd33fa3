"""Each item's count against the fruit, blending and moves since the count before.

No log says what was made or blended, so only bounds are known. A base rises by at most what the ripe fruit made, and
falls by at most what was blended. A product rises only where it can be blended, and falls only by what left.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import at_site, joined, say
from fcoj_model.schema.tables import LOT
from fcoj_model.topics import FLOWS
from fcoj_model.validation.books.balance import YIELD_ERROR, Balances

_LAG = 3  # days by which a log's date may be off
_GAUGE = 0.03  # of an item's count
_LOOK_BACK = 5  # counts


class _Site:
    """One site's items, or the whole company's where it has no sites."""

    def __init__(self, balances: Balances, name: str | None) -> None:
        self.balances, self.ledger, self.name = balances, balances.ledger, name
        ledger = self.ledger
        self.bases, self.products = list(ledger["bases"]["base"]), list(ledger["products"]["product"])
        self.items = pd.Index([*self.bases, *self.products]).unique()
        self.counts: dict[int, pd.Series] = {}  # the last few, by day
        for day in sorted(ledger.comparable_counts, reverse=True):
            if len(self.counts) < _LOOK_BACK and len(rows := self._here(ledger.comparable_counts[day])):
                self.counts[day] = rows.groupby("item")["tonnes"].sum().reindex(self.items)
        sites = ledger["sites"]
        self.blends = name is None or bool(sites["blending"][sites["site"] == name].any())
        self.shipped = self._by_day(self._here(ledger.logs["shipped"]), "day", "product")
        self.moved = self._by_day(self._here(ledger.moves, "destination"), "lands")
        self.moved -= self._by_day(self._here(ledger.moves, "origin"), "left")
        for flow in FLOWS:
            if flow.log == "movements" and flow.gain:
                rows = self._here(flow.own_rows(ledger.logs[flow.log]))
                self.moved += flow.gain * self._by_day(rows, "day")

    def _here(self, rows: pd.DataFrame, column: str = "site") -> pd.DataFrame:
        return rows if self.name is None else rows[rows[column] == self.name]

    def _by_day(self, rows: pd.DataFrame, day: str, item: str = "item") -> np.ndarray:
        """Tonnes by day and item. It runs a little past the count, as cargo due then may already be in."""
        tonnes, at = np.zeros((self.ledger.today + _LAG, len(self.items))), self.items.get_indexer(rows[item])
        days = rows[day].to_numpy(dtype=int)
        known = (days >= 0) & (days < len(tonnes)) & (at >= 0)
        np.add.at(tonnes, (days[known], at[known]), rows["tonnes"].to_numpy(dtype=float)[known])
        return tonnes

    def _makeable(self, start: int, end: int) -> pd.Series:
        """Of each base. A lot ripens by the day, so the bases of the periods either side count too."""
        ledger, picks = self.ledger, self.ledger.processed
        if self.name and self.name not in ledger.plant_sites:
            return pd.Series(0.0, self.items)
        picks = picks[picks["day"].between(start - _LAG, end - 1)]
        picks = picks[picks["site"].isna() | (picks["site"] == self.name)] if self.name else picks
        boxes = picks.groupby(LOT)["boxes"].sum()
        periods = ledger.periods
        near = periods.index[(periods["last"] >= start - 21) & (periods["first"] <= end + 21)]
        ripe = ledger.ripe[ledger.ripe["period"].isin(near)][[*LOT, "base"]].drop_duplicates()
        of_base = ripe.merge(boxes.reset_index()).groupby("base")["boxes"].sum()
        could = of_base.reindex(self.items, fill_value=0.0)
        unripe = boxes[~boxes.index.isin(pd.MultiIndex.from_frame(ripe[LOT]))].sum()
        not_yet_in = 0.2 * boxes.sum() * min(1, 7 / (end - start))
        return (could + unripe + not_yet_in) / ledger.usual_yield(start, end) * (1 + YIELD_ERROR)

    def unexplained(self, start: int, end: int) -> pd.Series:
        """The tonnes by which an item rose (above 0) or fell (below 0) more than it could have."""
        before, after = self.counts[start].fillna(0.0), self.counts[end]
        shipped, moved = self.shipped[start:end].sum(axis=0), self.moved[start:end].sum(axis=0)
        change = after.fillna(0.0) - before + shipped - moved
        slack = _GAUGE * np.fmax(before, after) + 0.03 * abs(shipped) + 2 * self.ledger.trifle
        for day in (start, end):
            slack += abs(self.moved[max(0, day - _LAG) : day + _LAG]).sum(axis=0)
        slack += self.shipped.max(axis=0) + [
            self.balances.timing("shipped", each, start, end) for each in self.shipped.T
        ]
        is_base, family = self.items.isin(self.bases), self.items.map(self.ledger.family_of)
        blended = ((change + slack).clip(lower=0) * ~is_base).groupby(family).transform("sum") * self.blends
        most = np.where(is_base, self._makeable(start, end), np.inf if self.blends else 0)
        least = np.where(is_base, -blended, 0) if "shipped" in self.ledger.tables else -np.inf
        beyond = change - change.clip(least, most)
        # An item that the count lacks is told elsewhere.
        return beyond[(beyond.abs() > slack) & after.notna()]


def _at_site(site: _Site) -> Iterator[Finding]:
    ledger, days = site.ledger, sorted(site.counts)
    if len(days) < 2 or days[-1] != ledger.today:
        return
    now = site.counts[ledger.today]
    for at in reversed(range(len(days) - 1)):
        start, off = days[at], site.unexplained(days[at], ledger.today)
        if at > 0 and len(off):  # unless it is the earlier count that was wrong
            jump, longer = (now - site.counts[day].fillna(0.0) for day in (start, days[at - 1]))
            before = site.unexplained(days[at - 1], ledger.today)
            again = off.index.isin(before.index)
            off = off[again | ((at == len(days) - 2) & (longer.abs() > jump.abs() / 2)[off.index])]
        elif len(days) > 2:
            continue
        if len(off):
            yield _finding(site, start, off, sudden=at == len(days) - 2)
            return


def _finding(site: _Site, start: int, off: pd.Series, sudden: bool) -> Finding:
    ledger, item = site.ledger, off.abs().idxmax()
    old, new = (site.counts[day].fillna(0.0)[item] for day in (start, ledger.today))
    seen = say(
        "{name} was counted at {old} t on {then}, and at {new} t on {day}.",
        name=at_site(item, site.name),
        old=old,
        then=ledger.date_of(start),
        new=new,
        day=ledger.plan_from,
    )
    if off[item] > 0:
        why = say(
            "That is {tonnes} t more than the fruit, blending and moves since then could have brought.",
            tonnes=off[item],
        )
    else:
        why = say(
            "That is {tonnes} t less than the shipments, blending and moves since then could have left.",
            tonnes=-off[item],
        )
    # A wrong count shows at one stroke, and wrong invoices little by little.
    steps = [day for day in sorted(site.counts) if day >= start]
    largest = max(abs(site.unexplained(a, b).get(item, 0)) for a, b in pairwise(steps))
    if item in site.products and not sudden and largest < abs(off[item]) / 2:
        cure = say("Check which product its invoices name.")
        place = ledger.place("shipped", column="product")
    else:
        cure = say("Check which item each tank is counted as. If juice was regraded, log it in movements.")
        place = ledger.place("stock", column="item")
    return doubt("item", joined(" ", [seen, why, cure]), stake=abs(off[item]), **place)


def odd_items(balances: Balances) -> list[Finding]:
    ledger = balances.ledger
    sites = list(ledger["sites"]["site"])
    moves_unknown = sites and "transferred" not in ledger.tables
    if len(balances.count_days) < 2 or ledger["bases"].empty or moves_unknown:
        return []
    found = [finding for name in sites or [None] for finding in _at_site(_Site(balances, name))]
    return sorted(found, key=lambda finding: -(finding.stake or 0))[:1]
