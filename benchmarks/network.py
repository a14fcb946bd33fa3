"""A generated season spread over three plants, a port and three terminals, with losses and attributes."""

from itertools import product

import numpy as np
import pandas as pd

_SITES = [  # blends, tank in tonnes, share of the plants' capacity, of the demand, and of the bases in stock
    ("North", 1, 16_000, 0.45, 0.0, 0.5),
    ("Centre", 1, 11_000, 0.35, 0.0, 0.3),
    ("South", 0, 2_500, 0.2, 0.0, 0.0),
    ("Port", 0, 5_000, 0.0, 0.15, 0.0),
    ("Europe", 1, 15_000, 0.0, 0.5, 0.2),
    ("America", 0, 7_000, 0.0, 0.25, 0.0),
    ("Asia", 0, None, 0.0, 0.1, 0.0),
]
_LANES = [  # days, price, and tonnes a week
    ("North", "Port", 1, 42, None),
    ("Centre", "Port", 1, 33, None),
    ("South", "Port", 1, 25, 900),
    ("South", "Centre", 0, 9, 900),
    ("Port", "Europe", 17, 72, 2_000),
    ("Port", "America", 13, 62, None),
    ("Port", "Asia", 36, 120, None),
]


def spread(season: dict[str, pd.DataFrame], rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    sites = pd.DataFrame(_SITES, columns=["site", "blending", "tank_tonnes", "plant", "demand", "bases"])
    lanes = pd.DataFrame(_LANES, columns=["origin", "destination", "days", "price", "tonnes"])
    periods, bases, products = season["periods"], season["bases"], season["products"]["product"]

    def shared(frame: pd.DataFrame, column: str, by: str) -> pd.DataFrame:
        rows = frame.merge(sites.loc[sites[by] > 0, ["site", by]], how="cross")
        return rows.assign(**{column: (rows[column] * rows[by]).round(3)}).drop(columns=by)

    is_base = season["stock"]["item"].isin(bases["base"])
    haulage = pd.DataFrame(
        product(season["suppliers"]["supplier"], sites["site"][sites["plant"] > 0]),
        columns=["supplier", "site"],
    )
    haulage = haulage[(haulage["site"] == "Centre") | (rng.random(len(haulage)) < 0.62)]
    # Limonin falls as fruit ripens, so the sweeter a product, the less it may have.
    limonin = np.where(bases["early"], 11.0, 21 - 1.05 * bases["ratio"]).round(2)
    return season | {
        "sites": sites[["site", "blending", "tank_tonnes"]],
        "periods": periods.assign(boxes_per_day=None, min_days=None, max_days=None),
        "plants": shared(periods.drop(columns=["start", "end"]), "boxes_per_day", "plant"),
        "haulage": haulage.assign(price=rng.uniform(0.2, 0.9, len(haulage)).round(2)),
        "lanes": lanes.drop(columns="tonnes").assign(item="*"),
        "lane_capacity": lanes.dropna()
        .drop(columns=["days", "price"])
        .assign(period="*", tonnes=lanes["tonnes"] * 52 / len(periods)),
        "demand": shared(season["demand"], "tonnes", "demand"),
        "stock": pd.concat(
            [
                shared(season["stock"][is_base], "tonnes", "bases"),
                shared(season["stock"][~is_base], "tonnes", "demand"),
            ]
        ),
        "closing_values": pd.DataFrame({"item": ["*"], "value": 1250}),
        "fruit_loss": periods[["period"]].assign(supplier="*", fruit="*", share=periods.index / 5000),
        "base_attributes": bases[["base"]].assign(attribute="limonin", value=limonin),
        "specifications": pd.DataFrame({"product": products, "attribute": "limonin"}).assign(
            max=(22.2 - 1.05 * season["products"]["ratio_min"]).round(2)
        ),
        "blend_limits": pd.DataFrame({"product": ["*"], "base": "B000", "max_share": 0.6}),
    }
