"""Every approval, rejection, withdrawal and undoing that HOME has on record, wherever it was made."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Literal

from fcoj_model.warehouse.home import Home, read_record
from fcoj_model.warehouse.records import Mark

Verb = Literal["approved", "rejected", "withdrawn", "put back"]


@dataclass(frozen=True)
class Decided:
    plan_id: str
    verb: Verb
    by: str
    at: datetime
    reason: str

    @property
    def key(self) -> str:
        return f"update {self.plan_id} {self.at.isoformat()}"


def _of_plan(home: Home, plan_id: str, mark: Mark) -> Iterator[Decided]:
    for made in mark.decisions:
        yield Decided(plan_id, "approved" if made.approved else "rejected", made.by, made.at, made.reason)
    # A withdrawal is recorded before it takes effect. It did so if the next one, or the present, finds it so.
    was_withdrawn = [*(each.undo for each in mark.withdrawals), (home.withdrawn / plan_id).exists()]
    for each, (before, after) in zip(mark.withdrawals, pairwise(was_withdrawn), strict=True):
        if before != after:
            yield Decided(plan_id, "put back" if each.undo else "withdrawn", each.by, each.at, each.reason)


def decisions(home: Home) -> list[Decided]:
    """Oldest first."""
    found = [
        each
        for path in home.marks.glob("*.json")
        if (mark := read_record(path, Mark))
        for each in _of_plan(home, path.stem, mark)
    ]
    return sorted(found, key=lambda each: each.at)
