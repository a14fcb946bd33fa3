"""Shipments that have run ahead of demand, or behind it, for months."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import Text, at_site, joined, say
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.repeats import TRUCK
from fcoj_model.validation.books.suspects import unexplained

_MONTH = 30
_EVIDENCE = 75  # days


@dataclass(frozen=True)
class _Pace:
    """Of all products, of one, or of one site. `due` and `shipped` are by past day."""

    name: str
    due: np.ndarray
    shipped: np.ndarray
    backlog: float

    def ahead_by(self, day: int | None = None) -> float:
        """An opening backlog may have been delivered or not."""
        ahead = self.shipped[:day].sum() - self.due[:day].sum()
        return ahead - float(np.clip(ahead, 0, self.backlog))

    @property
    def _by_chance(self) -> float:
        """Where juice leaves only in equal loads, the gap that so few of them may open by coming at random."""
        load = np.gcd.reduce(np.round(100 * self.shipped).astype(int)) / 100
        return 4 * np.sqrt(min(load, TRUCK["t"]) * self.due.sum())

    def drifts(self, ends: list[int], share: float, months: float, parcels: float) -> bool:
        """Whether the gap is wide, was there when earlier periods ended, and has grown: a steady lag does not."""
        gap, due = self.ahead_by(), self.due.sum()
        way, a_month = np.sign(gap), _MONTH * due / max(1, (self.due > 0).sum())
        wide = abs(gap) > max(share * due, months * a_month, self._by_chance)
        # Ships make the gap swing by a whole cargo, but not its average over weeks.
        first, _, last = (third.mean() for third in np.array_split(np.cumsum(self.shipped - self.due), 3))
        cargo = parcels * self.shipped.max()
        no_swing = abs(gap) > cargo or way * (last - first) > max(cargo / 3, share * due * 2 / 3)
        lasting = all(way * self.ahead_by(day) > share / 2 * self.due[:day].sum() for day in ends)
        earlier = np.mean([self.ahead_by(day) for day in range(2 * len(self.due) // 3)])
        grown = way * (gap - earlier) > abs(gap) / 4
        return bool(due > 0 and wide and no_swing and lasting and grown)

    @property
    def figures(self) -> dict[str, object]:
        return {"shipped": self.shipped.sum(), "name": self.name, "due": self.due.sum()}

    @property
    def told(self) -> Text:
        return say("{shipped} t of {name} are shipped, where {due} t were due.", **self.figures)


def _parts(ledger: Ledger, key: str) -> list[_Pace]:
    backlog = ledger["products"].set_index("product")["opening_backlog"].fillna(0.0)
    return [
        _Pace(
            name if key == "product" else at_site(say("juice"), name),
            ledger.due_of(key, name),
            ledger.shipped_of(key, name),
            backlog.get(name, 0.0) if key == "product" else 0.0,
        )
        for name in sorted(set(ledger["demand"][key]))
    ]


def _on_demand(ledger: Ledger, pace: _Pace) -> Iterator[Finding]:
    gap = pace.ahead_by()
    if gap > 0:
        why = say("Shipments have run ahead of demand for months, and the excess comes off later periods.")
    elif ledger["stock"]["tonnes"].sum() > -gap / 2:
        why = say("Shipments have run behind demand for months, and the plan owes the rest.")
    else:  # the company is short of juice
        return
    cure = say("Check that demand is this season's, and up to date.")
    message = joined(" ", [pace.told, why, cure])
    yield doubt("pace", message, stake=abs(gap), **ledger.place("demand", column="tonnes"))


def _mixed_up(ledger: Ledger, key: str, one: _Pace, other: _Pace) -> Finding:
    """If each has followed the other's demand from the start, it is demand that has them the wrong way round."""
    gap, early = abs(one.ahead_by()), len(one.due) // 3
    misfit = max(
        abs(a.shipped[:day].sum() - b.due[:day].sum()) / share
        for a, b in [(one, other), (other, one)]
        for day, share in [(None, 1), (early, 0.6)]
    )
    if misfit < gap / 3:
        table = "demand"
        cure = say("Their demand may have changed places. Otherwise one is invoiced as the other.")
    else:
        table = "shipped"
        cure = say(
            "One may be invoiced as the other, and would be owed again. Otherwise demand is out of date."
        )
    but = say("But {shipped} t of {name} are shipped, where {due} t were due.", **other.figures)
    return doubt("pace", joined(" ", [one.told, but, cure]), stake=gap, **ledger.place(table, column=key))


def off_pace(balances: Balances) -> list[Finding]:
    """Where the counts do not bear the shipments out, the reconciliation says so instead."""
    ledger, shipped = balances.ledger, balances.ledger.logs["shipped"]
    ends = ledger.periods["last"][ledger.periods["last"] < ledger.today] + 1
    if shipped.empty or ledger.today < _EVIDENCE or ends.empty:
        return []
    last = [int(ends.iloc[-1])]
    borne_out = not unexplained(balances)
    whole = _Pace(
        say("juice"), ledger.due, ledger.logged["shipped"], ledger["products"]["opening_backlog"].sum()
    )
    share = 0.1 if whole.ahead_by() > 0 else 0.12  # customers are more often late than early
    if whole.drifts([*last, *ends[ends <= last[0] - 28][-1:]], share, months=5 * share, parcels=1):
        others = [part for part in _parts(ledger, "product") if part.drifts(last, 0.3, months=1.5, parcels=2)]
        if len(others) != 1:
            return list(_on_demand(ledger, whole)) if borne_out else []
    for key in ["product", "site"] if len(ledger["sites"]) else ["product"]:
        parts = sorted(_parts(ledger, key), key=lambda part: -abs(part.ahead_by()))
        for part in parts:
            gap = part.ahead_by()
            if abs(gap) < 5 * ledger.trifle or not part.drifts(last, 0.15, months=1.5, parcels=2):
                continue
            other = min(parts, key=lambda each: abs(each.ahead_by() + gap))
            if abs(other.ahead_by() + gap) < 0.6 * abs(gap):
                return [_mixed_up(ledger, key, part, other)]
            if borne_out and (found := list(_on_demand(ledger, part))):
                return found
    return []
