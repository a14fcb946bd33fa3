"""The compact model in linopy: sparse expressions, only the available harvests, and no LP file.

It covers what the generated seasons use: the default settings, no firm orders and no stock limits.
"""

import highspy
import linopy
import numpy as np
import pandas as pd
import xarray as xr

from fcoj_model.schema.season import Season


def build(season: Season) -> tuple[highspy.Highs, np.ndarray, np.ndarray]:
    """HiGHS holding the model, and the objectives of the two stages."""
    linopy.options["semantics"] = "v1"
    periods, brix = pd.Index(season.periods["period"]), season.settings.brix
    products, bases = pd.Index(season.products["product"]), pd.Index(season.bases["base"])
    offers, lots = season.availability, season.lots

    def along(index: pd.Index, values: pd.Series) -> xr.DataArray:
        return xr.DataArray(values.to_numpy(), [index])

    def by_period(frame: pd.DataFrame, key: str, index: pd.Index, values: str) -> xr.DataArray:
        wide = frame.pivot(index=key, columns="period", values=values).reindex(index=index, columns=periods)
        return xr.DataArray(wide.to_numpy(), [index, periods])

    m = linopy.Model(sparse=True)
    offer = pd.RangeIndex(len(offers), name="offer")
    harvest = m.add_variables(lower=0, coords=[offer], name="harvest")  # thousands of boxes
    blend = m.add_variables(lower=0, coords=[products, periods, bases], name="blend")
    acid, sweet = (m.add_variables(lower=0, coords=[products, periods], name=n) for n in ("acid", "sweet"))
    cost = (harvest * along(offer, 1000 * offers["price"])).sum()

    def capped(keys: list[str], limits: pd.DataFrame) -> None:
        rows = offers[keys].merge(limits.assign(row=range(len(limits))), how="left")["row"]
        picked = harvest.to_linexpr().groupby(along(offer, rows).rename("row")).sum()
        used = picked.indexes["row"]
        m.add_constraints(picked <= along(used, limits["boxes"].iloc[used] / 1000))

    capped(["supplier", "fruit"], lots)
    capped(["supplier", "period"], season.supplier_capacity)
    picked = harvest.to_linexpr().groupby(along(offer, offers["period"]).rename("period")).sum()
    plant = season.periods.set_index("period").loc[picked.indexes["period"]]
    intake = m.add_variables(
        *(
            along(plant.index, plant["boxes_per_day"] * plant[days] / 1000)
            for days in ("min_days", "max_days")
        )
    )
    m.add_constraints(picked - intake == 0)
    m.add_constraints(intake.sum() >= lots["boxes"][lots["committed"]].sum() / 1000)

    tonnes = harvest * along(offer, 1000 / offers["boxes_per_tonne"])
    keys = {key: along(offer, offers[key]) for key in ("base", "period")}
    made = tonnes.assign_coords(keys).groupby(list(keys)).sum()
    made = made.reindex(base=bases, period=periods).fillna(0)
    opening = season.opening.set_index("item").eval("stock - backlog")
    first = along(periods, pd.Series(periods == periods[0]))
    for items, inflow, owed in [
        (products, blend.sum("base"), by_period(season.demand, "product", products, "tonnes")),
        (bases, made - blend.sum("product"), 0),
    ]:
        price = by_period(season.stock_costs, "item", items, "shortage")
        closing = m.add_variables(lower=0, coords=[items, periods])
        short = m.add_variables(lower=0, upper=xr.where(price.isnull(), 0, np.inf))
        net = closing - short
        carried = net.shift(period=1).fillna(0)
        m.add_constraints(inflow + carried - net == owed - first * along(items, opening[items]))
        cost += (closing * by_period(season.stock_costs, "item", items, "holding")).sum()
        cost += (short * price.fillna(0)).sum()

    def acid_above(ratio: str) -> linopy.LinearExpression:
        gap = along(bases, brix / season.bases["ratio"]) - along(products, brix / season.products[ratio])
        return (blend * gap).sum("base")

    m.add_constraints(acid_above("ratio_min") <= 0)
    m.add_constraints(acid_above("ratio_max") >= 0)
    m.add_constraints(acid_above("ratio_target") - acid + sweet == 0)
    share = by_period(season.early_limits, "base", bases, "max_share").fillna(0)
    m.add_constraints((blend * (along(bases, season.bases["early"]) - share / (1 - share))).sum("base") <= 0)
    m.add_objective(cost)

    highs = m.to_highspy(set_names=False)
    deviation = np.zeros(highs.getNumCol())
    for side in (acid, sweet):
        deviation[side.labels.to_numpy()] = season.products[["goal_weight"]].to_numpy()
    costs = highs.getCols(len(deviation), np.arange(len(deviation), dtype=np.int32))[2]
    return highs, costs, deviation
