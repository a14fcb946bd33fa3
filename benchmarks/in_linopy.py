"""The compact model in linopy: sparse expressions, only the available harvests and transfers, and no LP file.

It covers what the generated seasons use: the default settings, no firm orders or stock limits, nothing at sea at the
start, and only maximums on attributes and shares.
"""

from typing import TypeAlias

import highspy
import linopy
import numpy as np
import pandas as pd
import xarray as xr

from fcoj_model.schema.season import Season

Expression: TypeAlias = linopy.LinearExpression


def _along(index: pd.Index, values: pd.Series | np.ndarray) -> xr.DataArray:
    return xr.DataArray(np.asarray(values), [index])


def _grid(frame: pd.DataFrame, values: str, **axes: pd.Index) -> xr.DataArray:
    """A column as an array: each axis is indexed by the frame's column of the keyword's name."""
    cells = frame.set_index(list(axes))[values].reindex(pd.MultiIndex.from_product(axes.values()))
    return xr.DataArray(
        cells.to_numpy(float).reshape([len(axis) for axis in axes.values()]), list(axes.values())
    )


def _summed(terms: Expression, rows: pd.DataFrame, **axes: pd.Index) -> Expression:
    """Terms along a list of rows, summed onto such axes."""
    [dimension] = terms.coord_dims
    keys = {axis.name: _along(terms.indexes[dimension], rows[column]) for column, axis in axes.items()}
    sums = terms.assign_coords(keys).groupby(list(keys)).sum()
    return sums.reindex({axis.name: axis for axis in axes.values()}).fillna(0)


def _by_limit(
    terms: Expression, rows: pd.DataFrame, limits: pd.DataFrame, keys: list[str]
) -> tuple[Expression, pd.DataFrame]:
    """Terms summed by the row of `limits` that they fall under, and those rows."""
    [dimension] = terms.coord_dims
    under = rows[keys].merge(limits[keys].assign(row=range(len(limits))), how="left")["row"]
    sums = terms.groupby(_along(terms.indexes[dimension], under.fillna(-1).astype(int)).rename("row")).sum()
    sums = sums.sel(row=sums.indexes["row"][1:]) if under.isna().any() else sums
    return sums, limits.reset_index(drop=True).loc[sums.indexes["row"]].rename_axis("row")


def _fruit(m: linopy.Model, season: Season) -> tuple[Expression, Expression]:
    """The tonnes that each available harvest makes, and the cost of all."""
    offers, lots = season.availability, season.lots
    offer = pd.RangeIndex(len(offers), name="offer")
    harvest = m.add_variables(lower=0, coords=[offer], name="harvest")  # thousands of boxes
    paid = offers["on_tree"].where(~offers.merge(lots, on=["supplier", "fruit"], how="left")["spot"], 1.0)
    for terms, limits, keys in [
        (harvest * _along(offer, offers["on_tree"]), lots, ["supplier", "fruit"]),
        (harvest.to_linexpr(), season.supplier_capacity, ["supplier", "period"]),
    ]:
        picked, limit = _by_limit(terms, offers, limits, keys)
        m.add_constraints(picked <= _along(limit.index, limit["boxes"] / 1000))
    picked, plant = _by_limit(harvest.to_linexpr(), offers, season.plants, ["site", "period"])
    bounds = (
        _along(plant.index, plant["boxes_per_day"] * plant[days] / 1000) for days in ("min_days", "max_days")
    )
    intake = m.add_variables(*bounds)
    m.add_constraints(picked - intake == 0)
    counted = intake.sum() + (harvest * _along(offer, paid - 1)).sum() if (paid > 1).any() else intake.sum()
    m.add_constraints(counted >= lots["boxes"][lots["committed"]].sum() / 1000)
    cost = (harvest * _along(offer, 1000 * (offers["price"] * paid + offers["haulage"]))).sum()
    return harvest * _along(offer, 1000 / offers["boxes_per_tonne"]), cost


def _transfers(m: linopy.Model, season: Season) -> tuple[Expression, Expression]:
    """The tonnes of each possible move, and the cost of all."""
    moves, rates = season.transfers, season.stock_costs
    move = pd.RangeIndex(len(moves), name="move")
    sent = m.add_variables(lower=0, coords=[move], name="sent").to_linexpr()
    carried, lane = _by_limit(sent, moves, season.lane_capacity, ["origin", "destination", "period"])
    m.add_constraints(carried <= _along(lane.index, lane["tonnes"]))
    before = rates.groupby(["item", "site"])["holding"].cumsum() - rates["holding"]
    before.index = pd.MultiIndex.from_frame(rates[["item", "site", "period"]])
    left, arrived = (
        before.reindex(pd.MultiIndex.from_frame(moves[["item", "destination", when]])).to_numpy()
        for when in ("period", "arrives")
    )
    return sent, (sent * _along(move, moves["price"] + arrived - left)).sum()


def _recipes(m: linopy.Model, season: Season, blend: linopy.Variable) -> list[linopy.Variable]:
    """Returns the two sides of the deviation."""
    products, sites, periods, bases = (blend.indexes[name] for name in ("product", "site", "period", "base"))
    acid, sweet = (
        m.add_variables(lower=0, coords=[products, sites, periods], name=n) for n in ("acid", "sweet")
    )

    def acid_above(ratio: str) -> Expression:
        brix = season.settings.brix
        gap = _along(bases, brix / season.bases["ratio"]) - _along(products, brix / season.products[ratio])
        return (blend * gap).sum("base")

    m.add_constraints(acid_above("ratio_min") <= 0)
    m.add_constraints(acid_above("ratio_max") >= 0)
    m.add_constraints(acid_above("ratio_target") - acid + sweet == 0)
    share = _grid(season.early_limits, "max_share", base=bases, period=periods).fillna(0)
    m.add_constraints((blend * (_along(bases, season.bases["early"]) - share / (1 - share))).sum("base") <= 0)
    for name, rows in season.specifications.groupby("attribute"):
        level = season.base_attributes[season.base_attributes["attribute"] == name]["value"]
        m.add_constraints((blend * (_along(bases, level) - _along(products, rows["max"]))).sum("base") <= 0)
    for name, rows in season.blend_limits.groupby("base"):
        excess = _along(bases, bases == name) - _along(products, rows["max_share"])
        m.add_constraints((blend * excess).sum("base") <= 0)
    return [acid, sweet]


def build(season: Season) -> tuple[highspy.Highs, np.ndarray, np.ndarray]:
    """HiGHS holding the model, and the objectives of the two stages."""
    linopy.options["semantics"] = "v1"
    periods, sites = pd.Index(season.periods["period"]), pd.Index(season.sites["site"])
    products, bases = pd.Index(season.products["product"]), pd.Index(season.bases["base"])
    m = linopy.Model(sparse=True)
    tonnes, cost = _fruit(m, season)
    blend = m.add_variables(
        lower=0, coords=[products, sites[season.sites["blending"]], periods, bases], name="blend"
    )
    sides = _recipes(m, season, blend)
    if season.has_sites:
        sent, freight = _transfers(m, season)
        cost += freight

    made = _summed(tonnes, season.availability, base=bases, site=sites, period=periods)
    blended, used = (blend.sum(name).reindex(site=sites).fillna(0) for name in ("base", "product"))
    due = _grid(season.demand, "tonnes", product=products, site=sites, period=periods)
    first, last = (_along(periods, periods == periods[at]) for at in (0, -1))
    values, held = season.closing_values.set_index("item")["value"], []
    for items, inflow, owed in [(products, blended, due), (bases, made - used, 0)]:
        axes = {"item": items, "site": sites, "period": periods}
        price = _grid(season.stock_costs, "shortage", **axes)
        never = price.isnull() | (season.has_sites and (items is bases or due.cumsum("period") == 0))
        closing = m.add_variables(lower=0, coords=list(axes.values()))
        short = m.add_variables(lower=0, upper=xr.where(never, 0, np.inf))
        if season.has_sites:
            inflow += _summed(sent, season.transfers, item=items, destination=sites, arrives=periods)
            inflow -= _summed(sent, season.transfers, item=items, origin=sites, period=periods)
            m.add_constraints(short - short.shift(period=1).fillna(0) <= owed, mask=~never)
        net = closing - short
        opening = _grid(season.opening.eval("net = stock - backlog"), "net", item=items, site=sites)
        m.add_constraints(inflow + net.shift(period=1).fillna(0) - net == owed - first * opening)
        value = last * _along(items, values.reindex(items, fill_value=0.0))
        cost += (closing * (_grid(season.stock_costs, "holding", **axes) - value)).sum()
        cost += (short * (price.fillna(0) + last * max(values, default=0.0))).sum()
        held.append(closing.sum(items.name))
    if season.has_sites:
        tanks = season.sites.dropna(subset="tank_tonnes").set_index("site")["tank_tonnes"]
        m.add_constraints((held[0] + held[1]).sel(site=tanks.index) <= _along(tanks.index, tanks))
    m.add_objective(cost)

    highs = m.to_highspy(set_names=False)
    deviation = np.zeros(highs.getNumCol())
    for side in sides:
        deviation[side.labels.to_numpy()] = season.products["goal_weight"].to_numpy()[:, None, None]
    costs = highs.getCols(len(deviation), np.arange(len(deviation), dtype=np.int32))[2]
    return highs, costs, deviation
