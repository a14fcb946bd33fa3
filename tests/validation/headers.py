"""The columns in which the simulated companies write their rows."""

import pandas as pd

COLUMNS = {
    "harvested": "date supplier fruit boxes",
    "shipped": "date product site tonnes",
    "transferred": "date origin destination item tonnes arrives",
    "movements": "date item site kind tonnes",
    "stock": "date item site tonnes",
    "periods": "period start end boxes_per_day min_days max_days",
    "sites": "site blending",
    "plants": "site period boxes_per_day min_days max_days",
    "lanes": "origin destination item days price",
    "families": "family brix",
    "products": "product ratio_min ratio_max family",
    "bases": "base ratio early family",
    "suppliers": "supplier spot",
    "harvest_forecast": "supplier fruit boxes",
    "availability": "supplier fruit base period available",
    "yields": "base period boxes_per_tonne",
    "fruit_prices": "supplier fruit period price",
    "stock_costs": "item period holding shortage",
    "closing_values": "item value",
    "early_limits": "base period max_share",
    "demand": "product site period tonnes",
    "purchases": "item site period price max_tonnes",
    "sales": "item site period price max_tonnes",
}


def as_frames(rows, **columns):
    """`rows` are lists of tuples by table name. `columns` are those of the tables that differ from the above."""
    return {
        name: pd.DataFrame(each, columns=(COLUMNS | columns)[name].split()) for name, each in rows.items()
    }
