"""What a plan says about stock."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.program import Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.schema.topic import Caution, Headlines, Results, Tidying
from fcoj_model.topics.stock.limits import owes_only_customers, shortages
from fcoj_model.topics.voyages.moves import ship_days


@Tidying
def netted(season: Season, plan: Solved) -> Solved:
    """Where holding and shortage are both free, the solver may carry some of each.

    With `sites`, a site may truly hold stock to send on while it owes its own customers. That shortage stays,
    and so does any where ships come and go, since the stock may be needed on a day between.
    """
    closing, owed = (plan.program.columns[name].at for name in ("closing", "shortage"))
    x, both = plan.x.copy(), np.minimum(plan.x[closing], plan.x[owed])
    if not both.any():
        return plan
    places = pd.MultiIndex.from_frame(season.stock_costs[["item", "site"]])
    both[places.isin(pd.MultiIndex.from_frame(ship_days(season)[["item", "site"]]))] = 0.0
    if owes_only_customers(season):
        due = shortages(season)["due"].to_numpy()
        cut, short, asked = (each.reshape(-1, len(season.periods)) for each in (both, x[owed], due))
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
    table = rows.assign(closing=plan.values("closing"), shortage=plan.values("shortage"), kind=kind)
    if season.settings.by_day:
        late = plan.table("late", "late")[["item", "site", "period", "late"]]
        table = table.merge(late, how="left").fillna({"late": 0.0})
    return {"stock": table, "demand": season.demand}


@Headlines
def worst_shortages(season: Season, tables: Tables, cheapest: Solved) -> dict[str, float | None]:
    """In tonnes of concentrate."""
    stock = tables["stock"]
    owed = (stock["shortage"] * stock["as_concentrate"]).groupby([stock["kind"], stock["period"]])
    worst = owed.sum().groupby("kind").max()
    return {
        "shortage_at_min_cost": cheapest.program.objectives["shortage"] @ cheapest.x,
        "product_shortage": worst["product"],
        "base_shortage": worst["base"],
        "product_late": stock["late"] @ stock["as_concentrate"] if season.settings.by_day else None,
    }


@Caution
def borrowed_base(season: Season, tables: Tables) -> Iterator[Finding]:
    stock = tables["stock"]
    for base, short in stock[(stock["kind"] == "base") & (stock["shortage"] > 0)].groupby("item", sort=False):
        message = say(
            "The plan blends or owes up to {tonnes} t of {base} that is not yet made, in {periods}. It has to be "
            "bought or borrowed; to forbid this, leave the base's shortage cost empty.",
            tonnes=short["shortage"].max(),
            base=base,
            periods=listed(short["period"]),
        )
        stake = float(short["shortage"].max() * season.as_concentrate[base])
        yield warning(message, table="stock_costs", kind="borrowed base", subject=str(base), stake=stake)
