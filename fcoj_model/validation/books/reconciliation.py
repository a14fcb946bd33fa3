"""The published reconciliation, and the findings that say which figure is likely off."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import amount, listed
from fcoj_model.topics import OUTPUTS
from fcoj_model.validation.books.balance import Balance, Balances
from fcoj_model.validation.books.suspects import likely_table, unexplained, unrecorded

# An old difference is no longer told once it is this small a share of the season's juice so far.
_FADED = 0.02
_DREGS = 0.002  # of a count


def _finding(balances: Balances, off: Balance, likely: str) -> Finding:
    ledger, difference = balances.ledger, off.difference
    start, end = ledger.date_of(off.start), ledger.date_of(off.end)
    boxes = difference * (off.boxes / off.made if off.made > 0 else ledger.usual_yield(off.start, off.end))

    def too(quantity: float, unit: str) -> str:
        return f"{amount(abs(quantity))} {unit} too {'high' if quantity > 0 else 'low'}"

    count, excess = (end, difference) if off.end == ledger.today else (start, -difference)
    causes = {
        "harvested": f"harvested is about {too(-boxes, 'boxes')}",
        "shipped": f"shipped is {too(difference, 't')}",
        "stock": f"the count of {count} is {too(excess, 't')}",
    }
    cause = causes.pop(likely, f"{likely} is wrong about {amount(abs(difference))} t")
    cause += " on the way" if likely == "transferred" else ""
    mended = {
        "harvested": off.made + difference,
        "shipped": off.shipped - difference,
        "stock": (off.counted if off.end == ledger.today else off.opening) - excess,
    }
    others = [words for table, words in causes.items() if mended[table] >= 0]
    otherwise = f"Otherwise {', or '.join(others)}. " if others else ""
    besides = f" and {amount(off.other)} t that came or went otherwise" if off.other else ""
    message = (
        f"The books do not add up from {start} to {end}: most likely {cause}. {amount(off.opening)} t in stock, "
        f"plus {amount(off.made)} t made{besides}, less {amount(off.shipped)} t "
        f"{'shipped' if 'shipped' in ledger.tables else 'of demand'}, leave {amount(off.expected)} t, but "
        f"{amount(off.counted)} t were counted. {otherwise}{unrecorded(ledger, difference, off.made)}"
    )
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
    labels = lost["name"].map(lambda name: " at ".join(map(str, name)))
    if "site" in lost:
        labels = labels.where(lost["site"].isin(ledger["stock"]["site"]), "everything at " + lost["site"])
    names = listed(sorted(set(labels)), most=50)
    cure = "Add the rows, with 0 if the tanks are empty."
    if ledger.counts[-1]["day"].nunique() > 1:
        cure = "A count is all the rows of one date: if it took several days, give them all the same date."
    message = (
        f"The newest count lacks {names}, of which {amount(lost['tonnes'].sum())} t were counted before, "
        f"so the plan starts with none. {cure}"
    )
    yield doubt("lost rows", message, **ledger.place("stock"))


def _made_and_gone(balances: Balances) -> Iterator[Finding]:
    """With no count of the first day, it is still known that the tanks were not below empty then."""
    ledger = balances.ledger
    if 0 in ledger.held or "shipped" not in ledger.tables:
        return
    day = balances.count_days[0]
    made, shipped = ledger.made[0][:day].sum(), ledger.logged["shipped"][:day].sum()
    missing = made + ledger.other_flows()[:day].sum() - shipped - ledger.held[day]
    if missing > made * (0.1 + 7 / day):  # a week's entries may be early or late
        message = (
            f"The boxes picked before {ledger.date_of(day)} make at least {amount(made)} t, but only "
            f"{amount(shipped)} t were shipped and {amount(ledger.held[day])} t counted. Either harvested is at "
            f"least {amount(missing * ledger.boxes_per_tonne)} boxes too high, or shipped or the count is "
            f"{amount(missing)} t too low. {unrecorded(ledger, -missing, made)}"
        )
        likely = "shipped" if ledger.due[:day].sum() - shipped > missing / 2 else "harvested"
        yield doubt("balance", message, stake=missing, **ledger.place(likely))


def reconcile(balances: Balances, so_far: list[Finding]) -> tuple[list[Finding], pd.DataFrame]:
    """The findings and the table. What the other checks doubt, `so_far`, helps to tell the cause."""
    ledger = balances.ledger
    findings = []
    doubted = {finding.table for finding in so_far}
    blamed = {off: likely_table(balances, off, doubted) for off in unexplained(balances)}
    # A yield that is doubted has been told, and explains what would be put down to the fruit.
    in_yields = next((finding.table for finding in so_far if finding.doubt == "yield"), None)
    blamed = {
        off: in_yields if in_yields and likely == "harvested" else likely for off, likely in blamed.items()
    }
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
