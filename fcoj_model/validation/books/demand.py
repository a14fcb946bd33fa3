"""Demand that lacks rows, as the products and the shipments show it. A row with 0 says that none is meant."""

from collections.abc import Iterable, Iterator

import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import at_site, joined, listed, say
from fcoj_model.validation.books.ledger import Ledger

_OVER = 1.05  # a contract is often shipped a little over
_ZERO = say("Add the rows, with 0 where there is no demand.")


def _accounts(rows: pd.DataFrame) -> pd.Series:
    """What shipments are set against: a product, or in a network a product at a site."""
    return (rows["product"] + " at " + rows["site"] if "site" in rows else rows["product"]).rename("account")


def _named(ledger: Ledger, accounts: Iterable[str]) -> list[str]:
    """The accounts, for a sentence."""
    by_account: dict[str, str] = {}
    for table in ("demand", "shipped"):
        rows = ledger[table].filter(["product", "site"]).drop_duplicates()
        names = [at_site(row["product"], row.get("site")) for row in rows.to_dict("records")]
        by_account.update(zip(_accounts(rows), names, strict=True))
    return [by_account[account] for account in accounts]


def _by_account(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(["period", _accounts(rows)])["tonnes"].sum().unstack()


def _without_rows(ledger: Ledger) -> Iterator[Finding]:
    products = ledger["products"]
    none = products["product"][~products["product"].isin(ledger["demand"]["product"])]
    if len(none):
        message = say(
            "There is no demand at all for {products}. The file may be cut short.",
            products=listed(sorted(none)),
        )
        yield doubt("demand", joined(" ", [message, _ZERO]), **ledger.place("demand", column="product"))


def _stops_short(ledger: Ledger, grid: pd.DataFrame) -> Iterator[Finding]:
    """A table that has a row for every product and period up to its last row, and none after."""
    given = grid.notna().loc[grid.notna().any(axis=1).idxmax() :, grid.notna().any()]
    last, lengths = ledger["demand"].iloc[-1], given.sum()
    short = lengths.index[lengths < len(given)]
    if lengths.sum() < 12 or short.empty or not given.equals(given.cummin()):
        return
    by_product = list(short) == [_accounts(ledger["demand"]).iloc[-1]] and len(lengths) != 2
    by_period = lengths.max() - lengths.min() <= 1 and last["period"] == given.index[lengths.max() - 1]
    if by_product or by_period:
        message = say(
            "The table ends here, with no row for {products} after {period}, though it has every "
            "period until then. The file may be cut short.",
            products=listed(_named(ledger, short)),
            period=given.index[lengths.min() - 1],
        )
        place = {"table": "demand", "file": last["_file"], "row": int(last["_row"])}
        yield doubt("demand", joined(" ", [message, _ZERO]), **place)


def _against_shipments(ledger: Ledger, grid: pd.DataFrame) -> Iterator[Finding]:
    periods, rows = ledger.periods, ledger.logs["shipped"]
    if rows.empty:
        return
    sent = _by_account(rows).reindex_like(grid).fillna(0.0)
    backlog = ledger["products"].set_index("product")["opening_backlog"].fillna(0.0)
    due = grid.fillna(0.0).cumsum() + backlog.reindex(grid.columns, fill_value=0.0)
    # A late delivery of earlier demand needs no row of its own.
    unasked = sent.where(grid.isna() & (sent.cumsum() > _OVER * due), 0.0)[periods["last"] < ledger.today] > 0
    if unasked.any(axis=None):
        message = say(
            "{tonnes} t of {products} were shipped in {periods}, where there is no demand, so "
            "they come off later periods. With a shipped log, demand must keep the periods that "
            "have ended.",
            tonnes=sent[unasked].sum().sum(),
            products=listed(_named(ledger, grid.columns[unasked.any()])),
            periods=listed(unasked.index[unasked.any(axis=1)]),
        )
        yield doubt("demand", joined(" ", [message, _ZERO]), **ledger.place("demand", column="period"))
    total, season = sent.sum(), due.iloc[-1]
    beyond = grid.columns[(total > _OVER * season + 1e-6) & grid.notna().any()]
    so_far = due[periods["first"] <= ledger.today + 7].iloc[-1].sum()
    if len(beyond):
        each = listed(
            say(
                "{name} ({shipped} t against {due} t)", name=name, shipped=total[account], due=season[account]
            )
            for account, name in zip(beyond, _named(ledger, beyond), strict=True)
        )
        message = say(
            "More is shipped than the whole season's demand of {products}, so no more is planned.",
            products=each,
        )
    elif total.sum() > 1.5 * so_far and not unasked.any(axis=None):
        message = say(
            "{shipped} t are shipped, but only {due} t are due so far, and the rest comes off later periods.",
            shipped=total.sum(),
            due=so_far,
        )
    else:
        return
    cure = say("Check both tables for the unit, shipped for repeated rows, and demand for missing ones.")
    yield doubt("demand", joined(" ", [message, cure]), **ledger.place("shipped", column="tonnes"))


def demand_findings(ledger: Ledger) -> list[Finding]:
    accounts = sorted({*_accounts(ledger["demand"]), *_accounts(ledger["shipped"])})
    grid = _by_account(ledger["demand"]).reindex(index=ledger.periods.index, columns=accounts)
    return [*_without_rows(ledger), *_stops_short(ledger, grid), *_against_shipments(ledger, grid)]
