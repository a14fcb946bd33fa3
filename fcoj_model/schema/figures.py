"""A plan's headline figures."""

from pydantic import BaseModel


class Figures(BaseModel):
    """Tonnes are of concentrate, whatever the family."""

    min_cost: float
    cost: float
    ratio_deviation: float
    ratio_deviation_at_min_cost: float
    shortage_at_min_cost: float  # tonnes, summed over items and periods: what cost_slack may not exceed
    product_shortage: float  # tonnes of product owed in the worst period
    base_shortage: float  # tonnes of base blended before they are made, in the worst period
    product_late: float | None = None  # under timing=days: tonnes that customers wait for within periods
    boxes_changed: float | None = None  # Σ |boxes − previous_harvest|, where the plan keeps to one
    least_frozen_change: float | None = None  # the part of that in frozen periods which no plan could avoid
