"""Totals that do not fit each other, which is how a quantity in another unit shows."""

from collections.abc import Iterator, Mapping
from datetime import date
from math import inf

import pandas as pd

from fcoj_model.findings import Finding, capped, doubt, error
from fcoj_model.language.messages import amount
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import STAGED
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.concentrate import as_stored
from fcoj_model.validation.books.ledger import QUANTITY, Ledger, name_columns

_NOT_KG = "Give tonnes, not kg or litres."
_BOXES = "Give boxes of 40.8 kg"


def totals_below_zero(tables: Mapping[str, pd.DataFrame], plan_from: date | None) -> list[Finding]:
    """A log may hold reversals and returns, but no more can come back than went."""
    findings = []
    for log in ("harvested", "shipped", "movements"):  # sql/checks/network.sql has the rule for transfers
        column, unit = QUANTITY[log]
        if log not in tables or not (tables[log][column] < 0).any():
            continue
        # A reversed ticket need not name its plant.
        keys = [key for key in name_columns(log, tables[log]) if not STAGED[log].column(key).optional]
        for names, rows in tables[log].groupby(keys or ["_file"]):
            total = min(rows[column].sum(), rows[column][rows["date"] < pd.Timestamp(plan_from)].sum())
            if total < -1e-6:
                row = rows.loc[rows[column].idxmin()]
                message = (
                    f"The rows of {' / '.join(names)} add up to {amount(total)} {unit}. A row below 0 takes back "
                    "an earlier one: check its sign, name and date, or add the row that it reverses."
                )
                place = {"table": log, "file": row["_file"], "row": int(row["_row"]), "column": column}
                findings.append(
                    error(message, **place, value=f"{row[column]:.12g}", expected="a total of 0 or more")
                )
    return capped(findings)


def slack_in_per_cent(settings: Settings, file: str | None) -> Iterator[Finding]:
    if (slack := settings.cost_slack) > 0.1:
        message = (
            f"cost_slack is {slack:g}, which lets the plan cost {slack:.0%} more than the cheapest. "
            f"It is a share, not per cent: for {slack:g}%, write {slack / 100:g}."
        )
        yield doubt("unit", message, table="settings", file=file, column="value", value=f"{slack:g}")


def _largest(table: str, rows: pd.DataFrame, column: str) -> dict[str, object]:
    row = rows.loc[rows[column].idxmax()]
    return {"table": table, "file": row["_file"], "row": int(row["_row"]), "column": column}


def _season(ledger: Ledger) -> Iterator[Finding]:
    """Demand, fruit and stock against each other. The plant's capacity says which of two is the odd one."""
    periods, per_tonne = ledger.periods, ledger.boxes_per_tonne
    demand, stock = periods["demand"].sum(), ledger["stock"]["tonnes"].sum()
    fruit = ledger["harvest_forecast"]["boxes"].sum() / per_tonne
    contracted = ledger.contracted["boxes"].sum() / per_tonne
    plant = ledger.capacity["most"].sum() / per_tonne
    # An offer may well be given as all but endless, which must not hide a table in kg.
    bought = min(ledger.on_offer("purchases"), 100 * fruit or inf)
    sold = min(ledger.on_offer("sales"), 10 * demand or inf)
    if stock > 3 * max(demand, fruit) > 0:
        message = (
            f"The count holds {amount(stock)} t, but the whole season's demand is {amount(demand)} t and its "
            f"fruit makes {amount(fruit)} t. {_NOT_KG}"
        )
        place = _largest("stock", ledger["stock"], "tonnes")
        yield error(message, **place) if stock > 50 * max(demand, fruit) else doubt("unit", message, **place)
    if demand > 10 * fruit and demand > 1.5 * (fruit + stock + bought):
        sizes = f"The season's demand is {amount(demand)} t, but all its fruit makes only {amount(fruit)} t."
        if demand <= 3 * plant:
            yield doubt(
                "unit", f"{sizes} {_BOXES}, not thousands or tonnes.", **ledger.place("harvest_forecast")
            )
        else:
            yield doubt("unit", f"{sizes} {_NOT_KG}", **ledger.place("demand"))
    if contracted > 8 * demand + sold:
        sizes = f"The contracted fruit makes {amount(contracted)} t, but demand is only {amount(demand)} t."
        if contracted > 3 * plant:
            yield doubt("unit", f"{sizes} {_BOXES}, not kg.", **ledger.place("harvest_forecast"))
        else:
            yield doubt(
                "unit", f"{sizes} Check that demand is whole, and in tonnes.", **ledger.place("demand")
            )


def _picked(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    rows, periods = ledger.logs["harvested"], ledger.periods
    if rows.empty:
        return
    picked, forecast = rows["boxes"].sum(), ledger["harvest_forecast"]["boxes"].sum()
    rates = ledger.each_day(ledger.capacity["rate"])
    plant = rates.sum() + 7 * rates.max()  # a week's entry may be dated its first day
    if (processed := ledger.processed["boxes"].sum()) > 1.1 * plant:
        message = (
            f"The log holds {amount(processed)} boxes so far. The season's forecast is {amount(forecast)}, and the "
            f"plant could have taken {amount(rates.sum())} by running every day. {_BOXES}, not kg."
        )
        place = _largest("harvested", rows, "boxes")
        impossible = picked > 1.5 * forecast and processed > 3 * plant
        yield error(message, **place) if impossible else doubt("unit", message, **place)
    elif picked > 2 * forecast:
        message = (
            f"The season's forecast is {amount(forecast)} boxes, but {amount(picked)} are already picked. "
            f"{_BOXES}, for the whole season and not only for what is left."
        )
        yield doubt("unit", message, **ledger.place("harvest_forecast", column="boxes"))
    days = ledger.picking[rows["day"].min() :].sum()
    even = ledger.contracted["boxes"].sum() * days / periods["days"].sum()
    if (
        days >= 14
        and picked < even / 10
        and not balances.rule_out(0, ledger.today, even / ledger.boxes_per_tonne)
    ):
        message = (
            f"The log holds only {amount(picked)} boxes, where picking the contracted fruit evenly would have given "
            f"{amount(even)}. {_BOXES}, not thousands or tonnes, and check that the log is whole."
        )
        yield doubt("unit", message, **ledger.place("harvested", column="boxes"))


def _demand_and_juice(ledger: Ledger) -> tuple[float, float]:
    """The whole season's, in tonnes."""
    demand = ledger.periods["demand"].sum() + ledger["products"]["opening_backlog"].sum()
    fruit = ledger["harvest_forecast"]["boxes"].sum() / ledger.boxes_per_tonne
    return demand, fruit + ledger["stock"]["tonnes"].sum()


def _shipped(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    rows = ledger.logs["shipped"]
    if rows.empty:
        return
    shipped = rows["tonnes"].sum()
    demand, juice = _demand_and_juice(ledger)
    if shipped > 3 * max(demand, juice):
        message = (
            f"The log holds {amount(shipped)} t before {ledger.plan_from}, but the whole season's demand is "
            f"{amount(demand)} t, and its fruit and stock come to {amount(juice)} t. {_NOT_KG}"
        )
        yield error(message, **_largest("shipped", rows, "tonnes"))
    periods = ledger.periods
    overdue = periods["demand"][periods["last"] < ledger.today - 7].sum()
    if shipped < overdue / 2 and not balances.rule_out(0, ledger.today, overdue - shipped):
        message = (
            f"The log holds only {amount(shipped)} t, though {amount(overdue)} t were due in periods that have "
            "ended, and the plan owes the rest. Check that the log is whole, and in tonnes."
        )
        yield doubt("unit", message, **ledger.place("shipped", column="tonnes"))


def _transferred(ledger: Ledger) -> Iterator[Finding]:
    rows = ledger.moves[ledger.moves["left"] < ledger.today]
    if rows.empty:
        return
    demand, juice = _demand_and_juice(ledger)
    on_the_way, place = (
        rows["tonnes"][rows["lands"] >= ledger.today].sum(),
        _largest("transferred", rows, "tonnes"),
    )
    a_day = rows["tonnes"].sum() / (ledger.today - rows["left"].min())
    if on_the_way > max(demand, juice):
        message = (
            f"The log has {amount(on_the_way)} t on the way, but the whole season's demand is {amount(demand)} t, "
            f"and its fruit and stock come to {amount(juice)} t. {_NOT_KG}"
        )
        yield (
            error(message, **place)
            if on_the_way > 3 * max(demand, juice)
            else doubt("unit", message, **place)
        )
    elif (
        0 < (largest := as_stored(rows, "tonnes").max()) < 10
        and a_day < demand / ledger.periods["days"].sum() / 100
    ):
        message = (
            f"The largest transfer is {largest:g} t, less than a truck carries, though the season's demand is "
            f"{amount(demand)} t. Give tonnes, not thousands."
        )
        yield doubt("unit", message, **place)


def _traded(ledger: Ledger) -> Iterator[Finding]:
    demand, juice = _demand_and_juice(ledger)
    for table, rows, column, what, tonnes in [
        (
            "movements",
            ledger.logs["movements"],
            "tonnes",
            "One row moves",
            ledger.logs["movements"]["tonnes"].max(),
        ),
        (
            "purchases",
            ledger["purchases"],
            "min_tonnes",
            "The deals come to",
            ledger.on_offer("purchases", "min_tonnes"),
        ),
    ]:
        if tonnes > max(demand, juice):
            message = (
                f"{what} {amount(tonnes)} t, but the whole season's demand is {amount(demand)} t, and its fruit "
                f"and stock come to {amount(juice)} t. {_NOT_KG}"
            )
            yield doubt("unit", message, **_largest(table, rows, column))


def sizes(balances: Balances) -> list[Finding]:
    return [
        *_season(balances.ledger),
        *_picked(balances),
        *_shipped(balances),
        *_transferred(balances.ledger),
        *_traded(balances.ledger),
    ]
