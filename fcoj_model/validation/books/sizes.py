"""Totals that do not fit each other, which is how a quantity in another unit shows."""

from collections.abc import Iterator, Mapping
from datetime import date
from math import inf

import pandas as pd

from fcoj_model.findings import Finding, capped, doubt, error
from fcoj_model.language.messages import Text, joined, say
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import STAGED
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.capacity import capacity, picking_days
from fcoj_model.validation.books.concentrate import as_stored
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.logs import QUANTITY, name_columns, quantity_in
from fcoj_model.validation.cells import place_of

_NOT_KG = say("Give tonnes, not kg or litres.")
_BOXES_NOT_KG = say("Give boxes of 40.8 kg, not kg.")


def totals_below_zero(tables: Mapping[str, pd.DataFrame], plan_from: date | None) -> list[Finding]:
    """A log may hold reversals and returns, but no more can come back than went."""
    findings = []
    for log in ("harvested", "shipped", "movements"):  # sql/checks/network.sql has the rule for transfers
        column, _ = QUANTITY[log]
        if log not in tables or not (tables[log][column] < 0).any():
            continue
        # A reversed ticket need not name its plant.
        keys = [key for key in name_columns(log, tables[log]) if not STAGED[log].column(key).optional]
        for names, rows in tables[log].groupby(keys or ["_file"]):
            total = min(rows[column].sum(), rows[column][rows["date"] < pd.Timestamp(plan_from)].sum())
            if total < -1e-6:
                row = rows.loc[rows[column].idxmin()]
                message = say(
                    "The rows of {names} add up to {total}. A row below 0 takes back an earlier one: "
                    "check its sign, name and date, or add the row that it reverses.",
                    names=" / ".join(names),
                    total=quantity_in(log, total),
                )
                place = place_of(log, row, column)
                findings.append(
                    error(message, **place, value=f"{row[column]:.12g}", expected="a total of 0 or more")
                )
    return capped(findings)


def slack_in_per_cent(settings: Settings, file: str | None) -> Iterator[Finding]:
    if (slack := settings.cost_slack) > 0.1:
        message = say(
            "cost_slack is {slack:g}, which lets the plan cost {slack:.0%} more than the "
            "cheapest. It is a share, not per cent: for {slack:g}%, write {share:g}.",
            slack=slack,
            share=slack / 100,
        )
        yield doubt("unit", message, table="settings", file=file, column="value", value=f"{slack:g}")


def _largest(table: str, rows: pd.DataFrame, column: str) -> dict[str, object]:
    return place_of(table, rows.loc[rows[column].idxmax()], column)


def _season(ledger: Ledger) -> Iterator[Finding]:
    """Demand, fruit and stock against each other. The plant's capacity says which of two is the odd one."""
    periods, per_tonne = ledger.periods, ledger.boxes_per_tonne
    demand, stock = periods["demand"].sum(), ledger["stock"]["tonnes"].sum()
    fruit = ledger.juice
    contracted = ledger.contracted["boxes"].sum() / per_tonne
    plant = capacity(ledger)["most"].sum() / per_tonne
    # An offer may well be given as all but endless, which must not hide a table in kg.
    bought = min(ledger.on_offer("purchases"), 100 * fruit or inf)
    sold = min(ledger.on_offer("sales"), 10 * demand or inf)
    if stock > 3 * max(demand, fruit) > 0:
        seen = say(
            "The count holds {stock} t, but the whole season's demand is {demand} t and its fruit "
            "makes {fruit} t.",
            stock=stock,
            demand=demand,
            fruit=fruit,
        )
        message = joined(" ", [seen, _NOT_KG])
        place = _largest("stock", ledger["stock"], "tonnes")
        yield error(message, **place) if stock > 50 * max(demand, fruit) else doubt("unit", message, **place)
    if demand > 10 * fruit and demand > 1.5 * (fruit + stock + bought):
        seen = say(
            "The season's demand is {demand} t, but all its fruit makes only {fruit} t.",
            demand=demand,
            fruit=fruit,
        )
        if demand <= 3 * plant:
            cure = say("Give boxes of 40.8 kg, not thousands or tonnes.")
            yield doubt("unit", joined(" ", [seen, cure]), **ledger.place("harvest_forecast"))
        else:
            yield doubt("unit", joined(" ", [seen, _NOT_KG]), **ledger.place("demand"))
    if contracted > 8 * demand + sold:
        seen = say(
            "The contracted fruit makes {fruit} t, but demand is only {demand} t.",
            fruit=contracted,
            demand=demand,
        )
        if contracted > 3 * plant:
            yield doubt("unit", joined(" ", [seen, _BOXES_NOT_KG]), **ledger.place("harvest_forecast"))
        else:
            cure = say("Check that demand is whole, and in tonnes.")
            yield doubt("unit", joined(" ", [seen, cure]), **ledger.place("demand"))


def _picked(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    rows, periods = ledger.logs["harvested"], ledger.periods
    if rows.empty:
        return
    picked, forecast = rows["boxes"].sum(), ledger["harvest_forecast"]["boxes"].sum()
    rates = ledger.each_day(capacity(ledger)["rate"])
    plant = rates.sum() + 7 * rates.max()  # a week's entry may be dated its first day
    if (processed := ledger.processed["boxes"].sum()) > 1.1 * plant:
        seen = say(
            "The log holds {boxes} boxes so far. The season's forecast is {forecast}, and the "
            "plant could have taken {most} by running every day.",
            boxes=processed,
            forecast=forecast,
            most=rates.sum(),
        )
        message = joined(" ", [seen, _BOXES_NOT_KG])
        place = _largest("harvested", rows, "boxes")
        impossible = picked > 1.5 * forecast and processed > 3 * plant
        yield error(message, **place) if impossible else doubt("unit", message, **place)
    elif picked > 2 * forecast:
        message = say(
            "The season's forecast is {forecast} boxes, but {picked} are already picked. Give "
            "boxes of 40.8 kg, for the whole season and not only for what is left.",
            forecast=forecast,
            picked=picked,
        )
        yield doubt("unit", message, **ledger.place("harvest_forecast", column="boxes"))
    days = picking_days(ledger)[rows["day"].min() :].sum()
    even = ledger.contracted["boxes"].sum() * days / periods["days"].sum()
    too_few = days >= 14 and picked < even / 10
    if too_few and not balances.rule_out(0, ledger.today, even / ledger.boxes_per_tonne):
        message = say(
            "The log holds only {picked} boxes, where picking the contracted fruit evenly would "
            "have given {even}. Give boxes of 40.8 kg, not thousands or tonnes, and check that "
            "the log is whole.",
            picked=picked,
            even=even,
        )
        yield doubt("unit", message, **ledger.place("harvested", column="boxes"))


def _demand_and_juice(ledger: Ledger) -> tuple[float, float]:
    """The whole season's, in tonnes."""
    demand = ledger.periods["demand"].sum() + ledger["products"]["opening_backlog"].sum()
    return demand, ledger.juice + ledger["stock"]["tonnes"].sum()


def _beyond_the_season(seen: Text, demand: float, juice: float) -> Text:
    message = say(
        "{seen}, but the whole season's demand is {demand} t, and its fruit and stock come to {juice} t.",
        seen=seen,
        demand=demand,
        juice=juice,
    )
    return joined(" ", [message, _NOT_KG])


def _shipped(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    rows = ledger.logs["shipped"]
    if rows.empty:
        return
    shipped = rows["tonnes"].sum()
    demand, juice = _demand_and_juice(ledger)
    if shipped > 3 * max(demand, juice):
        seen = say("The log holds {tonnes} t before {day}", tonnes=shipped, day=ledger.plan_from)
        yield error(_beyond_the_season(seen, demand, juice), **_largest("shipped", rows, "tonnes"))
    periods = ledger.periods
    overdue = periods["demand"][periods["last"] < ledger.today - 7].sum()
    if shipped < overdue / 2 and not balances.rule_out(0, ledger.today, overdue - shipped):
        message = say(
            "The log holds only {shipped} t, though {due} t were due in periods that have ended, "
            "and the plan owes the rest. Check that the log is whole, and in tonnes.",
            shipped=shipped,
            due=overdue,
        )
        yield doubt("unit", message, **ledger.place("shipped", column="tonnes"))


def _transferred(ledger: Ledger) -> Iterator[Finding]:
    rows = ledger.moves[ledger.moves["left"] < ledger.today]
    if rows.empty:
        return
    demand, juice = _demand_and_juice(ledger)
    on_the_way = ledger.on_the_way(ledger.today)
    place = _largest("transferred", rows, "tonnes")
    a_day = rows["tonnes"].sum() / (ledger.today - rows["left"].min())
    if on_the_way > max(demand, juice):
        seen = say("The log has {tonnes} t on the way", tonnes=on_the_way)
        message = _beyond_the_season(seen, demand, juice)
        impossible = on_the_way > 3 * max(demand, juice)
        yield error(message, **place) if impossible else doubt("unit", message, **place)
    elif (
        0 < (largest := as_stored(rows, "tonnes").max()) < 10
        and a_day < demand / ledger.periods["days"].sum() / 100
    ):
        message = say(
            "The largest transfer is {largest:g} t, less than a truck carries, though the "
            "season's demand is {demand} t. Give tonnes, not thousands.",
            largest=largest,
            demand=demand,
        )
        yield doubt("unit", message, **place)


def _traded(ledger: Ledger) -> Iterator[Finding]:
    demand, juice = _demand_and_juice(ledger)
    moves = ledger.logs["movements"]
    if (tonnes := moves["tonnes"].max()) > max(demand, juice):
        message = _beyond_the_season(say("One row moves {tonnes} t", tonnes=tonnes), demand, juice)
        yield doubt("unit", message, **_largest("movements", moves, "tonnes"))
    if (tonnes := ledger.on_offer("purchases", "min_tonnes")) > max(demand, juice):
        message = _beyond_the_season(say("The deals come to {tonnes} t", tonnes=tonnes), demand, juice)
        yield doubt("unit", message, **_largest("purchases", ledger["purchases"], "min_tonnes"))


def sizes(balances: Balances) -> list[Finding]:
    ledger = balances.ledger
    return [
        *_season(ledger),
        *_picked(balances),
        *_shipped(balances),
        *_transferred(ledger),
        *_traded(ledger),
    ]
