"""One grower's tickets against the others', and one lot against its forecast and its sister."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import joined, say
from fcoj_model.schema.tables import LOT
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.repeats import TRUCK
from fcoj_model.validation.cells import place_of

_BOXES_A_TONNE = 1000 / 40.8
_TINY, _HUGE = 12, 8  # times smaller or larger than the usual ticket
_FEWEST = 3  # tickets, or peers
_FAR_OVER, _FAR_OVER_ALONE = 1.35, 2.5  # times a lot's forecast, with and without a sister that is behind


def _lots(ledger: Ledger) -> pd.DataFrame:
    lots = ledger["harvest_forecast"].groupby(LOT)["boxes"].sum().to_frame("forecast")
    picked = ledger.logs["harvested"].groupby(LOT)["boxes"].sum()
    return lots.assign(picked=picked.reindex(lots.index, fill_value=0.0))


def _place(rows: pd.DataFrame) -> dict[str, object]:
    first = rows.iloc[0]
    return place_of("harvested", first, "boxes") | {"subject": first["supplier"]}


def _in_decimals(rows: pd.DataFrame) -> float:
    return (rows["boxes"] % 1 > 0).mean()


def _too_small(ledger: Ledger, rows: pd.DataFrame, usual: float, lots: pd.DataFrame) -> Iterator[Finding]:
    """A run of tiny tickets. A part load now and then is ordinary, and so is a smallholder with a small crop."""
    tiny = rows[rows["boxes"] < usual / _TINY]
    meanwhile = rows["day"].between(tiny["day"].min(), tiny["day"].max()) & rows["fruit"].isin(tiny["fruit"])
    # In a log of daily or weekly totals a small entry is ordinary, unless it is the only kind with decimals.
    if usual > TRUCK["boxes"] and not _in_decimals(tiny) > 0.5 > _in_decimals(ledger.logs["harvested"]):
        return
    hidden = tiny["boxes"].sum() * (_BOXES_A_TONNE - 1)
    fits = lots["picked"].sum() + hidden < 1.5 * lots["forecast"].sum()
    stake = hidden / ledger.boxes_per_tonne
    if len(tiny) >= max(_FEWEST, 0.6 * meanwhile.sum()) and fits and stake > ledger.trifle:
        message = say(
            "{count} tickets of {supplier} since {day} hold about {boxes} boxes each, where the "
            "usual ticket holds {usual}. If they are in tonnes, {hidden} boxes that are already "
            "picked would be planned again. Give boxes of 40.8 kg.",
            count=len(tiny),
            supplier=rows["supplier"].iloc[0],
            day=ledger.date_of(tiny["day"].min()),
            boxes=tiny["boxes"].median(),
            usual=usual,
            hidden=hidden,
        )
        yield doubt("unit", message, stake=stake, kind="small tickets", **_place(tiny))


def _too_large(ledger: Ledger, rows: pd.DataFrame, usual: float, lots: pd.DataFrame) -> Iterator[Finding]:
    """A large farm may be written up by the week, and a log may open with a total brought forward."""
    huge = rows[rows["boxes"] > _HUGE * usual]
    if lots["picked"].sum() < _FAR_OVER * lots["forecast"].sum():
        own = rows["boxes"].quantile(0.75, interpolation="lower")
        huge = huge[(huge["boxes"] > _HUGE * own) & (huge["day"] > rows["day"].min())]
    stake = (huge["boxes"] - usual).sum() / ledger.boxes_per_tonne
    if stake > ledger.trifle:
        message = say(
            "{supplier} has a ticket of {boxes} boxes, where the usual ticket holds {usual}. Its "
            "tickets of such a size take {total} boxes off what is left to pick. Check them for a "
            "digit too many, and give boxes of 40.8 kg.",
            supplier=rows["supplier"].iloc[0],
            boxes=huge["boxes"].iloc[0],
            usual=usual,
            total=huge["boxes"].sum(),
        )
        yield doubt("unit", message, stake=stake, kind="large tickets", **_place(huge))


def odd_tickets(ledger: Ledger) -> Iterator[Finding]:
    log = ledger.logs["harvested"]
    reversals, log = log[log["boxes"] < 0], log[log["boxes"] > 0]
    typical = log.groupby("supplier")["boxes"].median()
    usual = typical.median() if len(typical) >= _FEWEST else log["boxes"].median()
    if not log["boxes"].between(usual / 4, usual * 4).mean() > 0.5:  # there is no usual ticket
        return
    if len(reversals):  # a huge ticket that was taken back has been put right
        taken_back = pd.MultiIndex.from_arrays([reversals["supplier"], -reversals["boxes"]])
        tickets = pd.MultiIndex.from_frame(log[["supplier", "boxes"]])
        log = log[(log["boxes"] <= _HUGE * usual) | ~tickets.isin(taken_back)]
    odd = log["supplier"][~log["boxes"].between(usual / _TINY, usual * _HUGE)].unique()
    lots = _lots(ledger)
    for supplier, rows in log[log["supplier"].isin(odd)].groupby("supplier"):
        own = lots[lots.index.get_level_values("supplier") == supplier]
        yield from _too_small(ledger, rows, usual, own)
        yield from _too_large(ledger, rows, usual, own)


def _out_of_season(ledger: Ledger, supplier: str, fruit: str) -> float:
    """A lot's boxes that are logged in periods in which it was not ripe."""
    picks, ripe = (
        rows[(rows["supplier"] == supplier) & (rows["fruit"] == fruit)]
        for rows in (ledger.logs["harvested"], ledger.yields)
    )
    return picks["boxes"][~picks["period"].isin(ripe["period"])].sum()


def odd_lots(ledger: Ledger) -> Iterator[Finding]:
    lots = _lots(ledger).reset_index()
    lots = lots[lots["forecast"] > 0]
    share = lots["picked"] / lots["forecast"]
    # How far a lot is behind the other lots of its fruit.
    usual = share.groupby(lots["fruit"]).transform("median").clip(upper=1)
    lots["behind"] = (usual - share) * lots["forecast"]
    lots["over"] = lots["picked"] - lots["forecast"]
    far_over = (share > _FAR_OVER) & (lots["over"] > ledger.trifle * ledger.boxes_per_tonne)
    in_forecast = ledger.place("harvest_forecast", column="boxes")
    for lot in lots[far_over].to_dict("records"):
        name = f"{lot['supplier']} / {lot['fruit']}"
        about = {"stake": lot["over"] / ledger.boxes_per_tonne, "kind": "lot far over", "subject": name}
        seen = say(
            "{picked} boxes of {lot} are picked, against a forecast of {forecast}.",
            picked=lot["picked"],
            lot=name,
            forecast=lot["forecast"],
        )
        sisters = lots[
            (lots["supplier"] == lot["supplier"])
            & (lots["behind"] > (0.25 * lots["forecast"]).clip(lower=lot["over"] / 3))
        ]
        if sisters.empty:
            if lot["picked"] > _FAR_OVER_ALONE * lot["forecast"]:
                cure = say("Check the forecast for a lost digit, and the tickets for fruit of another lot.")
                yield doubt("lot", joined(" ", [seen, cure]), **about, **in_forecast)
            continue
        sister = sisters.iloc[(sisters["behind"] - lot["over"]).abs().argmin()]
        beside = say(
            "Its sister lot of {fruit} has only {picked} of {forecast}.",
            fruit=sister["fruit"],
            picked=sister["picked"],
            forecast=sister["forecast"],
        )
        swap_fits = (
            lot["picked"] < 1.25 * sister["forecast"] and 0.4 < sister["picked"] / lot["forecast"] < 1.25
        )
        if swap_fits and _out_of_season(ledger, lot["supplier"], lot["fruit"]) < lot["over"] / 4:
            cure = say("The two forecasts may have changed places. Otherwise tickets name the wrong fruit.")
            place = in_forecast
        else:
            cure = say(
                "If tickets name the wrong fruit, picked fruit is planned again. Otherwise both "
                "forecasts are wrong."
            )
            place = ledger.place("harvested", column="fruit")
        yield doubt("lot", joined(" ", [seen, beside, cure]), **about, **place)
