"""From the solver's values to the plan's tables."""

import numpy as np
import pandas as pd

from fcoj_model.model.formulation import BOXES
from fcoj_model.model.program import Block, Program
from fcoj_model.schema.season import Season

Tables = dict[str, pd.DataFrame]
LOT = ["supplier", "fruit"]


def keyed(block: Block, values: np.ndarray, keys: list[str], name: str) -> pd.DataFrame:
    return pd.DataFrame(block.keys, columns=keys, dtype="str").assign(**{name: values[block.at]})


def denoised(x: np.ndarray) -> np.ndarray:
    """Without the solver's dust, which would show as blends of a microgram."""
    return np.where(x > max(1e-9, 1e-12 * x.max(initial=0)), x, 0.0)


def blend_table(program: Program, x: np.ndarray) -> pd.DataFrame:
    blend = keyed(program.columns["blend"], denoised(x), ["product", "period", "base"], "tonnes")
    return blend[blend["tonnes"] > 0]


def quality_table(season: Season, blend: pd.DataFrame) -> pd.DataFrame:
    """Equation (1): acidities, not ratios, average by weight."""
    parts = blend.merge(season.bases, on="base")
    parts = parts.assign(
        acid=parts["tonnes"] * season.settings.brix / parts["ratio"], early=parts["tonnes"] * parts["early"]
    )
    sums = parts.groupby(["product", "period"], sort=False, as_index=False)[["tonnes", "acid", "early"]].sum()
    acidity = sums["acid"] / sums["tonnes"]
    return sums.assign(
        acidity=acidity, ratio=season.settings.brix / acidity, early_share=sums["early"] / sums["tonnes"]
    ).merge(season.products, on="product")


def ratio_deviation(season: Season, blend: pd.DataFrame) -> float:
    quality = quality_table(season, blend)
    off_target = (quality["acidity"] - season.settings.brix / quality["ratio_target"]).abs()
    return float((quality["goal_weight"] * quality["tonnes"] * off_target).sum())


def stock_table(season: Season, program: Program, x: np.ndarray) -> pd.DataFrame:
    """Netted: where holding and shortage are both free, the solver may carry some of each."""
    stock = keyed(program.columns["closing"], x, ["item", "period"], "closing")
    net = stock["closing"].to_numpy() - x[program.columns["shortage"].at]
    kind = np.where(stock["item"].isin(season.products["product"]), "product", "base")
    return stock.assign(closing=denoised(net), shortage=denoised(-net), kind=kind)


def _costs(season: Season, harvest: pd.DataFrame, stock: pd.DataFrame) -> pd.DataFrame:
    fruit = harvest.merge(season.lots[[*LOT, "spot"]], on=LOT)
    spent, rates = fruit["boxes"] * fruit["price"], season.stock_costs.fillna({"shortage": 0})
    amounts = pd.DataFrame(
        {
            "contracted fruit": spent[~fruit["spot"]].groupby(fruit["period"]).sum(),
            "spot fruit": spent[fruit["spot"]].groupby(fruit["period"]).sum(),
            "holding": (stock["closing"] * rates["holding"]).groupby(stock["period"]).sum(),
            "shortage": (stock["shortage"] * rates["shortage"]).groupby(stock["period"]).sum(),
        }
    )
    amounts = amounts.reindex(season.periods["period"]).fillna(0.0).rename_axis(columns="category")
    return amounts.stack().rename("amount").reset_index()


def _orchard(season: Season, harvest: pd.DataFrame) -> pd.DataFrame:
    grid = season.lots[[*LOT, "boxes"]].merge(season.periods[["period"]], how="cross")
    picked = harvest.groupby([*LOT, "period"])["boxes"].sum().rename("picked")
    grid = grid.join(picked, on=[*LOT, "period"]).fillna({"picked": 0.0})
    left = grid["boxes"] - grid.groupby(LOT)["picked"].cumsum()
    return grid.assign(boxes_left=left.where(left > 1e-9 * grid["boxes"], 0.0))


def _lots(season: Season, harvest: pd.DataFrame, orchard: pd.DataFrame) -> pd.DataFrame:
    lots = season.lots.join(harvest.groupby(LOT)["boxes"].sum().rename("planned"), on=LOT).fillna(
        {"planned": 0.0}
    )
    lots = lots.assign(
        terms=np.where(lots["spot"], "spot", "contracted"), written_off=lots["boxes"] * lots["written_off"]
    )
    return lots.join(orchard.groupby(LOT)["boxes_left"].last().rename("unpicked"), on=LOT)


def plan_tables(season: Season, program: Program, x: np.ndarray, cheapest: np.ndarray) -> Tables:
    """The tables of plan `x`; `cheapest` is the cost stage's. They may hold more columns than are published."""
    harvest = season.availability.assign(boxes=denoised(x)[program.columns["harvest"].at] * BOXES)
    harvest = harvest[harvest["boxes"] > 0]
    made = harvest.assign(tonnes=harvest["boxes"] / harvest["boxes_per_tonne"])
    production = made.groupby(["base", "period"], as_index=False)["tonnes"].sum()
    blend, stock, orchard = (
        blend_table(program, x),
        stock_table(season, program, x),
        _orchard(season, harvest),
    )
    before = quality_table(season, blend_table(program, cheapest))[["product", "period", "ratio"]]
    return {
        "harvest": harvest,
        "orchard": orchard,
        "production": stock[["item", "period"]].rename(columns={"item": "base"}).merge(production),
        "blend": blend,
        "quality": quality_table(season, blend).merge(
            before.rename(columns={"ratio": "ratio_at_min_cost"}), how="left"
        ),
        "stock": stock,
        "costs": _costs(season, harvest, stock),
        "periods": season.periods.join(harvest.groupby("period")["boxes"].sum(), on="period").fillna(
            {"boxes": 0.0}
        ),
        "lots": _lots(season, harvest, orchard),
        "demand": season.demand,
        "availability": season.availability,
        "ripening": season.ripening,
    }
