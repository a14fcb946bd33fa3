"""The published reconciliation, and the findings that say which figure is likely off."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import Text, at_site, joined, listed, say, to_say
from fcoj_model.topics import OUTPUTS
from fcoj_model.validation.books.balance import Balance, Balances
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.suspects import either, likely_table, sum_told, unexplained, unrecorded

# An old difference is no longer told once it is this small a share of the season's juice so far.
_FADED = 0.02
_DREGS = 0.002  # of a count
_EITHER_WAY = {
    "transferred": to_say("transferred is wrong about {tonnes} t on the way"),
    "movements": to_say("movements is wrong about {tonnes} t"),
}
_TOO_HIGH = _EITHER_WAY | {
    "harvested": to_say("harvested is about {boxes} boxes too high"),
    "shipped": to_say("shipped is {tonnes} t too high"),
    "stock": to_say("the count of {day} is {tonnes} t too high"),
}
_TOO_LOW = _EITHER_WAY | {
    "harvested": to_say("harvested is about {boxes} boxes too low"),
    "shipped": to_say("shipped is {tonnes} t too low"),
    "stock": to_say("the count of {day} is {tonnes} t too low"),
}


def _cause(table: str, excess: float, boxes: float, count: date) -> Text:
    """A clause on one table, whose figure is too high by `excess` tonnes."""
    words = _TOO_HIGH[table] if excess > 0 else _TOO_LOW[table]
    return say(words, tonnes=abs(excess), boxes=abs(boxes), day=count)


def _sum(ledger: Ledger, off: Balance) -> Text:
    came = say("{made} t made", made=off.made)
    if off.other:
        came = say("{made} t made and {other} t that came or went otherwise", made=off.made, other=off.other)
    went = say("{tonnes} t shipped", tonnes=off.shipped)
    if "shipped" not in ledger.tables:
        went = say("{tonnes} t of demand", tonnes=off.shipped)
    return sum_told(off.opening, came, went, off.expected, off.counted)


def _finding(balances: Balances, off: Balance, likely: str) -> Finding:
    ledger, difference = balances.ledger, off.difference
    start, end = ledger.date_of(off.start), ledger.date_of(off.end)
    boxes = difference * (off.boxes / off.made if off.made > 0 else ledger.usual_yield(off.start, off.end))
    count, excess = (end, difference) if off.end == ledger.today else (start, -difference)
    excesses = {"harvested": -difference, "shipped": difference, "stock": excess}
    causes = {table: _cause(table, tonnes, boxes, count) for table, tonnes in excesses.items()}
    cause = causes.pop(likely, None) or _cause(likely, difference, boxes, count)
    mended = {
        "harvested": off.made + difference,
        "shipped": off.shipped - difference,
        "stock": (off.counted if off.end == ledger.today else off.opening) - excess,
    }
    others = [words for table, words in causes.items() if mended[table] >= 0]
    sentences = [
        say(
            "The books do not add up from {start} to {end}: most likely {cause}.",
            start=start,
            end=end,
            cause=cause,
        ),
        _sum(ledger, off),
        say("Otherwise {causes}.", causes=either(others)) if others else None,
        unrecorded(ledger, difference, off.made),
    ]
    message = joined(" ", sentences)
    column = "boxes" if likely == "harvested" else "tonnes"
    return doubt("balance", message, stake=abs(difference), **ledger.place(likely, column=column))


def _were_emptied(balances: Balances, lost: pd.DataFrame) -> bool:
    """Whether the tanks that the newest count leaves out held only dregs, or the books show them used up."""
    ledger, tonnes = balances.ledger, lost["tonnes"].sum()
    if tonnes <= _DREGS * ledger["stock"]["tonnes"].sum():
        return True
    if not balances.steps:
        return False
    if balances.rule_out(ledger.today - 1, ledger.today, tonnes):
        return True
    # The books are too coarse to tell, but earlier counts may show that this export leaves out empty tanks.
    names = [set(count["name"]) for count in ledger.counts[:-1]]
    omits_empty = any(before != after for before, after in pairwise(names))
    has_zeros = any((count["tonnes"] == 0).any() for count in ledger.counts[-2:])
    whole_site = "site" in lost and not lost["site"].isin(ledger["stock"]["site"]).all()
    last = balances.steps[-1]
    is_missed = tonnes > last.tolerance / 2 and last.difference < -tonnes / 2
    return last.agrees and omits_empty and not (is_missed or has_zeros or whole_site)


def lacking(balances: Balances) -> Iterator[Finding]:
    """Items that the newest count leaves out, unless the balance shows that they were used up."""
    ledger = balances.ledger
    if ledger["stock"].empty:
        return
    rows = pd.concat(ledger.counts[-2:]).drop_duplicates("name", keep="last")
    lost = rows[(rows["day"] < ledger.today) & (rows["tonnes"] > 0)]
    if lost.empty or _were_emptied(balances, lost):
        return
    sites, labels = set(ledger["stock"].get("site", ())), set()
    for row in lost.to_dict("records"):
        site = row.get("site")
        whole_site = isinstance(site, str) and site not in sites
        labels.add(say("everything at {site}", site=site) if whole_site else at_site(row["item"], site))
    cure = say("Add the rows, with 0 if the tanks are empty.")
    if ledger.counts[-1]["day"].nunique() > 1:
        cure = say(
            "A count is all the rows of one date: if it took several days, give them all the same date."
        )
    message = say(
        "The newest count lacks {names}, of which {tonnes} t were counted before, so the plan "
        "starts with none.",
        names=listed(sorted(labels), most=50),
        tonnes=lost["tonnes"].sum(),
    )
    yield doubt("lost rows", joined(" ", [message, cure]), **ledger.place("stock"))


def _made_and_gone(balances: Balances) -> Iterator[Finding]:
    """With no count of the first day, it is still known that the tanks were not below empty then."""
    ledger = balances.ledger
    if 0 in ledger.held or "shipped" not in ledger.tables:
        return
    day = balances.count_days[0]
    made, shipped = ledger.made[0][:day].sum(), ledger.logged["shipped"][:day].sum()
    missing = made + ledger.other_flows()[:day].sum() - shipped - ledger.held[day]
    if missing > made * (0.1 + 7 / day):  # a week's entries may be early or late
        seen = say(
            "The boxes picked before {day} make at least {made} t, but only {shipped} t were "
            "shipped and {counted} t counted. Either harvested is at least {boxes} boxes too "
            "high, or shipped or the count is {missing} t too low.",
            day=ledger.date_of(day),
            made=made,
            shipped=shipped,
            counted=ledger.held[day],
            boxes=missing * ledger.boxes_per_tonne,
            missing=missing,
        )
        message = joined(" ", [seen, unrecorded(ledger, -missing, made)])
        likely = "shipped" if ledger.due[:day].sum() - shipped > missing / 2 else "harvested"
        yield doubt("balance", message, stake=missing, **ledger.place(likely))


def reconcile(balances: Balances, so_far: list[Finding]) -> tuple[list[Finding], pd.DataFrame]:
    """The findings and the table. What the other checks doubt, `so_far`, helps to tell the cause."""
    ledger = balances.ledger
    findings = []
    doubted = {finding.table for finding in so_far}
    # A yield that is doubted has been told, and explains what would be put down to the fruit.
    in_yields = next((finding.table for finding in so_far if finding.doubt == "yield"), None)
    blamed = {}
    for off in unexplained(balances):
        likely = likely_table(balances, off, doubted)
        blamed[off] = in_yields if in_yields and likely == "harvested" else likely
    juice = max(ledger.made[1].sum(), ledger.logged["shipped"].sum())
    for off, likely in reversed(blamed.items()):
        if likely != in_yields and (off.end == ledger.today or abs(off.difference) > _FADED * juice):
            findings.append(_finding(balances, off, likely))
    findings += _made_and_gone(balances)

    rows = []
    for step in balances.steps:
        cause = next((table for off, table in blamed.items() if off.start <= step.start < off.end), None)
        row = vars(step) | {
            "start": ledger.date_of(step.start),
            "end": ledger.date_of(step.end),
            "expected": step.expected,
            "difference": step.difference,
            "verdict": "off" if cause else "agrees" if step.agrees else "evens out",
            "likely": cause,
            "other": step.other or None,
        }
        rows.append(row)
    return findings, pd.DataFrame(rows, columns=OUTPUTS["reconciliation"].names)
