"""What changed since the version that a drop replaced, or since the last plan: how a bad export shows itself.

The comparison with the last plan finds a file that was overwritten in place. It only ever warns and is no part of the
plan_id, because a plan may not depend on earlier runs.
"""

from collections.abc import Iterator, Mapping
from datetime import date

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import respelt
from fcoj_model.language.messages import Text, joined, listed, say, to_say
from fcoj_model.schema.tables import LOT, STAR
from fcoj_model.validation.books.concentrate import factors, in_concentrate, with_unit_said
from fcoj_model.validation.books.logs import QUANTITY, quantity_in

SHARP = 0.2  # a move of a table's total or average
SHARP_FOR_ONE = 5  # a factor, for one product or lot
CORRECTIONS = 0.02  # of a log's past, which may shrink by this much as entries are put right
# The column whose move is watched: its total where rows add up, else its average.
_WATCHED = {
    "harvest_forecast": ("boxes", "sum"),
    "demand": ("tonnes", "sum"),
    "supplier_capacity": ("boxes", "sum"),
    "periods": ("boxes_per_day", "mean"),
    "fruit_prices": ("price", "mean"),
    "yields": ("boxes_per_tonne", "mean"),
    "stock_costs": ("holding", "mean"),
    "haulage": ("price", "mean"),
    "lanes": ("price", "mean"),
}
# The columns that name a thing, by what is said when it is lost.
_NAMED = {
    to_say("The product {names} stood in {then} and is missing here."): ["product"],
    to_say("The period {names} stood in {then} and is missing here."): ["period"],
    to_say("The lot {names} stood in {then} and is missing here."): LOT,
    to_say("The item {names} stood in {then} and is missing here."): ["item"],
    to_say("The site {names} stood in {then} and is missing here."): ["site"],
    to_say("The lane {names} stood in {then} and is missing here."): ["origin", "destination"],
}
_WITH_NAMES = [*_WATCHED, "products", "availability", "maturation", "sites", "plants"]
COMPARED = [*_WITH_NAMES, *QUANTITY, "stock", "stock_limits", "sailings", "family_limits"]
_CHECK = say("Check that the file is whole and in the same unit.")

Change = tuple[str, Text, str | None]  # the kind of doubt, the message and the column


def _moved(table: str, now: pd.DataFrame, before: pd.DataFrame, then: str) -> Iterator[Change]:
    column, how = _WATCHED[table]
    if "finished" in now:  # the forecast of such a lot no longer matters
        done = pd.MultiIndex.from_frame(now[LOT][now["finished"] == 1])
        now, before = (rows[~pd.MultiIndex.from_frame(rows[LOT]).isin(done)] for rows in (now, before))
    if table == "fruit_prices":  # each supplier counts once, whether it has one row or one for every period
        old, new = (rows.groupby("supplier")[column].mean().mean() for rows in (before, now))
    else:
        old, new = before[column].agg(how), now[column].agg(how)
    if old > 0 and abs(new / old - 1) >= SHARP:
        move = {"share": new / old - 1, "old": old, "then": then, "new": new}
        if how == "sum":
            moved = say("The total moved by {share:+.0%}, from {old} in {then} to {new}.", **move)
        elif column in ("price", "holding"):
            moved = say(
                "The average moved by {share:+.0%}, from {old:money} in {then} to {new:money}.", **move
            )
        else:
            moved = say("The average moved by {share:+.0%}, from {old} in {then} to {new}.", **move)
        yield "change", joined(" ", [moved, _CHECK]), column
    elif table in ("demand", "harvest_forecast"):
        names = ["product"] if table == "demand" else LOT
        was, is_now = (frame.groupby(names)[column].sum() for frame in (before, now))
        was, is_now = was.align(is_now, join="inner")
        factor = (is_now / was).where((was > 0) & (is_now > 0) & ((is_now - was).abs() > 0.02 * old))
        for name in factor.index[(factor >= SHARP_FOR_ONE) | (factor <= 1 / SHARP_FOR_ONE)]:
            label = name if isinstance(name, str) else " / ".join(name)
            moved = say(
                "The total of {name} moved from {old} in {then} to {new}.",
                name=label,
                old=was[name],
                then=then,
                new=is_now[name],
            )
            yield "change", joined(" ", [moved, _CHECK]), column


def _names(frame: pd.DataFrame, columns: list[str]) -> set[tuple[str, ...]]:
    return set(frame[columns].dropna().drop_duplicates().itertuples(index=False, name=None))


def _lost_names(now: pd.DataFrame, before: pd.DataFrame, then: str) -> Iterator[Change]:
    for message, columns in _NAMED.items():
        if set(columns) <= set(now) & set(before) and not now[columns].eq(STAR).any(axis=None):
            lost = sorted(name for name in _names(before, columns) - _names(now, columns) if STAR not in name)
            if lost:
                missing = say(message, names=listed(" / ".join(name) for name in lost), then=then)
                cure = say("A new file replaces the table whole: add the rows if they still hold.")
                yield "lost rows", joined(" ", [missing, cure]), None


def _past_of_log(log: str, now: pd.DataFrame, before: pd.DataFrame, then: str) -> Iterator[Change]:
    """A log only grows at its end. Reversals are left out, since they are how it is put right."""
    column, _ = QUANTITY[log]
    last = before["date"].max()

    def totals(day: pd.Timestamp) -> list[float]:
        return [rows[column][(rows["date"] <= day) & (rows[column] > 0)].sum() for rows in (before, now)]

    old, new = totals(last)
    if new < old * (1 - CORRECTIONS):
        message = say(
            "The log lost rows: up to {day} it holds {new}, against {old} in {then}. A new file "
            "replaces the log whole, so it must hold the season from its first day.",
            day=last,
            new=quantity_in(log, new),
            old=old,
            then=then,
        )
        yield "lost rows", message, column
        return
    old, new = totals(settled := last - pd.Timedelta(days=7))  # the last week's tickets may still come in
    if new >= old * (1 + SHARP) > 0 and log != "movements":  # of those, one late entry may be most of the log
        message = say(
            "The log's past has grown: up to {day} it holds {new}, against {old} in {then}. Check "
            "it for repeated rows, and its unit.",
            day=settled,
            new=quantity_in(log, new),
            old=old,
            then=then,
        )
        yield "change", message, column


def _lost_transfers(now: pd.DataFrame, before: pd.DataFrame, then: str) -> Iterator[Change]:
    """Of those that should still be on the way. Their tonnes and arrival may have been put right since."""
    move = ["date", "origin", "destination"]
    moves = before.groupby(move)["tonnes"].sum()
    lost = moves[(moves > 0) & ~moves.index.isin(pd.MultiIndex.from_frame(now[move]))]
    if len(lost):
        which = listed(
            say("{origin} to {destination} on {day}", origin=origin, destination=destination, day=day)
            for day, origin, destination in lost.index
        )
        message = say(
            "The log lost rows: {then} had {tonnes} t that would still be on the way ({cargo}). A "
            "new file replaces the log whole: add the rows if they still hold.",
            then=then,
            tonnes=lost.sum(),
            cargo=which,
        )
        yield "lost rows", message, "tonnes"


def _same_count(now: pd.DataFrame, before: pd.DataFrame, then: str) -> Iterator[Change]:
    day, earlier = now["date"].max(), before["date"].max()
    old, new = before["tonnes"].sum(), now["tonnes"].sum()
    if day < earlier:
        message = say(
            "The newest count is of {day}, but {then} had one of {earlier}. Add it again.",
            day=day,
            then=then,
            earlier=earlier,
        )
        yield "lost rows", message, "date"
    elif (day == earlier or (pd.isna(day) and pd.isna(earlier))) and old > 0 and abs(new / old - 1) >= SHARP:
        moved = say("The same count held {old} t in {then}, and now {new} t.", old=old, then=then, new=new)
        yield "change", joined(" ", [moved, _CHECK]), "tonnes"


def _compared(
    snapshot: Snapshot, plan_from: date, table: str, before: pd.DataFrame, then: str
) -> list[Finding]:
    tables, now = snapshot.tables, snapshot.tables.get(table)
    # Rows of ended periods may be cleared away, except the demand that shipments are set against.
    if "period" in before and table != "periods" and not (table == "demand" and "shipped" in tables):
        periods = tables.get("periods")
        ended = [] if periods is None else periods["period"][periods["end"] < pd.Timestamp(plan_from)]
        before = before[~before["period"].isin(ended)]
        now = None if now is None else now[~now["period"].isin(ended)]
    if table == "transferred":  # and so may transfers that have arrived
        before = before[before["arrives"] >= pd.Timestamp(plan_from)]
        before = before[before["_row"] != 0]  # cargo from the season before's plan was never the source's
    if before.empty or table in snapshot.unreadable:
        return []
    of_item = factors(tables, snapshot.settings.brix)
    before = in_concentrate(table, before, of_item)
    now = None if now is None else in_concentrate(table, now, of_item)
    changes: list[Change] = []
    if now is None:
        message = say("The table is not given, but it had rows in {then}. Check the export.", then=then)
        changes.append(("lost rows", message, None))
    elif now.empty and table not in QUANTITY:
        message = say(
            "The table has no rows for what is left of the season, but it had rows in {then}. "
            "Check the export.",
            then=then,
        )
        changes.append(("lost rows", message, None))
    elif table == "transferred":
        changes += _lost_transfers(now, before, then)
    elif table in QUANTITY:
        changes += _past_of_log(table, now, before, then)
    elif table == "stock":
        changes += _same_count(now, before, then)
    elif table in _WITH_NAMES:
        changes += _moved(table, now, before, then) if table in _WATCHED else []
        changes += _lost_names(now, before, then)
    file = snapshot.files.get(table)
    found = [doubt(kind, message, table=table, file=file, column=column) for kind, message, column in changes]
    return with_unit_said(found, of_item)


def _relabelled(earlier: Mapping[str, pd.DataFrame], snapshot: Snapshot) -> Mapping[str, pd.DataFrame]:
    """The earlier tables, with today's label for each period that has only been renamed."""
    if "periods" not in earlier or "periods" not in snapshot.tables:
        return earlier
    old, new = (
        tables["periods"][["period", "start", "end"]].dropna() for tables in (earlier, snapshot.tables)
    )
    renamed = old[~old["period"].isin(new["period"])].merge(new, on=["start", "end"], suffixes=("", "_now"))
    labels = dict(zip(renamed["period"], renamed["period_now"], strict=True))
    return {
        table: rows.assign(period=rows["period"].replace(labels)) if labels and "period" in rows else rows
        for table, rows in earlier.items()
    }


def since_replaced(snapshot: Snapshot, plan_from: date) -> list[Finding]:
    findings = []
    for table, before in _relabelled(snapshot.replaced, snapshot).items():
        if table in COMPARED and table != "stock" and len(before):
            file = before["_file"].iloc[0]
            if table in QUANTITY and table in snapshot.drops:  # the reader names rows added after the drop
                before = before[before["date"] < pd.Timestamp(snapshot.drops[table])]
            findings += _compared(snapshot, plan_from, table, before, file)
    return findings


def since_plan(
    snapshot: Snapshot, plan_from: date, seen: Mapping[str, pd.DataFrame], as_of: date
) -> list[Finding]:
    """Against the tables that the plan of `as_of` saw."""
    then = say("the last plan (as of {day})", day=as_of)
    return [
        finding
        for table, before in _relabelled(respelt(seen, like=snapshot.tables), snapshot).items()
        for finding in _compared(snapshot, plan_from, table, before, then)
    ]
