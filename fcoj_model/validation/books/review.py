"""All the checks of a season's books."""

import pandas as pd

from fcoj_model.findings import Finding, doubts_in, errors_in
from fcoj_model.topics import LOGS
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.concentrate import with_unit_said
from fcoj_model.validation.books.demand import demand_findings
from fcoj_model.validation.books.items import odd_items
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.lots import odd_lots, odd_tickets
from fcoj_model.validation.books.pace import off_pace
from fcoj_model.validation.books.prices import odd_figures
from fcoj_model.validation.books.reconciliation import lacking, reconcile
from fcoj_model.validation.books.repeats import repeats
from fcoj_model.validation.books.silences import silences
from fcoj_model.validation.books.sites import by_site
from fcoj_model.validation.books.sizes import sizes
from fcoj_model.validation.books.voyages import odd_voyages
from fcoj_model.validation.books.yields import odd_yields


def _tables(so_far: list[Finding], causes: list[Finding]) -> set[str | None]:
    """Those that are doubted. Whatever would follow from them is not told again."""
    return {finding.table for finding in doubts_in(so_far) + causes}


def _in_parts(ledger: Ledger, doubted: set[str | None]) -> list[Finding]:
    found = [*odd_figures(ledger), *odd_voyages(ledger)]
    if "harvested" not in doubted and len(ledger.logs["harvested"]):
        found += list(odd_tickets(ledger)) or ([] if "harvest_forecast" in doubted else odd_lots(ledger))
    return [finding for finding in found if finding.table not in doubted]


def review(ledger: Ledger, so_far: list[Finding]) -> tuple[list[Finding], pd.DataFrame]:
    """The findings, causes before their effects, and the reconciliation. `so_far` is what others found."""
    balances = Balances(ledger)
    in_size = sizes(balances)
    causes = [*silences(balances), *repeats(balances), *in_size, *demand_findings(ledger), *lacking(balances)]
    causes += _in_parts(ledger, _tables(so_far, causes))
    causes += by_site(balances, doubts_in(so_far) + causes)
    if not _tables(so_far, causes) & {*LOGS, "demand"}:
        causes += off_pace(balances)
    if not _tables(so_far, causes) & {*LOGS, "yields"}:
        causes += odd_yields(balances)
    in_balance, table = reconcile(balances, doubts_in(so_far) + causes)
    if not _tables(so_far, causes + in_balance) & {*LOGS, "stock"}:
        causes += odd_items(balances)
    return with_unit_said(errors_in(in_size) or causes + in_balance, ledger.as_concentrate), table
