"""Opening a season that has no count yet with the stock and the cargo that the season before it plans to leave.

The stock is that of the plan which stood on the as-of date, and is an input of the new plan. If the new season's own
log has cargo at sea on its first day, that log is taken in place of the planned cargo.
"""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
from pyarrow import ArrowException

from fcoj_model.errors import FcojError
from fcoj_model.findings import Finding, doubt, errors_in, warning
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.inputs.spelling import declared_names, spelt_like
from fcoj_model.language.messages import Text, at_site, listed, say, to_say
from fcoj_model.topics import STAGED, declaration
from fcoj_model.warehouse import history
from fcoj_model.warehouse.cargo import at_sea
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_LONGEST_GAP = pd.Timedelta(days=183)  # a season that ended earlier still is not the one before
_NO_SITE = to_say("no site")


def _last_closing(
    home: Home, snapshot: Snapshot, first_day: pd.Timestamp
) -> tuple[PlanFolder, pd.Series] | None:
    """Of the other seasons, as planned by the as-of date: the plan and period that end last before `first_day`."""
    closings = []
    for row in history.current_on(home, snapshot.as_of):
        if not history.same_season(row["season"], snapshot.season):
            plan = PlanFolder.named(home, row["plan_id"])
            periods = plan["periods"].sort_values("end")
            ended = periods[periods["end"].between(first_day - _LONGEST_GAP, first_day, inclusive="left")]
            if len(ended):
                closings.append((plan, ended.iloc[-1]))
    return max(closings, key=lambda closing: closing[1]["end"], default=None)


def _tonnes_of(tonnes: float, item: str) -> Text:
    return say("{tonnes} t of {item}", tonnes=tonnes, item=item)


def _carried(snapshot: Snapshot, closing: pd.DataFrame, season: str) -> tuple[pd.DataFrame, list[Finding]]:
    sites, findings = declared_names(snapshot.tables, "site"), []
    keys = ["item", "site"] if sites else ["item"]
    owed = closing.groupby("item")["shortage"].sum()
    if short := [_tonnes_of(tonnes, item) for item, tonnes in owed[owed > 0].items()]:
        message = say(
            "The plan of {season} ends owing {juice}. That is not carried over: enter it as opening_backlog.",
            season=season,
            juice=listed(short),
        )
        findings.append(warning(message, table="stock"))
    named = closing[[*keys, "closing"]].astype(dict.fromkeys(keys, "str")).fillna({"site": _NO_SITE})
    rows = spelt_like(named, snapshot.tables).groupby(keys, as_index=False)["closing"].sum()
    rows = rows.assign(tonnes=rows["closing"].clip(lower=0).round(6))
    known = rows["item"].isin(declared_names(snapshot.tables, "item"))
    if sites:
        known &= rows["site"].isin(sites)
    if len(lost := rows[~known & (rows["tonnes"] > 0)]):
        places = [say(_NO_SITE) if site == _NO_SITE else site for site in lost.get("site", [""] * len(lost))]
        names = map(_tonnes_of, lost["tonnes"], map(at_site, lost["item"], places))
        message = say(
            "The plan of {season} ends with {juice}, which this season has no name for and opens "
            "without. Use the same names in both seasons, or give this one a count.",
            season=season,
            juice=listed(names),
        )
        findings.append(doubt("opening stock", message, table="stock"))
    return rows[known].reset_index(drop=True), findings


def _still_at_sea(
    snapshot: Snapshot, cargo: pd.DataFrame, first_day: pd.Timestamp, season: str
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows that the season's `transferred` gains, which are none if that log says itself what is on the way."""
    if cargo.empty:
        return cargo, []
    tables, findings = snapshot.tables, []
    cargo = spelt_like(cargo, tables).assign(arrives=cargo["arrives"].clip(lower=first_day))
    log = tables.get("transferred", cargo.head(0))
    own = log[(log["date"] < first_day) & (log["arrives"] >= first_day)]
    if len(own):
        planned, logged = (rows.groupby(["item", "destination"])["tonnes"].sum() for rows in (cargo, own))
        lacking = planned - logged.reindex(planned.index, fill_value=0.0)
        if names := [
            say("{tonnes} t of {item} to {site}", tonnes=tonnes, item=item, site=site)
            for (item, site), tonnes in lacking[lacking > 0.5].items()
        ]:
            message = say(
                "The plan of {season} has {cargo} on the way beyond what this season's log has, and "
                "the log is taken. Add that cargo to it if it is at sea.",
                season=season,
                cargo=listed(names),
            )
            findings.append(warning(message, table="transferred"))
        return cargo.head(0), findings
    known = cargo["item"].isin(declared_names(tables, "item"))
    known &= cargo[["origin", "destination"]].isin(declared_names(tables, "site")).all(axis=1)
    if not known.all():
        names = [
            say(
                "{tonnes} t of {item} from {origin} to {destination}",
                tonnes=x.tonnes,
                item=x.item,
                origin=x.origin,
                destination=x.destination,
            )
            for x in cargo[~known].itertuples()
        ]
        message = say(
            "The plan of {season} ends with {cargo} on the way, which this season has no name for "
            "and opens without. Use the same names in both seasons, or enter the cargo in "
            "transferred.",
            season=season,
            cargo=listed(names),
        )
        findings.append(doubt("opening stock", message, table="transferred"))
    return cargo[known], findings


def _empty_tanks(as_of: date) -> Finding:
    message = say(
        "The season has no count, and the season before it has no plan as of {day} or earlier, so it opens "
        "with empty tanks. Plan that season first, or give this one a count.",
        day=as_of,
    )
    return doubt("opening stock", message, table="stock")


def with_opening_stock(home: Home, snapshot: Snapshot) -> Snapshot:
    """Stock and cargo are then inputs like any other: validated, kept with the plan, and part of its plan_id."""
    counted = len(snapshot.tables.get("stock", ()))
    if snapshot.settings.opening_stock != "planned" or counted or errors_in(snapshot.findings):
        return snapshot
    first_day = snapshot.tables["periods"]["start"].min()
    try:
        if not (found := _last_closing(home, snapshot, first_day)):
            return replace(snapshot, findings=[*snapshot.findings, _empty_tanks(snapshot.as_of)])
        plan, period = found
        stock, cargo = plan["stock"], at_sea(plan, period["end"])
    except (OSError, ArrowException) as cause:
        raise FcojError(
            f"Another season's plan cannot be read ({cause}). Restore its folder, or withdraw it."
        ) from cause
    season, end = plan.manifest.season, period["end"]
    closing, tables = stock[stock["period"] == period["period"]], dict(snapshot.tables)
    if not declared_names(tables, "site"):  # in one place, nothing is on the way
        closing = pd.concat([closing, cargo[["item"]].assign(closing=cargo["tonnes"], shortage=0.0)])
        cargo = cargo.head(0)
    rows, findings = _carried(snapshot, closing, season)
    cargo, about_cargo = _still_at_sea(snapshot, cargo, first_day, season)
    if end + timedelta(days=1) < first_day:
        message = say(
            "The plan of {season} gives the stock of {end}, and this season opens with it on {day}.",
            season=season,
            end=end,
            day=first_day,
        )
        findings.append(warning(message, table="stock"))
    tables["stock"] = plan.as_input(declaration("stock", tables), rows.assign(date=pd.NaT))
    if len(cargo):
        logs = [plan.as_input(STAGED["transferred"], cargo), tables.get("transferred")]
        tables["transferred"] = pd.concat(logs, ignore_index=True)
    return replace(snapshot, tables=tables, findings=[*snapshot.findings, *findings, *about_cargo])
