"""What a plan says about stock."""

from collections.abc import Iterator

import numpy as np

from fcoj_model.findings import Finding, amount, listed, warning
from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Caution, Results


def netted(season: Season, plan: Solved) -> Solved:
    """Where holding and shortage are both free, the solver may carry some of each.

    With `sites`, a site may truly hold stock to send on while it owes its own customers. That shortage stays.
    """
    closing, owed = (plan.program.columns[name].at for name in ("closing", "shortage"))
    x, both = plan.x.copy(), np.minimum(plan.x[closing], plan.x[owed])
    if season.has_sites:
        due = season.stock_costs.merge(season.demand.rename(columns={"product": "item"}), how="left")[
            "tonnes"
        ]
        cut, short, asked = (
            a.reshape(-1, len(season.periods)) for a in (both, x[owed], due.fillna(0.0).to_numpy())
        )
        for t in reversed(range(len(season.periods) - 1)):
            carried = short[:, t + 1] - cut[:, t + 1] - asked[:, t + 1]
            cut[:, t] = np.clip(short[:, t] - carried, 0, cut[:, t])
    x[closing] -= both
    x[owed] -= both
    return Solved(plan.program, x)


@Results
def stock(season: Season, plan: Solved, cheapest: Solved) -> Tables:
    rows = plan.program.columns["closing"].index
    kind = np.where(rows["item"].isin(season.products["product"]), "product", "base")
    return {
        "stock": rows.assign(closing=plan.values("closing"), shortage=plan.values("shortage"), kind=kind),
        "demand": season.demand,
    }


@Caution
def borrowed_base(season: Season, tables: Tables) -> Iterator[Finding]:
    stock = tables["stock"]
    for base, short in stock[(stock["kind"] == "base") & (stock["shortage"] > 0)].groupby("item", sort=False):
        yield warning(
            f"The plan blends or owes up to {amount(short['shortage'].max())} t of {base} that is not yet made, in "
            f"{listed(short['period'])}. It has to be bought or borrowed; to forbid this, leave the base's "
            "shortage cost empty.",
            table="stock_costs",
        )
