"""What is left of a season on plan_from: validated, with every `*` expanded. The model's only input."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from fcoj_model.schema.settings import Settings


@dataclass(frozen=True)
class Season:
    """Each frame comes from the query of its name in sql/season/, in an order that only its content decides.

    Frames that hold a limit which a plan may have to bend also say where it was given, in `_file` and `_row`.
    """

    plan_from: date
    settings: Settings
    periods: pd.DataFrame  # period, start, end, boxes_per_day, min_days, max_days (scaled), share_left
    products: pd.DataFrame  # product, ratio_min, ratio_max, ratio_target, goal_weight
    bases: pd.DataFrame  # base, ratio, early, acidity_error
    lots: pd.DataFrame  # supplier, fruit, spot, forecast, harvested, boxes (left), written_off, committed
    availability: pd.DataFrame  # supplier, fruit, base, period, price, boxes_per_tonne, source
    ripening: pd.DataFrame  # supplier, fruit, period, ratio
    supplier_capacity: pd.DataFrame  # supplier, period, boxes
    demand: pd.DataFrame  # product, period, tonnes; every pair
    opening: pd.DataFrame  # item, stock, backlog; every item
    stock_costs: pd.DataFrame  # item, period, holding, shortage; every pair, by item and then period
    early_limits: pd.DataFrame  # base, period, max_share; bases that are not early
    firm_harvest: pd.DataFrame  # supplier, fruit, period, min_boxes, max_boxes
    stock_limits: pd.DataFrame  # item, period, min_tonnes, max_tonnes
