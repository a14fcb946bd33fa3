"""All the checks of a season's books."""

import pandas as pd

from fcoj_model.findings import Finding, doubts_in, errors_in
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.concentrate import with_unit_said
from fcoj_model.validation.books.demand import demand_findings
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.reconciliation import lacking, reconcile
from fcoj_model.validation.books.repeats import repeats
from fcoj_model.validation.books.silences import silences
from fcoj_model.validation.books.sites import by_site
from fcoj_model.validation.books.sizes import sizes


def review(ledger: Ledger, so_far: list[Finding]) -> tuple[list[Finding], pd.DataFrame]:
    """The findings, causes before their effects, and the reconciliation. `so_far` is what others found."""
    balances = Balances(ledger)
    in_size = sizes(balances)
    causes = [*silences(balances), *repeats(balances), *in_size, *demand_findings(ledger), *lacking(balances)]
    causes += by_site(balances, doubts_in(so_far) + causes)
    in_balance, table = reconcile(balances, doubts_in(so_far) + causes)
    return with_unit_said(errors_in(in_size) or causes + in_balance, ledger.as_concentrate), table
