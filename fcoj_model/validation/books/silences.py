"""Logs that start late, have a gap or end early, while there was fruit to pick or demand to ship."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import Text, joined, say
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.capacity import capacity, picking_days
from fcoj_model.validation.books.ledger import Ledger

# A silence is long at twice the log's own longer pauses, but within these days: rain or a holiday may stop
# a daily log for over a week, and even a monthly one has an entry in five weeks.
SHORTEST, LONGEST = 10, 35


def longest_pause(ledger: Ledger, entries: np.ndarray, start: int) -> float:
    """By the log's other pauses than the one that begins on `start`."""
    if len(entries) > 1 and start > entries[-1] and all(ledger.date_of(day + 1).day == 1 for day in entries):
        return SHORTEST  # written up at month ends, so the running month is missing
    others = np.diff(entries)[entries[:-1] + 1 != start]
    if len(others) < 3:  # too few to show a habit
        return LONGEST
    return float(np.clip(2 * np.quantile(others, 0.8), SHORTEST, LONGEST))


def _unpicked(ledger: Ledger, start: int, end: int, pause: float) -> float:
    """The tonnes that a silence of `harvested` may hide; 0 if it is ordinary."""
    periods, boxes, entries = ledger.periods, ledger.logged["harvested"], ledger.entry_days["harvested"]
    picking = picking_days(ledger)[start:end]
    least = ledger.each_day(capacity(ledger)["least"] / periods["days"])
    if picking.sum() < pause:
        return 0
    if start == 0 and (picking * (least[:end] > 0)).sum() < pause and picking.sum() < LONGEST:
        return 0  # a plant that need not run may start late
    closing = boxes[end] if end < ledger.today else 0
    other_days = entries[-1] - entries[0] + 1 - (end - start if start > 0 and end < ledger.today else 0)
    missing = (boxes.sum() - closing) / other_days * picking.sum() if len(entries) > 1 else 0
    if len(entries) == 1:
        missing = least[start:end].sum() if closing else boxes.sum()
    # An entry as large as the silence before it is a total brought forward.
    return 0 if closing >= missing / 2 else missing / ledger.boxes_per_tonne


def _unshipped(ledger: Ledger, start: int, end: int, pause: float) -> float:
    """The tonnes that a silence of `shipped` may hide; 0 if it is ordinary, or other days made up for it."""
    due, behind = ledger.due[start:end], ledger.due.sum() - ledger.logged["shipped"].sum()
    return due.sum() if (due > 0).sum() >= pause and behind > due.sum() / 2 else 0


def _borne_out(balances: Balances, other: str, start: int, end: int, tonnes: float) -> bool:
    """Whether the counts show a real stop, as for rain: they are far nearer to that than to `tonnes` unlogged."""
    ledger, around = balances.ledger, balances.around(start, end)
    entries = ledger.entry_days[other]
    # If both logs are silent for too long, the counts may agree only because picking and shipping were equal.
    ordinary = len(entries) > 3 and end - start < longest_pause(ledger, entries, start)
    if around is None or not (ordinary or ledger.logged[other][start:end].any()):
        return False
    nearer = abs(around.difference) < tonnes / 3 and around.tolerance < tonnes
    return around.agrees and (nearer or balances.rule_out(start, end, tonnes))


def length(days: int) -> Text:
    if days < 14:
        return say("{days} days", days=days)
    return say("{days} days (about {weeks} weeks)", days=days, weeks=round(days / 7))


def _message(ledger: Ledger, log: str, last: int, end: int, tonnes: float) -> Text:
    """Of the days between `last` and `end`."""
    if end == ledger.today:
        silence = say(
            "The log ends on {day}, {length} before the count of {count_day}",
            day=ledger.date_of(last),
            length=length(end - last),
            count_day=ledger.plan_from,
        )
    else:
        silence = say(
            "The log has no row from {start} to {end}, {length}",
            start=ledger.date_of(last + 1),
            end=ledger.date_of(end - 1),
            length=length(end - last - 1),
        )
    if log == "harvested":
        seen = say(
            "{silence}, though the plant was open and had fruit to take. What was picked then "
            "would be planned again.",
            silence=silence,
        )
    else:
        seen = say(
            "{silence}, though {tonnes} t were due. What was shipped then would be owed again.",
            silence=silence,
            tonnes=tonnes,
        )
    return joined(" ", [seen, say("Export it whole, from the season's first day to the count.")])


def silences(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    for log, other, hidden in [("harvested", "shipped", _unpicked), ("shipped", "harvested", _unshipped)]:
        entries = ledger.entry_days[log]
        if not len(entries):
            continue  # sql/checks/logs.sql says so
        for last, end in reversed(list(pairwise([-1, *entries, ledger.today]))):
            start = last + 1
            if end - start < SHORTEST:
                continue
            tonnes = hidden(ledger, start, end, longest_pause(ledger, entries, start))
            if tonnes <= 0 or _borne_out(balances, other, start, end, tonnes):
                continue
            message = _message(ledger, log, last, end, tonnes)
            kind = "stalled" if end == ledger.today else "gap"
            yield doubt(kind, message, stake=tonnes, **ledger.place(log, column="date"))
