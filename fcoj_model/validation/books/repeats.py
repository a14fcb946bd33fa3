"""Logs that repeat themselves. Equal loads on one day are ordinary, so it takes more than two equal rows."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import joined, say, say_count
from fcoj_model.schema.tables import ORIGIN
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.concentrate import as_stored
from fcoj_model.validation.books.logs import QUANTITY, name_columns, quantity_in
from fcoj_model.validation.cells import place_of

TRUCK = {"boxes": 1200, "t": 50}  # the most that one road load holds


def _telling_apart(log: str, rows: pd.DataFrame) -> list[str]:
    return name_columns(log, rows) + [name for name in ("processed", "_reference") if name in rows]


def _with_references(rows: pd.DataFrame, references: pd.DataFrame | None) -> pd.DataFrame:
    if references is None:
        return rows
    return rows.join(references.drop_duplicates(ORIGIN).set_index(ORIGIN), on=ORIGIN)


def _numbered(log: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows above zero. Equal ones share an `entry`; `copy` counts them from 0, and `copies` in all."""
    names = _telling_apart(log, rows)
    rows = rows.assign(size=as_stored(rows, "quantity").abs())
    # A row that is reversed and entered again is no repeat.
    same = rows.groupby([*(name for name in names if name != "_reference"), "size"], dropna=False).ngroup()
    positive = rows["quantity"] > 0
    reversals = (rows["quantity"] < 0).groupby(same).transform("sum")
    rows = rows[positive & (positive.groupby(same).cumsum() > reversals)]
    equal = rows.groupby(["day", *names, "size"], dropna=False)
    return rows.assign(entry=equal.ngroup(), copy=equal.cumcount(), copies=equal["size"].transform("size"))


def _pasted_again(rows: pd.DataFrame, truck: float) -> Iterator[int]:
    """Where the file goes back to days that it has been through, with the very same rows."""
    seen, runs = set(), []
    for _, run in groupby(zip(rows["day"], rows["entry"], rows.index, strict=True), key=lambda row: row[0]):
        _, entries, labels = zip(*run, strict=True)
        runs.append((entries in seen, labels))
        seen.add(entries)
    for again, stretch in groupby(runs, key=lambda run: run[0]):
        days = [labels for _, labels in stretch]
        if again:
            block = [label for labels in days for label in labels]
            large = rows.loc[block, "size"].max() > truck
            if len(days) >= (2 if large else 5) or (large and block[-1] == rows.index[-1]):
                yield from block


def _doubled_days(rows: pd.DataFrame, truck: float) -> Iterator[int]:
    """Days on end on which every row has a twin, in whatever order, and too many for chance."""
    doubled = (rows["copies"] % 2 == 0).groupby(rows["day"]).all()
    stretch = rows["day"].map((~doubled).cumsum()[doubled])
    for _, days in rows.groupby(stretch):
        entries = days.drop_duplicates("entry")
        large = entries["size"][entries["size"] > truck].nunique()
        varied = len(entries) >= 16 and len(entries.drop_duplicates(["size", "copies"])) >= 4
        if varied or large >= (2 if doubled.all() else 3):
            yield from days.index[days["copy"] >= days["copies"] / 2]


def _odd_twins(rows: pd.DataFrame, truck: float) -> Iterator[int]:
    """Equal rows that are neither a load nor a round parcel: 583.218 t is not weighed twice in a day."""
    twins = rows[(rows["copy"] > 0) & (rows["size"] > truck)]
    days = rows.groupby("size")["day"].nunique()
    for label, size in twins["size"].items():
        if len(f"{size:.9g}".replace(".", "").strip("0")) >= 4 and days[size] == 1:
            yield label


def _same_number(rows: pd.DataFrame, truck: float) -> Iterator[int]:
    """Equal rows with one ticket or invoice number, in a log where a number as a rule has one row."""
    if "_number" in rows:
        rows = rows[rows["_number"].fillna("") != ""]
        entries = rows.drop_duplicates("entry")
        if entries["_number"].nunique() >= 0.9 * len(entries):
            yield from rows.index[rows["copy"] > 0]


def repeats(balances: Balances) -> Iterator[Finding]:
    ledger, found = balances.ledger, {}
    for log, rows in ledger.logs.items():
        rows = _with_references(rows, ledger.references.get(log))
        if len(rows) and rows.duplicated(["day", "quantity", *_telling_apart(log, rows)]).any():
            rows, truck = _numbered(log, rows), TRUCK[QUANTITY[log][1]]
            rules = (_pasted_again, _doubled_days, _odd_twins, _same_number)
            again = {row for rule in rules for row in rule(rows, truck)}
            if again:
                found[log] = rows.loc[sorted(again)]
    for log, rows in found.items():
        first, last, total = rows["day"].min(), rows["day"].max(), rows["quantity"].sum()
        tonnes = total / ledger.boxes_per_tonne if log == "harvested" else total
        # A repeated transfer that has arrived leaves the company's total as it was, so the counts cannot clear it.
        # Nor can they clear movements, which may cancel each other.
        alone = log != "movements" and found.keys() - {"transferred"} == {log}
        if alone and balances.rule_out(first, last + 1, tonnes):
            continue
        column, _ = QUANTITY[log]
        start, end = ledger.date_of(first), ledger.date_of(last)
        seen = say_count(
            "This row repeats an earlier one ({days}), so {quantity} count twice.",
            "From here, {count} rows repeat earlier ones ({days}), so {quantity} count twice.",
            len(rows),
            days=say("{start} to {end}", start=start, end=end) if last > first else start,
            quantity=quantity_in(log, total),
        )
        cure = say(
            "Remove what was pasted or exported twice; if the rows are all real, add them up into one."
        )
        place = place_of(log, rows.iloc[0], column)
        yield doubt("repeat", joined(" ", [seen, cure]), **place, stake=float(tonnes))
